"""SR(n): pairs of formulas that differ in one literal, and in their answer (Selsam et al. 2019)."""

from portfolio.backends.parts.incremental.interface import new_solver
from portfolio.formula.cnf import Formula
from portfolio.generators.sampling import Random


def sr(variables: int, satisfiable: bool, seed: int = 0) -> Formula:
    return sr_pair(variables, seed)[satisfiable]


def sr_pair(variables: int, seed: int = 0) -> tuple[Formula, Formula]:
    """The unsatisfiable formula and its satisfiable twin.

    Random clauses are added until no model is left. Every model of the earlier clauses falsifies
    the whole last one, so it satisfies that clause once any literal of it is negated. The solver
    only says when to stop, so the pair does not depend on the models that it finds.
    """
    random, solver = Random(seed), new_solver(variables)
    clauses: list[list[int]] = []
    given, model = 0, bytes(variables + 1)
    while True:
        clauses.append(last := _clause(random, variables))
        if any(model[abs(literal)] == (literal > 0) for literal in last):
            continue
        solver.add_formula(Formula(clauses[given:]))
        given = len(clauses)
        # Any watch lets Python see Ctrl-C during a long search.
        if not solver.solve([], watch=lambda: False):
            twin = [*clauses[:-1], [-last[0], *last[1:]]]
            return Formula(clauses, variables), Formula(twin, variables)
        model = solver.model()


def _clause(random: Random, variables: int) -> list[int]:
    length = 2 + (random.below(10) < 7)
    while random.below(10) < 6:
        length += 1
    chosen: dict[int, None] = {}
    while len(chosen) < min(length, variables):
        chosen[1 + random.below(variables)] = None
    return [-variable if random.below(2) else variable for variable in chosen]
