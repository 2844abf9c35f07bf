"""One call of `solve`: its options, its limits, and its way through the portfolio."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from itertools import islice
from operator import index

from portfolio.answering.first_try import FIRST_TRY, first_try, first_try_bytes, is_small
from portfolio.backends.interface import MAX_SEED, UNKNOWN, UNSAT, Outcome
from portfolio.backends.registry import get_backend
from portfolio.errors import UsageError
from portfolio.files import AnyPath
from portfolio.formula.cnf import MAX_VARIABLES, Formula
from portfolio.formula.objects import instance_of
from portfolio.formula.reader import Problem, read_problem
from portfolio.hints import TYPE_CHECKING, NamedTuple
from portfolio.processes import machine
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.member import Needs, backend_of
from portfolio.solving.planning.chances import first_try_seconds
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Request, Runner, Stopped
from portfolio.solving.sources import Numbering, Source
from portfolio.solving.strategy import Strategy

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula
    from portfolio.proofs.output import ProofOutput

INCREMENTAL = "cadical"
"""The backend that a result names for the incremental solver."""

_ON_CLUSTERS = "cube-and-conquer"
# They do not track which assumptions a refutation uses.
_WITH_WEAK_CORES = ("lookahead", "cube-and-conquer", "dpll", "davis-putnam")
_SHRINKING_SECONDS = 0.2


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


class Call:
    """Checks at once whatever can be checked before the input tells SAT from MaxSAT."""

    def __init__(
        self,
        result: Result,
        source: Source,
        options: Options,
        observer: Observer,
        started: float,
        memory: MemoryBudget | None = None,
    ) -> None:
        """`memory` is that of a larger call, if this is part of one."""
        if options.cluster is not None:
            options = _for_cluster(options)
        check_options(options)
        self.result, self.options, self.observer = result, options, observer
        self.memory = memory or MemoryBudget(options.memory)
        self.assumptions = _checked_assumptions(options.assume)
        self._source = source
        self._deadline = started + (math.inf if options.timeout is None else options.timeout)
        self._proof = _proof_output(options, source)
        self._strategy = self._new_strategy()
        self._explanation: list[str] = []
        self._instance: Formula | WeightedFormula | None = None

    def _new_strategy(self, is_maxsat: bool = False) -> Strategy:
        """For MaxSAT, assumptions become hard clauses, so they ask nothing of a member."""
        options = self.options
        if self.assumptions and options.backend is not None:
            is_maxsat = get_backend(options.backend).problem == "maxsat"
        assumes = bool(self.assumptions) and not is_maxsat
        needs = Needs(assumes, self._proof.format if self._proof else None)
        return Strategy(
            self.observer, needs, options.model, options.members, options.backend, options.settings
        )

    def explanation(self) -> list[str]:
        from portfolio.solving.measure import brief_description

        lines = self._explanation or self._strategy.explanation()
        if self._instance is None:
            return lines
        return lines + brief_description(
            self._instance, self._deadline - time.monotonic(), self.memory
        )

    def close(self) -> None:
        if self._proof is not None:
            self._proof.close()

    def checkpoint(self) -> None:
        if time.monotonic() >= self._deadline:
            raise Stopped("the time limit was reached")
        if self.memory.is_spent():
            raise Stopped("the formula does not fit in the memory limit")

    def read(self, projection: bool = False) -> Problem:
        if not isinstance(self._source, str | os.PathLike):
            return Problem(instance_of(self._source, self.options.maxsat))
        return read_problem(
            self._source,
            maxsat=self.options.maxsat,
            strict=self.options.strict,
            warn=self.observer.warn,
            checkpoint=self.checkpoint,
            projection=projection,
        )

    def answer(self, problem: Problem) -> None:
        """Of the questions in an iCNF file, the last."""
        if not isinstance(formula := problem.instance, Formula):
            return self._optimise(formula)
        if problem.queries is not None:
            if self._proof is not None:
                raise UsageError("a proof cannot follow the questions of iCNF: leave out --proof")
            clauses, assumptions = problem.queries[-1]
            formula = Formula(islice(formula, clauses), formula.num_variables)
            self.assumptions += assumptions
            self._strategy = self._new_strategy()
        self.decide(formula)

    def prepare_series(self) -> Options:
        """The options for the portfolio's part in a series of calls, which keeps these limits."""
        self._strategy.prepare("sat")
        self._explanation = [
            f"Portfolio picked {INCREMENTAL}, which keeps what it learns from call to call.",
            "A call that takes long brings in the other members.",
        ]
        given = self.options
        return Options(jobs=given.jobs, seed=given.seed, model=given.model, members=given.members)

    def decide(self, formula: Formula) -> None:
        self._strategy.prepare("sat")
        numbering = Numbering(formula, self.assumptions, may_renumber=self._proof is None)
        self._instance = numbering.formula
        if self._is_decided_in_process(numbering):
            return
        request = self._request(numbering.assumptions, numbering.formula)
        with closing(Runner(request, self.observer)) as runner:
            try:
                unit = first_try_seconds(formula.num_literals)
                self._strategy.drive(runner, numbering.formula, unit)
            finally:
                self.result.schedule = runner.account()
                if runner.answer is None:
                    self.result.reason, self.result.stats = runner.reason(), runner.longest_stats()
                else:
                    self._record(backend_of(runner.answer[0]).name, runner.answer[1], numbering)
        if runner.answer is not None and self.result.backend in _WITH_WEAK_CORES:
            self._shrink_core(runner.answer[1].core or (), numbering)

    def _is_decided_in_process(self, numbering: Numbering) -> bool:
        """A proof, a named backend and a user's model or tuned settings all ask for members."""
        options, formula, started = self.options, numbering.formula, time.monotonic()
        if (options.proof, options.backend, options.model) != (None, None, None):
            return False
        if not is_small(formula) or not self.memory.has_room_for(first_try_bytes(formula)):
            return False
        outcome = first_try(formula, numbering.assumptions, index(options.seed), self.checkpoint)
        if outcome.status == UNKNOWN:
            return False
        name, seconds = FIRST_TRY.name, round(time.monotonic() - started, 4)
        self.result.schedule = [{"member": name, "backend": name, "seconds": seconds}]
        self._explanation = [f"Portfolio picked {name} for a first try in this process."]
        self._record(name, outcome, numbering)
        return True

    def _record(self, backend: str, outcome: Outcome, numbering: Numbering) -> None:
        result = self.result
        if outcome.model is not None:
            result._values = numbering.original_model(outcome.model)
            result._variables = numbering.original_variables
        if outcome.core is not None and numbering.assumptions:
            result.core = [numbering.original_literal(literal) for literal in outcome.core]
        result.stats = dict(outcome.stats)
        result.status, result.backend = outcome.status, backend

    def _shrink_core(self, literals: Iterable[int], numbering: Numbering) -> None:
        """The caller may have no use for the core, so this gets little time."""
        from portfolio.answering.cores import WeakCore
        from portfolio.backends.parts.incremental.interface import new_solver

        refutation_seconds = max(each["seconds"] for each in self.result.schedule)
        formula, seconds = numbering.formula, _SHRINKING_SECONDS + refutation_seconds / 10
        core = WeakCore(formula, list(literals), self.checkpoint)
        if not core.literals or not core.can_load_in(seconds):
            return
        with suppress(Stopped):
            core.drop_autarkic(seconds)
            solver = new_solver(formula.num_variables)
            solver.add_formula(formula)
            core.refute_again(solver, seconds)
        self.result.core = [numbering.original_literal(literal) for literal in core.literals]

    def _optimise(self, instance: "WeightedFormula") -> None:
        from portfolio.solving.maxsat.optimise import optimise
        from portfolio.solving.maxsat.reduction import Reduction

        if self._proof is not None:
            raise UsageError("a DRAT proof cannot show a MaxSAT optimum: leave out --proof")
        if self.options.members is not None:
            raise UsageError("a solver of your own cannot be a MaxSAT member: leave out --members")
        if self.assumptions:
            self._strategy = self._new_strategy(is_maxsat=True)
        self._strategy.prepare("maxsat")
        reduction = Reduction(instance, self.assumptions)
        self._instance = reduction.instance
        request = self._request((), reduction.instance.hard, reduction.instance.soft)
        optimise(self.result, reduction, self._strategy, request, self.observer)
        if self.assumptions and self.result.status == UNSAT:
            self.result.core = list(dict.fromkeys(self.assumptions))
            numbering = Numbering(instance.hard, tuple(self.result.core))
            self._shrink_core(numbering.assumptions, numbering)

    def _request(self, assumptions: tuple[int, ...], formula: Formula, *more: Formula) -> Request:
        options, processes = self.options, self.memory.hand_out(formula, *more)
        return Request(
            formula,
            index(options.seed),
            assumptions,
            self._proof,
            options.jobs or min(machine.checked_cores(None, machine.MAX_SOLVING_CORES), processes),
            max(processes, options.jobs or 0),
            self._deadline,
            self.memory,
            options.cluster,
        )


def _for_cluster(options: Options) -> Options:
    if options.backend is None and options.model is not None:
        raise UsageError(f"a cluster runs {_ON_CLUSTERS} alone: leave out --model")
    if options.backend is not None and not get_backend(options.backend).parallel:
        raise UsageError(f"{options.backend} cannot run on a cluster, as {_ON_CLUSTERS} can")
    return options._replace(backend=options.backend or _ON_CLUSTERS)


def check_options(options: Options) -> None:
    if options.jobs is not None:
        machine.checked_cores(options.jobs)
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
