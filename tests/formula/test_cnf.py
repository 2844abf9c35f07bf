import copy

import numpy as np
import pytest

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula, first_falsified, literal_view
from portfolio.formula.normalize import normalized
from tests.support import random_ksat


@pytest.mark.parametrize("clause", [[0], [1.0], ["1"], [2**32 + 1], [-(2**31)], 3])
def test_refuses_what_is_no_clause(clause):
    with pytest.raises(InputError, match="clause 2"):
        Formula([[1], clause])


def test_takes_arrays_and_survives_copying():
    formula = copy.deepcopy(Formula(np.array([[1, -2], [2, 3]]), num_variables=5))
    assert (list(formula), formula.num_variables) == ([[1, -2], [2, 3]], 5)


def test_cannot_be_changed():
    formula = Formula([[1]])
    with pytest.raises(TypeError):
        literal_view(formula)[0] = 2
    with pytest.raises(TypeError):
        formula.__init__([[2]])


def test_takes_at_most_eight_bytes_a_literal():
    formula = Formula(random_ksat(100, 4, k=2))
    assert 4 * formula.num_literals < formula.nbytes <= 8 * formula.num_literals


def test_finds_the_first_false_clause():
    formula = Formula([[1, 2], [-1], [-2]])
    assert first_falsified(formula, b"\0\0\1") == 2
    assert first_falsified(Formula([[1, 2], [-1]]), b"\0\0\1") is None
    with pytest.raises(ValueError, match="every variable"):
        first_falsified(formula, b"\0\0")


def test_normalising_drops_repeats_tautologies_and_trailing_variables():
    long = list(range(1, 20))
    formula = normalized(Formula([[1, 1, -2], [3, -3], [*long, 5], [*long, -5]], num_variables=30))
    assert (list(formula), formula.num_variables) == ([[1, -2], long], 19)


@pytest.mark.parametrize("kind", ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", ">i4", "O"])
def test_arrays_of_every_integer_type_and_layout_read_as_their_lists(kind):
    numbers = np.arange(1, 25).reshape(4, 6) * (1 if kind[0] == "u" else (-1) ** np.arange(6))
    array = numbers.astype(kind)
    for view in (array, array.T, array[::-2, 1::2], array[:0], array[:, :0]):
        assert list(Formula(view)) == list(Formula(list(view))) == view.tolist()


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[1, 2], [3, 0]]), "clause 2 holds 0"),
        (np.array([[1], [2**32 + 1]]), "clause 2 holds 4294967297"),
        (np.array([[2**64 - 1]], dtype="u8"), "clause 1 holds 18446744073709551615"),
        (np.array([[2**32 - 1]], dtype="u4"), "clause 1 holds 4294967295"),
        (np.array([[1.0]]), "clause 1 is not"),
        (np.array([[True]]), "clause 1 is not"),
        (np.array([1, 2]), "clause 1 is not"),
        (np.ones((1, 1, 2), dtype=int), "clause 1 is not"),
        (np.ma.array([[1, 2]], mask=[[False, True]]), "clause 1 is not"),
    ],
)
def test_an_array_is_refused_as_its_lists_would_be(array, message):
    with pytest.raises(InputError, match=message):
        Formula(array)
