"""Plain DPLL, the baseline that the other complete methods improve on."""

from portfolio.backends.complete.dpll.rules import Dlis, Moms, Ordered
from portfolio.backends.interface import Backend, Outcome, Task
from portfolio.backends.parameters import Parameter

_RULES = {"ordered": Ordered, "dlis": Dlis, "moms": Moms}


def solve_with_dpll(task: Task) -> Outcome:
    return _RULES[task.settings["branching"]](task).solve()


DPLL = Backend(
    name="dpll",
    summary="Backtracking with unit propagation and no learning: a baseline",
    run=solve_with_dpll,
    parameters=(
        Parameter("branching", "moms", "the rule that picks a decision", choices=tuple(_RULES)),
        Parameter("pure_literals", False, "set literals whose negation is in no open clause"),
    ),
    complete=True,
    writes_proofs=True,
    takes_assumptions=True,
    traces=True,
)
