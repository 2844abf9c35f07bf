"""A CDCL run, which alternates between the simplifier and the engine."""

from collections import Counter
from itertools import chain
from typing import TYPE_CHECKING

from portfolio.backends.complete.cdcl.engine import Engine, return_free_memory
from portfolio.backends.interface import SAT, UNSAT, Outcome, Stats, Status, Task
from portfolio.backends.parts import simplify as simplifier
from portfolio.backends.parts.circuit.neighbourhood_turns import NeighbourhoodTurns
from portfolio.backends.parts.circuit.reasoning import CircuitReasoning
from portfolio.backends.parts.simplify.addition import add_variables
from portfolio.backends.parts.simplify.engine import extend_model
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, with_variables
from portfolio.formula.normalize import has_empty_clause

if TYPE_CHECKING:
    from portfolio.backends.parts.exchange.connection import Snapshots

# From this many literals on, a brief search comes first: an easy formula is solved in less time
# than its simplification would take.
_LARGE_FORMULA = 50_000
_FIRST_TICKS_PER_LITERAL = 4
_LITERALS_PER_GLANCE_TICK = 4
# The least search between two simplifications, which keeps their share of the time small.
_TICKS_PER_LITERAL = 100
# Elimination may add clauses only once the formula has proved hard: it slows propagation.
_GROWTH_PER_ROUND = 4
# The share of its clauses that a formula must fall below for new variables to be kept.
_SIZE_WORTH_FACTORING = 0.75
# A copy looks for a new formula after so many conflicts. If the original is paused or dead, none
# comes, so after ten times its ticks up to the last one, and a little, it simplifies for itself.
_FOLLOWER_CONFLICTS = 300
_FOLLOWER_PATIENCE = 10
_FOLLOWER_TICKS = 100_000_000
_FOLLOWER_TICKS_PER_LITERAL = 300


class _DecidedError(Exception):
    """Ends a run that circuit reasoning has decided, from within a stage."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def solve(task: Task) -> Outcome:
    try:
        return _Run(task).solve()
    except _DecidedError as decided:
        return decided.outcome


def _tidy_up(formula: Formula) -> None:
    if formula.num_literals >= _LARGE_FORMULA:
        return_free_memory()


class _Run:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.engine = Engine(task._replace(report=self.check_in))
        self.circuit = CircuitReasoning(task, self.report)
        self.neighbourhoods = NeighbourhoodTurns(task, self.report)
        # There is one place for snapshots, and a brief run of `dlis-luby` must not claim it.
        shares = task.settings["branching"] == "vsids"
        self.snapshots = task.exchange.exchange.snapshots if task.exchange and shares else None
        self.steps = b""  # from a model of the engine's formula to one of the input
        self.searched = 0  # ticks, up to the last simplification
        self.units: set[int] = set()  # for a new start from a swept formula
        self.simplifier_stats: Counter[str] = Counter()
        self.rounds = 0
        # Without restarts a search never pauses, so none is brief.
        can_pause = task.settings["restarts"] != "none"
        self.tries_first = can_pause and task.formula.num_literals >= _LARGE_FORMULA

    def solve(self) -> Outcome:
        settings, formula = self.task.settings, self.task.formula
        status = None
        if not settings["simplify"]:
            self.engine.load(formula)
            status = self.engine.search()
        elif settings["follow"] and self.snapshots is not None:
            status = self.follow(self.snapshots)
        else:
            status = self.first_try()
        while status is None:
            self.enumerate_if_cheap()
            status = self.simplify_and_search()
        return self.outcome(status)

    def first_try(self) -> Status | None:
        settings, formula, is_large = self.task.settings, self.task.formula, self.tries_first
        is_steered = self.task.assumptions or self.task.decisions or self.task.trace is not None
        if is_large:
            self.engine.load(formula)
        if settings["lucky"] and not is_steered:
            # A small formula goes to the simplifier as it came, so this needs another engine.
            engine = self.engine if is_large else Engine(self.task)
            if not is_large:
                engine.load(formula)
            if engine.try_lucky_phases():
                self.engine = engine
                return SAT
        ticks = _FIRST_TICKS_PER_LITERAL * formula.num_literals
        return self.engine.search(0, ticks) if is_large else None

    def glance(self, formula: Formula) -> None:
        """A very brief search of a formula with the input's models."""
        self.engine.load(formula)
        if status := self.engine.search(0, formula.num_literals // _LITERALS_PER_GLANCE_TICK):
            raise _DecidedError(self.outcome(status))
        self.engine.unload()

    def follow(self, snapshots: "Snapshots") -> Status | None:
        """Searches each formula that the original publishes. None once that has fallen silent.

        The original must have the same assumptions, or it may eliminate their variables.
        """
        patience = _FOLLOWER_TICKS + _FOLLOWER_TICKS_PER_LITERAL * self.task.formula.num_literals
        version = heard_at = 0
        while self.engine.ticks < _FOLLOWER_PATIENCE * heard_at + patience:
            if snapshots.version > version and (snapshot := snapshots.read()):
                version, formula, self.steps, replacements = snapshot
                if self.engine.loaded:
                    self.engine.unload()
                self.engine.note_replacements(memoryview(replacements).cast("i"))
                self.engine.load(formula)
                del formula, snapshot
                heard_at = self.engine.ticks
                # Past the rounds that add variables, whose numbers the original may have used.
                self.rounds = version + 1
                self.simplifier_stats["adopted_formulas"] += 1
            elif not self.engine.loaded:
                self.engine.load(self.task.formula)
            if status := self.engine.search(_FOLLOWER_CONFLICTS):
                return status
        return None

    def simplify_and_search(self) -> Status | None:
        settings = self.task.settings
        formula = self.next_formula()
        if not has_empty_clause(formula):
            formula = self.simplified(self.factored(formula))
        self.rounds += 1
        if has_empty_clause(formula):
            return UNSAT
        _tidy_up(formula)
        self.engine.load(formula)
        ticks = _TICKS_PER_LITERAL * formula.num_literals
        del formula  # the engine has its own copy of the clauses
        return self.engine.search(settings["simplify_interval"] * self.rounds**2, ticks)

    def next_formula(self) -> Formula:
        """The engine's clauses; or, if sweeping has changed much, the input as that leaves it.

        Learned clauses follow from the input, so the engine keeps them either way.
        """
        formula = self.engine.unload() if self.engine.loaded else self.task.formula
        _tidy_up(formula)
        if self.rounds:
            swept = self.circuit.sweep(self.engine.ticks)
        else:
            swept = self.circuit.start(self.glance if self.tries_first else None)
        since, self.searched = self.engine.ticks - self.searched, self.engine.ticks
        if swept is not None:
            formula, self.steps = swept
            return conjunction(formula, unit_clauses(sorted(self.units))) if self.units else formula
        settings = self.task.settings
        if self.rounds and settings["equivalences"] and settings["sweep_neighbourhoods"]:
            return self.neighbourhoods.sweep(formula, since)
        return formula

    def factored(self, formula: Formula) -> Formula:
        """Adds variables once, and only if that shrinks the formula much: it would hide gates."""
        settings, proof = self.task.settings, self.task.proof
        # On a large formula the attempt takes long enough to wait for an easy one to be solved.
        is_small = self.task.formula.num_literals < _LARGE_FORMULA
        if not settings["add_variables"] or self.rounds != (0 if is_small else 1):
            return formula
        # A new variable needs a number that means nothing yet. One that is in no clause any more
        # may still be assumed, or occur in the proof or in another member's clauses.
        taken = (self.task.formula.num_variables, proof.variables if proof else 0)
        widened = with_variables(formula, max(formula.num_variables, *taken))
        factored = add_variables(widened, settings["simplify_effort"], None)
        if factored.num_clauses >= _SIZE_WORTH_FACTORING * formula.num_clauses:
            return formula
        self.simplifier_stats["added_variables"] = factored.num_variables - widened.num_variables
        return add_variables(widened, settings["simplify_effort"], proof) if proof else factored

    def simplified(self, formula: Formula) -> Formula:
        settings = self.task.settings
        growth = min(settings["eliminate_growth"], _GROWTH_PER_ROUND * self.rounds**2)
        added = range(self.task.formula.num_variables + 1, formula.num_variables + 1)
        frozen = chain(self.task.assumptions, self.task.decisions, added)
        _tidy_up(formula)
        simplified = simplifier.simplify(
            formula, {**settings, "eliminate_growth": growth}, frozen, self.task.proof
        )
        self.steps += simplified.steps
        if self.snapshots and not settings["follow"] and not simplified.unsatisfiable:
            self.snapshots.publish(simplified.formula, self.steps, bytes(simplified.replacements))
        self.simplifier_stats.update(simplified.stats)
        self.engine.note_replacements(simplified.replacements)
        if self.circuit.sweeps_on:
            self.units.update(simplified.units())
        return simplified.formula

    def stats(self) -> Stats:
        stats = Counter(self.engine.stats())
        stats.update(self.simplifier_stats, simplifications=self.rounds, **self.circuit.stats)
        stats.update(self.neighbourhoods.stats)
        stats["fixed_variables"] += stats.pop("fixed", 0)
        if self.task.exchange is not None:
            stats.update(self.task.exchange.stats())
        return dict(stats)

    def report(self) -> None:
        self.task.report(self.stats())

    def check_in(self, _: Stats) -> None:
        """The engine calls this every few milliseconds."""
        self.report()
        self.enumerate_if_cheap()

    def enumerate_if_cheap(self) -> None:
        if outcome := self.circuit.enumerate(self.engine.ticks):
            raise _DecidedError(outcome._replace(stats=self.stats()))

    def outcome(self, status: Status) -> Outcome:
        if status != SAT:
            core = self.engine.core if status == UNSAT and self.task.assumptions else None
            return Outcome(status, core=core, stats=self.stats())
        model = extend_model(self.steps, self.engine.model())
        return Outcome(SAT, model[: self.task.formula.num_variables + 1], stats=self.stats())
