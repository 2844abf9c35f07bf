"""All models of a formula, in time that grows with their number and not with its square.

A clause that blocks each model found would slow every later search. So the space is split into
cubes, each of which holds one known model. A temporary clause asks for a second one in the cube.
If there is one, a variable on which the two differ splits the cube again; if not, it is finished.
"""

from collections.abc import Iterable, Iterator, Sequence

from portfolio.answering.staged import Check, StagedSolver


def all_models(
    solver: StagedSolver, shown: Sequence[int], assumptions: Iterable[int], check: Check
) -> Iterator[bytes]:
    """One model for each assignment to the shown variables that has any."""
    assumed = list(assumptions)
    solver.formula.store.inner(shown)  # so that the first model has them all
    if not solver.solve(assumed, check):
        return
    yield (model := solver.model())
    # Each waiting cube is a prefix of `cube` and some more literals, and has one known model.
    cube: list[int] = []
    waiting: list[tuple[int, list[int], bytes]] = [(0, [], model)]
    while waiting:
        depth, more, known = waiting.pop()
        cube[depth:] = more
        fixed = set(map(abs, cube))
        differences = [-each if known[each] else each for each in shown if each not in fixed]
        if differences and solver.solve(assumed + cube, check, clause=differences):
            yield (model := solver.model())
            split = next(each for each in differences if model[abs(each)] == (each > 0))
            waiting += [(len(cube), [-split], known), (len(cube), [split], model)]
