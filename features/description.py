"""The structure of one formula, in sentences."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from portfolio.features.extract import MAXSAT_GROUP
from portfolio.features.kinds import HEAVY_TAIL, MODULAR, kind_of
from portfolio.features.words import shown, statement
from portfolio.formula.cnf import Formula
from portfolio.wording import counted, sentence

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula

_GRAPHS = ("basic", "modularity", "power_law", "fractal")
_CONSTRAINTS = ("parity", "counting", "symmetry", "circuit")
_WEAKLY_MODULAR = 0.3
# A few clauses say nothing about communities or tails.
_FEWEST_VARIABLES = 10


def groups_for(instance: "Formula | WeightedFormula") -> tuple[str, ...]:
    """Those that `describe` reads."""
    return _GRAPHS + (_CONSTRAINTS if isinstance(instance, Formula) else (MAXSAT_GROUP,))


def is_tiny(features: Mapping[str, float | None]) -> bool:
    return (features.get("variables") or 0) < _FEWEST_VARIABLES


def describe(features: Mapping[str, float | None]) -> list[str]:
    variables, clauses = (round(features.get(name) or 0) for name in ("variables", "clauses"))
    size = f"It has {counted(variables, 'variable')} and {counted(clauses, 'clause')}"
    if is_tiny(features):
        return [f"{size}, too few to speak of structure."]
    length = shown("clause_length_mean", features["clause_length_mean"] or 0)
    lines = [f"{size}, of {length} literal{'s' * (length != '1')} on average."]
    if kind := kind_of(features):
        lines.append(f'Its kind of structure is "{kind.name}": {kind.meaning}.')
    return [
        *lines,
        _communities(features.get("modularity")),
        _tail(features.get("power_law_exponent")),
        _dimension(features.get("fractal_dimension")),
    ]


def _communities(modularity: float | None) -> str:
    if modularity is None:
        return "Its modularity could not be measured."
    if modularity >= MODULAR:
        sense = "clear communities, as in most applications"
    elif modularity >= _WEAKLY_MODULAR:
        sense = "only weak communities"
    else:
        sense = "hardly any communities, as in a random formula"
    return sentence(f"{statement('modularity', modularity)}: its variables form {sense}")


def _tail(exponent: float | None) -> str:
    if exponent is None:
        return "No power law fits its occurrences, which are too even."
    if exponent <= HEAVY_TAIL:
        sense = "a few variables occur far more often than the rest, as in most applications"
    else:
        sense = "that is steep, so the number of busy variables falls off quickly"
    return sentence(f"{statement('power_law_exponent', exponent)}: {sense}")


def _dimension(dimension: float | None) -> str:
    if dimension is None:
        return "It has no fractal dimension, since a step or two links all its variables."
    # The range is from Ansótegui, Bonet, Giráldez-Cru and Levy 2014.
    return sentence(
        f"{statement('fractal_dimension', dimension)}: twice as many steps from a variable reach "
        f"about {2**dimension:,.0f} times as many others; most applications have 2 to 4"
    )
