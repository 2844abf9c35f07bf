"""The two CDCL backends, which alternate between the simplifier and the engine."""

from collections import Counter
from collections.abc import Callable

from portfolio.backends import simplify as simplifier
from portfolio.backends.cdcl.engine import Engine, return_free_memory
from portfolio.backends.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.cdcl.sweeping import sweep
from portfolio.backends.interface import SAT, UNSAT, Backend, Outcome, Stats, Status, Task
from portfolio.backends.parameters import Parameter, Settings, with_defaults
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import has_empty_clause

# From this many literals on, a brief search comes first: an easy formula is solved in less time
# than its simplification would take.
_LARGE_FORMULA = 50_000
_FIRST_TICKS_PER_LITERAL = 4
# The least search between two simplifications, which keeps their share of the time small.
_TICKS_PER_LITERAL = 100
# Elimination may add clauses only once the formula has proved hard: it slows propagation.
_GROWTH_PER_ROUND = 4
# Sweeping needs the gates intact, and leaves the cheap equivalences to the simplifier.
_KEEPING_GATES = dict.fromkeys(("subsume", "strengthen", "eliminate", "failed_literals"), False)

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
    {"sweep": False, **changes}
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


def solve(task: Task) -> Outcome:
    return _Run(task).solve()


def _tidy_up(formula: Formula) -> None:
    if formula.num_literals >= _LARGE_FORMULA:
        return_free_memory()


class _Run:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.engine = Engine(task._replace(report=self.report))
        self.extensions: list[Callable[[bytes], bytes]] = []
        self.simplifier_stats: Counter[str] = Counter()
        self.rounds = 0

    def solve(self) -> Outcome:
        settings, formula = self.task.settings, self.task.formula
        if not settings["simplify"]:
            self.engine.load(formula)
            status = self.engine.search()
        elif formula.num_literals >= _LARGE_FORMULA and settings["restarts"] != "none":
            self.engine.load(formula)
            status = self.engine.search(0, _FIRST_TICKS_PER_LITERAL * formula.num_literals)
        else:
            status = self.simplify_and_search(formula)
        while status is None:
            status = self.simplify_and_search()
        return self.outcome(status)

    def simplify_and_search(self, formula: Formula | None = None) -> Status | None:
        """Starts from `formula`, or else from the clauses in the engine."""
        settings = self.task.settings
        if formula is None:
            formula = self.engine.unload()
        if self.rounds == 0 and settings["sweep"] and settings["equivalences"]:
            formula = self.simplified(formula, {**settings, **_KEEPING_GATES})
            formula = self.swept(formula)
        growth = min(settings["eliminate_growth"], _GROWTH_PER_ROUND * self.rounds**2)
        formula = self.simplified(formula, {**settings, "eliminate_growth": growth})
        self.rounds += 1
        if has_empty_clause(formula):
            return UNSAT
        _tidy_up(formula)
        self.engine.load(formula)
        ticks = _TICKS_PER_LITERAL * formula.num_literals
        del formula  # the engine has its own copy of the clauses
        return self.engine.search(settings["simplify_interval"] * self.rounds**2, ticks)

    def simplified(self, formula: Formula, settings: Settings) -> Formula:
        if has_empty_clause(formula):
            return formula
        _tidy_up(formula)
        frozen = self.task.assumptions + self.task.decisions
        simplified = simplifier.simplify(formula, settings, frozen, self.task.proof)
        self.extensions.append(simplified.extend)
        self.simplifier_stats.update(simplified.stats)
        self.engine.note_replacements(simplified.replacements)
        return simplified.formula

    def swept(self, formula: Formula) -> Formula:
        if has_empty_clause(formula):
            return formula
        _tidy_up(formula)
        formula, equivalences = sweep(formula, self.task)
        self.simplifier_stats["swept_equivalences"] = equivalences
        return formula

    def stats(self) -> Stats:
        stats = Counter(self.engine.stats())
        stats.update(self.simplifier_stats, simplifications=self.rounds)
        stats["fixed_variables"] += stats.pop("fixed", 0)
        if self.task.exchange is not None:
            stats.update(self.task.exchange.stats())
        return dict(stats)

    def report(self, _: Stats) -> None:
        self.task.report(self.stats())

    def outcome(self, status: Status) -> Outcome:
        if status != SAT:
            core = self.engine.core if status == UNSAT and self.task.assumptions else None
            return Outcome(status, core=core, stats=self.stats())
        model = self.engine.model()
        for extend in reversed(self.extensions):
            model = extend(model)
        return Outcome(SAT, model, stats=self.stats())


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
