import random
import tempfile

import pytest
from pysat.solvers import Minisat22

from portfolio.backends.parameters import resolve
from portfolio.backends.parts.simplify import PARAMETERS, simplify
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import normalized
from portfolio.proofs.writer import ProofWriter
from tests.proofs.reference import decode, follows, replay
from tests.support import (
    minisat_satisfiable,
    mixed_formula,
    parse_clauses,
    random_clause,
    random_ksat,
    satisfies,
    scrambled,
    signed,
)
from tests.support.circuits import ARITIES, constrained_miter, gate_clauses, miter

SWITCHES = [each.name for each in PARAMETERS if each.type == "bool" and each.name != "simplify"]


def only(clauses, *switches, frozen=(), **limits):
    settings = resolve(PARAMETERS, {name: name in switches for name in SWITCHES} | limits)
    return simplify(Formula(clauses), settings, frozen)


def clause_set(clauses):
    return set(map(frozenset, clauses))


def random_case(seed):
    rng = random.Random(seed)
    if seed % 2:
        clauses = constrained_miter(rng)
    else:
        clauses = mixed_formula(rng, rng.randint(2, 24))
        del clauses[rng.randint(len(clauses) // 2, len(clauses)) :]
    settings = {name: rng.random() < 0.7 for name in SWITCHES}
    settings |= {"eliminate_growth": rng.choice((0, 3, 16)), "eliminate_length": rng.randint(2, 9)}
    return rng, normalized(Formula(clauses)), resolve(PARAMETERS, settings)


def test_models_extend_and_frozen_variables_keep_their_meaning():
    answers = set()
    for seed in range(700):
        rng, formula, settings = random_case(seed)
        frozen = random_clause(rng, formula.num_variables, rng.choice((0, 2, 6)))
        result = simplify(formula, settings, frozen)
        assert result.formula.num_variables == formula.num_variables
        assert list(normalized(result.formula)) == list(result.formula)
        units = [[literal] for literal in frozen if rng.random() < 0.7]
        with Minisat22() as solver:
            for clause in [*result.formula, *units]:
                solver.add_clause(clause)
            satisfiable = solver.solve()
            true = set(solver.get_model() or ())
        assert satisfiable == minisat_satisfiable([*formula, *units]), seed
        answers.add(satisfiable)
        if satisfiable:
            model = bytes(variable in true for variable in range(formula.num_variables + 1))
            assert satisfies(signed(result.extend(model)), [*formula, *units]), seed
    assert answers == {True, False}


def test_every_step_of_the_proof_holds():
    for seed in range(200):
        _, formula, settings = random_case(seed)
        with tempfile.TemporaryFile() as file:
            proof = ProofWriter(file.fileno())
            result = simplify(formula, settings, proof=proof)
            proof.flush()
            file.seek(0)
            present = replay(formula, decode(file.read()))
        if result.unsatisfiable:
            assert follows(present, []), seed
        else:
            assert {clause for clause in present if len(clause) > 1} == clause_set(result.formula)


def test_switched_off_it_returns_the_formula_itself():
    formula = Formula([[1], [-1, 2]])
    result = simplify(formula, resolve(PARAMETERS, {"simplify": False}))
    assert result.formula is formula
    assert result.extend(b"\0\1\1") == b"\0\1\1"


@pytest.mark.parametrize(
    ("switch", "before", "after"),
    [
        ("subsume", "1 2 / 2 1 / 1 2 3 / 1 3 4 / 4 3 1 5", "1 2 / 1 3 4"),
        ("strengthen", "1 2 / -1 2 3", "1 2 / 2 3"),
        ("failed_literals", "-1 2 / -1 3 / -1 -2 -3 / 1 4 5", "4 5"),
        ("equivalences", "-1 2 / -2 3 / -3 1 / 3 4 5", "1 4 5"),
    ],
)
def test_each_technique_acts_only_when_switched_on(switch, before, after):
    before = parse_clauses(before)
    assert clause_set(only(before, switch).formula) == clause_set(parse_clauses(after))
    assert list(only(before).formula) == before


def test_growth_and_length_limit_elimination():
    clauses = parse_clauses("1 2 8 / 1 3 / 1 4 / -1 5 / -1 6 / -1 7 9")

    def eliminated(**limits):
        return only(clauses, "eliminate", frozen=range(2, 10), **limits).stats["eliminated"]

    assert eliminated(eliminate_growth=3, eliminate_length=4) == 1
    assert eliminated(eliminate_growth=2, eliminate_length=4) == 0
    assert eliminated(eliminate_growth=3, eliminate_length=3) == 0


@pytest.mark.parametrize("kind", ARITIES)
def test_a_definition_saves_resolvents(kind):
    uses = [[1, 7], [1, 8], [-1, 9], [-1, 10]]
    clauses = gate_clauses(kind, 1, list(range(2, 2 + ARITIES[kind]))) + uses
    limits = {"frozen": range(2, 11), "eliminate_growth": 64}
    with_gates = only(clauses, "eliminate", "eliminate_gates", **limits)
    without = only(clauses, "eliminate", **limits)
    assert with_gates.stats["resolvents"] == without.stats["resolvents"] - 4 > 0


@pytest.mark.parametrize("kinds", [*([kind] for kind in ARITIES), list(ARITIES)])
def test_congruence_refutes_the_miter_of_equal_circuits(kinds):
    clauses = scrambled(miter(random.Random(1), 30, 300, kinds))
    assert only(clauses, "equivalences", "congruence").unsatisfiable
    assert not only(clauses, "equivalences").unsatisfiable


def test_effort_bounds_the_work():
    clauses = random_ksat(20_000, 2)
    hasty, thorough = (only(clauses, "eliminate", simplify_effort=effort) for effort in (0.01, 1))
    assert hasty.stats["eliminated"] < thorough.stats["eliminated"]


def test_long_chains_and_long_clauses():
    size = 50_000
    chain = [[-variable, variable + 1] for variable in range(1, size)]
    long_clause = [-variable for variable in range(1, size + 1)]
    assert only([*chain, long_clause, [1]], *SWITCHES).unsatisfiable
    for clauses in ([*chain, long_clause], [*chain, [-size, 1], long_clause]):
        result = only(clauses, *SWITCHES)
        assert result.formula.num_clauses == 0
        assert satisfies(signed(result.extend(b"\1" * (size + 1))), clauses)


def test_no_clauses_and_bad_arguments():
    result = simplify(Formula([], 3), resolve(PARAMETERS, {}))
    assert (result.unsatisfiable, result.formula.num_variables) == (False, 3)
    with pytest.raises(ValueError, match="every variable"):
        result.extend(b"\0")
    with pytest.raises(ValueError, match="cannot freeze 3"):
        only([[1, 2]], frozen=[3])
