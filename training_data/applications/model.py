"""What the encoders of constraint problems share: counting and integers."""

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

from pysat.card import CardEnc, EncType

from portfolio.formula.cnf import Formula, FormulaBuilder
from portfolio.generators.circuit import FALSE, TRUE
from portfolio.training_data.maxsat.encoder import Encoder


class Model(Encoder):
    """An encoder of hard clauses alone, which may hold the constants TRUE and FALSE."""

    def __init__(self) -> None:
        super().__init__()
        self._builder = FormulaBuilder()
        self._builder.add(self.new(1))

    def hard(self, *literals: int) -> None:
        if FALSE in literals:
            literals = tuple(literal for literal in literals if literal != FALSE) or (FALSE,)
        if TRUE not in literals:
            self._builder.add(literals)

    def formula(self) -> Formula:
        return self._builder.build(self.variables)

    def table(self, rows: int, columns: int) -> list[list[int]]:
        return [self.new(columns) for _ in range(rows)]

    def exclusive(self, literals: Iterable[int]) -> None:
        for first, second in combinations(literals, 2):
            self.hard(-first, -second)

    def one_of(self, count: int) -> list[int]:
        literals = self.new(count)
        self.hard(*literals)
        self.exclusive(literals)
        return literals

    def limit(self, literals: Sequence[int], most: int, kind: int = EncType.seqcounter) -> None:
        """At most so many are true, in one of PySAT's encodings."""
        if len(literals) > most:
            encoded = CardEnc.atmost(list(literals), most, self.variables, encoding=kind)
            self.variables = max(self.variables, encoded.nv)
            for clause in encoded.clauses:
                self.hard(*clause)


class Integer:
    """A number from `low` to `high` in the order encoding (Tamura and others 2009)."""

    def __init__(self, model: Model, low: int, high: int) -> None:
        self._model, self.low, self.high = model, low, high
        self._steps = model.new(max(0, high - low))
        if high < low:
            model.hard(FALSE)
        for smaller, larger in pairwise(self._steps):
            model.hard(-smaller, larger)

    def at_most(self, value: int) -> int:
        if value < self.low:
            return FALSE
        return TRUE if value >= self.high else self._steps[value - self.low]

    def precedes(self, other: "Integer", gap: int, condition: int = TRUE) -> None:
        """If the condition holds, `other` is larger by `gap` at least."""
        for value in range(max(self.low, other.low - gap + 1), self.high + 1):
            self._model.hard(-condition, self.at_most(value - 1), -other.at_most(value + gap - 1))
            if value + gap > other.high:
                break
