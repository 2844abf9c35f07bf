"""Revises the finders' shares of the time by what they achieve on the instance at hand.

The selector knows only similar instances, and on a new family it may back the wrong search. For a
proof there is no better guide, since nothing shows until it is done. Better solutions do show, so
time can follow them: it goes to the members that have lately lowered the cost the fastest, and it
comes out of the provers' time for as long as improvements keep coming.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import inf

from portfolio.solving.member import backend_of
from portfolio.solving.planning.planner import Clock, Planner, Turn

_MOST_FOR_FINDERS = 0.85
_MOST_BY_RATES = 0.75
"""Of the finders' time. The rest is divided as the selector said, so that none is shut out."""
_FADING_POWER = 4
"""Once a member has run twice as long, its earlier gains count for 1 / 2 to this power."""
_WARM_UP_SECONDS = 1.0
"""Any search improves in its first moments, which is no reason to put off a quick proof."""
_TRIAL_UNITS = 4
"""Until a finder has run for so many first tries, it is taken to be as good as the best."""
_REVISION_PART, _REVISION_SECONDS = 0.1, 0.2
"""The shares are revised whenever the run has grown by this part, but not sooner than that."""
_MOST_FALSE_CLAUSES = 200_000
"""A proof takes about one core for each false clause. With more, it is out of sight, and an exact
member would only fill the memory. So those wait until local search has stalled."""
_LEAST_WAIT = 100
"""In first tries: two minutes at twelve million literals."""


class Progress:
    """`unit` is the length of a first try."""

    def __init__(self, unit: float, weights: Sequence[int]) -> None:
        self._unit, self._hopeless_cost = unit, inf
        if len(weights) > _MOST_FALSE_CLAUSES:
            self._hopeless_cost = _MOST_FALSE_CLAUSES * sum(weights) / len(weights)
        self._cost = inf
        self._gains: dict[str, float] = {}
        self._spent: Mapping[str, float] = {}
        self._improved_at = 0.0
        """In the seconds of all members together."""

    def note(self, cost: int, finder: str, spent: Mapping[str, float]) -> None:
        """Takes the best cost, who found it, and each member's seconds so far."""
        for name in self._gains:
            if spent[name] > 0:
                self._gains[name] *= (self._spent[name] / spent[name]) ** _FADING_POWER
        if cost < self._cost < inf:
            self._gains[finder] = self._gains.get(finder, 0.0) + (self._cost - cost)
            self._improved_at = sum(spent.values())
        self._cost, self._spent = cost, dict(spent)

    def next_turns(
        self, planner: Planner, clocks: Mapping[str, Clock], gone: set[str], cores: int, left: float
    ) -> list[Turn]:
        prior = {name: share for name, share in planner.chances.shares.items() if name not in gone}
        if self._cost > self._hopeless_cost:
            exact = {each.name for each in planner.chances.members if backend_of(each).complete}
            searchers = {name: share for name, share in prior.items() if name not in exact}
            if searchers and not self._has_stalled():
                scale = _MOST_FOR_FINDERS / sum(searchers.values())
                prior, gone = {name: s * scale for name, s in searchers.items()}, gone | exact
        planner.set_shares(self.shares(prior))
        longest = max(_REVISION_PART * sum(self._spent.values()), _REVISION_SECONDS)
        turns = planner.next_turns(clocks, gone, cores, left)
        return [Turn(member, min(seconds, longest)) for member, seconds in turns]

    def shares(self, prior: Mapping[str, float]) -> Mapping[str, float]:
        now = sum(self._spent.values())
        rates = {name: gain / max(self._spent[name], 1e-9) for name, gain in self._gains.items()}
        rates |= dict.fromkeys(self._on_trial(prior), max(rates.values(), default=1.0))
        if not (prior and now and any(rates.values())):
            return prior
        recency, warmth = self._recency(prior), now / (now + _WARM_UP_SECONDS)
        planned = sum(prior.values())
        total = planned + max(_MOST_FOR_FINDERS - planned, 0) * recency**2 * warmth
        earned = _MOST_BY_RATES * recency**0.5 * warmth
        return {
            name: total * (1 - earned) * prior.get(name, 0) / planned
            + total * earned * rates.get(name, 0) / sum(rates.values())
            for name in {**prior, **rates}
        }

    def _has_stalled(self) -> bool:
        return sum(self._spent.values()) > max(2 * self._improved_at, _LEAST_WAIT * self._unit)

    def _on_trial(self, finders: Iterable[str]) -> list[str]:
        return [name for name in finders if self._spent.get(name, 0.0) < _TRIAL_UNITS * self._unit]

    def _recency(self, finders: Iterable[str]) -> float:
        """The part of the run that had passed at the last improvement."""
        if self._on_trial(finders) or not (now := sum(self._spent.values())):
            return 1.0
        return self._improved_at / now
