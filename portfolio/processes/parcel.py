"""A formula as bytes, named by their hash, on its way to another machine."""

import hashlib
import marshal
from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula, literal_view, offset_view
from portfolio.formula.weighted import WeightedFormula, exact_weights, weighted_formula
from portfolio.processes.buffers import from_buffers
from portfolio.processes.jobs import AnyFormula


class Parcel(NamedTuple):
    digest: str
    content: bytes


def packed(formula: AnyFormula) -> Parcel:
    if isinstance(formula, WeightedFormula):
        parts = [_buffers(formula.hard), _buffers(formula.soft), _plain(formula.weights)]
    else:
        parts = [_buffers(formula)]
    # Later versions of the format depend on reference counts, so equal formulas could differ.
    content = marshal.dumps(parts, 2)
    return Parcel(hashlib.sha256(content).hexdigest(), content)


def _plain(weights: Sequence[int]) -> bytes | list[int]:
    """Scaled weights go without their scale, since a job reports its costs as whole numbers."""
    return weights.tobytes() if isinstance(weights, array) else list(weights)


def _weights(plain: bytes | list[int]) -> Any:
    return exact_weights(array("q", plain) if isinstance(plain, bytes) else plain)


def _buffers(formula: Formula) -> Any:
    return bytes(literal_view(formula)), bytes(offset_view(formula)), formula.num_variables


def unpacked(parcel: Parcel) -> AnyFormula:
    if hashlib.sha256(parcel.content).hexdigest() != parcel.digest:
        raise InputError("the formula was damaged on its way")
    first, *rest = marshal.loads(parcel.content)
    if not rest:
        return from_buffers(*first)
    soft, weights = from_buffers(*rest[0]), _weights(rest[1])
    if len(weights) != soft.num_clauses:
        raise InputError("the formula's weights do not fit its soft clauses")
    return weighted_formula(from_buffers(*first), soft, weights)
