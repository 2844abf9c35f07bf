"""The two ways into python-sat's solvers.

Its compiled library exports the solvers' own functions. Called directly, they load a formula
many times faster than the Python wrappers do, take options and stream proofs. That route is
undocumented, so it is taken only with the release that it was tested on.
"""

import sys
from collections.abc import Iterable
from importlib.machinery import PathFinder

from portfolio.backends.bundled.direct import run_kissat, without_cadical_variables
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Outcome, Status, Task
from portfolio.backends.parameters import Parameter, Settings
from portfolio.errors import UsageError
from portfolio.formula.building import model_of
from portfolio.formula.cnf import Formula

TESTED_RELEASE = "1.9.dev24"
STATUS_OF_CODE: dict[int, Status] = {0: UNKNOWN, 10: SAT, 20: UNSAT}


def _direct_library() -> str | None:
    import pysat

    if pysat.__version__ != TESTED_RELEASE or sys.platform != "linux":
        return None
    # An import would bind all its symbols at once. The trial run loads it for the forks to share.
    spec = PathFinder.find_spec("pysolvers")
    if spec is None or spec.origin is None:
        return None
    try:
        run_kissat(spec.origin, Formula([]), {}, -1)
    except OSError:  # a build from source may hide the symbols
        return None
    return spec.origin


DIRECT_LIBRARY = _direct_library()


def require_support(table: Iterable[Parameter], settings: Settings, proof: bool) -> None:
    if DIRECT_LIBRARY is None and (proof or changed_options(table, settings)):
        raise _no_direct_route()


def _no_direct_route() -> UsageError:
    return UsageError(
        f"options and proofs for Kissat and CaDiCaL need python-sat {TESTED_RELEASE}'s Linux wheel"
    )


def solve_through_wrapper(solver_name: str, task: Task, options: dict[str, int]) -> Outcome:
    """Uses python-sat's documented classes."""
    from pysat.solvers import Solver

    if options or task.proof is not None:
        raise _no_direct_route()
    with without_cadical_variables(Solver, name=solver_name) as solver:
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
