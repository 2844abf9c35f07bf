"""The two CDCL backends, which alternate between the simplifier and the engine."""

from collections import Counter
from collections.abc import Callable
from itertools import chain

from portfolio.backends import simplify as simplifier
from portfolio.backends.cdcl.engine import Engine, return_free_memory
from portfolio.backends.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.circuit.reasoning import CircuitReasoning
from portfolio.backends.interface import SAT, UNSAT, Backend, Outcome, Stats, Status, Task
from portfolio.backends.parameters import Parameter, Settings, with_defaults
from portfolio.backends.simplify.addition import add_variables
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, with_variables
from portfolio.formula.normalize import has_empty_clause

# From this many literals on, a brief search comes first: an easy formula is solved in less time
# than its simplification would take.
_LARGE_FORMULA = 50_000
_FIRST_TICKS_PER_LITERAL = 4
# The least search between two simplifications, which keeps their share of the time small.
_TICKS_PER_LITERAL = 100
# Elimination may add clauses only once the formula has proved hard: it slows propagation.
_GROWTH_PER_ROUND = 4
# The share of its clauses that a formula must fall below for new variables to be kept.
_SIZE_WORTH_FACTORING = 0.75

PARAMETERS = (
    *SEARCH_PARAMETERS,
    *simplifier.PARAMETERS,
    Parameter(
        "sweep",
        True,
        "Prove the equivalences that random simulation suggests.",
        condition=("equivalences", (True,)),
    ),
    Parameter(
        "enumerate",
        True,
        "Simulate a circuit on all its inputs, once that is cheap beside the search so far.",
        condition=("simplify", (True,)),
    ),
    Parameter(
        "add_variables",
        True,
        "Add variables that replace many clauses by few, where that shrinks the formula much.",
        condition=("simplify", (True,)),
    ),
    Parameter(
        "simplify_interval",
        5000,
        "Conflicts before the second simplification; later intervals grow.",
        range=(1, 10**9),
        tuned_range=(100, 10**6),
        log=True,
        condition=("simplify", (True,)),
    ),
)

# The copies leave the circuit to the original, whose equivalences reach them by the exchange.
_VARIATIONS: tuple[Settings, ...] = tuple(
    {"sweep": False, "enumerate": False, **changes}
    for changes in (
        {"initial_phase": False},
        {"mode": "focused"},
        {"mode": "stable", "initial_phase": False},
        {"eliminate": False},
        {"mode": "focused", "move_to_front": False, "decay": 0.9, "initial_phase": False},
        {"mode": "stable", "decay": 0.99, "bump_reasons": False},
        {"eliminate_growth": 0, "restart_margin": 1.25, "tier_lbd": 5},
    )
)


class _DecidedError(Exception):
    """Ends a search that enumeration has overtaken."""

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
        self.extensions: list[Callable[[bytes], bytes]] = []
        self.units: set[int] = set()  # for a new start from a swept formula
        self.simplifier_stats: Counter[str] = Counter()
        self.rounds = 0

    def solve(self) -> Outcome:
        settings, formula = self.task.settings, self.task.formula
        status = None
        if not settings["simplify"]:
            self.engine.load(formula)
            status = self.engine.search()
        elif formula.num_literals >= _LARGE_FORMULA and settings["restarts"] != "none":
            self.engine.load(formula)
            status = self.engine.search(0, _FIRST_TICKS_PER_LITERAL * formula.num_literals)
        while status is None:
            self.enumerate_if_cheap()
            status = self.simplify_and_search()
        return self.outcome(status)

    def simplify_and_search(self) -> Status | None:
        settings = self.task.settings
        formula = self.simplified(self.factored(self.next_formula()))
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
        swept = self.circuit.sweep(self.engine.ticks) if self.rounds else self.circuit.start()
        if swept is None:
            return formula
        self.extensions.clear()
        return conjunction(swept, unit_clauses(sorted(self.units))) if self.units else swept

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
        self.extensions.append(simplified.extend)
        self.simplifier_stats.update(simplified.stats)
        self.engine.note_replacements(simplified.replacements)
        if self.circuit.sweeps_on:
            self.units.update(simplified.units())
        return simplified.formula

    def stats(self) -> Stats:
        stats = Counter(self.engine.stats())
        stats.update(self.simplifier_stats, simplifications=self.rounds, **self.circuit.stats)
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
        model = self.engine.model()
        for extend in reversed(self.extensions):
            model = extend(model)
        return Outcome(SAT, model[: self.task.formula.num_variables + 1], stats=self.stats())


VSIDS_GLUCOSE = Backend(
    name="vsids-glucose",
    summary="CDCL with VSIDS branching and Glucose restarts",
    run=solve,
    parameters=PARAMETERS,
    complete=True,
    writes_proofs=True,
    takes_assumptions=True,
    traces=True,
    variations=_VARIATIONS,
    exports=True,
    imports=True,
)
DLIS_LUBY = VSIDS_GLUCOSE._replace(
    name="dlis-luby",
    summary="CDCL with DLIS branching and Luby restarts",
    parameters=with_defaults(PARAMETERS, branching="dlis", restarts="luby"),
)
