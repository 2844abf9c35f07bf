"""Solves many files, one after another, and maybe each with one backend alone for comparison."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from statistics import fmean

from portfolio.answering.call import Call, Options
from portfolio.answering.journal import Journal, fingerprint
from portfolio.answering.solve import Recorder, solve_into
from portfolio.backends.interface import OPTIMUM, SAT, UNSAT
from portfolio.errors import InputError, PortfolioError, UsageError
from portfolio.files import AnyPath, find_instances, is_stream, path_list
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer


class FileResult(Result):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.against: Result | None = None
        """What the backend that is compared with did on the same file."""


class Batch(list[FileResult]):
    """A result for each file that could be read, and what they come to."""

    def __init__(self, timeout: float | None = None) -> None:
        super().__init__()
        self._timeout = timeout
        self.skipped_files: list[str] = []
        self.disagreements: list[str] = []
        """The files on which the two answers contradict each other."""

    @property
    def solved(self) -> int:
        return sum(map(is_solved, self))

    @property
    def par2(self) -> float | None:
        """None without a result, or if a file is unsolved and there is no timeout to charge."""
        return self._par2(self)

    @property
    def against_solved(self) -> int:
        return sum(is_solved(each.against) for each in self if each.against)

    @property
    def against_par2(self) -> float | None:
        return self._par2([each.against for each in self if each.against])

    def _par2(self, results: Sequence[Result]) -> float | None:
        penalty = math.inf if self._timeout is None else 2 * self._timeout
        times = [each.seconds if is_solved(each) else penalty for each in results]
        return fmean(times) if times and math.inf not in times else None


def is_solved(result: Result) -> bool:
    """A MaxSAT solution counts only once it is proved optimal."""
    return result.status in (UNSAT, OPTIMUM) or (result.status == SAT and result.cost is None)


def disagree(first: Result, second: Result) -> bool:
    return any(
        (one.status in (SAT, OPTIMUM) and other.status == UNSAT)
        or (one.cost is not None and one.cost < (other.lower_bound or 0))
        for one, other in ((first, second), (second, first))
    )


def batch(
    paths: AnyPath | Iterable[AnyPath],
    *,
    against: str | None = None,
    csv: AnyPath | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
    model: AnyPath | None = None,
    backend: str | None = None,
    set: Mapping[str, object] | None = None,
    assume: Iterable[int] = (),
    strict: bool = False,
    explain: bool = False,
    members: AnyPath | None = None,
    maxsat: bool = False,
    memory: float | None = None,
    cluster: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    warn: Callable[[str], None] = lambda message: None,
) -> Batch:
    """Solves the formulas in `paths`. After a kill, the same call goes on where it stopped.

    The keywords are the flags of `portfolio batch`, and the limits hold for each run.
    """
    options = Options(
        timeout=timeout,
        jobs=jobs,
        seed=seed,
        model=model,
        backend=backend,
        settings=set,
        assume=assume,
        strict=strict,
        explain=explain,
        members=members,
        maxsat=maxsat,
        memory=memory,
        cluster=cluster,
    )
    run = BatchRun(path_list(paths), options, against, warn)
    for _ in run.results(csv, progress):
        pass
    return run.batch


class BatchRun:
    """Finds the files, and refuses bad options before any is solved."""

    def __init__(
        self,
        paths: Iterable[AnyPath],
        options: Options,
        against: str | None,
        warn: Callable[[str], None],
    ) -> None:
        self._options = options = options._replace(assume=tuple(options.assume))
        self._against = None
        if against is not None:
            self._against = options._replace(
                backend=against, settings=None, model=None, members=None, cluster=None
            )
        for each in filter(None, (options, self._against)):
            Call(Result(), [], each, Observer(), time.monotonic()).close()
        self._warn, self._paths = warn, list(paths)
        self.batch = Batch(options.timeout)
        found: dict[Path, None] = {}
        for path in self._paths:
            try:
                found |= dict.fromkeys(find_instances([path]))
            except InputError as error:
                self._skip(os.fspath(path), error)
        self.files = list(map(str, found))

    def results(
        self, csv: AnyPath | None, progress: Callable[[int, int], None]
    ) -> Iterator[FileResult]:
        """Each as it comes, when it is in `batch` and in the CSV file too."""
        from portfolio.answering.batch_csv import BatchCsv

        if not self.files:
            return  # and an earlier table stays
        options, against = self._options, self._against
        inputs = [*self.files, *filter(None, (options.model, options.members))]
        with closing(BatchCsv(csv, against is not None, inputs)) as table:
            models = map(fingerprint, (options.model, options.members))
            command = [*map(os.path.realpath, self._paths), options, against, *models]
            beside = None if csv is None or csv == "-" or is_stream(csv) else csv
            journal = Journal(command, beside, self._warn)
            for done, file in enumerate(self.files):
                progress(done, len(self.files))
                if (result := self._result(file, journal)) is not None:
                    self.batch.append(result)
                    table.add(result.file, result, result.against)
                    yield result
        progress(len(self.files), len(self.files))
        journal.delete()

    def _result(self, file: str, journal: Journal) -> FileResult | None:
        result = FileResult(file)
        try:
            self._solve(result, file, self._options, journal)
        except PortfolioError as error:
            self._skip(file, error)
            return None
        for warning in result.warnings:
            self._warn(_about(file, warning))
        if self._against is not None:
            result.against = Result()
            try:
                self._solve(result.against, file, self._against, journal)
            except PortfolioError as error:
                # As when a SAT backend meets a MaxSAT instance.
                result.against.reason = str(error)
                self._warn(_about(file, str(error)))
            if disagree(result, result.against):
                self.batch.disagreements.append(file)
                self._warn(f"{file}: {result.backend} and {result.against.backend} disagree")
        return result

    def _solve(self, result: Result, file: str, options: Options, journal: Journal) -> None:
        role = "against" if options is self._against else "own"
        if role == "against" and fingerprint(file) is None:
            raise UsageError("a pipe cannot be read a second time")
        if not journal.restore(result, file, role):
            solve_into(result, file, options, Recorder(result), time.monotonic())
            journal.add(result, file, role)

    def _skip(self, file: str, error: PortfolioError) -> None:
        self.batch.skipped_files.append(file)
        self._warn(_about(file, str(error)))


def _about(file: str, message: str) -> str:
    return message if message.startswith(f"{file}: ") else f"{file}: {message}"
