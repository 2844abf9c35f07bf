"""The two ways into python-sat's solvers.

Its compiled library exports the solvers' own functions. Called directly, they load a formula
many times faster than the Python wrappers do, take options and stream proofs. That route is
undocumented, so it is taken only if the library has all that `symbols` lists.
"""

from collections.abc import Iterable
from importlib import import_module
from importlib.machinery import PathFinder

from portfolio.backends.complete.bundled import symbols
from portfolio.backends.complete.bundled.direct import (
    Library,
    run_kissat,
    without_cadical_variables,
)
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Outcome, Status, Task
from portfolio.backends.parameters import Parameter, Settings
from portfolio.errors import UsageError
from portfolio.formula.building import model_of
from portfolio.formula.cnf import Formula

TESTED_RELEASE = "1.9.dev24"
STATUS_OF_CODE: dict[int, Status] = {0: UNKNOWN, 10: SAT, 20: UNSAT}


def _direct_library() -> str | None:
    # An import would bind all its symbols at once. The trial run loads it for the forks to share.
    spec = PathFinder.find_spec("pysolvers")
    if spec is None or spec.origin is None:
        return None
    try:
        kissat = Library(spec.origin, symbols.KISSAT_PREFIX)
        kissat.require(symbols.KISSAT)
        Library(spec.origin, symbols.CADICAL_PREFIX).require(symbols.CADICAL)
    except OSError:  # other versions of the solvers, or a build that hides them
        return None
    options = kissat.pointer(b"options_end") - kissat.pointer(b"options_begin")
    if options != symbols.KISSAT_OPTIONS * symbols.KISSAT_OPTION_BYTES:
        return None
    return spec.origin if run_kissat(spec.origin, Formula([[1]]), {}, -1) == (10, b"\0\1") else None


DIRECT_LIBRARY = _direct_library()
if DIRECT_LIBRARY is None:
    import_module("pysat.solvers")  # now, since a fork must import nothing


def require_support(table: Iterable[Parameter], settings: Settings, proof: bool) -> None:
    if DIRECT_LIBRARY is None and (proof or changed_options(table, settings)):
        raise _no_direct_route()


def _no_direct_route() -> UsageError:
    return UsageError(
        "options and proofs for Kissat and CaDiCaL need python-sat to export Kissat 4.0.4 and "
        f"CaDiCaL 3.0.0, as the Linux wheel of {TESTED_RELEASE} does"
    )


def solve_through_wrapper(family: str, task: Task, options: dict[str, int]) -> Outcome:
    """Uses python-sat's documented classes, with its newest solver of that family."""
    from pysat.solvers import Solver, SolverNames

    if options or task.proof is not None:
        raise _no_direct_route()
    name = max(name for name in vars(SolverNames) if name.startswith(family))
    with without_cadical_variables(Solver, name=name) as solver:
        for clause in task.formula:
            solver.add_clause(clause)
        # No budget is set, so False means unsatisfiable and not "out of budget".
        if not solver.solve(assumptions=list(task.assumptions)):
            return Outcome(UNSAT, core=tuple(solver.get_core() or ()) if task.assumptions else None)
        return Outcome(SAT, model_of(solver.get_model() or (), task.formula.num_variables))


def changed_options(table: Iterable[Parameter], settings: Settings) -> dict[str, int]:
    return {
        parameter.name: int(settings[parameter.name])
        for parameter in table
        if settings[parameter.name] != parameter.default
    }


def proof_descriptor(task: Task) -> int:
    """Where the solver appends its steps to those written so far; -1 for no proof."""
    if task.proof is None:
        return -1
    task.proof.flush()
    return task.proof.descriptor
