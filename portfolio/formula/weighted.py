"""A MaxSAT instance: hard clauses, and soft clauses with weights."""

from array import array
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from portfolio.errors import InputError
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, FormulaBuilder, with_variables
from portfolio.formula.normalize import normalized
from portfolio.formula.weights import falsified_weight, normalized_soft

if TYPE_CHECKING:
    from portfolio.formula.scaling import Cost, ScaledWeights

WEIGHT_LIMIT = 2**63
"""The weights in an array are from 0 up, and sum to less."""


class WeightedFormula(NamedTuple):
    hard: Formula
    soft: Formula
    """Over the same number of variables."""
    weights: "array[int] | ScaledWeights"
    """An array wherever one can hold them."""

    @property
    def num_variables(self) -> int:
        return self.hard.num_variables

    def cost(self, model: bytes | bytearray) -> int:
        """Scaled as the weights are. A clause of weight -w costs w when it is true, as in RC2."""
        cost = falsified_weight(self.soft, self.weights, model)
        if isinstance(self.weights, array):
            return cost
        return cost - sum(weight for weight in self.weights if weight < 0)

    def unscaled(self, cost: int) -> "Cost":
        return cost if isinstance(self.weights, array) else self.weights.unscaled(cost)


def weighted_formula(
    hard: Formula, soft: Formula, weights: "array[int] | ScaledWeights", at_least: int = 0
) -> WeightedFormula:
    """Over the variables that either part has, and all up to `at_least`."""
    count = max(hard.num_variables, soft.num_variables, at_least)
    return WeightedFormula(with_variables(hard, count), with_variables(soft, count), weights)


def exact_weights(weights: Sequence[object]) -> "array[int] | ScaledWeights":
    """Of numbers of any kind."""
    whole = [weight for weight in weights if type(weight) is int and weight >= 0]
    if len(whole) == len(weights) and sum(whole) < WEIGHT_LIMIT:
        return array("q", whole)
    from portfolio.formula.scaling import scaled

    result = scaled(weights)
    is_plain = result.kind is int and min(result) >= 0 and sum(result) < WEIGHT_LIMIT
    return array("q", result) if is_plain else result


def normalized_weighted(instance: WeightedFormula) -> tuple[WeightedFormula, int]:
    """The form that backends rely on, and the cost that every model pays on top of it.

    Its weights are whole and positive. Negative ones may have added variables after the input's.
    """
    hard, soft, given = instance
    if isinstance(given, array):
        soft, weights, unavoidable = normalized_soft(soft, given)
        return weighted_formula(normalized(hard), with_variables(soft, 0), weights), unavoidable
    if min(given) < 0:
        hard, soft = _with_negations(instance)
    unavoidable = sum(abs(weight) for clause, weight in zip(soft, given, strict=True) if not clause)
    # Each clause goes through with its number in place of its weight.
    numbers = array("q", (number if weight else 0 for number, weight in enumerate(given, 1)))
    soft, kept, _ = normalized_soft(soft, numbers)
    positive = exact_weights([abs(given[number - 1]) for number in kept])
    return weighted_formula(normalized(hard), with_variables(soft, 0), positive), unavoidable


def _with_negations(instance: WeightedFormula) -> tuple[Formula, Formula]:
    """Each soft clause of negative weight gives way to a literal that equals its negation."""
    hard, soft, variables = FormulaBuilder(), FormulaBuilder(), instance.num_variables
    hard.add_formula(instance.hard)
    for clause, weight in zip(instance.soft, instance.weights, strict=True):
        if weight >= 0:
            soft.add(clause)
        elif len(clause) == 1:
            soft.add([-clause[0]])
        else:
            variables += 1
            soft.add([-variables])
            hard.add([-variables, *clause])
            for literal in clause:
                hard.add([variables, -literal])
    return hard.build(variables), soft.build(variables)


def all_soft(formula: Formula) -> WeightedFormula:
    """A CNF as MaxSAT: each clause that a model leaves false costs 1."""
    return weighted_formula(Formula([]), formula, array("q", [1]) * formula.num_clauses)


def from_clauses(
    hard: Iterable[Iterable[int]],
    soft: Iterable[Iterable[int]],
    weights: Iterable[object],
    num_variables: int = 0,
) -> WeightedFormula:
    exact, soft_part = exact_weights(list(weights)), Formula(soft)
    if len(exact) != soft_part.num_clauses:
        raise InputError(f"{len(exact)} weights for {soft_part.num_clauses} soft clauses")
    return weighted_formula(Formula(hard, num_variables), soft_part, exact)


def all_clauses(instance: WeightedFormula) -> Formula:
    """The hard clauses, then the soft ones."""
    return conjunction(instance.hard, instance.soft)
