from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.cnf import Formula

def find_cliques(formula: Formula, budget: int) -> tuple[Rows, Rows, Formula]: ...
