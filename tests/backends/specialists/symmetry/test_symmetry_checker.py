import random

import pytest

from portfolio.backends.specialists.symmetry.backend import find_certificate
from portfolio.backends.specialists.symmetry.certificate import Certificate
from portfolio.backends.specialists.symmetry.checker import check
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula
from tests.backends.specialists.symmetry import families
from tests.support import brute_force_models, parse_clauses

EXACTLY_ONE = Formula(parse_clauses("1 2 3 / -1 -2 / -1 -3 / -2 -3"))
VALID = Certificate(
    order=[1, 2, 3],
    generators=[{1: 2, 2: 1}, {2: 3, 3: 2}],
    cuts=Formula(parse_clauses("1 -2 / 1 -3 / 2 -3")),
    units=[1],
    lengths=[1, 1],
    comparisons=Formula(parse_clauses("1 -2 / 2 -3")),
)


def test_accepts_a_valid_certificate():
    check(EXACTLY_ONE, VALID)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        ({"order": [1, 2, -1]}, "repeats"),
        ({"order": [1, 2, 4]}, "unknown variable"),
        ({"order": [-1, 2, 3]}, "wrong sign"),
        ({"order": [2, 1, 3]}, "leaves its orbit"),
        ({"generators": [{1: 2, 2: 2}, {2: 3, 3: 2}]}, "not a symmetry"),
        ({"generators": [{1: -2, 2: -1}, {2: 3, 3: 2}]}, "not a symmetry"),
        ({"generators": [{1: 9, 9: 1}, {2: 3, 3: 2}]}, "not a symmetry"),
        ({"generators": [{1: 2, 2: 1}, {}]}, "leaves its orbit"),
        ({"cuts": Formula([[2, -1]])}, "leaves its orbit"),
        ({"cuts": Formula([[1, 2]])}, "leaves its orbit"),
        ({"cuts": Formula([[1, -9]])}, "leaves its orbit"),
        ({"cuts": Formula([[1]])}, "leaves its orbit"),
        ({"cuts": Formula([[]])}, "malformed"),
        ({"cuts": Formula([[1, -2]])}, "does not follow"),
        ({"units": [1, 2]}, "does not follow"),
        ({"units": [9]}, "does not follow"),
        ({"lengths": [1]}, "missing"),
        ({"comparisons": Formula(parse_clauses("2 -1 / 2 -3"))}, "not part of"),
        ({"comparisons": Formula(parse_clauses("1 -2 / 2 -3 / 3"))}, "not part of"),
    ],
)
def test_rejects_damage(damage, complaint):
    with pytest.raises(WrongAnswerError, match=complaint):
        check(EXACTLY_ONE, VALID._replace(**damage))


def test_rejects_a_certificate_once_a_clause_is_gone():
    with pytest.raises(WrongAnswerError, match="not a symmetry"):
        check(Formula(list(EXACTLY_ONE)[:-1]), VALID)


def mutated(rng, certificate, size):
    """A copy with one literal replaced, inserted or removed somewhere."""
    field = rng.choice(["order", "generators", "cuts", "units", "comparisons"])
    value = getattr(certificate, field)
    literal = rng.randint(1, size) * rng.choice((1, -1))
    if field == "generators":
        value = [dict(generator) for generator in value]
        generator = rng.choice(value)
        generator[rng.choice(list(generator))] = literal
        return certificate._replace(generators=value)
    lists = (list(value) or [[]]) if isinstance(value, Formula) else [list(value)]
    literals = rng.choice(lists)
    start = rng.randint(0, len(literals))
    literals[start : start + rng.randint(0, 1)] = [literal] * rng.randint(0, 1)
    return certificate._replace(
        **{field: Formula(lists) if isinstance(value, Formula) else literals}
    )


def test_whatever_is_accepted_keeps_the_greatest_model():
    rng = random.Random(4)
    accepted = rejected = 0
    while rejected < 2000:
        clauses = families.planted_symmetry(rng, rng.randint(3, 8))
        formula = Formula(clauses)
        certificate = find_certificate(formula)
        if certificate is None or not brute_force_models(clauses):
            continue
        for _ in range(20):
            damaged = mutated(rng, certificate, formula.num_variables)
            try:
                check(formula, damaged)
            except WrongAnswerError:
                rejected += 1
            else:
                accepted += 1
                assert families.leader_survives(formula, damaged)
    assert accepted > 100
