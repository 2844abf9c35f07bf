"""What the CDCL engine gives to the exchange, and takes from it."""

import random

from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.formula.cnf import Formula
from tests.support import random_clause, run_backend, signed

VARIABLES = 600


def planted_with_negated_copies():
    """Hard for CDCL. The simplifier substitutes each copy by its original."""
    rng = random.Random(1)
    model = [rng.choice((variable, -variable)) for variable in range(1, VARIABLES + 1)]
    drawn = (random_clause(rng, VARIABLES, 5) for _ in range(25 * VARIABLES))
    clauses = [clause for clause in drawn if 0 < len(set(clause) & set(model)) < 5]
    for variable in range(1, VARIABLES + 1):
        clauses += [[variable, variable + VARIABLES], [-variable, -variable - VARIABLES]]
    return Formula(clauses), model


def test_imports_over_substituted_variables_reach_their_representatives():
    formula, model = planted_with_negated_copies()
    exchange = Exchange(formula, 2, checked=False)
    oracle = exchange.connect()
    for literal in model:
        oracle.export_clause([-literal - VARIABLES if literal > 0 else -literal + VARIABLES])
    settings = {"max_conflicts": 3000, "simplify_interval": 1}
    assert run_backend("vsids-glucose", formula, settings).status == "UNKNOWN"
    outcome = run_backend("vsids-glucose", formula, settings, exchange=exchange.connect())
    assert signed(outcome.model)[:VARIABLES] == model


def test_the_simplifier_exports_units_and_equivalences_but_no_pure_literal():
    formula = Formula([[1, -2], [-1, 2], [3], [-3, 4], [5, 1, 6], [5, -1, -6]])
    exchange = Exchange(formula, 2)
    outcome = run_backend("vsids-glucose", formula, {"lucky": False}, exchange=exchange.connect())
    assert outcome.status == "SAT"
    exported = sorted(map(sorted, exchange.connect().import_clauses()))
    assert exported == [[-2, 1], [-1, 2], [3], [4]]
