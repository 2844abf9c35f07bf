"""A short search in the calling process, for formulas that take less time than a fork would."""

from collections.abc import Callable, Sequence

from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Outcome
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula

IN_PROCESS = "cadical"
"""The backend that a result names for the incremental solver."""

# Within these limits a try that fails wastes up to 10 ms, and holds at most these bytes. They
# count work and not time, so a busy machine gives the same answer by the same route.
FIRST_TRY_BYTES = 16 << 20
_MOST_LITERALS = 50_000
_MOST_VARIABLES = 10_000
_BUDGET = {"conflicts": 400, "propagations": 30_000}
_COUNTERS = ("conflicts", "decisions", "propagations")


def is_small(formula: Formula) -> bool:
    size = formula.num_literals + formula.num_clauses
    return size <= _MOST_LITERALS and formula.num_variables <= _MOST_VARIABLES


def first_try(
    formula: Formula, assumptions: Sequence[int], seed: int, check: Callable[[], None]
) -> Outcome:
    """The assumptions are over the formula's variables. The caller checks the clauses."""
    # A run that starts with a member of our own never needs python-sat's library.
    from portfolio.backends.parts.incremental.interface import new_solver

    check()
    solver = new_solver(formula.num_variables, seed)
    solver.add_formula(formula)
    assumed = list(dict.fromkeys(assumptions))
    answer = solver.solve(assumed, _BUDGET, check)
    stats = {name: solver.counter(name) for name in _COUNTERS}
    if answer:
        model = solver.model()
        if any(model[abs(literal)] != (literal > 0) for literal in assumed):
            raise WrongAnswerError(f"{IN_PROCESS} gave a model that fails an assumption")
        return Outcome(SAT, model, stats=stats)
    if answer is None:
        return Outcome(UNKNOWN, stats=stats)
    return Outcome(UNSAT, core=tuple(solver.core(assumed)) if assumed else None, stats=stats)
