"""Confirms counting certificates against the clauses, in integers of unlimited size."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from portfolio.backends.specialists.counting.premises import Premises
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula

Multipliers = Mapping[int, int]


class WeightedSum(NamedTuple):
    """The sum of coefficient times variable, to be compared with `total`."""

    coefficients: dict[int, int]
    total: int

    @property
    def room(self) -> int:
        """How far the sum can exceed its total."""
        return sum(value for value in self.coefficients.values() if value > 0) - self.total


class Forced(NamedTuple):
    units: list[int]
    tight_rows: list[int]
    """The at-least rows that every model meets exactly."""


def weighted_sum(rows: Rows, multipliers: Multipliers) -> WeightedSum:
    coefficients: dict[int, int] = defaultdict(int)
    total = 0
    for index, weight in multipliers.items():
        literals, degree = rows.row(index)
        total += weight * degree
        for literal in literals:
            coefficients[abs(literal)] += weight if literal > 0 else -weight
            total -= weight if literal < 0 else 0
    return WeightedSum(coefficients, total)


def forced_by(rows: Rows, multipliers: Multipliers) -> Forced:
    """Whatever would take more room than the sum has cannot happen."""
    combined = weighted_sum(rows, multipliers)
    room = combined.room
    units = [
        variable if value > 0 else -variable
        for variable, value in combined.coefficients.items()
        if abs(value) > room
    ]
    return Forced(units, [index for index, weight in multipliers.items() if weight > room])


def confirm_inequalities(formula: Formula, rows: Rows, multipliers: Multipliers) -> None:
    """After this, the weighted sum and all that it forces hold in every model."""
    _require(all(weight >= 0 for weight in multipliers.values()), "a multiplier is negative")
    _confirm_rows(Premises(formula).at_least, rows, multipliers)


def confirm_linear_conflict(formula: Formula, rows: Rows, multipliers: Multipliers) -> None:
    confirm_inequalities(formula, rows, multipliers)
    _require(weighted_sum(rows, multipliers).room < 0, "the sum can be met")


def confirm_modular_conflict(
    formula: Formula, equalities: Rows, modulus: int, multipliers: Multipliers
) -> None:
    _confirm_rows(Premises(formula).exactly, equalities, multipliers)
    coefficients, total = weighted_sum(equalities, multipliers)
    _require(all(value % modulus == 0 for value in coefficients.values()), "a variable remains")
    _require(total % modulus != 0, "the sum can be met")


def confirm_tree(formula: Formula, tree: Formula) -> None:
    _require(Premises(formula).refuted_by(tree), "a branch of the search is left open")


def _confirm_rows(
    holds: Callable[[list[int], int], bool], rows: Rows, multipliers: Multipliers
) -> None:
    for index in multipliers:
        _require(0 <= index < rows.literals.num_clauses, "a row does not exist")
        _require(holds(*rows.row(index)), "the clauses do not imply a row")


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise WrongAnswerError(f"a counting certificate failed its check: {fault}")
