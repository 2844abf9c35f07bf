"""Replays a model's decisions against recorded runs, through the planner that `solve` uses.

The first try and the features are charged. A run that was stopped counts as never ending, and the
runs were made apart, so members get no credit for what they share.
"""

from collections.abc import Sequence
from typing import NamedTuple

from portfolio.learning.runs.dataset import PENALTY, Dataset
from portfolio.solving.member import FIRST_FINDER
from portfolio.solving.planning.planner import Clock, Planner
from portfolio.solving.selector.model import Features, Model
from portfolio.solving.selector.selector import consult

Step = str | tuple[str, float]
"""A group of features, or a member and its seconds."""


class Replayed(NamedTuple):
    par10: float
    steps: list[Step]
    lead: int
    """The member that is most likely to win."""

    @property
    def has_measured(self) -> bool:
        return bool(self.steps)


def replay(model: Model, data: Dataset) -> list[Replayed]:
    return [replay_instance(model, data, row) for row in range(len(data))]


def replay_instance(model: Model, data: Dataset, row: int) -> Replayed:
    """The steps end with the time that each member has had."""
    columns = {member.name: column for column, member in enumerate(data.members)}
    fallback, unit = model.members[model.fallback], float(data.first_try_seconds[row])
    features, length = data.features_of(row), unit
    first = fallback if model.anytime is None else FIRST_FINDER
    literals, clauses = (features.get(name) or 0 for name in ("literals", "clauses"))
    if model.opening and model.opening.suits(literals, clauses):
        first, length = model.members[model.opening.member], max(model.opening.seconds, unit)
    opening = columns.get(first.name)
    if opening is not None and data.seconds[row, opening] <= length:
        if data.solved[row, opening]:
            return Replayed(float(data.seconds[row, opening]), [], opening)
        if data.gave_up[row, opening] and length > unit:
            length = float(data.seconds[row, opening])
    groups: list[str] = []

    def measure(more: Sequence[str]) -> Features:
        groups.extend(more)
        return features

    chances = consult(model, measure, unit)[0]
    clocks = {} if opening is None else {first.name: Clock().after(length)}
    measuring, cutoff = data.seconds_to_measure(row, groups), float(data.cutoffs[row])
    has_end = data.solved[row] | data.gave_up[row]
    ends = {name: float(data.seconds[row, at]) for name, at in columns.items() if has_end[at]}
    par10 = PENALTY * cutoff
    for ended in Planner(chances, unit, fallback).simulate(clocks, cutoff - measuring, ends):
        if data.solved[row, columns[ended]]:
            par10 = measuring + sum(clock.spent for clock in clocks.values())
            break
    lead = next((columns[name] for name in chances.likely_winners() if name in columns), 0)
    return Replayed(
        par10, [*groups, *((name, clock.spent) for name, clock in clocks.items())], lead
    )
