"""Real members on the exchange."""

import pytest

from portfolio import Formula, generate
from portfolio.backends.complete.bundled.library import DIRECT_LIBRARY
from portfolio.backends.interface import SAT, UNSAT
from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.errors import WrongAnswerError
from tests.crosschecks import exchange as crosscheck
from tests.support import pigeonhole, random_ksat, run_backend

pytestmark = pytest.mark.skipif(DIRECT_LIBRARY is None, reason="the wrappers share nothing")
SHARING = ("kissat", "cadical", "vsids-glucose")


def run_connected(name, exchange):
    connection = exchange.connect()
    return run_backend(name, exchange.formula, exchange=connection), connection.stats()


def test_a_slice_of_the_cross_check():
    counts = crosscheck.run(range(16), racing_share=0)
    for name in SHARING:
        assert counts[f"{name} exported_clauses"] > 0
        assert counts[f"{name} imported_clauses"] > 0


def test_members_that_are_paused_and_killed_mislead_nobody():
    assert crosscheck.run(range(100, 106), racing_share=1)["formulas"] == 6


@pytest.mark.parametrize("name", SHARING)
def test_imports_reach_the_search(name):
    """Only these units can refute the formula in time, and being unsatisfiable it implies them."""
    formula = Formula(random_ksat(1000, 5.0))
    exchange = Exchange(formula, 2, checked=False)
    oracle = exchange.connect()
    for variable in range(1, 1001):
        oracle.export_clause([variable])
    assert run_connected(name, exchange)[0].status == UNSAT


@pytest.mark.parametrize("name", SHARING)
def test_the_checking_mode_stops_a_member_that_is_told_a_lie(name):
    exchange = Exchange(generate("planted", variables=170, quiet=True), 2, checked=True)
    liar = exchange.connect()
    liar.export_clause([1])
    liar.export_clause([-1])
    with pytest.raises(WrongAnswerError, match="does not follow"):
        run_connected(name, exchange)


def test_kissat_searches_as_ever_while_nobody_else_exports():
    formula = generate("planted", variables=170, quiet=True)
    outcome, stats = run_connected("kissat", Exchange(formula, 2))
    assert stats["exported_clauses"] > 0
    assert outcome.model == run_backend("kissat", formula).model


def test_breaking_symmetry_exports_nothing():
    exchange = Exchange(Formula(pigeonhole(8, 8)), 2)
    assert run_connected("symmetry", exchange)[0].status == SAT
    assert exchange.connect().import_clauses() == []
