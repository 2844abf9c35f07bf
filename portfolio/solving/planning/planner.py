"""Turns chances into turns. Members are paused between their turns, so no work is lost.

The next turn goes to the member with the best chance of an answer for each second spent (Streeter
and Golovin 2008), given that the turns so far found none. The constants were fitted by
`benchmarks.planner`, which replays recorded runs with whole families left out.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf
from types import MappingProxyType

from portfolio.hints import NamedTuple
from portfolio.solving.member import Member
from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.posterior import Posterior, point_of, time_of

FLOOR = 0.1
"""The fallback's least share of the time. It bounds the cost of wrong chances, and lets an
unsatisfiable formula end that was taken for one for local search."""
HARDNESS_TAIL = 0.5
"""A formula may be harder than its scenario, for all members alike. To be x times as hard has the
weight 1 / x to this power, which carries the chances past the training cutoff."""
STEEPNESS = 2.5
"""How closely a member keeps to its time in a scenario. The lower it is, the more is put down to
luck, and the more it pays to run similar members beside each other."""
OUTLIER_CHANCE = 0.2
"""A run may miss its scenario by orders of magnitude, so no turn ever rules a scenario out."""
START_COST = 0.4
"""What it takes to start a process, in first tries. It keeps long shots from being started."""
COPY_WORTH = 0.7
"""What a copy on a second core adds to a member's chance for each second; further copies add less.
Two CDCL copies that share clauses take 0.6 times as long as one, and eight 0.3 times."""


class Clock(NamedTuple):
    """The seconds that a member has had. They differ only once it has been started again."""

    spent: float = 0.0
    """In all its processes."""
    reached: float = 0.0
    """In the longest-lived one."""
    current: float = 0.0
    """In the one that is there now."""

    def after(self, seconds: float) -> "Clock":
        current = self.current + seconds
        return Clock(self.spent + seconds, max(self.reached, current), current)


class Turn(NamedTuple):
    member: Member
    seconds: float


class CoreUse(NamedTuple):
    """The ways in which one member can use several cores."""

    copies: Mapping[str, Sequence[Member]] = MappingProxyType({})
    """By the name of their original."""
    wide: Member | None = None
    """A parallel member, whose turns take all the cores."""


class Planner:
    """`unit` is the length of a first try."""

    def __init__(
        self,
        chances: Chances,
        unit: float,
        fallback: Member | None = None,
        core_use: CoreUse | None = None,
    ) -> None:
        self._cores = core_use or CoreUse()
        self.chances, self.fallback, self.wide = chances, fallback, self._cores.wide
        self._unit = unit
        self.set_shares(chances.shares)
        self._posterior = Posterior(
            chances.needs, chances.weights, HARDNESS_TAIL, STEEPNESS, OUTLIER_CHANCE
        )

    def set_shares(self, shares: Mapping[str, float]) -> None:
        """In place of those of the chances. They count from the start of the run."""
        self._shares = dict(shares)
        if self.fallback is not None:
            name, rest = self.fallback.name, 1 - sum(shares.values())
            self._shares[name] = shares.get(name, 0.0) + FLOOR * rest

    def next_turns(
        self, clocks: Mapping[str, Clock], gone: Collection[str], cores: int, seconds_left: float
    ) -> list[Turn]:
        """One for each core. Ask again when the first of them ends."""
        ranked = self._ranked(clocks, gone, seconds_left)
        if len(ranked) <= 1:
            return [Turn(member, inf) for member in ranked]
        steps = {each.name: self._step(clocks.get(each.name, Clock())) for each in ranked}
        # A share is paid in advance, since the time limit or an interrupt can come at any moment.
        total = sum(clock.spent for clock in clocks.values()) + cores * steps[ranked[0].name]
        owed = {
            name: (share * total - clocks.get(name, Clock()).spent) / (1 - share)
            for name, share in self._shares.items()
            if name in steps and name != ranked[0].name
        }
        shortest = START_COST * self._unit
        behind = {name: seconds for name, seconds in owed.items() if seconds >= shortest}
        ranked.sort(key=lambda member: -behind.get(member.name, 0.0))
        chosen = ranked[:1] if ranked[0] == self.wide else [m for m in ranked if m != self.wide]
        return [Turn(each, behind.get(each.name, steps[each.name])) for each in chosen[:cores]]

    def _ranked(
        self, clocks: Mapping[str, Clock], gone: Collection[str], seconds_left: float
    ) -> list[Member]:
        """Those that have a share or any chance in the time that is left, the best first."""
        members = self.chances.members
        own = [Clock() if each.name in gone else clocks.get(each.name, Clock()) for each in members]
        points = [point_of(clock.reached / self._unit) for clock in own]
        self._posterior.update(points)
        rated = []
        for index, (member, clock) in enumerate(zip(members, own, strict=True)):
            overhead = (clock.reached - clock.current) / self._unit
            overhead += 0 if clock.current else START_COST
            last = max(point_of((clock.current + seconds_left) / self._unit), points[index] + 1)
            rate = self._posterior.best_rate(index, overhead, last) * (member.name not in gone)
            copies = enumerate(self._cores.copies.get(member.name, ()), 1)
            rated += [(rate, member), *((rate * COPY_WORTH / n**0.5, copy) for n, copy in copies)]
        rated.sort(key=lambda pair: (-pair[0], pair[1] != self.fallback))
        return [m for rate, m in rated if (rate or m.name in self._shares) and m.name not in gone]

    def _step(self, clock: Clock) -> float:
        """To the next point of the grid, which adds about two fifths to the member's time."""
        beyond = self._unit * time_of(point_of(clock.reached / self._unit) + 1)
        return max(beyond - clock.current, 0.0) or clock.current

    def simulate(
        self, clocks: dict[str, Clock], limit: float, ends: Mapping[str, float]
    ) -> Iterator[str]:
        """Advances the clocks as on one core, until they add up to the limit. `ends` says after
        how long some members end, and each is yielded as it does."""
        gone: set[str] = set()
        while (left := limit - sum(clock.spent for clock in clocks.values())) > 1e-9:
            if not (turns := self.next_turns(clocks, gone, 1, left)):
                return
            name = turns[0].member.name
            clock = clocks.get(name, Clock())
            to_end = max(ends.get(name, inf) - clock.current, 0.0)
            clocks[name] = clock.after(seconds := min(turns[0].seconds, left, to_end))
            if seconds == to_end:
                gone.add(name)
                yield name

    def shares_by(self, limit: float) -> dict[str, float]:
        """Each member's part of the time by then, if none ends."""
        clocks: dict[str, Clock] = {}
        next(self.simulate(clocks, limit, {}), None)
        return {name: clock.spent / limit for name, clock in clocks.items()}
