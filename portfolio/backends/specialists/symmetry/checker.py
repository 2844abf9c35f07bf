"""Confirms a certificate against the original clauses, trusting nothing of the search.

If the formula has a model, it has a leader: a model that is greatest under the order. A symmetry
takes models to models, so where the leader first differs from an image of itself, the leader is
true (Crawford, Ginsberg, Luks and Roy 1996). Each check shows that some clauses hold in the leader.
"""

from collections.abc import Iterator
from itertools import count, islice, zip_longest

from portfolio.backends.specialists.symmetry.certificate import Certificate
from portfolio.backends.specialists.symmetry.clause_set import ClauseSet, Propagator
from portfolio.errors import WrongAnswerError
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula

Ranks = dict[int, int]


def check(formula: Formula, certificate: Certificate) -> None:
    """Raises WrongAnswerError unless the clauses keep a normalised formula satisfiable."""
    ranks = {abs(literal): rank for rank, literal in enumerate(certificate.order)}
    _require(len(ranks) == len(certificate.order), "the order repeats a variable")
    _require(
        all(0 < variable <= formula.num_variables for variable in ranks),
        "the order holds an unknown variable",
    )
    require_symmetries(formula, certificate.generators)
    _check_cuts(certificate, ranks)
    _check_units(formula, certificate)
    _check_comparisons(formula, certificate, ranks)


def require_symmetries(formula: Formula, generators: list[dict[int, int]]) -> None:
    _require(all(map(ClauseSet(formula).is_symmetry, generators)), "a map is not a symmetry")


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise WrongAnswerError(f"symmetry breaking failed its check: {complaint}")


class _Orbits:
    """Classes of literals that the generators added so far can take to each other."""

    def __init__(self, variables: int) -> None:
        # Negative literals index these lists from the end.
        self._class_of = [*range(variables + 1), *range(-variables, 0)]
        self._members: dict[int, list[int]] = {}

    def add(self, generator: dict[int, int]) -> None:
        class_of = self._class_of
        for variable, image in generator.items():
            if class_of[variable] != class_of[image]:
                self._merge(class_of[variable], class_of[image])
            if class_of[-variable] != class_of[-image]:
                self._merge(class_of[-variable], class_of[-image])

    def _merge(self, first: int, second: int) -> None:
        small, large = self._members.pop(first, [first]), self._members.pop(second, [second])
        if len(small) > len(large):
            small, large = large, small
        for literal in small:
            self._class_of[literal] = large[0]
        large += small
        self._members[large[0]] = large

    def together(self, first: int, second: int) -> bool:
        known = abs(second) <= len(self._class_of) // 2
        return known and self._class_of[first] == self._class_of[second]


def _check_cuts(certificate: Certificate, ranks: Ranks) -> None:
    """A symmetry that fixes everything before `a` is first compared at `a`."""
    last = len(ranks)
    waiting = sorted(
        (min((ranks.get(variable, last) for variable in generator), default=last), index)
        for index, generator in enumerate(certificate.generators)
    )
    moved = (max(generator, default=0) for generator in certificate.generators)
    orbits = _Orbits(max([0, *moved, *ranks]))
    for cut in sorted(certificate.cuts, key=lambda cut: -ranks.get(abs(cut[0]), 0) if cut else 0):
        _require(len(cut) in (1, 2) and abs(cut[0]) in ranks, "a cut is malformed")
        rank = ranks[abs(cut[0])]
        while waiting and waiting[-1][0] >= rank:
            orbits.add(certificate.generators[waiting.pop()[1]])
        _require(certificate.order[rank] == cut[0], "a cut has the wrong sign")
        _require(orbits.together(cut[0], -cut[-1]), "a cut leaves its orbit")


def _check_units(formula: Formula, certificate: Certificate) -> None:
    if certificate.units:
        propagator = Propagator(conjunction(formula, certificate.cuts))
        _require(all(map(propagator.derive, certificate.units)), "a unit does not follow")


def _check_comparisons(formula: Formula, certificate: Certificate, ranks: Ranks) -> None:
    _require(len(certificate.lengths) == len(certificate.generators), "a length is missing")
    fresh = count(formula.num_variables + 1)
    valid = (
        clause
        for generator, length in zip(certificate.generators, certificate.lengths, strict=True)
        if length > 0
        for clause in _comparison(
            islice(_pairs(generator, certificate.order, ranks), length), fresh
        )
    )
    for given, expected in zip_longest(map(set, certificate.comparisons), valid):
        _require(given == expected, "a clause is not part of a comparison")


def _pairs(generator: dict[int, int], order: list[int], ranks: Ranks) -> Iterator[tuple[int, int]]:
    """Moved literals in order, with their images. If half of a swap ties, so does the other."""

    def image_of(literal: int) -> int:
        return generator[literal] if literal > 0 else -generator[-literal]

    for rank in sorted(ranks[variable] for variable in generator if variable in ranks):
        literal, image = order[rank], image_of(order[rank])
        if image_of(image) != literal or ranks.get(abs(image), rank) >= rank:
            yield literal, image


def _comparison(pairs: Iterator[tuple[int, int]], fresh: Iterator[int]) -> Iterator[set[int]]:
    """These clauses hold in the leader when each new variable means that all pairs so far tie."""
    untied: set[int] = set()
    previous: tuple[int, ...] = ()
    for literal, image in pairs:
        if previous:
            tied = next(fresh)
            yield from (untied | {side, tied} for side in previous)
            untied = {-tied}
        previous = (literal, -image)
        yield untied | {literal, -image}
