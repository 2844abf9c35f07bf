"""The forms of `portfolio solve` that make a series of calls: `--all`, `--mus` and iCNF."""

import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import islice

from portfolio.answering.call import Call
from portfolio.answering.enumeration import all_models
from portfolio.answering.mus import SubsetSearch
from portfolio.answering.staged import Check, StagedSolver
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Status
from portfolio.commands.answers import Printer, print_comments, print_numbers, print_status, summary
from portfolio.errors import UsageError
from portfolio.formula.cnf import Formula
from portfolio.formula.constraints import Encoded, user_variables
from portfolio.formula.reader import Problem
from portfolio.solving.result import Result
from portfolio.solving.runner import Stopped

_SECONDS_BETWEEN_FLUSHES = 0.1


class Series(ABC):
    """`finish` is called however `run` ends, and also if the reading was cut short before it."""

    name: str
    """As a message calls it."""
    _refused_flags: tuple[str, ...] = ("cluster", "backend", "proof", "maxsat")

    def __init__(self, printer: Printer) -> None:
        self._printer = printer
        self._stop: str | None = None
        self._flushed = 0.0

    def require_support(self, call: Call) -> None:
        for flag in self._refused_flags:
            if getattr(call.options, flag):
                raise UsageError(f"{self.name} does not go with --{flag}")

    def run(self, call: Call, problem: Problem, check_signals: Check) -> None:
        def check() -> None:
            check_signals()
            call.checkpoint()
            # What is printed reaches a pipe even while the next search takes long.
            if time.monotonic() >= self._flushed + _SECONDS_BETWEEN_FLUSHES:
                sys.stdout.flush()
                self._flushed = time.monotonic()

        if not isinstance(problem.instance, Formula):
            raise UsageError(f"{self.name} does not go with MaxSAT")
        if problem.queries is not None and not isinstance(self, Queries):
            raise UsageError(f"{self.name} does not go with iCNF")
        self._solver = StagedSolver(call.prepare_series(), call.observer, call.memory)
        try:
            self._search(call, problem.instance, problem, check)
        except Stopped as stop:
            self._stop = str(stop)
            raise

    @abstractmethod
    def _search(self, call: Call, formula: Formula, problem: Problem, check: Check) -> None: ...

    @abstractmethod
    def finish(self, result: Result) -> Status:
        """Prints what is left to print, and gives the status for the exit code."""

    def _record(self, result: Result, model: bytes | None, assumed: Sequence[int] = ()) -> None:
        """The answer to the solver's last call."""
        if model is not None:
            result._values, result._variables = model, len(model) - 1
        elif assumed:
            result.core = self._solver.core()
        result.stats = dict(self._solver.counters())
        result.status, result.backend = UNSAT if model is None else SAT, self._solver.backend


class AllModels(Series):
    name = "--all"

    def __init__(self, printer: Printer, limit: float) -> None:
        super().__init__(printer)
        self._limit, self._count, self._is_complete = limit, 0, False
        self._models: list[list[int]] = []

    def _search(self, call: Call, formula: Formula, problem: Problem, check: Check) -> None:
        self._solver.formula.add_formula(formula)
        variables = max([user_variables(formula), *map(abs, call.assumptions)])
        shown = range(1, variables + 1) if problem.shown is None else problem.shown
        try:
            for model in all_models(self._solver, shown, call.assumptions, check):
                if self._count == 0:
                    self._record(call.result, model)
                self._show(model, shown)
                if self._count >= self._limit:
                    return
            if self._count == 0:
                self._record(call.result, None, call.assumptions)
            self._is_complete = True
        finally:
            call.result.stats = dict(self._solver.counters())

    def _show(self, model: bytes, shown: Sequence[int]) -> None:
        printer = self._printer
        self._count += 1
        if not printer.is_json and (self._count == 1 or printer.with_model):
            printer.clear_progress()
        if self._count == 1 and not printer.is_json:
            print_status(SAT)
        if printer.with_model:
            literals = [variable if model[variable] else -variable for variable in shown]
            (self._models.append if printer.is_json else print_numbers)(literals)

    def finish(self, result: Result) -> Status:
        printer = self._printer
        if printer.is_json or self._count == 0:
            models = self._models if printer.with_model else None
            printer.answer(result, models=models, count=self._count, complete=self._is_complete)
        else:
            print_comments([*result.explanation, *([] if printer.is_quiet else summary(result))])
        is_needed = self._stop is not None or not printer.with_model
        if not printer.is_json and (is_needed or not printer.is_quiet):
            cause = self._stop or result.reason or "no more were asked for"
            state = "complete" if self._is_complete else f"incomplete ({cause})"
            print_comments([f"{self._count} model{'s' * (self._count != 1)}: {state}"])
        return result.status


class MinimalConflict(Series):
    name = "--mus"
    _refused_flags = (*Series._refused_flags, "assume")
    _subset: SubsetSearch | None = None

    def _search(self, call: Call, formula: Formula, problem: Problem, check: Check) -> None:
        if isinstance(formula, Encoded):
            raise UsageError("--mus takes clauses only, and no XOR or cardinality constraints")
        subset = SubsetSearch(self._solver, formula)
        if (model := subset.model(check)) is not None:
            return self._record(call.result, model)
        self._record(call.result, None)
        self._subset = subset
        try:
            subset.minimise(check)
        finally:
            call.result.stats = dict(self._solver.counters())

    def finish(self, result: Result) -> Status:
        numbers = None if self._subset is None else [at + 1 for at in self._subset.clauses()]
        is_minimal = numbers is not None and self._stop is None
        self._printer.answer(result, mus=numbers, complete=is_minimal)
        if numbers is not None and not self._printer.is_json:
            print_numbers(numbers)
            if not is_minimal:
                print_comments([f"these {len(numbers)} clauses may not be minimal ({self._stop})"])
            elif not self._printer.is_quiet:
                print_comments([f"these {len(numbers)} clauses are minimal"])
        return result.status


class Queries(Series):
    name = "iCNF"

    def __init__(self, printer: Printer, count: int) -> None:
        super().__init__(printer)
        self._unanswered = count
        self._status: Status = UNKNOWN

    def _search(self, call: Call, formula: Formula, problem: Problem, check: Check) -> None:
        growing, clauses = self._solver.formula, iter(formula)
        growing.add_formula(Formula([], formula.num_variables))
        for query in problem.queries or ():
            started, result = time.monotonic(), Result()
            growing.add_formula(Formula(islice(clauses, query.clauses - growing.store.num_clauses)))
            assumed = [*call.assumptions, *query.assumptions]
            model = self._solver.model() if self._solver.solve(assumed, check) else None
            # Shrinking a core can take a while, so it is done only where it is printed.
            shows_core = self._printer.is_json or not self._printer.is_quiet
            self._record(result, model, assumed if shows_core else ())
            result.seconds = time.monotonic() - started
            result.explanation = call.explanation() if call.options.explain else []
            self._printer.clear_progress()
            self._printer.answer(result)
            self._unanswered, self._status = self._unanswered - 1, result.status

    def finish(self, result: Result) -> Status:
        for _ in range(self._unanswered):
            self._printer.answer(result)
        return UNKNOWN if self._unanswered else self._status
