"""The names of python-sat's engines, which programs pass to `Solver`."""

from pysat.solvers import NoSuchSolverError, SolverNames

from portfolio.errors import UsageError, unknown_name

_ENGINES = {
    alias: engine
    for engine, aliases in vars(SolverNames).items()
    if not engine.startswith("_")
    for alias in aliases
}


class UnknownEngineError(UsageError, NoSuchSolverError):  # type: ignore[misc]
    """A program that was written for python-sat catches the second."""


def has_native_cardinality(name: object) -> bool:
    """Refuses an unknown name, which may well be a formula or its path in the wrong place."""
    if not isinstance(name, str):
        raise UsageError("the first argument is an engine's name: give clauses as bootstrap_with")
    if name.lower() not in _ENGINES:
        raise UnknownEngineError(*unknown_name("engine of python-sat", name, _ENGINES).args)
    return "card" in _ENGINES[name.lower()]
