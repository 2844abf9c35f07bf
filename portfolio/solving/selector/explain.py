"""What a model made of a formula: a ranking of its members, and the reasons in sentences."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf, log, sqrt
from typing import NamedTuple

from portfolio.features.description import is_tiny
from portfolio.features.words import SIZE_FEATURES, STATEMENTS, is_share, shown, statement
from portfolio.solving.member import COMMAND, Member, backend_of
from portfolio.solving.planning.chances import Chances, first_try_seconds
from portfolio.solving.planning.planner import Planner
from portfolio.solving.selector.model import MISSING, Assessment, Features, Model
from portfolio.wording import listed, sentence

_SHOWN = 3
_MOMENTS = (1, 10, 100)
# In ranking, a run that gives up or never ends counts as this many times the fastest one's time.
_NEVER = 1000
# On the scale of ranks: a value any nearer to the median sets no formula apart.
_UNUSUAL = 0.15
_LEAST_SHARE_APART = 0.05
# Random formulas of one kind differ by this much in a dispersion.
_LEAST_DISPERSION_APART = 0.25
_ON_LENGTHS = ("unit", "binary", "ternary")


class Choice(NamedTuple):
    model: Model
    features: Features
    assessment: Assessment
    chances: Chances
    unit: float

    def ranking(self) -> list[Member]:
        """Where a MaxSAT proof is unlikely, those that should find the best solutions lead."""
        shares = {} if self._expects_proof() else self.chances.shares
        return sorted(self._by_time(), key=lambda member: -shares.get(member.name, 0))

    def _by_time(self) -> list[Member]:
        """A member that is more likely than not the fastest comes first. The rest go by their
        expected logarithm of time, so that a long shot does not pass a steady second."""
        chances, winners = self.chances, self.chances.likely_winners()
        lags = dict.fromkeys(winners, 0.0)
        for weight, *needs in zip(chances.weights, *chances.needs, strict=True):
            times = [1 + need if need >= 0 else inf for need in needs]
            best = min(times)
            for member, time in zip(chances.members, times, strict=True):
                lags[member.name] += weight * log(
                    min(time / best, _NEVER) if time < inf else _NEVER
                )
        return sorted(chances.members, key=lambda m: (winners[m.name] <= 0.5, lags[m.name]))

    def _expects_proof(self) -> bool:
        limit = self.model.cutoff / first_try_seconds(0)
        scenarios = zip(self.chances.weights, *self.chances.needs, strict=True)
        return sum(w for w, *needs in scenarios if any(0 <= n < limit for n in needs)) > 0.5

    def reasons(self) -> list[str]:
        if is_tiny(self.features):
            return list(self._picks())
        return [*self._picks(), *self._distinctions(), self._likeness()]

    def _picks(self) -> Iterator[str]:
        winners, finders = self.chances.likely_winners(), self.chances.shares
        first = self._by_time()[0]
        if self.model.anytime is None:
            yield f"The model picked {_odds(first.name, winners)}."
            complete = {member.name for member in self.chances.members if _can_refute(member)}
            rivals = [name for name in winners if name in complete]
            if rivals and first.name not in complete:
                yield f"That never refutes; of those that can, {rivals[0]} has the best chance."
            return
        names = listed(sorted(finders, key=lambda name: -finders[name]))
        yield f"For solutions, the model picked {names}, as best on similar instances."
        yield f"For the proof, it picked {_odds(first.name, winners)}."
        likely = "likely" if self._expects_proof() else "unlikely"
        yield f"Going by similar instances, a proof within {self.model.cutoff:g} s is {likely}."

    def _distinctions(self) -> Iterator[str]:
        """The features that the forest relied on and that are far from typical, one on a topic."""
        view, points = self.model.cheap, memoryview(self.model.points).cast("f")
        point = view.point(self.features)
        found = []
        for column, gain in enumerate(view.neighbours.influence(point)):
            scale = view.scales[column]
            name, value = scale.feature, self.features.get(scale.feature)
            if value is None or name not in STATEMENTS or name in SIZE_FEATURES:
                continue
            ranks = sorted(rank for rank in points[column :: len(point)] if rank > MISSING) or [0]
            median = ranks[len(ranks) // 2]
            text = _contrast(name, value, round(scale.value(round(median, 4)), 6))
            if text and (distance := abs(point[column] - median)) >= _UNUSUAL:
                topic = "clause" if name.startswith(_ON_LENGTHS) else name.partition("_")[0]
                found.append((sqrt(max(gain, 0)) * distance, topic, text))
        best: dict[str, str] = {}
        for _, topic, text in sorted(found, reverse=True):
            best.setdefault(topic, text)
        return map(sentence, list(best.values())[:_SHOWN])

    def _likeness(self) -> str:
        families: dict[str, float] = defaultdict(float)
        for family, weight in zip(self.model.families, self.assessment.weights, strict=True):
            families[family] += weight
        if self.assessment.distance < 1:
            return f"Of the families in training, it is most like {_largest(families)}."
        return (
            "It is unlike any formula that the model was trained on, so the pick is only a "
            "default: `portfolio train` on formulas of its kind may find a better one."
        )

    def schedule(self, fallback: Member) -> str:
        planner = Planner(self.chances, self.unit, fallback)
        plans = (f"by {limit} s, {_largest(planner.shares_by(limit))}" for limit in _MOMENTS)
        return f"While nothing answers, one core's time is shared like this: {'; '.join(plans)}."


def _can_refute(member: Member) -> bool:
    """A user's own solver is taken to, since only its members file could tell."""
    return member.backend == COMMAND or backend_of(member).complete


def _odds(pick: str, winners: Mapping[str, float]) -> str:
    rivals = [f"{p:.0%} for {name}" for name, p in winners.items() if name != pick and p >= 0.005]
    against = f", against {listed(rivals[:2])}" if rivals else ""
    why = " for its expected time" if winners[pick] < max(winners.values()) else ""
    return f"{pick}{why}: its chance of being the fastest is {winners[pick]:.0%}{against}"


def _contrast(name: str, value: float, typical: float) -> str | None:
    """None if there is nothing to tell."""
    text = statement(name, value)
    if "{}" not in STATEMENTS[name]:
        return text if value else None
    noise = _LEAST_SHARE_APART * is_share(name) + _LEAST_DISPERSION_APART * ("dispersion" in name)
    if abs(value - typical) < noise or shown(name, value) == shown(name, typical):
        return None
    if typical == 0:
        return f"{text}; the typical formula has none"
    return f"{text}, against {shown(name, typical)} in the typical formula"


def _largest(parts: Mapping[str, float]) -> str:
    ranked = sorted(parts.items(), key=lambda entry: -entry[1])[:_SHOWN]
    return listed([f"{name} ({part:.0%})" for name, part in ranked if part >= 0.005])
