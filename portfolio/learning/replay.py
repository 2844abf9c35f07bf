"""Replays a model's decisions against recorded runs, with feature time charged."""

from statistics import fmean
from typing import NamedTuple

from portfolio.learning.dataset import Dataset
from portfolio.solving.schedule import Schedule
from portfolio.solving.selector.model import Model, Policy, assess, refine
from portfolio.solving.selector.planning import PENALTY, Adviser

Step = str | tuple[str, float]
"""A group of features, or a member and its seconds."""


class Replayed(NamedTuple):
    par10: float
    steps: list[Step]
    lead: int


class Replay:
    """One model on instances that it may never have seen, under any policy."""

    def __init__(self, model: Model, data: Dataset) -> None:
        self._data, self._adviser = data, Adviser(model)
        self._columns = {member.name: column for column, member in enumerate(data.members)}
        self._features = [data.features_of(row) for row in range(len(data))]
        self._assessments = [assess(model, features) for features in self._features]

    def under(self, policy: Policy) -> list[Replayed]:
        return [self._replay(row, policy) for row in range(len(self._data))]

    def _replay(self, row: int, policy: Policy) -> Replayed:
        data, model, assessment = self._data, self._adviser.model, self._assessments[row]
        groups = list(model.cheap.groups)
        if model.full is not None and self._adviser.choice_is_open(assessment, policy):
            assessment = refine(model.full, assessment, self._features[row])
            groups += [group for group in model.full.groups if group not in groups]
        costs = zip(data.groups, data.group_seconds[row], strict=True)
        measuring = float(sum(seconds for group, seconds in costs if group.name in groups))
        lead, schedule = self._adviser.plan(assessment, policy)
        steps: list[tuple[str, float]] = []
        if data.reserve is not None:
            times = [self._with_pauses(row, schedule, data.reserve, measuring)]
        else:
            steps += [(member, until) for member, until in schedule.opening]
            rest = data.cutoff - sum(turn.until for turn in schedule.opening)
            steps.append((data.members[lead].name, rest))
            times = [measuring + self._with_restarts(needs, steps) for needs in data.needs(row)]
        par10 = fmean(each if each <= data.cutoff else PENALTY * data.cutoff for each in times)
        return Replayed(par10, [*groups, *steps], lead)

    def _with_restarts(self, needs: list[float], steps: list[tuple[str, float]]) -> float:
        elapsed = 0.0
        for name, seconds in steps:
            if (need := needs[self._columns[name]]) <= seconds:
                return elapsed + need
            elapsed += seconds
        return float("inf")

    def _with_pauses(self, row: int, schedule: Schedule, reserve: int, measuring: float) -> float:
        data = self._data
        needs, solved = data.seconds[row].tolist(), data.solved[row].tolist()
        first_try = float(data.first_try_seconds[row])
        if solved[reserve] and needs[reserve] <= first_try:
            return float(needs[reserve])
        used = {data.members[reserve].name: first_try}
        for name, until in schedule.turns():
            column = self._columns.get(name)
            ends = column is not None and (
                solved[column] or (data.gave_up[row, column] and column != reserve)
            )
            used[name] = max(used.get(name, 0.0), min(until, needs[column]) if ends else until)
            elapsed = measuring + sum(used.values())
            if column is not None and solved[column] and until >= needs[column]:
                return elapsed
            if elapsed > data.cutoff:
                break
        return float("inf")
