import random
import shutil
import subprocess
from collections import Counter

import pytest

from portfolio.backends.complete.lookahead.backend import PARAMETERS
from portfolio.backends.complete.lookahead.engine import Lookahead
from portfolio.backends.interface import SAT, UNSAT, Task
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula
from portfolio.proofs.checker import check_drat
from portfolio.proofs.writer import ProofWriter
from tests.support import (
    SCALE,
    dimacs_text,
    minisat_satisfiable,
    mixed_formula,
    random_clause,
    random_ksat,
    run_backend,
    satisfies,
    signed,
)

SWITCHES = (
    "preselection",
    "tree_based",
    "double_look",
    "local_learning",
    "autarkies",
    "direction",
    "bit_parallel",
)


def random_settings(rng):
    return {
        "branching": rng.choice(["march"] * 6 + ["up", "satz"]),
        "weight_rounds": rng.randrange(4),
        "simplify": rng.random() < 0.3,
        "eliminate": rng.random() < 0.5,
        **{switch: rng.random() < 0.7 for switch in SWITCHES},
    }


def random_formula(rng):
    """Of every shape, and often hard enough to reach the finishers."""
    k, variables, ratio = rng.choice(
        [(0, 14, 0), (0, 50, 0), (3, 130, 4.3), (4, 40, 10), (5, 22, 21)]
    )
    if k == 0:
        return mixed_formula(rng, variables)
    clauses = random_ksat(variables, ratio, k, rng.getrandbits(30))
    # Loosely attached variables make for autarkies and pure literals.
    for extra in range(variables + 1, variables + 12, 2):
        a, b, c = random_clause(rng, variables, 3)
        clauses += [[extra, -extra - 1, a], [-extra, extra + 1, b], [extra, b, c]]
    return clauses


def traced(clauses, decisions=(), **settings):
    events = []
    settings = {"simplify": False, **settings}
    outcome = run_backend("lookahead", clauses, settings, trace=events.append, decisions=decisions)
    return outcome, events


def test_answers_and_cores_agree_with_minisat():
    rng = random.Random(1)
    statuses = Counter()
    for _ in range(200 * SCALE):
        clauses = random_formula(rng)
        assumptions = tuple(random_clause(rng, 14, rng.choice((0, 0, 1, 4))))
        outcome = run_backend("lookahead", clauses, random_settings(rng), assumptions=assumptions)
        statuses[outcome.status] += 1
        if outcome.status == UNSAT:
            assert not minisat_satisfiable(clauses + [[lit] for lit in outcome.core or ()])
    assert min(statuses[SAT], statuses[UNSAT]) > 40


def refutations(backend, runs, proof):
    """Yields each unsatisfiable formula once its proof is in the file."""
    rng = random.Random(2)
    for _ in range(runs * SCALE):
        clauses = random_formula(rng)
        settings = random_settings(rng) if backend == "lookahead" else {"pure_literals": True}
        with proof.open("wb") as file:
            outcome = run_backend(backend, clauses, settings, proof=ProofWriter(file.fileno()))
        if outcome.status == UNSAT:
            yield clauses


@pytest.mark.parametrize(("backend", "runs"), [("lookahead", 100), ("dpll", 15)])
def test_the_proofs_hold(backend, runs, tmp_path):
    proof = tmp_path / "proof.drat"
    checked = 0
    for clauses in refutations(backend, runs, proof):
        with proof.open("rb") as stream:
            check_drat(Formula(clauses), stream)
        checked += 1
    assert checked > runs // 4


@pytest.mark.skipif(shutil.which("drat-trim") is None, reason="needs drat-trim on PATH")
@pytest.mark.parametrize(("backend", "runs"), [("lookahead", 30), ("dpll", 8)])
def test_drat_trim_accepts_the_proofs(backend, runs, tmp_path):
    formula, proof = tmp_path / "formula.cnf", tmp_path / "proof.drat"
    verdicts = []
    for clauses in refutations(backend, runs, proof):
        formula.write_text(dimacs_text(clauses))
        verdicts.append(subprocess.run(["drat-trim", formula, proof, "-i"], capture_output=True))
    assert verdicts
    assert all(b"s VERIFIED" in verdict.stdout for verdict in verdicts)


@pytest.mark.parametrize("vector_bits", [128, 256, 512])
@pytest.mark.parametrize(("k", "variables", "ratio"), [(3, 170, 4.26), (4, 60, 9.9), (7, 24, 88)])
def test_finishers_agree_with_the_general_engine(k, variables, ratio, vector_bits):
    for seed in range(3):
        clauses = random_ksat(variables, ratio, k, seed)
        outcome = Lookahead(Task(Formula(clauses), resolve(PARAMETERS, {})), vector_bits).solve()
        if outcome.status == SAT:
            assert satisfies(signed(outcome.model), clauses)
        else:
            general = run_backend("lookahead", clauses, {"bit_parallel": False})
            assert general.status == UNSAT
            assert outcome.stats["looks"] < general.stats["looks"]


@pytest.mark.parametrize(
    "change",
    [{"branching": "up"}, {"branching": "satz"}, {"weight_rounds": 0}]
    + [{switch: False} for switch in SWITCHES],
    ids=str,
)
def test_every_parameter_changes_the_search(change):
    clauses = random_ksat(150, 4.3, seed=3)
    assert (
        run_backend("lookahead", clauses, change).stats != run_backend("lookahead", clauses).stats
    )


@pytest.mark.parametrize(
    ("switch", "counter"),
    [
        ("tree_based", "nested_looks"),
        ("double_look", "double_looks"),
        ("local_learning", "local_clauses"),
        ("autarkies", "autarkies"),
    ],
)
def test_a_technique_runs_only_when_switched_on(switch, counter):
    clauses = random_ksat(150, 4.3, seed=3)
    assert run_backend("lookahead", clauses).stats[counter] > 0
    assert run_backend("lookahead", clauses, {switch: False}).stats[counter] == 0


def test_the_simplifier_runs_first():
    clauses = random_ksat(30, 2, seed=1)
    assert run_backend("lookahead", clauses, {"eliminate": True}).stats["looks"] == 0
    assert run_backend("lookahead", clauses, {"simplify": False}).stats["looks"] > 0


def propagated(clauses, literals):
    """The true literals after unit propagation, and the unsatisfied clauses as they remain."""
    true = set(literals)
    while True:
        remaining = {
            index: [literal for literal in clause if -literal not in true]
            for index, clause in enumerate(clauses)
            if true.isdisjoint(clause)
        }
        unit = next((clause for clause in remaining.values() if len(clause) == 1), None)
        if unit is None:
            return true, remaining
        true.add(unit[0])


def satz_candidates(clauses):
    counts = Counter(literal for clause in clauses if len(clause) == 2 for literal in clause)
    for at_least in (4, 3):
        chosen = {v for v in counts if v > 0 and counts[-v] and counts[v] + counts[-v] >= at_least}
        if len(chosen) > 10:
            return chosen
    return {abs(literal) for clause in clauses for literal in clause}


def textbook_scores(clauses, rule):
    def weight(literal):
        true, remaining = propagated(clauses, [literal])
        if rule == "up":
            return len(true) - 1
        return sum(len(rest) == 2 < len(clauses[index]) for index, rest in remaining.items())

    variables = {abs(literal) for clause in clauses for literal in clause}
    weights = {
        variable: (weight(variable), weight(-variable))
        for variable in (variables if rule == "up" else satz_candidates(clauses))
    }
    return {variable: 1024 * a * b + a + b for variable, (a, b) in weights.items()}


@pytest.mark.parametrize("binary_ratio", [0.2, 0.7, 0.9])
@pytest.mark.parametrize("rule", ["up", "satz"])
def test_textbook_rules_score_as_defined(rule, binary_ratio):
    clauses = random_ksat(90, 1.5, seed=5) + random_ksat(90, binary_ratio, k=2, seed=6)
    _, events = traced(clauses, branching=rule)
    first = next(index for index, event in enumerate(events) if event["event"] == "decide")
    _, remaining = propagated(clauses, [event["literal"] for event in events[:first]])
    scores = textbook_scores(list(remaining.values()), rule)
    assert events[first]["scores"] == scores
    assert events[first]["literal"] == min(
        scores, key=lambda variable: (-scores[variable], variable)
    )


def test_a_trace_replays():
    rng = random.Random(3)
    seen = set()
    for _ in range(25):
        clauses = random_formula(rng)
        outcome, events = traced(clauses, **random_settings(rng) | {"simplify": False})
        known, levels = {tuple(clause) for clause in clauses}, {}
        for event in events:
            seen.add(event.get("why", event["event"]))
            if event["event"] == "learn":
                known |= {tuple(event["clause"]), tuple(event["clause"][::-1])}
            elif event["event"] == "backtrack":
                levels = {lit: level for lit, level in levels.items() if level <= event["level"]}
            elif clause := event.get("reason") or event.get("clause"):
                assert tuple(clause) in known
                assert all(-lit in levels for lit in clause if lit != event.get("literal"))
            if "literal" in event:
                assert event["literal"] not in levels and -event["literal"] not in levels
                levels[event["literal"]] = event["level"]
        assert outcome.status == UNSAT or satisfies(levels, clauses)
    assert seen >= {"decide", "conflict", "learn", "pure", "autarky", "failed literal"}


def test_forced_decisions_come_first():
    _, events = traced(random_ksat(40, 3), decisions=(-7, 12))
    assert [event["literal"] for event in events if event["event"] == "decide"][:2] == [-7, 12]


def test_long_chains_and_clauses_take_few_looks():
    size = 20_000
    chain = [[-variable, variable + 1] for variable in range(1, size)]
    long = [list(range(1, size + 1)), list(range(-size, 0))]
    outcome = run_backend("lookahead", chain + long, {"simplify": False})
    assert outcome.status == SAT
    assert outcome.stats["propagations"] < 500 * size
