"""The CDCL engine: answers, cores and proofs across settings, and each parameter's effect."""

import itertools
import random
import tempfile
from collections import Counter
from functools import cache

import pytest

from portfolio.backends.complete.cdcl.backend import PARAMETERS
from portfolio.backends.complete.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.formula.cnf import Formula
from portfolio.proofs.checker import check_drat
from portfolio.proofs.writer import ProofWriter
from portfolio.tracing.trail import Trail
from tests.support import (
    SCALE,
    minisat_satisfiable,
    mixed_formula,
    pigeonhole,
    random_clause,
    random_ksat,
    run_backend,
)
from tests.support.circuits import Circuit

ROUNDS = 300 * SCALE
BRANCHINGS = ("vsids", "dlis", "moms", "ordered")
PLAIN = {"simplify": False, "vivify": False, "probe": False}


def solve(clauses, settings=None, **task_fields):
    return run_backend("vsids-glucose", clauses, settings, **task_fields)


def solve_and_check_proof(clauses, settings):
    with tempfile.TemporaryFile() as file:
        outcome = solve(clauses, settings, proof=ProofWriter(file.fileno()))
        if outcome.status == "UNSAT":
            file.seek(0)
            check_drat(Formula(clauses), file)
    return outcome


def traced(clauses, settings, **task_fields):
    events = []
    solve(clauses, PLAIN | settings, trace=events.append, **task_fields)
    return events


def random_settings(rng):
    settings = {row.name: rng.choice(row.choices) for row in PARAMETERS if row.choices}
    settings |= {row.name: rng.random() < 0.7 for row in PARAMETERS if row.type == "bool"}
    intervals = ("restart_interval", "reduce_interval", "inprocess_interval", "simplify_interval")
    return settings | {name: rng.choice((1, 5, 30)) for name in (*intervals, "longest_jump")}


def random_formula(rng):
    if rng.random() < 0.25:
        return random_ksat(rng.choice((40, 70)), 4.3, seed=rng.random())
    return mixed_formula(rng, rng.choice((4, 12, 30, 80)))


def test_answers_and_proofs_under_random_settings():
    answers = Counter()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        clauses = random_formula(rng)
        status = solve_and_check_proof(clauses, random_settings(rng)).status
        assert status == ("SAT" if minisat_satisfiable(clauses) else "UNSAT"), seed
        answers[status] += 1
    assert min(answers["SAT"], answers["UNSAT"]) > ROUNDS // 5


def test_cores_under_random_settings():
    proper_cores = 0
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        clauses = random_formula(rng)
        assumptions = tuple(random_clause(rng, 12, 3) + random_clause(rng, 40, 2))
        outcome = solve(clauses, random_settings(rng), assumptions=assumptions)
        if outcome.status != "SAT":
            assert not minisat_satisfiable(clauses + [[literal] for literal in outcome.core]), seed
            proper_cores += 0 < len(outcome.core) < len(set(assumptions))
    assert proper_cores > ROUNDS // 10


@pytest.mark.parametrize("learning", ["first-uip", "decisions"])
def test_shortened_jumps_keep_answers_and_proofs_right(learning):
    shortened = 0
    for seed in range(20):
        clauses = random_ksat(80, 4.3, seed=seed)
        outcome = solve_and_check_proof(clauses, PLAIN | {"longest_jump": 1, "learning": learning})
        assert outcome.status == ("SAT" if minisat_satisfiable(clauses) else "UNSAT"), seed
        shortened += outcome.stats["shortened_jumps"]
    assert shortened > 100
    assert solve(clauses, PLAIN).stats["shortened_jumps"] == 0


def test_core_leaves_out_innocent_assumptions():
    outcome = solve([[-1, 2], [-2, -3], [4, 5]], assumptions=(4, 1, -5, 3))
    assert outcome.core == (1, 3)


def test_proof_of_a_run_with_every_technique():
    stats = solve_and_check_proof(hard_formula(), {"simplify_interval": 500}).stats
    for counter in ("deleted_clauses", "vivified_clauses", "flips", "mode_switches"):
        assert stats[counter] > 0
    assert stats["simplifications"] > 1


def test_large_formula_is_searched_before_it_is_simplified():
    padding = [[variable, variable + 1, variable + 2] for variable in range(1000, 20_000)]
    assert solve(padding).stats["simplifications"] == 0
    outcome = solve_and_check_proof(padding + hard_formula(), {})
    assert outcome.status == "UNSAT"
    assert outcome.stats["simplifications"] > 0


def test_one_very_long_clause():
    clause = list(range(1, 100_001))
    assert solve([clause, [-1, -2]], {"simplify": False, "initial_phase": False}).status == "SAT"


@cache
def hard_formula():
    return [*random_ksat(190, 4.5, seed=1), [1, 2], [-2, 3], [-3, 4]]


@cache
def counters(**settings):
    return solve(hard_formula(), {"simplify": False, "max_conflicts": 4000} | settings).stats


@pytest.mark.parametrize("parameter", SEARCH_PARAMETERS, ids=lambda parameter: parameter.name)
def test_parameter_changes_the_run(parameter):
    base = {}
    if parameter.condition and parameter.condition[0] == "restarts":
        base["restarts"] = parameter.condition[1][0]
    if parameter.name == "walk":
        base["mode"] = "stable"
    if parameter.choices:
        others = set(parameter.choices) - {parameter.default}
    elif parameter.type == "bool":
        others = [not parameter.default]
    else:
        others = [parameter.range[0] or 1]
    for value in others:
        assert counters(**base, **{parameter.name: value}) != counters(**base)


def test_seed_changes_the_run():
    settings = {"simplify": False, "max_conflicts": 4000}
    assert solve(hard_formula(), settings, seed=1).stats != counters()


def test_limits_give_unknown_with_counters():
    outcome = solve(pigeonhole(9, 8), {"max_conflicts": 123})
    assert (outcome.status, outcome.stats["conflicts"]) == ("UNKNOWN", 123)
    assert outcome.stats["learned_literals"] >= outcome.stats["summed_lbd"] >= 123
    outcome = solve(pigeonhole(9, 8), {"max_propagations": 5000})
    assert outcome.status == "UNKNOWN"
    assert 5000 <= outcome.stats["propagations"] < 5500


@pytest.mark.parametrize("simplify", [False, True])
def test_counts_fixed_variables(simplify):
    outcome = solve([[1], [-1, 2], [-2, 3], [4, 5]], {"simplify": simplify, "eliminate": False})
    assert outcome.stats["fixed_variables"] == 3


def test_reports_progress():
    reports = []
    solve(pigeonhole(11, 10), {"max_conflicts": 15_000}, report=reports.append)
    conflicts = [report["conflicts"] for report in reports]
    assert len(conflicts) > 1
    assert conflicts == sorted(conflicts)


def restart_points(settings):
    """For each restart, the conflicts at the last decision before it, and at the restart."""
    events = traced(pigeonhole(8, 7), {"max_conflicts": 1300} | settings)
    conflicts, at_decision, points = 0, 0, []
    for event in events:
        conflicts += event["event"] == "conflict"
        if event["event"] == "decide":
            at_decision = conflicts
        elif event["event"] == "restart":
            points.append((at_decision, conflicts))
    return points


def luby_sequence():
    sequence = [1]
    while len(sequence) < 200:
        sequence += [*sequence, 2 * sequence[-1]]
    return sequence


@pytest.mark.parametrize("branching", BRANCHINGS)
@pytest.mark.parametrize(
    ("policy", "factors"),
    [
        ("fixed", itertools.repeat(1)),
        ("geometric", [1.5**power for power in range(20)]),
        ("luby", luby_sequence()),
    ],
)
def test_restarts_follow_the_schedule(branching, policy, factors):
    points = restart_points({"branching": branching, "restarts": policy, "restart_interval": 20})
    assert len(points) > 3
    previous = 0
    for (at_decision, at_restart), factor in zip(points, factors, strict=False):
        assert at_decision < previous + int(20 * factor) <= at_restart
        previous = at_restart


@pytest.mark.parametrize("branching", BRANCHINGS)
def test_no_restarts_means_none(branching):
    stats = counters(branching=branching, restarts="none")
    assert stats["conflicts"] > 1000
    assert stats["restarts"] == 0
    assert counters(branching=branching)["restarts"] > 0


def by_definition(branching, clauses, true):
    open_clauses = [
        [literal for literal in clause if -literal not in true]
        for clause in clauses
        if not true.intersection(clause)
    ]
    if branching == "moms":
        shortest = min(map(len, open_clauses))
        open_clauses = [clause for clause in open_clauses if len(clause) == shortest]
    count = Counter(literal for clause in open_clauses for literal in clause)
    variables = sorted({abs(literal) for literal in count})
    if branching == "dlis":
        return max((sign * x for x in variables for sign in (1, -1)), key=count.__getitem__)
    if branching == "moms":
        return max(variables, key=lambda x: count[x] + count[-x] + count[x] * count[-x])
    return variables[0]


@pytest.mark.parametrize("branching", BRANCHINGS[1:])
def test_incremental_counts_match_the_definition(branching):
    decisions = 0
    for seed in range(12):
        rng = random.Random(seed)
        clauses = mixed_formula(rng, 40) if seed % 2 else random_ksat(20, 9, k=4, seed=seed)
        trail = Trail()
        settings = {"branching": branching, "restarts": "luby", "restart_interval": 2}
        for event in traced(clauses, settings):
            if event["event"] == "decide":
                true = {step.literal for step in trail.steps.values()}
                assert event["literal"] == by_definition(branching, clauses, true)
                decisions += 1
            trail.follow(event)
    assert decisions > 100


def test_tracing_does_not_change_the_run():
    clauses, settings = random_ksat(90, 4.4), {"inprocess_interval": 10, "simplify": False}
    assert solve(clauses, settings, trace=lambda _: None).stats == solve(clauses, settings).stats


def test_lucky_phases_find_a_model_that_propagation_leads_to():
    """The outputs of a random circuit are fixed as they are with all inputs true."""
    rng = random.Random(1)
    circuit = Circuit(40)
    values = dict.fromkeys(range(1, 41), True)
    for _ in range(400):
        a, b = rng.sample(list(values)[-40:], 2)
        kind = rng.choice(("and", "xor", "xor"))
        value = values[a] and not values[b] if kind == "and" else values[a] == values[b]
        values[circuit.gate(kind, a, -b)] = value
    clauses = circuit.clauses + [[x if values[x] else -x] for x in list(values)[-60::3]]
    outcome = solve(clauses, {})
    assert (outcome.status, outcome.stats["simplifications"]) == ("SAT", 0)
    assert solve(clauses, {"lucky": False}).stats["simplifications"] > 0
