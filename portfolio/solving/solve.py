"""The way from a user's formula to a checked answer."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from operator import index
from typing import TYPE_CHECKING, NamedTuple

from portfolio.backends.interface import MAX_SEED
from portfolio.backends.registry import get_backend
from portfolio.errors import UsageError
from portfolio.files import AnyPath
from portfolio.formula.cnf import MAX_VARIABLES, Formula
from portfolio.processes import machine
from portfolio.processes.worker import owns_workers
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.member import backend_of
from portfolio.solving.planning.chances import first_try_seconds
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Request, Runner, Stopped
from portfolio.solving.sources import Numbering, Source, as_instance
from portfolio.solving.strategy import Needs, Strategy

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula
    from portfolio.proofs.output import ProofOutput

_ON_CLUSTERS = "cube-and-conquer"


class Options(NamedTuple):
    timeout: float | None = None
    jobs: int | None = None
    seed: int = 0
    model: AnyPath | None = None
    backend: str | None = None
    settings: Mapping[str, object] | None = None
    assume: Iterable[int] = ()
    proof: AnyPath | None = None
    strict: bool = False
    explain: bool = False
    members: AnyPath | None = None
    maxsat: bool = False
    memory: float | None = None
    cluster: str | None = None
    proof_format: str = "drat"
    binary: bool = True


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
    solve_into(result, formula, options, _Recorder(result), time.monotonic())
    return result


class _Recorder(Observer):
    def __init__(self, result: Result) -> None:
        self._result = result

    def warn(self, message: str) -> None:
        self._result.warnings.append(message)


@owns_workers
def solve_into(
    result: Result, source: Source, options: Options, observer: Observer, started: float
) -> None:
    """Fills in `result`, which stays meaningful wherever a `Stopped` cuts this short."""
    call = _Call(result, source, options, observer, started)
    try:
        instance = as_instance(
            source, options.maxsat, options.strict, observer.warn, call.checkpoint
        )
        if isinstance(instance, Formula):
            call.decide(instance)
        else:
            call.optimise(instance)
    except Stopped as stop:
        result.reason = str(stop) if result.backend is None else None
    finally:
        # Also when the command's alarm comes while the members are being ended.
        call.close()
        result.explanation = call.explanation() if options.explain else []
        result.seconds = time.monotonic() - started


class _Call:
    """Checks at once whatever can be checked before the input tells SAT from MaxSAT."""

    def __init__(
        self, result: Result, source: Source, options: Options, observer: Observer, started: float
    ) -> None:
        if options.cluster is not None:
            options = _for_cluster(options)
        _check(options)
        self._memory = MemoryBudget(options.memory)
        self._result, self._options, self._observer = result, options, observer
        self._cores = machine.checked_cores(options.jobs)
        self._assumptions = _checked_assumptions(options.assume)
        self._deadline = started + (math.inf if options.timeout is None else options.timeout)
        self._proof = _proof_output(options, source)
        needs = Needs(bool(self._assumptions), self._proof.format if self._proof else None)
        self._strategy = Strategy(
            observer, needs, options.model, options.members, options.backend, options.settings
        )

    def explanation(self) -> list[str]:
        return self._strategy.explanation()

    def close(self) -> None:
        if self._proof is not None:
            self._proof.close()

    def checkpoint(self) -> None:
        if time.monotonic() >= self._deadline:
            raise Stopped("the time limit was reached")
        if self._memory.is_spent():
            raise Stopped("the formula does not fit in the memory limit")

    def decide(self, formula: Formula) -> None:
        self._strategy.prepare("sat")
        numbering = Numbering(formula, self._assumptions, may_renumber=self._proof is None)
        request = self._request(numbering.assumptions, numbering.formula)
        with closing(Runner(request, self._observer)) as runner:
            try:
                unit = first_try_seconds(formula.num_literals)
                self._strategy.drive(runner, numbering.formula, unit)
            finally:
                _record(self._result, runner, numbering)

    def optimise(self, instance: "WeightedFormula") -> None:
        from portfolio.solving.maxsat.optimise import optimise
        from portfolio.solving.maxsat.reduction import Reduction

        if self._proof is not None:
            raise UsageError("a DRAT proof cannot show a MaxSAT optimum: leave out --proof")
        if self._assumptions:
            raise UsageError("MaxSAT takes no assumptions: add them as hard unit clauses")
        if self._options.members is not None:
            raise UsageError("a solver of your own cannot be a MaxSAT member: leave out --members")
        self._strategy.prepare("maxsat")
        reduction = Reduction(instance)
        request = self._request((), reduction.instance.hard, reduction.instance.soft)
        optimise(self._result, reduction, self._strategy, request, self._observer)

    def _request(self, assumptions: tuple[int, ...], formula: Formula, *more: Formula) -> Request:
        options, processes = self._options, self._memory.hand_out(formula, *more)
        return Request(
            formula,
            index(options.seed),
            assumptions,
            self._proof,
            options.jobs or min(self._cores, processes),
            max(processes, options.jobs or 0),
            self._deadline,
            self._memory,
            options.cluster,
        )


def _for_cluster(options: Options) -> Options:
    if options.backend is None and options.model is not None:
        raise UsageError(f"a cluster runs {_ON_CLUSTERS} alone: leave out --model")
    if options.backend is not None and not get_backend(options.backend).parallel:
        raise UsageError(f"{options.backend} cannot run on a cluster, as {_ON_CLUSTERS} can")
    return options._replace(backend=options.backend or _ON_CLUSTERS)


def _check(options: Options) -> None:
    if options.timeout is not None and not options.timeout >= 0:
        raise UsageError(f"the timeout must be a number of seconds, not {options.timeout}")
    if not 0 <= index(options.seed) <= MAX_SEED:
        raise UsageError(f"the seed must lie in 0 to {MAX_SEED}, not {options.seed}")
    if options.settings and options.backend is None:
        raise UsageError("settings belong to one backend: name it with --backend")


def _proof_output(options: Options, source: Source) -> "ProofOutput | None":
    if options.proof is None:
        if options.proof_format != "drat":
            raise UsageError("a proof format needs a file: name it with --proof")
        return None
    from portfolio.proofs.output import ProofOutput

    given = (source, options.model, options.members)
    inputs = [each for each in given if isinstance(each, str | os.PathLike)]
    return ProofOutput(options.proof, options.proof_format, options.binary, inputs)


def _checked_assumptions(given: Iterable[int]) -> tuple[int, ...]:
    assumptions = tuple(map(index, given))
    for literal in assumptions:
        if not 0 < abs(literal) <= MAX_VARIABLES:
            raise UsageError(f"cannot assume {literal}: variables run from 1 to {MAX_VARIABLES:,}")
    return assumptions


def _record(result: Result, runner: Runner, numbering: Numbering) -> None:
    result.schedule = runner.account()
    if runner.answer is None:
        result.reason, result.stats = runner.reason(), runner.longest_stats()
        return
    member, outcome = runner.answer
    if outcome.model is not None:
        result._values = numbering.original_model(outcome.model)
        result._variables = numbering.original_variables
    if outcome.core is not None and numbering.assumptions:
        result.core = [numbering.original_literal(literal) for literal in outcome.core]
    result.stats = dict(outcome.stats)
    result.status, result.backend = outcome.status, backend_of(member).name
