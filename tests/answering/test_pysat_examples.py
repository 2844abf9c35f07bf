"""python-sat's own programs, with nothing changed but the class that they import."""

import random
from contextlib import contextmanager
from unittest import mock

import pytest
from pysat.examples import fm, hitman, lbx, lsu, mcsls, musx, optux, rc2
from pysat.formula import WCNF

from portfolio import Solver
from tests.support import minisat_satisfiable, random_ksat

pytestmark = pytest.mark.parametrize("seed", range(3))


@contextmanager
def switched(*modules):
    """Fails unless the programs really make a solver of ours."""
    made = mock.Mock(side_effect=Solver)
    patches = [mock.patch.object(module, "Solver", made) for module in modules]
    for patch in patches:
        patch.start()
    try:
        yield
    finally:
        mock.patch.stopall()
    assert made.called


def instance(seed, weighted=True, variables=10):
    rng, formula = random.Random(seed), WCNF()
    formula.extend(random_ksat(variables, 1, seed=seed))
    for clause in random_ksat(variables, 3, k=2, seed=seed + 100):
        formula.append(clause, weight=rng.randint(1, 9) if weighted else 1)
    return formula


def optimum(formula):
    with rc2.RC2(formula.copy()) as theirs:
        theirs.compute()
        assert theirs.cost > 0
        return theirs.cost


def test_musx(seed):
    formula = instance(seed)
    with switched(musx), musx.MUSX(formula.copy(), verbosity=0) as extractor:
        mus = [formula.soft[number - 1] for number in extractor.compute()]
    assert not minisat_satisfiable(formula.hard + mus)
    for index in range(len(mus)):
        assert minisat_satisfiable(formula.hard + mus[:index] + mus[index + 1 :])


@pytest.mark.parametrize(("module", "name"), [(lbx, "LBX"), (mcsls, "MCSls")])
def test_all_minimal_correction_sets(seed, module, name):
    def enumerated():
        with getattr(module, name)(instance(seed, variables=7), use_cld=True) as enumerator:
            found = []
            for correction in enumerator.enumerate():
                enumerator.block(correction)
                found.append(sorted(correction))
            return sorted(found)

    with switched(module):
        ours = enumerated()
    assert ours == enumerated()


@pytest.mark.parametrize("name", ["g3", "mc"])
@pytest.mark.parametrize("kind", [rc2.RC2, rc2.RC2Stratified])
def test_rc2(seed, kind, name):
    formula = instance(seed)
    expected = optimum(formula)
    options = {"adapt": True, "exhaust": True, "minz": True, "trim": 2}
    with switched(rc2), kind(formula, solver=name, **options) as maxsat:
        maxsat.compute()
        assert maxsat.cost == expected


def test_lsu(seed):
    formula = instance(seed, weighted=False)
    expected = optimum(formula)
    with switched(lsu), lsu.LSU(formula, expect_interrupt=True, verbose=0) as maxsat:
        assert maxsat.solve()
        assert (maxsat.cost, maxsat.found_optimum()) == (expected, True)


def test_fu_and_malik(seed):
    formula = instance(seed)
    expected = optimum(formula)
    with switched(fm), fm.FM(formula, verbose=0) as maxsat:
        assert maxsat.compute()
        assert maxsat.cost == expected


def test_the_smallest_mus(seed):
    def cost():
        with optux.OptUx(instance(seed, variables=7)) as extractor:
            extractor.compute()
            return extractor.cost

    with switched(optux, hitman, lbx, rc2):
        ours = cost()
    assert ours == cost()
