"""Proofs and answers. An input is a small formula, a bar, and the evidence."""

import io
import json
import random
import re
from contextlib import suppress
from functools import partial

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula
from portfolio.formula.weighted import from_clauses
from portfolio.proofs.checker import check_drat, check_dsr, check_lrat
from portfolio.proofs.verification import verify_answer, verify_proof, verify_solution
from tests.fuzzing.target import Target, written
from tests.proofs.reference import (
    as_binary,
    as_text,
    hinted_as_binary,
    hinted_as_text,
    random_derivation,
    random_substitutions,
    with_hints,
)
from tests.support import brute_force_models, parse_clauses, random_ksat, satisfies
from tests.support.maxsat import cost_of

_VARIABLES = 7
_BAR = b"|"


def _joined(clauses, evidence):
    numbers = (number for clause in clauses for number in [*clause, 0])
    return bytes(number + _VARIABLES for number in numbers) + _BAR + evidence


def _parted(data):
    """Any bytes before the bar are a formula: each is a literal, or the end of a clause."""
    formula, _, evidence = data.partition(_BAR)
    clauses = [[]]
    for byte in formula:
        if literal := byte % (2 * _VARIABLES + 1) - _VARIABLES:
            clauses[-1].append(literal)
        else:
            clauses.append([])
    return clauses[:-1], evidence


class _Trickle(io.BytesIO):
    def read(self, size):
        return super().read(7)


def check_proof(check, data, folder):
    clauses, proof = _parted(data)
    # The product's own choice of format is tried too, and must be as sound.
    with suppress(InputError):
        verify_proof(Formula(clauses), written(folder / "proof", proof))
        assert brute_force_models(clauses) == 0
    counters = check(Formula(clauses), io.BytesIO(proof))
    assert brute_force_models(clauses) == 0
    # After a `d`, it takes a whole block to tell text from binary.
    if not proof.startswith(b"d"):
        try:
            assert check(Formula(clauses), _Trickle(proof)) == counters
        except ValueError as error:
            raise AssertionError("the verdict depends on where blocks end") from error


def check_answer(data, folder):
    """With an odd number of clauses, the first is hard, and the others weigh 1, 2, 3..."""
    clauses, answer = _parted(data)
    path = written(folder / "answer", answer)
    if len(clauses) % 2 == 0:
        verify_answer(Formula(clauses), path)
        assert brute_force_models(clauses) > 0
        if re.fullmatch(rb"s SATISFIABLE(\nv( -?\d+)+)+\n", answer):
            assert satisfies(map(int, re.findall(rb"-?\d+", answer)), clauses)
        return
    parts = clauses[:1], clauses[1:], range(1, len(clauses))
    instance = from_clauses(*parts)
    cost, model, _ = verify_solution(instance, path)
    if isinstance(model, list):
        assert not any(-literal in model for literal in model)
        model = [variable in model for variable in range(_VARIABLES + 1)]
    assert cost_of(model, *parts) == cost


def _proof_samples(derive, hinted=False):
    """Valid proofs, and those that lack only one clause or one valid lemma."""
    samples = []
    for seed in range(16):
        rng, clauses = random.Random(seed), random_ksat(4 + seed % 2, 5, seed=seed)
        careless = 0.1 * (brute_force_models(clauses) > 0)
        if steps := derive(rng, clauses, 5, careless):
            if hinted:
                proof = rng.choice((hinted_as_text, hinted_as_binary))(with_hints(clauses, steps))
            else:
                proof = rng.choice((as_text, as_binary))(steps)
            weaker = [[_VARIABLES, *clauses[0]], *clauses[1:]]
            samples += [_joined(clauses, proof), _joined(weaker, proof)]
    square = parse_clauses("1 2 / 1 -2 / -1 2 / -1 -2")
    odd = b"d 7 0\r\nc note\n2147483647 -1 0\n1 1 0\n0\n"
    if hinted:
        # Most of this one is idle, since hardly any change to a hint leaves a proof.
        odd = b"c a note of some length\n" * 4 + b"5 -9 1 0 0\n6 1 0 1 2 0\n6 d 5 77 0\n7 0 6 3 4 0"
    return [*samples, _joined(square, odd)]


def _answer_samples():
    decision = parse_clauses("1 2 / -1 3 / -2 -3 / 3 4")
    weighted = [*decision, [-3]]
    as_json = json.dumps({"status": "SAT", "model": [1, -2, 3], "cost": 4}).encode()
    return [
        _joined(decision, b"s SATISFIABLE\nv 1 -2\nv 3 -4 0\n"),
        _joined(decision, "c note\r\ns SAT\r\nv -1 2 -3 4 0\r\n".encode("utf-16")),
        _joined(decision, as_json),
        _joined(weighted, b"o 4\no 0\ns OPTIMUM FOUND\nv 0101\n"),
        _joined(weighted, b"o 4\ns SATISFIABLE\nv 1 -2 3 0\n"),
        _joined(weighted, as_json),
    ]


_STEP_WORDS = [*b"a,d,d ,c,\0,\n, 0\n,-, 3, -4".split(b","), b"\xff\xff\xff\xff\x0f"]
DRAT = Target(partial(check_proof, check_drat), _proof_samples(random_derivation), _STEP_WORDS)
DSR = Target(partial(check_proof, check_dsr), _proof_samples(random_substitutions), _STEP_WORDS)
LRAT = Target(
    partial(check_proof, check_lrat), _proof_samples(random_derivation, hinted=True), _STEP_WORDS
)
ANSWERS = Target(
    check_answer,
    _answer_samples(),
    [
        *b'UNSATISFIABLE OPTIMUM 0 -3 4 1_0 0110 1.0 null true NaN [] {} [[1]] "\\ud800"'.split(),
        *(b"\ns ", b"\nv ", b"\no ", b"\r", b"\0", b"\xff", "\u0663".encode(), b"[" * 2000),
    ],
)
