import io
import random
import shutil
import subprocess
from collections import Counter
from itertools import combinations, product

import pytest
from pysat.solvers import Minisat22

from portfolio.backends.specialists.symmetry.proof import breaking
from portfolio.backends.specialists.symmetry.proof.small_groups import generated_group
from portfolio.errors import UsageError
from portfolio.formula.cnf import Formula
from portfolio.formula.writer import write_dimacs
from portfolio.proofs.checker import check_dsr
from portfolio.proofs.writer import ProofWriter
from tests.backends.specialists.symmetry import families
from tests.backends.specialists.symmetry.test_symmetry_backend import (
    PRINCIPLES,
    solve,
    with_unrelated_clauses,
)
from tests.proofs.reference import decode, is_rat, is_sr, split_witness
from tests.support import minisat_satisfiable, pigeonhole, random_ksat, scrambled


def broken(clauses, path, seed=0):
    """The breaking clauses and their proof."""
    formula = Formula(clauses)
    with open(path, "wb") as file:
        proof = ProofWriter(file.fileno())
        proof.variables = formula.num_variables
        added, _ = breaking.break_with_proof(formula, proof, 40_000_000, 3, seed)
        proof.flush()
    return added, path.read_bytes()


def solve_with_proof(clauses, path, **fields):
    with open(path, "wb") as file:
        return solve(clauses, proof=ProofWriter(file.fileno()), **{"proof_format": "dsr", **fields})


def check_every_step(clauses, added, proof):
    """By the definition, and forwards: a refutation would need only some of the steps."""
    present = Counter(map(frozenset, clauses))
    for kind, literals in decode(proof):
        if kind == "d":
            assert present[frozenset(literals)]
            present -= Counter([frozenset(literals)])
            continue
        lemma, witness = split_witness(literals)
        assert is_sr(present, lemma, witness) if witness else is_rat(present, lemma)
        present[frozenset(lemma)] += 1
    assert all(present[frozenset(clause)] for clause in added)


def unforced_matrix(rows, columns):
    """Has all the symmetries of a matrix, but no clause lies within one orbit."""
    x = families.variables()
    cells = list(product(range(rows), range(columns)))
    return [[x(r, c), -x("row", r), x("column", c)] for r, c in cells] + [
        clause
        for r, c in cells
        for clause in ([-x(r, c), x("all")], [x("row", r), -x("column", c), -x("all")])
    ]


@pytest.mark.parametrize("name", PRINCIPLES)
def test_refutes_scrambled_principles_with_few_conflicts_and_a_proof(name, tmp_path):
    clauses = scrambled(with_unrelated_clauses(PRINCIPLES[name](0)), seed=len(name))
    with Minisat22(clauses + broken(clauses, tmp_path / "proof")[0]) as solver:
        solver.conf_budget(20_000)
        assert solver.solve_limited() is False
    assert solve_with_proof(clauses, tmp_path / "proof").status == "UNSAT"
    proof = (tmp_path / "proof").read_bytes()
    assert check_dsr(Formula(clauses), io.BytesIO(proof))["sr_lemmas"] > 5
    assert solve_with_proof(scrambled(PRINCIPLES[name](1)), tmp_path / "proof").status == "SAT"


@pytest.mark.parametrize("most_elements", [1, 64])
def test_every_step_holds_on_random_symmetric_formulas(tmp_path, monkeypatch, most_elements):
    monkeypatch.setattr(breaking, "_MOST_ELEMENTS", most_elements)
    rng, kinds = random.Random(2), Counter()
    for seed in range(150):
        clauses = scrambled(families.planted_symmetry(rng, rng.randint(2, 8)), seed)
        added, proof = broken(clauses, tmp_path / "proof", seed)
        assert minisat_satisfiable(clauses + added) == minisat_satisfiable(clauses)
        if len(clauses) + len(added) < 70:
            check_every_step(clauses, added, proof)
            kinds.update({min(len(clause), 3) for clause in added})
    assert min(kinds[size] for size in (1, 2, 3)) > 5


@pytest.mark.parametrize(
    ("clauses", "most_elements"),
    [(unforced_matrix(3, 4), 1), (unforced_matrix(2, 2), 64)],
)
def test_every_step_holds_where_nothing_is_forced(tmp_path, monkeypatch, clauses, most_elements):
    monkeypatch.setattr(breaking, "_MOST_ELEMENTS", most_elements)
    added, proof = broken(scrambled(clauses), tmp_path / "proof")
    assert sum(len(clause) == 3 for clause in added) > 5
    check_every_step(scrambled(clauses), added, proof)


def test_a_small_group_leaves_one_model_of_each_orbit(tmp_path):
    clauses = [[a, b, 6] for a, b in zip(range(1, 6), (2, 3, 4, 5, 1), strict=True)]
    clauses += [[-6, -1, -2, -3, -4, -5, 7], [-7, 6]]
    with Minisat22(clauses + broken(clauses, tmp_path / "proof")[0]) as solver:
        rings = product(*((literal, -literal) for literal in range(1, 6)))
        # There are eight bracelets of five beads in two colours.
        assert sum(solver.solve([*ring, 6, 7]) for ring in rings) == 8


def test_the_products_of_a_group_are_those_of_its_elements():
    group = generated_group([{1: 2, 2: 3, 3: 1}, {1: -2, 2: -1}], 64)
    assert len(group.elements) == 24
    assert generated_group(group.elements, 23) is None
    for first, second in combinations(range(24), 2):
        outer, inner = group.elements[first], group.elements[second]
        for variable in (1, 2, 3):
            expected = families.image(outer, families.image(inner, variable))
            assert (
                families.image(group.elements[group.products[first][second]], variable) == expected
            )


def test_a_proof_that_would_be_too_large_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(breaking, "_FIXING_LITERALS", 0)
    monkeypatch.setattr(breaking, "_COMPARING_LITERALS", 0)
    assert broken(pigeonhole(6, 5), tmp_path / "proof") == ([], b"")


def test_without_symmetry_it_gives_up_and_in_drat_it_refuses(tmp_path):
    assert solve_with_proof(random_ksat(40, 3.5), tmp_path / "proof").status == "UNKNOWN"
    with pytest.raises(UsageError, match="add --proof-format dsr"):
        solve_with_proof(pigeonhole(3, 2), tmp_path / "proof", proof_format="drat")


@pytest.mark.skipif(not shutil.which("dsr-trim"), reason="needs dsr-trim on PATH")
@pytest.mark.parametrize("name", ["counting", "shared holes"])
def test_dsr_trim_accepts(name, tmp_path):
    formula = Formula(scrambled(PRINCIPLES[name](0)))
    solve_with_proof(formula, tmp_path / "proof")
    with open(tmp_path / "formula", "wb") as file:
        write_dimacs(formula, file)
    run = subprocess.run(
        ["dsr-trim", "formula", "proof"], cwd=tmp_path, capture_output=True, check=False
    )
    assert b"s VERIFIED UNSAT" in run.stdout
