"""Every backend by name. A backend is imported only when it is asked for."""

from collections.abc import Callable
from importlib import import_module

from portfolio.backends.interface import Backend
from portfolio.errors import InputError, unknown_name

_SAT_LOCATIONS = {
    "vsids-glucose": ("complete.cdcl.backend", "VSIDS_GLUCOSE"),
    "dlis-luby": ("complete.cdcl.backend", "DLIS_LUBY"),
    "walksat": ("incomplete.local_search.backend", "WALKSAT"),
    "sp": ("incomplete.survey.backend", "SP"),
    "neurosat": ("incomplete.neurosat.backend", "NEUROSAT"),
    "lookahead": ("complete.lookahead.backend", "LOOKAHEAD"),
    "cube-and-conquer": ("complete.cubes.backend", "CUBE_AND_CONQUER"),
    "kissat": ("complete.bundled.kissat", "KISSAT"),
    "cadical": ("complete.bundled.cadical", "CADICAL"),
    "parity": ("specialists.parity.backend", "PARITY"),
    "counting": ("specialists.counting.backend", "COUNTING"),
    "symmetry": ("specialists.symmetry.backend", "SYMMETRY"),
    "dpll": ("complete.dpll.backend", "DPLL"),
    "davis-putnam": ("complete.davis_putnam.backend", "DAVIS_PUTNAM"),
}
_MAXSAT_LOCATIONS = {
    "weighting": ("maxsat.weighting.backend", "WEIGHTING"),
    "lns": ("maxsat.lns.backend", "LNS"),
    "memetic": ("maxsat.memetic.backend", "MEMETIC"),
    "linear": ("maxsat.linear.backend", "LINEAR"),
    "core-guided": ("maxsat.core_guided.backend", "CORE_GUIDED"),
    "branch-and-bound": ("maxsat.branch_and_bound.backend", "BRANCH_AND_BOUND"),
    "integer-programming": ("maxsat.integer.backend", "INTEGER_PROGRAMMING"),
    "hitting-set": ("maxsat.integer.backend", "HITTING_SET"),
    "max-cdcl": ("maxsat.max_cdcl.backend", "MAX_CDCL"),
}
_LOCATIONS = _SAT_LOCATIONS | _MAXSAT_LOCATIONS
BACKEND_NAMES = tuple(_SAT_LOCATIONS)
"""Those that decide satisfiability."""
MAXSAT_BACKEND_NAMES = tuple(_MAXSAT_LOCATIONS)
ALL_BACKEND_NAMES = tuple(_LOCATIONS)
"""These three hold Portfolio's own, and no plug-ins."""
_TAKEN = (*ALL_BACKEND_NAMES, "all", "command")
"""`tune` and members files give the last two a meaning."""


def get_backend(name: str) -> Backend:
    if name not in _LOCATIONS:
        from portfolio.backends.outside import plugins

        if name not in plugins.offered():
            raise unknown_name("backend", name, (*ALL_BACKEND_NAMES, *plugins.offered()))
        return plugins.load(name, _TAKEN)
    module, attribute = _LOCATIONS[name]
    backend: Backend = getattr(import_module(f"portfolio.backends.{module}"), attribute)
    return backend


def plugged_in(warn: Callable[[str], None]) -> list[Backend]:
    """The backends of other packages. One that cannot be used is left out with a warning."""
    from portfolio.backends.outside import plugins

    backends = []
    for name in plugins.offered():
        try:
            backends.append(plugins.load(name, _TAKEN))
        except InputError as error:
            warn(str(error))
    return backends
