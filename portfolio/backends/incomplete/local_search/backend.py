"""The `walksat` backend, and `walk` for the parts of the program that need a local search."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from portfolio.backends.incomplete.local_search import dense, sparse
from portfolio.backends.incomplete.local_search.parameters import PARAMETERS
from portfolio.backends.incomplete.local_search.textbook import TextbookWalker
from portfolio.backends.incomplete.local_search.tuning import tuned
from portfolio.backends.incomplete.local_search.units import Residual
from portfolio.backends.incomplete.local_search.walker import Walker
from portfolio.backends.incomplete.local_search.weighting import WeightingWalker
from portfolio.backends.interface import SAT, UNKNOWN, Backend, Outcome, Stats, Task, ignore_stats
from portfolio.backends.parameters import Settings, resolve, with_defaults
from portfolio.backends.parts import simplify as simplifier
from portfolio.formula.cnf import Formula

_CLAUSE_VISITS_PER_REPORT = 6_000_000
_PICK_COST = 20  # in clause visits


class Walk(NamedTuple):
    best: bytes
    """The assignment with the fewest false clauses, in the shape of a model."""
    fewest_unsatisfied: int
    flips: int
    flips_to_best: int
    """Like `flips`, counted over all tries."""

    @property
    def model(self) -> bytes | None:
        return None if self.fewest_unsatisfied else self.best


def walk(
    formula: Formula,
    settings: Mapping[str, object] | None = None,
    *,
    seed: int = 0,
    start: bytes | None = None,
    report: Callable[[Stats], None] = ignore_stats,
) -> Walk:
    """Searches a normalised formula. `settings` holds overrides.

    `start` is the first try's assignment, and takes the place of guidance by message passing.
    Values that unit clauses force stay fixed. If they contradict each other, no flip is made.
    """
    resolved = resolve(PARAMETERS, settings or {})
    residual = Residual(formula)
    if residual.conflicts:
        resolved |= {"tries": 1, "flips": 0}
    if start is not None:
        resolved |= {"guidance": 0}
    found = _best_try(residual.formula, resolved, seed, start, report)
    return found._replace(
        best=residual.extend(found.best),
        fewest_unsatisfied=found.fewest_unsatisfied + residual.conflicts,
    )


def make_walker(formula: Formula, settings: Settings, seed: int) -> Walker:
    """A walker for the formula as it stands, given a value for every parameter."""
    settings = tuned(formula, settings)
    if settings["rule"] == "ddfw":
        return WeightingWalker(formula, settings, seed)
    if settings["rule"] != "guided":
        return TextbookWalker(formula, settings, seed)
    if dense.pays(formula):
        return dense.DenseWalker(formula, settings, seed)
    if sparse.fits(formula):
        return sparse.SparseWalker(formula, settings, seed)
    return TextbookWalker(formula, {**settings, "rule": "probsat"}, seed)


def _best_try(
    formula: Formula,
    settings: Settings,
    seed: int,
    start: bytes | None,
    report: Callable[[Stats], None],
) -> Walk:
    walker = make_walker(formula, settings, seed)
    flip_cost = _PICK_COST + formula.num_literals // (formula.num_variables + 1)
    report_at = stride = _CLAUSE_VISITS_PER_REPORT // flip_cost + 1
    best: Walk | None = None
    flips = 0
    for attempt in range(settings["tries"]):
        walker.start(None if attempt else start)
        earlier_fewest = best.fewest_unsatisfied if best else walker.unsatisfied + 1
        while walker.unsatisfied and walker.flips < settings["flips"]:
            walker.run(min(settings["flips"] - walker.flips, stride))
            if flips + walker.flips >= report_at:
                report_at = flips + walker.flips + stride
                report(_stats(flips + walker.flips, min(earlier_fewest, walker.fewest_unsatisfied)))
        if walker.fewest_unsatisfied < earlier_fewest:
            assignment = walker.best_assignment()
            best = Walk(assignment, walker.fewest_unsatisfied, 0, flips + walker.flips_to_best)
        flips += walker.flips
        if not walker.unsatisfied:
            break
    assert best is not None
    return best._replace(flips=flips)


def _stats(flips: int, fewest_unsatisfied: int) -> Stats:
    return {"flips": flips, "fewest_unsatisfied": fewest_unsatisfied}


def _run(task: Task) -> Outcome:
    simplified = simplifier.simplify(task.formula, task.settings)
    if simplified.unsatisfiable:
        return Outcome(UNKNOWN, stats={**simplified.stats, "flips": 0})
    settings = {parameter.name: task.settings[parameter.name] for parameter in PARAMETERS}
    found = walk(simplified.formula, settings, seed=task.seed, report=task.report)
    stats = {**simplified.stats, **_stats(found.flips, found.fewest_unsatisfied)}
    if found.model is None:
        return Outcome(UNKNOWN, stats=stats)
    return Outcome(SAT, simplified.extend(found.model), stats=stats)


WALKSAT = Backend(
    name="walksat",
    summary="stochastic local search: finds models, never proves that there is none",
    run=_run,
    parameters=(*PARAMETERS, *with_defaults(simplifier.PARAMETERS, simplify=False)),
    complete=False,
    variations=({},),
)
