"""A growing formula, solved in two stages: in this process, and then with the portfolio too."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from operator import index

from portfolio.answering.call import INCREMENTAL, Options
from portfolio.answering.growing import Extent, GrowingFormula
from portfolio.answering.race import History, Race
from portfolio.backends.parts.incremental.interface import Watch, new_solver
from portfolio.errors import UsageError, WrongAnswerError
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, signed_literals
from portfolio.processes import machine
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.runner import Observer, Stopped

Check = Callable[[], None]
"""Called every 10 ms or so, from any thread. It raises `Stopped` to end a call."""

_LEAST_SHRINKING_SECONDS = 0.25
_COUNTERS = ("restarts", "conflicts", "decisions", "propagations")


def _go_on() -> None:
    """The check of a call without limits."""


class StagedSolver:
    """Takes and gives the user's literals. Inside, all are the store's inner ones.

    Whatever is added waits until the next call, so the answer to the last one stays readable.
    """

    def __init__(
        self,
        options: Options,
        observer: Observer | None = None,
        memory: MemoryBudget | None = None,
        with_proof: bool = False,
    ) -> None:
        """The options are for the portfolio. Limits come from the check of each call."""
        self.formula = GrowingFormula()
        self.backend = INCREMENTAL
        """The one that gave the last answer."""
        self._options, self._observer, self._memory = options, observer or Observer(), memory
        self._store, self._with_proof = self.formula.store, with_proof
        self._solver = new_solver(0, index(options.seed), with_proof)
        self._history = History()
        self._is_busy = False
        self._phases: list[int] = []
        self._loaded = Extent()
        # Of the last call.
        self._assumed: list[int] = []
        self._check: Check = _go_on
        self._weak_core: list[int] | None = None
        self._shrinking_seconds = 0.0

    def prefer(self, literals: Iterable[int]) -> None:
        self._phases += self._store.inner(literals)

    def solve(
        self,
        assumptions: Iterable[int] = (),
        check: Check = _go_on,
        budget: Mapping[str, int] | None = None,
        clause: list[int] | None = None,
    ) -> bool | None:
        """None if the budget runs out. The clause holds for this call only, and leaves no core.

        A budget asks for a bounded and repeatable amount of work, and a proof needs every step in
        one solver. With either, the portfolio stays out.
        """
        assumed = self._store.inner(assumptions)
        if clause:
            clause = self._store.inner(clause)
        # As `_busy`, without the cost of a generator in every easy call.
        self._require_idle()
        try:
            self._is_busy = True
            check()
            self._load(check)
            self._assumed, self._check, self.backend = assumed, check, INCREMENTAL
            started = time.monotonic()
            stays_alone = bool(budget) or self._with_proof

            def is_overdue() -> bool:
                check()
                patience = self._history.patience(self._loaded.clauses)
                return not stays_alone and time.monotonic() - started > patience

            answer = self._solver.solve(assumed, budget, is_overdue, clause)
            return answer if answer is not None or stays_alone else self._race(clause, started)
        finally:
            self._is_busy = False

    def model(self) -> bytes:
        """After the answer True."""
        self._require_idle()
        return self.formula.checked_model(self._solver.model(), self._loaded, self._assumed)

    def core(self) -> list[int]:
        """After the answer False. A core from the portfolio is shrunk when first asked for."""
        with self._busy():
            if self._weak_core is None:
                return self._store.outer(dict.fromkeys(self._solver.core(self._assumed)))
            if self._weak_core and self._shrinking_seconds:
                self._shrink(self._weak_core, self._shrinking_seconds)
            return self._store.outer(self._weak_core)

    def counter(self, name: str) -> int:
        self._require_idle()
        return self._solver.counter(name)

    def counters(self) -> dict[str, int]:
        return {name: self.counter(name) for name in _COUNTERS}

    def proof(self) -> list[str]:
        self._require_idle()
        return [self._outer_step(line) for line in self._solver.proof()]

    def _outer_step(self, line: str) -> str:
        deletion, literals = line.startswith("d"), map(int, line.lstrip("d").split())
        return " ".join(map(str, [*"d" * deletion, *self._store.outer(literals), 0]))

    def _require_idle(self) -> None:
        if self._is_busy:
            raise UsageError(
                "this solver is in the middle of a call: only `interrupt` may reach it"
            )

    @contextmanager
    def _busy(self) -> Iterator[None]:
        self._require_idle()
        try:
            self._is_busy = True
            yield
        finally:
            self._is_busy = False

    def _load(self, check: Check) -> None:
        """Counts each part after the solver has it: after Ctrl-C, twice is better than never."""
        solver = self._solver
        solver.declare(self._store.inner_variables)
        if self._weak_core is not None:
            solver.add_formula(Formula([[-literal for literal in self._weak_core]]))
            self._weak_core = None
        for part, extent in self.formula.parts_after(self._loaded):
            solver.add_formula(part)
            self._loaded = extent
            check()
        if self._phases:
            # The value of an eliminated variable would follow from the others, whatever its phase.
            solver.freeze(self._phases)
            solver.prefer(self._phases)
            self._phases = []

    def _race(self, clause: list[int] | None, started: float) -> bool:
        from portfolio.answering.handover import Handover

        def search(watch: Watch) -> bool | None:
            return self._solver.solve(self._assumed, None, watch, clause)

        formula = conjunction(self.formula.up_to(self._loaded), Formula([clause] if clause else []))
        handover = Handover(formula, self.formula.bounds_up_to(self._loaded), self._assumed)
        cores = machine.checked_cores(self._options.jobs, machine.MAX_SOLVING_CORES)
        race = Race(search, self._check, self._observer, self._history.enter(), cores)
        options = self._options._replace(jobs=max(cores - 1, 1))
        portfolio_won = race.run(lambda observer: handover.solve(options, observer, self._memory))
        seconds = time.monotonic() - started
        if not portfolio_won:
            assert race.answer is not None
            self._history.lost(seconds - race.seconds_waited)
            return race.answer
        self._history.won()
        self.backend = handover.backend
        if handover.model is None:
            self._weak_core = None if clause else list(dict.fromkeys(self._assumed))
            self._shrinking_seconds = max(seconds, _LEAST_SHRINKING_SECONDS)
            return False
        # Taking the model as assumptions leaves it as the phases that later calls start from.
        values = signed_literals(handover.model, 1, len(handover.model) - 1)
        if not self._solver.solve(values, None, None, clause):
            raise WrongAnswerError(f"{handover.backend} gave a model that the formula rules out")
        return True

    def _shrink(self, literals: list[int], seconds: float) -> None:
        """Gives each step the time that the refutation took, and the last one twice that."""
        from portfolio.answering.cores import WeakCore
        from portfolio.answering.handover import Checking, Handover

        def refutes(assumed: list[int]) -> bool:
            handover = Handover(formula, bounds, assumed)
            options = self._options._replace(timeout=2 * seconds)
            has_answer = handover.solve(options, Checking(self._check), self._memory)
            return has_answer and handover.model is None

        formula, bounds = self.formula.up_to(self._loaded), self.formula.bounds_up_to(self._loaded)
        core = WeakCore(formula, literals, self._check)
        with suppress(Stopped):
            core.drop_autarkic(seconds)
            if core.literals and not core.refute_again(self._solver, seconds):
                core.guess(self._solver, seconds, refutes)
        self._weak_core, self._shrinking_seconds = core.literals, 0.0
