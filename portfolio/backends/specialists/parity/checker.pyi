from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.cnf import Formula

def confirmed_steps(
    formula: Formula, equations: Rows, steps: Formula, goals: list[int]
) -> Rows: ...
def confirm_conflict(formula: Formula, equations: Rows, steps: Formula, goal: int) -> None: ...
