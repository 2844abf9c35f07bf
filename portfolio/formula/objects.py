"""Reads the Python objects that users pass as a formula. Each is read whole, or refused."""

import sys
from collections.abc import Iterable, Iterator
from io import IOBase

from portfolio.errors import InputError
from portfolio.formula.building import whole_number
from portfolio.formula.cnf import Formula, is_misread_as_items
from portfolio.hints import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula

# Where python-sat's connectives keep their operands, besides the list `subformulas`.
_OPERANDS = ("subformula", "left", "right", "cond", "cons1", "cons2")


def instance_of(source: Any, maxsat: bool) -> "Formula | WeightedFormula":
    """With `maxsat`, the clauses of a CNF are soft."""
    if getattr(source, "atmosts", None) and not maxsat:
        return _with_bounds(source)
    for part in _parts(source):
        if getattr(part, "atmosts", None) or getattr(part, "atms", None):
            raise InputError(
                f"a {type(part).__name__} holds more than clauses, which neither MaxSAT nor a "
                "connective takes: encode them first"
            )
    is_weighted = all(hasattr(source, name) for name in ("hard", "soft", "wght"))
    if not maxsat and not is_weighted:
        return _formula_of(source)
    from portfolio.formula.weighted import all_soft, from_clauses

    if is_weighted:
        return from_clauses(source.hard, source.soft, source.wght, getattr(source, "nv", 0))
    if _is_connective(source):
        raise InputError(
            f"python-sat's {type(source).__name__} has no clauses of its own to make soft: "
            "for MaxSAT, give a CNF or a WCNF"
        )
    return all_soft(_formula_of(source))


def _with_bounds(source: Any) -> Formula:
    """A CNFPlus keeps each bound as its literals, the bound and maybe the weights."""
    from portfolio.formula.constraints import Constraints, encoded
    from portfolio.formula.encodings import AtMost

    bounds, variables = [], getattr(source, "nv", 0)
    for number, given in enumerate(source.atmosts, 1):
        try:
            literals, bound, *rest = given
            row = Formula([literals])
            weights = [whole_number(each, "weight") for each in rest.pop()] if rest else None
            if rest or (weights is not None and len(weights) != row.num_literals):
                raise ValueError
            bounds.append(AtMost(next(iter(row)), whole_number(bound, "bound"), weights))
        except (TypeError, ValueError):
            form = "literals, a whole bound and, if any, a whole weight for each literal"
            raise InputError(f"cardinality constraint {number} must hold {form}") from None
        variables = max(variables, row.num_variables)
    return encoded(Constraints(Formula(source.clauses, variables), [], bounds))


def _formula_of(source: Any) -> Formula:
    if isinstance(source, Formula):
        return source
    if (
        not isinstance(source, Iterable)
        or isinstance(source, IOBase)
        or is_misread_as_items(source)
    ):
        raise InputError(f"expected a path, clauses or a formula, not {type(source).__name__}")
    # Only iteration gives all the clauses of a connective: `clauses` holds at most the top one's.
    if not _is_connective(source):
        return Formula(source, getattr(source, "nv", 0))
    try:
        clauses = list(source)
    except (AssertionError, AttributeError, IndexError, RecursionError, TypeError) as error:
        # It caches the clauses that it had made so far, and would next time take them for all.
        for part in filter(_is_connective, _parts(source)):
            if not part.name:
                part.clauses = []
        raise InputError(f"python-sat cannot turn this formula into clauses: {error}") from None
    # An atom is a variable of the model even where a constant has removed all its clauses.
    numbers = [atom.name for atom in _parts(source) if type(atom.name) is int]
    return Formula(clauses, max(map(abs, numbers), default=0))


def _is_connective(source: Any) -> bool:
    """Whether it is one of python-sat's formulas other than a CNF: an Atom, an And and so on."""
    pysat = sys.modules.get("pysat.formula")
    return bool(pysat and isinstance(source, pysat.Formula) and not isinstance(source, pysat.CNF))


def _parts(source: Any) -> Iterator[Any]:
    """The source, and each formula that it is built from."""
    waiting, seen = [source], set()
    while waiting:
        if id(part := waiting.pop()) not in seen:
            seen.add(id(part))
            yield part
            if _is_connective(part):
                waiting += getattr(part, "subformulas", ())
                waiting += [getattr(part, name) for name in _OPERANDS if hasattr(part, name)]
