"""What a named backend, tuned settings or a trained model tell the planner."""

from collections.abc import Mapping, Sequence
from math import inf
from types import MappingProxyType

from portfolio.hints import NamedTuple
from portfolio.solving.member import Member

# Reading the features and starting a member both cost about this much.
_FIXED_SECONDS = 0.015
_SECONDS_PER_LITERAL = 1e-7


def first_try_seconds(literals: float) -> float:
    """How long the fallback runs before a formula is measured. It is also the planner's unit of
    time, so that what was learned on small formulas takes longer on large ones."""
    return _FIXED_SECONDS + _SECONDS_PER_LITERAL * literals


class Chances(NamedTuple):
    """Scenarios of how the members may fare on a formula, each as likely as its weight.

    Whole scenarios say more than one curve for each member: if two members always need about the
    same time, the failure of one is bad news for the other, and running both gains nothing.
    """

    members: Sequence[Member]
    needs: Sequence[Sequence[float]]
    """For each member and scenario, the time to its answer, in first tries. It is negative if the
    member gives up then, and infinite if it never ends."""
    weights: Sequence[float]
    shares: Mapping[str, float] = MappingProxyType({})
    """Parts of the time that go to members whatever their chances, as for MaxSAT's solutions."""

    @classmethod
    def of_one(cls, member: Member) -> "Chances":
        return cls([member], [[1.0]], [1.0])

    def needs_of(self, name: str) -> Sequence[float]:
        found = (row for m, row in zip(self.members, self.needs, strict=True) if m.name == name)
        return next(found, [inf] * len(self.weights))

    def likely_winners(self) -> dict[str, float]:
        """Each member's chance of being the fastest, the highest first."""
        chances = {member.name: 0.0 for member in self.members}
        for scenario, weight in enumerate(self.weights):
            needs = [row[scenario] if row[scenario] >= 0 else inf for row in self.needs]
            if min(needs) < inf:
                chances[self.members[needs.index(min(needs))].name] += weight
        return dict(sorted(chances.items(), key=lambda entry: -entry[1]))

    def with_member(self, member: Member, needs: Sequence[float]) -> "Chances":
        """It takes the place of any member of the same name."""
        rest = self.without(member.name)
        return rest._replace(members=[*rest.members, member], needs=[*rest.needs, needs])

    def without(self, *names: str) -> "Chances":
        kept = [index for index, member in enumerate(self.members) if member.name not in names]
        return self._replace(
            members=[self.members[index] for index in kept],
            needs=[self.needs[index] for index in kept],
        )

    def replaced(self, old: str, new: Member) -> "Chances":
        """Another member is expected to do as the old one would have."""
        return self.without(old).with_member(new, self.needs_of(old))

    def mixed(self, other: "Chances", weight: float) -> "Chances":
        """The scenarios of both, where the other's have this part of the weight."""
        members = list({each.name: each for each in (*other.members, *self.members)}.values())
        return self._replace(
            members=members,
            needs=[[*self.needs_of(each.name), *other.needs_of(each.name)] for each in members],
            weights=[
                *((1 - weight) * each for each in self.weights),
                *(weight * each for each in other.weights),
            ],
        )


def only_fallback(fallback: Member) -> Chances:
    """The prior in which the fallback alone answers, after anything from moments to minutes. The
    long times weigh more, since that is where training says least."""
    powers = range(1, 8)
    return Chances([fallback], [[4.0**k for k in powers]], [k / sum(powers) for k in powers])
