"""Formulas and models, put together from their parts."""

from collections.abc import Iterable
from contextlib import suppress

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula, FormulaBuilder
from portfolio.hints import Any


def conjunction(*formulas: Formula) -> Formula:
    """Their clauses in turn, over the variables that any of them has."""
    builder = FormulaBuilder()
    for formula in formulas:
        builder.add_formula(formula)
    return builder.build(max(formula.num_variables for formula in formulas))


def unit_clauses(literals: Iterable[int]) -> Formula:
    return Formula((literal,) for literal in literals)


def whole_number(given: Any, role: str) -> int:
    """Also of a float or a Decimal, as python-sat makes of a weight written 3.0."""
    with suppress(TypeError, ValueError, ArithmeticError):
        if int(given) == given:
            return int(given)
    raise InputError(f"each {role} must be an integer, not {given!r:.30}")


def model_of(literals: Iterable[int], variables: int) -> bytes:
    """Variables that the literals leave out are false, and those beyond `variables` are dropped."""
    model = bytearray(variables + 1)
    for literal in literals:
        if 0 < literal <= variables:
            model[literal] = 1
    return bytes(model)
