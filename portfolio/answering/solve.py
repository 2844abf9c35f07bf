"""The way from a user's formula to a checked answer."""

import time
from collections.abc import Callable, Iterable, Mapping

from portfolio.answering.call import Call, Options
from portfolio.files import AnyPath
from portfolio.processes.worker import owns_workers
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Stopped
from portfolio.solving.sources import Source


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
) -> Result:
    """Solves a CNF or WCNF file, lists of literals, a python-sat CNF or WCNF, or a Formula.

    The keywords are the flags of `portfolio solve`. Raises InputError or UsageError.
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
    result = Result()
    solve_into(result, formula, options, Recorder(result), time.monotonic())
    return result


class Recorder(Observer):
    def __init__(self, result: Result) -> None:
        self._result = result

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
