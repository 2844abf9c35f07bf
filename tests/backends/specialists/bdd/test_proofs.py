import random
from functools import partial

import pytest
from pysat.card import EncType

from portfolio import Formula
from portfolio.backends.specialists.bdd.plan import Plan
from portfolio.backends.specialists.bdd.prover import Prover
from portfolio.backends.specialists.bdd.writing import write_refutation
from portfolio.backends.specialists.counting import backend as counting
from portfolio.backends.specialists.counting import handover
from portfolio.backends.specialists.counting.proof import prove_linear_conflict
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.backends.specialists.parity import backend as parity
from portfolio.errors import WrongAnswerError
from portfolio.proofs.verification import verify_proof
from portfolio.proofs.writer import ProofWriter
from tests.backends.specialists.bdd import structures
from tests.support import minisat_satisfiable, principles, run_backend, scrambled
from tests.support.principles import disguised, seating

ALONE = {"fallback": False}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.drat"


@pytest.fixture
def written(monkeypatch):
    """The names of the arguments that have gone into proofs."""
    names, proved = set(), handover.proved

    def record(task, *arguments, **limit):
        if is_proved := proved(task, *arguments, **limit):
            names.add(" ".join(argument.func.__name__.strip("_") for argument in arguments))
        return is_proved

    for module in (handover, counting, parity):
        monkeypatch.setattr(module, "proved", record)
    return names


def checked_status(name, clauses, path, settings=None):
    with path.open("wb") as file:
        outcome = run_backend(name, clauses, settings, proof=ProofWriter(file.fileno()))
    if outcome.status == "UNSAT":
        verify_proof(Formula(clauses), path)
    return outcome.status


@pytest.mark.parametrize(
    ("name", "structure", "arguments"),
    [
        ("parity", structures.xor_system, {"prove_conflict"}),
        ("parity", structures.noisy_samples, {"prove_pieces"}),
        ("parity", structures.hidden_equivalences, {"prove_pieces"}),
        ("counting", structures.sparse_seating, {"prove_linear_conflict"}),
        ("counting", structures.two_partitions, {"prove_linear_conflict"}),
        ("counting", structures.windows, {"prove_relaxation"}),
        ("counting", structures.divisibility, {"prove_modular_conflict"}),
        ("counting", structures.tight_covers, {"prove_derived", "prove_derived prove_tree"}),
        ("counting", structures.cover_with_conflicts, {"prove_tree"}),
    ],
)
def test_every_argument_passes_the_checker(name, structure, arguments, path, written):
    checked = set()
    for seed in range(12):
        rng = random.Random(seed)
        written.clear()
        clauses = scrambled(structures.with_units(rng, structure(rng)), seed)
        if checked_status(name, clauses, path) == "UNSAT":
            checked |= written
    assert arguments <= checked


@pytest.mark.parametrize("name", ("parity", "counting"))
def test_mixed_constraints_agree_with_minisat(name, path):
    rng = random.Random(3)
    for _ in range(120):
        clauses = principles.random_constraints(rng, rng.randint(6, 14))
        expected = "SAT" if minisat_satisfiable(clauses) else "UNSAT"
        assert checked_status(name, clauses, path) == expected, clauses


@pytest.mark.parametrize(
    ("name", "clauses", "most_bytes"),
    [
        ("parity", principles.tseitin(500, 1), 2_500_000),
        ("parity", principles.matching(101), 500_000),
        ("counting", seating(26, 25), 500_000),
        ("counting", seating(15, 7, 2), 400_000),
        ("counting", principles.subset_cardinality(40, 1), 1_000_000),
        ("counting", principles.even_colouring(41), 300_000),
        ("counting", principles.partition(10, 3), 500_000),
    ],
    ids=["tseitin", "matching", "pigeons", "two a hole", "subsets", "colouring", "modulo 3"],
)
def test_principles_have_short_proofs(name, clauses, most_bytes, path):
    assert checked_status(name, disguised(clauses), path, ALONE) == "UNSAT"
    assert path.stat().st_size < most_bytes


def test_encoded_limits_are_preferred_to_a_long_proof_from_their_parts(path, monkeypatch):
    monkeypatch.setattr(handover, "_QUICK_PROOF", 1_000_000)
    clauses = disguised(seating(26, 25, 1, EncType.seqcounter))
    assert checked_status("counting", clauses, path, ALONE) == "UNSAT"
    assert path.stat().st_size < 1_000_000


def test_kissat_sees_the_highest_variable_of_the_proof(path, monkeypatch):
    """It numbers its own from there. Only a checker that goes forwards would notice a clash."""
    solve, margins = handover.solve_with_kissat, []

    def record(formula, task):
        highest = max(abs(literal) for clause in formula for literal in clause)
        margins.append(highest - task.proof.variables)
        return solve(formula, task)

    monkeypatch.setattr(handover, "solve_with_kissat", record)
    assert checked_status("parity", structures.noisy_samples(random.Random(0)), path) == "UNSAT"
    assert margins == [0]


def test_variables_are_used_again(path):
    with path.open("wb") as file:
        proof = ProofWriter(file.fileno())
        run_backend("parity", principles.tseitin(1000, 1), proof=proof)
    # A node's definition is four RAT steps.
    definitions = verify_proof(Formula(principles.tseitin(1000, 1)), path)["rat_lemmas"] // 4
    assert proof.variables - 2000 < definitions / 2


@pytest.mark.parametrize("weight", (1, 7, 2**40 + 1))
def test_any_weights_give_a_proof(weight, path):
    """Without small multipliers, the proof falls back on those of the interior-point method."""
    rows = Rows(Formula([[1, 2, 3], [-1, -2, -3, -4], [4, 5]]), [2, 3, 1])
    clauses = principles.at_least([1, 2, 3], 2) + principles.at_most([1, 2, 3, 4], 1) + [[4, 5]]
    multipliers = {0: 3 * weight + 1, 1: 3 * weight + 2, 2: weight}
    with path.open("wb") as file:
        proof = ProofWriter(file.fileno())
        proof.variables = 5
        prove_linear_conflict(Formula(clauses), rows, multipliers, proof, 10**6)
        proof.add_empty_clause()
        proof.flush()
    assert verify_proof(Formula(clauses), path)["rat_lemmas"]


@pytest.mark.parametrize(
    ("name", "clauses"), [("parity", principles.tseitin(10, 1)), ("counting", seating(6, 5))]
)
def test_too_large_a_proof_is_left_to_kissat(name, clauses, path, monkeypatch):
    monkeypatch.setattr(handover, "_LARGEST_PROOF", 100)
    monkeypatch.setattr(handover, "_QUICK_PROOF", 100)
    assert checked_status(name, clauses, path, ALONE) == "UNKNOWN"
    assert path.stat().st_size == 0
    assert checked_status(name, clauses, path) == "UNSAT"


def test_a_model_does_not_wait_for_a_long_argument(path, monkeypatch, written):
    monkeypatch.setattr(handover, "_QUICK_PROOF", 100)
    solve = partial(checked_status, "parity", path=path, settings=ALONE)
    assert solve(structures.noisy_samples(random.Random(0), allowed=3, samples=12)) == "SAT"
    assert not written
    assert solve(structures.noisy_samples(random.Random(0))) == "UNSAT"
    assert written == {"prove_pieces"}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [([([1, 2], 2), ([-1], 1)], "do not imply"), ([([1, 2], 1), ([-1, 3], 1)], "no contradiction")],
)
def test_a_false_plan_is_an_error(rows, fault, path):
    with path.open("wb") as file:
        proof = ProofWriter(file.fileno())
        proof.variables = 3
        plan = Plan(Prover(Formula([[1, 2], [-1, 3]]), proof), 10**6)
        with pytest.raises(WrongAnswerError, match=fault):
            write_refutation(plan, plan.sum(plan.premise(*row) for row in rows))
