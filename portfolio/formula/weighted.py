"""A MaxSAT instance: hard clauses, and soft clauses with weights."""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

from portfolio.errors import InputError
from portfolio.formula.building import conjunction, whole_number
from portfolio.formula.cnf import Formula, with_variables
from portfolio.formula.normalize import normalized
from portfolio.formula.weights import falsified_weight, normalized_soft

WEIGHT_LIMIT = 2**63
"""The weights of an instance sum to less."""
TOO_HEAVY = "the weights of the soft clauses must sum to less than 2^63"


class WeightedFormula(NamedTuple):
    hard: Formula
    soft: Formula
    """Over the same number of variables."""
    weights: "array[int]"

    @property
    def num_variables(self) -> int:
        return self.hard.num_variables

    def cost(self, model: bytes | bytearray) -> int:
        return falsified_weight(self.soft, self.weights, model)


def weighted_formula(
    hard: Formula, soft: Formula, weights: "array[int]", at_least: int = 0
) -> WeightedFormula:
    """Over the variables that either part has, and all up to `at_least`."""
    count = max(hard.num_variables, soft.num_variables, at_least)
    return WeightedFormula(with_variables(hard, count), with_variables(soft, count), weights)


def normalized_weighted(instance: WeightedFormula) -> tuple[WeightedFormula, int]:
    """The form that backends rely on, and the cost that every model pays on top of it."""
    soft, weights, unavoidable = normalized_soft(instance.soft, instance.weights)
    hard = normalized(instance.hard)
    return weighted_formula(hard, with_variables(soft, 0), weights), unavoidable


def all_soft(formula: Formula) -> WeightedFormula:
    """A CNF as MaxSAT: each clause that a model leaves false costs 1."""
    return weighted_formula(Formula([]), formula, array("q", [1]) * formula.num_clauses)


def from_clauses(
    hard: Iterable[Iterable[int]],
    soft: Iterable[Iterable[int]],
    weights: Iterable[object],
    num_variables: int = 0,
) -> WeightedFormula:
    whole = [whole_number(weight, "weight") for weight in weights]
    soft_part = Formula(soft)
    if len(whole) != soft_part.num_clauses:
        raise InputError(f"{len(whole)} weights for {soft_part.num_clauses} soft clauses")
    if min(whole, default=0) < 0:
        raise InputError(f"a weight is negative: {min(whole)}")
    if sum(whole) >= WEIGHT_LIMIT:
        raise InputError(TOO_HEAVY)
    return weighted_formula(Formula(hard, num_variables), soft_part, array("q", whole))


def all_clauses(instance: WeightedFormula) -> Formula:
    """The hard clauses, then the soft ones."""
    return conjunction(instance.hard, instance.soft)
