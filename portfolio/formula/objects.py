"""Reads the Python objects that users pass as a formula. Each is read whole, or refused."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from io import IOBase
from typing import TYPE_CHECKING, Any

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula

# Where python-sat's connectives keep their operands, besides the list `subformulas`.
_OPERANDS = ("subformula", "left", "right", "cond", "cons1", "cons2")


def instance_of(source: Any, maxsat: bool) -> "Formula | WeightedFormula":
    """With `maxsat`, the clauses of a CNF are soft."""
    for part in _parts(source):
        if getattr(part, "atmosts", None) or getattr(part, "atms", None):
            raise InputError(f"a {type(part).__name__} holds more than clauses: encode them first")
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


def _formula_of(source: Any) -> Formula:
    if isinstance(source, Formula):
        return source
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray | Mapping | IOBase):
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
