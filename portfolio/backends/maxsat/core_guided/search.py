"""OLL (Andres et al. 2012; Morgado, Dodaro and Marques-Silva 2014).

A goal is a literal that costs its weight when false. Every solution that beats the best one extends
to the new variables so that it costs at least `lower` plus the weights of its false goals.
"""

from collections import Counter
from collections.abc import Iterable

from portfolio.backends.interface import Task
from portfolio.backends.maxsat.core_guided.cliques import exclusive_groups
from portfolio.backends.maxsat.core_guided.cores import minimized
from portfolio.backends.maxsat.core_guided.propagation import disjoint_cores, exclusions
from portfolio.backends.maxsat.incremental.oracle import Oracle
from portfolio.backends.maxsat.incremental.totalizer import Totalizer
from portfolio.errors import WrongAnswerError
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, with_variables

EXCLUSION_VISITS = 20_000_000
# A call of the SAT solver takes time in the number of goals, however short its core. Where they are
# many, propagation first finds the short cores, thousands at a time. That needs a copy of the
# formula, so it is left out on more literals than this.
MOST_LITERALS = 5_000_000
# About how many clauses `whole_objective` may add.
MOST_COUNTING = 1_000_000


class OutOfPatience(Exception):
    """A core took too many conflicts. The search may go on afterwards."""


class CoreSearch:
    def __init__(self, task: Task, oracle: Oracle, stats: Counter[str]) -> None:
        assert task.objective is not None
        self.task, self.settings, self.oracle, self.stats = task, task.settings, oracle, stats
        self.lower = 0
        self.weights: dict[int, int] = {}
        self.counts: dict[int, tuple[Totalizer, int]] = {}
        """For a goal that stands for "at most k of this core are false": its totalizer and k."""
        self.unrelaxed: list[tuple[list[int], int, bool]] = []
        """Paid cores that still lack their totalizer, with the weight and whether to exhaust."""
        self.may_propagate = False
        """Whether goals have come since propagation last found no core."""
        self.looks_for_groups: bool = self.settings["at_most_one"]
        self.hardened: list[int] = []
        self.hardened_at: int | None = None
        """The gap between the bounds when hardening last ran; None once new goals have come."""
        for selector, weight in zip(oracle.selectors, task.objective.weights, strict=True):
            self.weights[selector] = self.weights.get(selector, 0) + weight
        oracle.solver.freeze(self.weights)
        oracle.flushed = []

    def run(self, patience: int | None = None) -> None:
        """Returns when no better solution exists. `patience` limits the conflicts of each core."""
        threshold = None
        while True:
            self.harden()
            threshold = self.next_threshold(threshold)
            if not self.satisfy_stratum(threshold, patience):
                return
            if all(weight >= threshold for weight in self.weights.values()):
                raise WrongAnswerError("a solution that meets every goal misses the lower bound")

    def next_threshold(self, threshold: int | None) -> int:
        """Heavy goals come first (Ansótegui et al. 2012)."""
        if not self.settings["stratify"]:
            return 1
        waiting = (w for w in self.weights.values() if threshold is None or w < threshold)
        return max(waiting, default=1) // int(self.settings["stratum_ratio"]) + 1

    def goals(self, threshold: int) -> list[int]:
        return [goal for goal, weight in self.weights.items() if weight >= threshold]

    def satisfy_stratum(self, threshold: int, patience: int | None = None) -> bool:
        """Pays for cores until the goals of this weight or more hold. False if nothing can."""
        self.may_propagate = True
        while True:
            self.harden()
            goals, effort = self.goals(threshold), self.oracle.effort
            if (answer := self.oracle.solve(goals, patience)) is None:
                raise OutOfPatience
            if answer:
                if not self.unrelaxed:
                    return True
                self.relax_cores()
                continue
            core = self.oracle.solver.core(goals)
            # Not sooner, since hardening adds exclusions; not later, since cores break up groups.
            if self.looks_for_groups and self.relax_exclusive_groups():
                continue
            if core and self.pay_for_propagated_cores(threshold):
                continue
            if self.settings["minimize"]:
                effort = self.oracle.effort - effort
                core = minimized(
                    self.oracle, core, self.weights, self.settings["conflicts"], effort
                )
            if not core:
                return False
            self.pay_for(core, self.settings["exhaust"])
            # Waiting yields a solution after each batch of cores (Berg and Järvisalo 2017).
            if not self.settings["disjoint_cores"]:
                self.relax_cores()

    def formula(self) -> Formula:
        """All the clauses that the solver has been given."""
        self.oracle.flush()
        formula = conjunction(self.task.formula, self.oracle.relaxation, *self.oracle.flushed or ())
        return with_variables(formula, max([formula.num_variables, *map(abs, self.weights)]))

    def pay_for_propagated_cores(self, threshold: int) -> bool:
        goals, before = self.goals(threshold), self.lower
        size = self.task.formula.num_literals + self.oracle.relaxation.num_literals
        pays = len(goals) >= self.settings["many_goals"] and size <= MOST_LITERALS
        if pays and self.may_propagate:
            formula = self.formula()
            while cores := disjoint_cores(formula, goals, EXCLUSION_VISITS):
                self.stats["propagated_cores"] += len(cores)
                for core in cores:
                    self.pay_for(core, exhaust=False)
                goals = self.goals(threshold)
        self.may_propagate = False
        return self.lower > before

    def add_goal(self, goal: int, weight: int) -> None:
        self.weights[goal] = self.weights.get(goal, 0) + weight
        self.hardened_at, self.may_propagate = None, True

    def take_least_weight(self, goals: list[int]) -> int:
        least = min(self.weights[goal] for goal in goals)
        for goal in goals:
            self.weights[goal] -= least
            if not self.weights[goal]:
                del self.weights[goal]
        return least

    def raise_lower(self, weight: int) -> None:
        self.lower += weight
        self.oracle.prove(self.lower)

    def pay_for(self, core: list[int], exhaust: bool) -> None:
        self.stats["cores"] += 1
        self.stats["core_literals"] += len(core)
        weight = self.take_least_weight(core)
        self.raise_lower(weight)
        self.oracle.pending.add(-goal for goal in core)
        self.unrelaxed.append((core, weight, exhaust))
        if max(map(abs, core)) <= self.task.formula.num_variables:
            self.oracle.board.share(core)

    def relax_cores(self) -> None:
        """The first false goal of a core is paid for; each further one costs as much again."""
        for core, weight, exhaust in self.unrelaxed:
            for goal in core:
                if goal in self.counts:
                    totalizer, allowed = self.counts[goal]
                    self.allow(totalizer, allowed + 1, weight, exhaust=False)
            totalizer = Totalizer([-goal for goal in core])
            self.allow(totalizer, 1, weight, exhaust)
        self.unrelaxed.clear()

    def allow(self, totalizer: Totalizer, allowed: int, weight: int, exhaust: bool) -> None:
        """Adds the goal of at most so many true inputs; if it fails alone, the next one instead."""
        while allowed < totalizer.size:
            goal = -totalizer.count_to(allowed + 1, self.oracle)[allowed]
            if goal not in self.counts:
                self.counts[goal] = totalizer, allowed
                self.oracle.solver.freeze([goal])
            if not exhaust or self.oracle.solve([goal], self.settings["conflicts"]) is not False:
                self.add_goal(goal, weight)
                return
            self.stats["exhausted"] += 1
            self.raise_lower(weight)
            self.oracle.pending.add([-goal])
            allowed += 1

    def whole_objective(self) -> dict[int, int] | None:
        """Goals that cost all that a better solution pays above `lower`. None if too large.

        The weight of "at most k are false" is owed for each higher count too. The search adds those
        goals only when a core asks for them; here they go as high as the gap allows.
        """
        self.relax_cores()
        gap = self.oracle.upper() - self.lower
        owing = [(*self.counts[goal], w) for goal, w in self.weights.items() if goal in self.counts]
        limits = [min(allowed + 1 + gap // weight, each.size) for each, allowed, weight in owing]
        if sum(each[0].size * top for each, top in zip(owing, limits, strict=True)) > MOST_COUNTING:
            return None
        goals = Counter(self.weights)
        for (totalizer, allowed, weight), limit in zip(owing, limits, strict=True):
            for output in totalizer.count_to(limit, self.oracle)[allowed + 1 : limit]:
                goals[-output] += weight
        return dict(goals)

    def harden(self) -> None:
        """A goal whose weight fills the gap between the bounds holds in every better solution."""
        gap = self.oracle.upper() - self.lower
        if not self.settings["harden"] or gap == self.hardened_at:
            return
        self.hardened_at = gap
        for goal in self.goals(gap):
            del self.weights[goal]
            self.hardened.append(goal)
            self.oracle.pending.add([goal])
            self.stats["hardened"] += 1

    def relax_exclusive_groups(self) -> bool:
        """All but one goal of a group are false, and the new goal is that one of them holds."""
        self.looks_for_groups = False
        before = self.lower
        for group in self.find_exclusive_groups():
            self.stats["at_most_ones"] += 1
            weight = self.take_least_weight(group)
            self.raise_lower(weight * (len(group) - 1))
            (some_holds,) = self.oracle.new_variables(1)
            self.oracle.pending.add([*group, -some_holds])
            self.oracle.solver.freeze([some_holds])
            self.add_goal(some_holds, weight)
        return self.lower > before

    def find_exclusive_groups(self) -> Iterable[list[int]]:
        formula = conjunction(self.task.formula, self.oracle.relaxation)
        excluded = exclusions(formula, self.hardened, list(self.weights), EXCLUSION_VISITS)
        return exclusive_groups(excluded, self.weights)
