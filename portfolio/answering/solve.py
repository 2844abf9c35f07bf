"""The way from a user's formula to a checked answer."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from portfolio.answering.call import Call, Options
from portfolio.errors import UsageError
from portfolio.files import AnyPath
from portfolio.formula.cnf import signed_literals
from portfolio.hints import TYPE_CHECKING, Any
from portfolio.processes.worker import owns_workers
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Stopped
from portfolio.solving.sources import Source

if TYPE_CHECKING:
    from portfolio.formula.scaling import Cost


def solve(
    formula: Source,
    *,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
    model: AnyPath | None = None,
    backend: str | None = None,
    set: Mapping[str, object] | None = None,
    assume: Iterable[int] = (),
    proof: AnyPath | None = None,
    strict: bool = False,
    explain: bool = False,
    members: AnyPath | None = None,
    maxsat: bool = False,
    memory: float | None = None,
    cluster: str | None = None,
    proof_format: str = "drat",
    binary: bool = True,
    on_improvement: Callable[[Any, Any, list[int]], object] | None = None,
) -> Result:
    """Solves a CNF or WCNF file, lists of literals, a python-sat CNF or WCNF, or a Formula.

    The keywords are the flags of `portfolio solve`. Raises InputError or UsageError.

    For MaxSAT, `on_improvement` gets the cost, the lower bound and the model whenever a bound has
    moved, and ends the search by returning a true value. Ctrl-C ends it too, and once there is a
    solution, that is returned.
    """
    options = Options(
        timeout=timeout,
        jobs=jobs,
        seed=seed,
        model=model,
        backend=backend,
        settings=set,
        assume=assume,
        proof=proof,
        strict=strict,
        explain=explain,
        members=members,
        maxsat=maxsat,
        memory=memory,
        cluster=cluster,
        proof_format=proof_format,
        binary=binary,
    )
    if on_improvement is not None and not callable(on_improvement):
        raise UsageError(f"on_improvement must be a function, not {on_improvement!r:.30}")
    result = Result()
    recorder = Recorder(result, on_improvement)
    try:
        solve_into(result, formula, options, recorder, time.monotonic())
    except KeyboardInterrupt:
        if result.cost is None or result.backend is None:
            raise
        result.warnings.append("stopped by Ctrl-C")
    else:
        if result.cost is not None and result.lower_bound is not None and result._values:
            with suppress(Stopped):
                recorder.improved(result.cost, result.lower_bound, result._values)
    return result


class Recorder(Observer):
    def __init__(self, result: Result, on_improvement: Callable[..., object] | None = None) -> None:
        self._result, self._on_improvement = result, on_improvement
        self._bounds: tuple[Cost, Cost] | None = None

    def improved(self, cost: "Cost", lower_bound: "Cost", model: bytes) -> None:
        if self._on_improvement is None or (cost, lower_bound) == self._bounds:
            return
        self._bounds = cost, lower_bound
        if self._on_improvement(cost, lower_bound, signed_literals(model, 1, len(model) - 1)):
            self._on_improvement = None
            raise Stopped("on_improvement ended the search")

    def warn(self, message: str) -> None:
        self._result.warnings.append(message)


@owns_workers
def solve_into(
    result: Result,
    source: Source,
    options: Options,
    observer: Observer,
    started: float,
    answer: Callable[[Call], None] = lambda call: call.answer(call.read()),
) -> None:
    """Fills in `result`, which stays meaningful wherever a `Stopped` cuts this short."""
    call = Call(result, source, options, observer, started)
    try:
        answer(call)
    except Stopped as stop:
        result.reason = str(stop) if result.backend is None else None
    finally:
        # Also when the command's alarm comes while the members are being ended.
        call.close()
        result.seconds = time.monotonic() - started
        try:
            result.explanation = call.explanation() if options.explain else []
        except Stopped:  # only the first signal raises it
            result.explanation = call.explanation() if options.explain else []
