"""DSR and LRAT, each through `verify_proof`, which must also tell the formats apart."""

import gzip
import random
import shutil
import subprocess
from copy import deepcopy
from itertools import combinations

import pytest

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula
from portfolio.proofs.verification import verify_proof
from tests.proofs.reference import (
    as_binary,
    as_text,
    hinted_as_binary,
    hinted_as_text,
    is_rat,
    random_derivation,
    random_substitutions,
    with_hints,
    with_witness,
)
from tests.proofs.test_checker import CUBE, SQUARE, glucose_steps
from tests.support import brute_force_models, pigeonhole, random_ksat

CHAIN = [[1], [-1, 2], *([-2, 3 * a, 4 * b] for a in (1, -1) for b in (1, -1))]
PIGEONS = [[1, 2], [3, 4], [5, 6], [-1, -3], [-1, -5], [-3, -5], [-2, -4], [-2, -6], [-4, -6]]
SWAP_HOLES = b"1 1 -2 1 3 4 4 3 5 6 6 5 0\n0\n"


@pytest.fixture
def check(tmp_path):
    def run(clauses, proof):
        (tmp_path / "proof").write_bytes(proof)
        return verify_proof(Formula(clauses), tmp_path / "proof")

    return run


@pytest.fixture
def accepts(check):
    def run(clauses, proof):
        try:
            return bool(check(clauses, proof))
        except InputError:
            return False

    return run


@pytest.mark.parametrize("encode", [as_text, as_binary])
def test_a_witness_is_checked(check, encode):
    clauses = pigeonhole(7, 6)
    pigeons = [clause for clause in clauses if len(clause) == 6]
    steps = []
    for seated, hole in combinations(range(6), 2):
        pairs = [(pigeon[seated], pigeon[hole]) for pigeon in pigeons[seated:]]
        swap = dict(pairs) | {second: first for first, second in pairs}
        steps.append(("a", with_witness([pairs[0][0], -pairs[0][1]], swap)))
        steps += [("a", [pairs[0][0]])] * (hole == 5)
    assert check(clauses, encode(steps))["sr_lemmas"] > 10
    steps[1] = ("a", steps[1][1][:-4])
    with pytest.raises(InputError, match=r"step 2 .* nor is justified by its witness"):
        check(clauses, encode(steps))


def test_accepts_random_substitution_proofs_and_no_proof_of_a_falsehood(check, accepts):
    valid = false = sr_lemmas = 0
    for seed in range(120):
        rng = random.Random(seed)
        clauses = random_ksat(6, rng.uniform(3, 7), seed=seed)
        satisfiable = brute_force_models(clauses) > 0
        steps = random_substitutions(rng, clauses, 6, careless=0.1 * satisfiable)
        if steps and satisfiable:
            assert not accepts(clauses, as_text(steps)), seed
            false += 1
        elif steps:
            sr_lemmas += check(clauses, as_binary(steps))["sr_lemmas"]
            valid += 1
    assert min(valid, false, sr_lemmas) > 15


def test_accepts_random_hinted_proofs_and_no_proof_of_a_falsehood(check, accepts):
    valid = false = rat_lemmas = 0
    for seed in range(100):
        rng = random.Random(seed)
        clauses = random_ksat(6, rng.uniform(4, 7), seed=seed)
        satisfiable = brute_force_models(clauses) > 0
        if steps := random_derivation(rng, clauses, 6, careless=0.1 * satisfiable):
            hinted = with_hints(clauses, steps, gap=rng.choice((1, 7, 2**40)))
            for proof in (hinted_as_text(hinted), hinted_as_binary(hinted)):
                assert accepts(clauses, proof) != satisfiable, seed
            rat_lemmas += 0 if satisfiable else check(clauses, proof)["rat_lemmas"]
            valid, false = valid + (not satisfiable), false + satisfiable
    assert min(valid, false, rat_lemmas) > 15


def test_a_damaged_hinted_proof_passes_only_if_each_lemma_is_still_redundant(accepts):
    def is_refutation(clauses, hinted):
        present = dict(enumerate(map(frozenset, clauses), 1))
        for kind, number, *rest in hinted:
            if kind == "d":
                present.pop(number[0], None)
            elif is_rat(present.values(), rest[0]):
                present[number] = frozenset(rest[0])
            else:
                return False
        return frozenset() in present.values()

    verdicts = []
    for seed in range(30):
        rng, clauses = random.Random(seed), random_ksat(6, 8, seed=seed)
        steps = random_derivation(rng, clauses, 6, careless=0)
        for _ in range(10 if steps else 0):
            hinted = deepcopy(with_hints(clauses, steps))
            numbers = rng.choice(
                [part for step in hinted for part in step if part and type(part) is list]
            )
            place = rng.randrange(len(numbers))
            numbers[place] = rng.choice((-numbers[place], rng.randint(1, 8), rng.randint(1, 60)))
            verdicts.append(accepts(clauses, hinted_as_text(hinted)))
            assert not verdicts[-1] or is_refutation(clauses, hinted), seed
    assert min(verdicts.count(True), verdicts.count(False)) > 15


@pytest.mark.parametrize(
    ("clauses", "proof"),
    [
        (CHAIN, b"7 2 0 1 2 0\n8 3 0 7 3 4 0\n9 0 7 8 5 6 0\n"),
        (CHAIN, b"\xef\xbb\xbfc note\r\n6 d 0\r\n8 3 0 1 2 3 4 0\r\n9 0 1 2 8 5 6 0\r\ns UNSAT"),
        (CHAIN, b"8 3 0\n1 2 3 4 0\n9 0\n1 2 8 5 6 0\n"),
        (CHAIN, gzip.compress(b"8 3 3 0 1 2 3 4 0\n8 d 3 4 99 0\n3 0 1 2 8 5 6 0\n")),
        (SQUARE, b"a\x0a\2\0\2\4\0d\2\0a\x0c\0\x0a\6\x08\0"),
        (SQUARE, b"\3\x0a\2\0\2\4\0\4\2\0\3\x0c\0\x0a\6\x08\0"),
        # An older CaDiCaL numbers a lemma without a sign bit.
        (SQUARE, b"a\5\2\0\2\4\0a\6\0\x0a\6\x08\0"),
        # A definition needs no hints, since its resolvents are tautologies.
        (SQUARE, b"5 -9 1 0 0\n6 9 -1 0 0\n7 9 0 6 1 2 0\n8 0 7 5 3 4 0\n"),
        (PIGEONS, SWAP_HOLES),
        (SQUARE, b"\2\6\0\1\2\0"),
        (SQUARE, b"a\2\0a\0c all done\ns UNSATISFIABLE\n"),
        # These are DRAT, though they look like DSR or LRAT.
        (CUBE, b"1 1 2 0\n1 0\n2 0\n"),
        (CUBE, b"1 1 1 2 0\n1 0\n2 0\n"),
        (SQUARE, b"99 0 1 0\n"),
        (SQUARE, b"1 0 0\ns UNSATISFIABLE\n"),
    ],
)
def test_accepts_variations_of_form(check, clauses, proof):
    assert check(clauses, proof)["steps"] > 1


def test_a_long_proof_is_read_a_second_time(accepts):
    assert accepts(CUBE, b"c padding\n" * 200_000 + b"1 1 2 0\n1 0\n2 0\n")


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        (b"9 1 2 0 1 2 0\n", "ends before it adds the empty clause"),
        (b"9 1 2 0 1 0\n", "step 1, for clause 9, has hints that end in no conflict"),
        (b"9 1 0 1 2 0\n", "has the hint 1, but that clause is not unit there"),
        (b"8 d 2 0\n9 1 2 0 1 2 0\n", "step 2, .* hint 2, but there is no such clause"),
        (b"8 d 0\n7 1 2 0 1 2 0\n", "a number that is not free"),
        (b"9 1 0 -5 0\n", "no conflict for its resolvent with 5"),
        (b"9 0 -5 0\n", "end in no conflict"),
        (b"9 1 2 0 1 2 0\n10 1 0 9", "breaks off in step 2"),
        (b"9 2147483648 0 1 0\n", "does not fit 32 bits"),
        (b"9 1 0 99999999999999999999 0\n", "line 1: a number is too large"),
        (b"8 d 0\n9 1 d 0\n", "line 2: unexpected character 'd'"),
        (b"a\2\0a\4\0c note\n", "byte 7: a step must start with"),
        (b"1 1 1 2 0\n", "step 1: the witness ends within a pair"),
        (b"1 1 2 1 2 3 0\n", "step 1: the witness maps variable 2 twice"),
    ],
)
def test_names_the_cause(check, proof, cause):
    with pytest.raises(InputError, match=cause):
        check(CUBE[:-1], proof)


def test_a_hinted_proof_needs_its_last_hints_and_its_clauses(accepts):
    clauses = pigeonhole(4, 3)
    steps = with_hints(clauses, [step for step in glucose_steps(clauses) if step[0] == "a"])
    assert accepts(clauses, hinted_as_binary(steps))
    for index, (_, number, lemma, hints) in enumerate(steps):
        damaged = [*steps[:index], ("a", number, lemma, hints[:1]), *steps[index + 1 :]]
        assert not accepts(clauses, hinted_as_binary(damaged))
    for index, clause in enumerate(clauses):
        weaker = [*clauses[:index], [*clause, 99], *clauses[index + 1 :]]
        assert not accepts(weaker, hinted_as_text(steps))


@pytest.mark.skipif(not shutil.which("drat-trim"), reason="needs drat-trim on PATH")
@pytest.mark.parametrize("flags", [[], ["-C"]])
def test_accepts_the_hints_of_drat_trim(tmp_path, flags):
    clauses = pigeonhole(6, 5)
    header = f"p cnf 30 {len(clauses)}\n".encode()
    (tmp_path / "f").write_bytes(header + as_text(("a", clause) for clause in clauses))
    (tmp_path / "p").write_bytes(as_text(glucose_steps(clauses)))
    subprocess.run(["drat-trim", "f", "p", "-L", "hinted", *flags], cwd=tmp_path, check=True)
    assert verify_proof(Formula(clauses), tmp_path / "hinted")["checked_lemmas"] > 50
