"""Backends from other packages, which name them in the entry-point group `portfolio.backends`.

Reading the packages' metadata takes longer than an easy solve, so the registry imports this module
only for a name that is not its own, or for the list of all backends.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from numbers import Integral
from operator import index

from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Backend, Outcome, Stats, Task
from portfolio.backends.parameters import Parameter, resolve
from portfolio.errors import InputError, UsageError
from portfolio.formula.building import model_of

_GROUP = "portfolio.backends"
_NAME = re.compile(r"[a-z0-9][a-z0-9_.-]*")
"""Fit for a command line and for a store, which does not tell capitals apart."""


@cache
def offered() -> dict[str, list[EntryPoint]]:
    by_name = defaultdict(list)
    for entry in entry_points(group=_GROUP):
        by_name[entry.name].append(entry)
    return dict(sorted(by_name.items()))


@cache
def load(name: str, taken: Collection[str]) -> Backend:
    entries = offered()[name]
    packages = " and ".join(sorted(each.dist.name if each.dist else each.value for each in entries))
    try:
        if name in taken:
            raise UsageError("Portfolio uses that name itself")
        if len(entries) > 1:
            raise UsageError("they clash, so uninstall one")
        backend = adapted(entries[0].load())
        if backend.name != name:
            raise UsageError(f"it calls itself {backend.name}")
    except (Exception, SystemExit) as error:  # its import may do anything
        cause = error if isinstance(error, UsageError) else f"{type(error).__name__}: {error}"
        raise InputError(f"the backend {name} of {packages} cannot be used: {cause}") from None
    return backend


def adapted(backend: object) -> Backend:
    """Checks what a stranger's backend declares, and makes its outcomes those of our own."""
    if not isinstance(backend, Backend):
        raise UsageError(f"it is a {type(backend).__name__}, not a Backend")
    backend = backend._replace(parameters=tuple(backend.parameters))
    for fault in _faults(backend):
        raise UsageError(fault)
    run = backend.run

    def run_plainly(task: Task) -> Outcome:
        outcome = run(task._replace(report=lambda stats: task.report(_plain(stats))))
        return _normalised(outcome, task)

    return backend._replace(run=run_plainly)


def _faults(backend: Backend) -> Iterator[str]:
    if not all(isinstance(each, Parameter) for each in backend.parameters):
        yield "its parameters must be of the class Parameter"
    names = [each.name for each in backend.parameters]
    if not (isinstance(backend.name, str) and _NAME.fullmatch(backend.name)):
        yield f"the name {backend.name!r} may hold only small letters, digits, and - _ ."
    if not (callable(backend.run) and isinstance(backend.summary, str)):
        yield "it needs a summary in words, and a function to run"
    if backend.problem != "sat":
        yield "a backend from another package must be for SAT"
    if len(set(names)) < len(names):
        yield "two of its parameters have one name"
    for each in backend.parameters:
        if each.type not in ("bool", "choice") and each.range is None:
            yield f"the parameter {each.name} needs a range or choices"
        if any(choice != choice.strip().lower() for choice in each.choices):
            yield f"the choices of {each.name} must be in small letters"
        if each.log and each.range and (each.tuned_range or each.range)[0] <= 0:
            yield f"the range of {each.name} must be positive, since its scale is logarithmic"
        each.parse(each.default)
        other, values = each.condition or ("", ())
        for value in values:
            resolve(backend.parameters, {other: value})


def _normalised(outcome: object, task: Task) -> Outcome:
    if not isinstance(outcome, Outcome) or outcome.status not in (SAT, UNSAT, UNKNOWN):
        raise TypeError(f"expected an Outcome of SAT, UNSAT or UNKNOWN, not {outcome!r:.80}")
    model, core = outcome.model, outcome.core
    if model is not None and not isinstance(model, bytes | bytearray):
        model = model_of(model, task.formula.num_variables)
    return Outcome(
        outcome.status,
        model if outcome.status == SAT else None,
        None if core is None else tuple(map(index, core)),
        _plain(outcome.stats),
    )


def _plain(stats: Stats) -> Stats:
    """NumPy's numbers, for one, cannot be sent to the parent."""
    return {
        str(name): int(value) if isinstance(value, Integral) else float(value)
        for name, value in stats.items()
    }
