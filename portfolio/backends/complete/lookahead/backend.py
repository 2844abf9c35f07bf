"""The look-ahead backend: its parameters, and simplification around its search."""

from collections.abc import Callable

from portfolio.backends.complete.lookahead.engine import Lookahead
from portfolio.backends.interface import UNSAT, Backend, Outcome, Task
from portfolio.backends.parameters import Parameter, with_defaults
from portfolio.backends.parts import simplify as simplifier

_MARCH = ("branching", ("march",))


def _switch(name: str, help: str) -> Parameter:
    return Parameter(name, True, help, condition=_MARCH)


PARAMETERS = (
    Parameter(
        "branching",
        "march",
        "what a look measures: weighted reduced clauses, units, or new shortest clauses",
        choices=("march", "up", "satz"),
    ),
    Parameter(
        "weight_rounds",
        3,
        "rounds of recursive literal weights; with 0 a clause weighs by its length alone",
        range=(0, 8),
        condition=_MARCH,
    ),
    _switch("preselection", "look only at the most constrained variables"),
    _switch("tree_based", "share the propagation of literals that imply each other"),
    _switch("double_look", "look for failed literals under a literal that reduces much"),
    _switch("local_learning", "keep what a look implies for the rest of the subtree"),
    _switch("autarkies", "fix assignments that satisfy every clause they touch"),
    _switch("direction", "take the less constrained branch first, not the true one"),
    _switch("bit_parallel", "search small residual formulas with bit-parallel engines"),
    # Resolvents are longer than their parents, and looks see least through long clauses.
    *with_defaults(simplifier.PARAMETERS, eliminate=False),
)


def solve_with_lookahead(task: Task) -> Outcome:
    return search_simplified(task, lambda simplified: Lookahead(simplified).solve())


def search_simplified(task: Task, search: Callable[[Task], Outcome]) -> Outcome:
    frozen = (*task.assumptions, *task.decisions)
    simplified = simplifier.simplify(task.formula, task.settings, frozen, task.proof)
    if simplified.unsatisfiable:
        return Outcome(UNSAT, core=() if task.assumptions else None, stats=simplified.stats)
    outcome = search(task._replace(formula=simplified.formula))
    model = None if outcome.model is None else simplified.extend(outcome.model)
    return outcome._replace(model=model, stats={**simplified.stats, **outcome.stats})


LOOKAHEAD = Backend(
    name="lookahead",
    summary="DPLL that tries literals before it branches: for small hard formulas, such as random",
    run=solve_with_lookahead,
    parameters=PARAMETERS,
    complete=True,
    writes_proofs=True,
    takes_assumptions=True,
    traces=True,
    parallel_form="cube-and-conquer",
)
