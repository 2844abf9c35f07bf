"""One decimation from fresh messages, and the local search that finishes it."""

from collections.abc import Callable, Mapping
from enum import Enum, auto

from portfolio.backends.incomplete.local_search.backend import Walk, walk
from portfolio.backends.incomplete.survey.decimation import Decimation
from portfolio.backends.incomplete.survey.messages import Surveys
from portfolio.backends.interface import Stats
from portfolio.backends.parameters import Settings
from portfolio.formula.cnf import Formula

# Below this mean pressure on a free variable, in bits, the surveys are collapsing to the trivial
# fixed point, and local search is the faster way to finish.
_TRIVIAL_PRESSURE = 0.5
# The first fixed point is found from random messages, and is held to a stricter tolerance.
_FIRST_TOLERANCE_SHARE = 0.1
_COMPACTION_INTERVAL = 0.08
_MESSAGES_PER_REPORT = 10_000_000

# Shares of the flip budget.
_FAILURE_SHARE = 0.02
_REPAIR_SHARE = 0.1
_FEWEST_FLIPS = 50_000  # enough for small formulas, where surveys mean little
_NEAR_MISS_CLAUSES = 10
_NEAR_MISS_SHARE = 0.0005
# A remainder has clauses of mixed lengths, for which `auto` would take DDFW.
_GUIDED = {"rule": "guided"}
# At the usual noise, a walk on the whole formula would melt the assignment instead of mending it.
_REPAIR = {"rule": "probsat", "greed": 1.4}


class Ending(Enum):
    TRIVIAL = auto()
    CONTRADICTION = auto()
    NO_CONVERGENCE = auto()
    NO_CLUSTERS = auto()


class Progress:
    """The counters of a run, over all its attempts."""

    def __init__(self, report: Callable[[Stats], None]) -> None:
        self.counts = dict.fromkeys(("attempts", "sweeps", "fixed", "released", "flips"), 0)
        self._report = report
        self._unreported_messages = 0

    def count_sweep(self, surveys: Surveys) -> None:
        self.counts["sweeps"] += 1
        self._unreported_messages += surveys.num_messages
        if self._unreported_messages >= _MESSAGES_PER_REPORT:
            self._unreported_messages = 0
            self._report(dict(self.counts))

    def report_walk(self, stats: Stats) -> None:
        self._report({**self.counts, "flips": self.counts["flips"] + stats["flips"]})


class Attempt:
    def __init__(self, formula: Formula, settings: Settings, seed: int, progress: Progress) -> None:
        self.formula = formula
        self.settings = settings
        self.seed = seed
        self.progress = progress
        self.surveys = Surveys(formula, settings["rho"], settings["damping"], seed)
        self.decimation = Decimation(self.surveys)

    def start(self) -> Ending | None:
        """Finds the first fixed point. None if it is one to decimate by."""
        if not self._converge(self.settings["tolerance"] * _FIRST_TOLERANCE_SHARE):
            return Ending.NO_CONVERGENCE
        if self.decimation.rank() < _TRIVIAL_PRESSURE:
            return Ending.TRIVIAL
        return Ending.NO_CLUSTERS if self.surveys.complexity() < 0 else None

    def decimate(self) -> Ending:
        decimation, counts = self.decimation, self.progress.counts
        backtracking = self.settings["backtracking"]
        step = max(1, round(self.settings["fraction"] * decimation.num_used))
        releases_due = 0.0
        compacted_at = 0
        while decimation.rank() >= _TRIVIAL_PRESSURE:
            if decimation.num_fixed - compacted_at > _COMPACTION_INTERVAL * decimation.num_used:
                compacted_at = decimation.num_fixed
                decimation.compact(int((1 - backtracking) * decimation.num_fixed))
            count = min(step, decimation.num_free)
            releases, releases_due = divmod(releases_due + backtracking * count, 1)
            counts["released"] += decimation.release(int(releases))
            consistent = decimation.fix(count)
            counts["fixed"] = decimation.num_fixed
            if not consistent:
                return Ending.CONTRADICTION
            if not self._converge(self.settings["tolerance"]):
                return Ending.NO_CONVERGENCE
        return Ending.TRIVIAL

    def finish(self, ending: Ending) -> bytes | None:
        """Walks on the remainder. A near miss is then mended with no variable fixed."""
        if ending is not Ending.TRIVIAL and not self.decimation.num_fixed:
            return self._walk(self.formula, 0, _GUIDED).model
        remainder = self.decimation.remainder()
        share = 1 if ending is Ending.TRIVIAL else _FAILURE_SHARE
        found = self._walk(remainder.formula, share, _GUIDED)
        values = remainder.extend(found.best)
        if found.model is not None:
            return values
        near_miss = max(_NEAR_MISS_CLAUSES, _NEAR_MISS_SHARE * self.decimation.num_used)
        if not self.decimation.num_fixed or found.fewest_unsatisfied > near_miss:
            return None
        return self._walk(self.formula, _REPAIR_SHARE, _REPAIR, values).model

    def _converge(self, tolerance: float) -> bool:
        for _ in range(self.settings["sweeps"]):
            change = self.surveys.sweep()
            self.progress.count_sweep(self.surveys)
            if change < tolerance:
                return True
        return False

    def _walk(
        self,
        formula: Formula,
        budget_share: float,
        settings: Mapping[str, object],
        start: bytes | None = None,
    ) -> Walk:
        variables = min(formula.num_variables, self.decimation.num_used)
        flips = int(budget_share * self.settings["flips_per_variable"] * variables)
        found = walk(
            formula,
            {**settings, "tries": 1, "flips": max(flips, _FEWEST_FLIPS)},
            seed=self.seed,
            start=start,
            report=self.progress.report_walk,
        )
        self.progress.counts["flips"] += found.flips
        return found
