"""What a run costs. The search knows runs only through this."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, Protocol

from portfolio.backends.interface import UNSAT
from portfolio.learning.runs.records import ANSWERS, Run
from portfolio.learning.runs.scores import score
from portfolio.tuning.cases import Case

PENALTY = 2
"""An unsolved run counts as this many cutoffs. With PAR10, one unlucky seed would decide a race."""
_LEAST_SECONDS = 1e-4
_PROOF_WORTH = 1e-6
"""In score: so little that proofs only break ties."""


class Objective(Protocol):
    @property
    def expects_misses(self) -> bool:
        """Whether it is in order that most runs achieve nothing."""

    def cost(self, case: Case, run: Run) -> float:
        """Positive, and lower is better. A later run on the formula may change it."""

    def worst(self, case: Case) -> float:
        """The cost of a run that achieves nothing."""

    def seconds(self, case: Case, allowance: float = math.inf) -> float:
        """How long a run may take before its cost is settled, or known to exceed `allowance`."""


class RunTime(NamedTuple):
    cutoff: float
    rivals: Mapping[str, float] = MappingProxyType({})
    """By instance, the time of an existing portfolio. Only beating that counts, as in Hydra."""

    @property
    def expects_misses(self) -> bool:
        return bool(self.rivals)

    def cost(self, case: Case, run: Run) -> float:
        if run.status in ANSWERS and run.seconds <= self.seconds(case):
            return max(run.seconds, _LEAST_SECONDS)
        return self.worst(case)

    def worst(self, case: Case) -> float:
        return max(self.rivals.get(case.problem.key, PENALTY * self.cutoff), _LEAST_SECONDS)

    def seconds(self, case: Case, allowance: float = math.inf) -> float:
        return min(self.cutoff, self.worst(case), allowance)


class Shortfall(NamedTuple):
    """For MaxSAT: what a run's score at the cutoff lacks, and a trifle for the time to a proof."""

    cutoff: float
    best_costs: Mapping[str, int]
    """By instance. They fall as runs are made, so only costs taken at one moment compare."""

    @property
    def expects_misses(self) -> bool:
        return False

    @property
    def proving(self) -> RunTime:
        return RunTime(self.cutoff)

    def score(self, case: Case, run: Run) -> float:
        # A run that was made for this cutoff is last looked at a moment after it.
        end = math.inf if run.cutoff <= self.cutoff else self.cutoff
        cost = min((cost for seconds, cost in run.improvements if seconds <= end), default=None)
        if cost is None:
            return float(run.status == UNSAT and run.seconds <= end)
        return score(cost, self.best_costs[case.problem.key])

    def cost(self, case: Case, run: Run) -> float:
        lateness = self.proving.cost(case, run) / self.proving.worst(case)
        return 1 - self.score(case, run) + _PROOF_WORTH * lateness

    def worst(self, case: Case) -> float:
        return 1 + _PROOF_WORTH

    def seconds(self, case: Case, allowance: float = math.inf) -> float:
        """Only where nothing short of a proof will do can a run be stopped early."""
        return self.proving.seconds(case, allowance / _PROOF_WORTH * self.proving.worst(case))
