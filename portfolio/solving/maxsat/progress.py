"""Revises the finders' shares of the time by what they achieve on the instance at hand.

The selector knows only similar instances, and on a new family it may back the wrong search. For a
proof there is no better guide, since nothing shows until it is done. Better solutions do show, so
time can follow them: it goes to the members that have lately lowered the cost the fastest, and it
comes out of the provers' time for as long as improvements keep coming.
"""

from collections import Counter
from collections.abc import Mapping

_MOST_FOR_FINDERS = 0.85
_MOST_BY_RATES = 0.75
"""Of the finders' time. The rest is divided as the selector said, so that none is shut out."""
_FADING_POWER = 4
"""Once a member has run twice as long, its earlier gains count for 1 / 2 to this power."""
_WARM_UP_SECONDS = 1.0
"""Any search improves in its first moments, which is no reason to put off a quick proof."""


class Progress:
    def __init__(self) -> None:
        self._fresh: Counter[str] = Counter()
        self._gains: dict[str, float] = {}
        self._spent: dict[str, float] = {}
        self._improved_at = 0.0
        """In the seconds of all members together."""

    def credit(self, name: str, gain: int) -> None:
        self._fresh[name] += gain

    def shares(self, prior: Mapping[str, float], spent: Mapping[str, float]) -> Mapping[str, float]:
        """`spent` has each member's seconds so far."""
        now = sum(spent.values())
        if self._fresh:
            self._improved_at = now
        for name, seconds in spent.items():
            if seconds > 0:
                kept = (self._spent.get(name, 0.0) / seconds) ** _FADING_POWER
                self._gains[name] = kept * self._gains.get(name, 0.0) + self._fresh.pop(name, 0)
                self._spent[name] = seconds
        rates = {name: gain / self._spent[name] for name, gain in self._gains.items() if gain}
        if not (prior and rates):
            return prior
        recency, warmth = self._improved_at / now, now / (now + _WARM_UP_SECONDS)
        planned = sum(prior.values())
        total = planned + max(_MOST_FOR_FINDERS - planned, 0) * recency**2 * warmth
        earned = _MOST_BY_RATES * recency**0.5 * warmth
        return {
            name: total * (1 - earned) * prior.get(name, 0) / planned
            + total * earned * rates.get(name, 0) / sum(rates.values())
            for name in {**prior, **rates}
        }
