"""The one record of what is left to refute.

A cube is only ever split on a literal and its negation, so the leaves cover the root. There is no
queue beside the tree from which a cube could go missing: a leaf is open until it is refuted.
"""

from collections.abc import Iterator

Literals = tuple[int, ...]
Lemmas = list[list[int]]
Steps = list[tuple[int, bool]]
"""A path down from a cube: literals, each with whether its negation is refuted there."""


def negation(cube: Literals) -> list[int]:
    return [-literal for literal in cube]


class Cube:
    """The literals on the way from the root, which has none, to this node."""

    def __init__(self, parent: "Cube | None" = None, literal: int = 0) -> None:
        self.parent = parent
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.halves: tuple[Cube, ...] = ()
        """Empty in a leaf; else two, the likelier to hold a model first."""
        self.is_refuted = False
        self.lemmas: Lemmas = []
        """What a solver has learned within this cube, beyond the lemmas of those above it."""
        self._literal = literal

    def literals(self) -> Literals:
        return tuple(cube._literal for cube in self._way_up() if cube.parent is not None)[::-1]

    def inherited_lemmas(self) -> Lemmas:
        """All that hold here, the latest last."""
        return [lemma for cube in reversed(list(self._way_up())) for lemma in cube.lemmas]

    def is_open(self) -> bool:
        return not any(cube.is_refuted for cube in self._way_up())

    def refute(self) -> list["Cube"]:
        """Returns this cube, and then each one above it that has lost its last open half."""
        refuted = [self]
        self.is_refuted, self.halves = True, ()
        cube = self.parent
        while cube is not None and cube.halves and all(half.is_refuted for half in cube.halves):
            cube.is_refuted, cube.halves = True, ()
            refuted.append(cube)
            cube = cube.parent
        return refuted

    def split(self, steps: Steps) -> None:
        """For a leaf only."""
        cube = self
        for literal, is_negation_refuted in steps:
            cube.halves = taken, other = Cube(cube, literal), Cube(cube, -literal)
            other.is_refuted = is_negation_refuted
            cube = taken

    def open_leaves(self) -> Iterator["Cube"]:
        """In the order in which look-ahead would come to them."""
        pending = [self]
        while pending:
            cube = pending.pop()
            if not cube.is_refuted and not cube.halves:
                yield cube
            pending += reversed(cube.halves)

    def _way_up(self) -> Iterator["Cube"]:
        cube: Cube | None = self
        while cube is not None:
            yield cube
            cube = cube.parent
