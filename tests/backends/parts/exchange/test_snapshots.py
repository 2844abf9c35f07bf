"""One member simplifies, and its copies search the result."""

import random

import pytest

from portfolio.backends.complete.cdcl import rounds
from portfolio.backends.parts.exchange.connection import Exchange, Snapshots
from portfolio.formula.cnf import Formula
from portfolio.processes.worker import Worker, wait
from tests.support import minisat_satisfiable, run_backend
from tests.support.circuits import layered_circuit, multiplier_miter


def test_only_the_first_process_to_publish_is_heard():
    snapshots = Snapshots(1 << 12)
    assert snapshots.read() is None
    snapshots.publish(Formula([[1, -2], [3]], 5), b"steps", b"pairs")
    rival = Worker(lambda report: snapshots.publish(Formula([[4]]), b"", b""))
    while not rival.finished:
        wait([rival], 10)
    version, formula, steps, pairs = snapshots.read()
    assert (version, list(formula), formula.num_variables) == (1, [[1, -2], [3]], 5)
    assert (steps, pairs) == (b"steps", b"pairs")


def test_a_snapshot_that_is_too_large_leaves_the_last():
    snapshots = Snapshots(1 << 12)
    snapshots.publish(Formula([[1]]), b"", b"")
    snapshots.publish(Formula([[2]]), bytes(1 << 12), b"")
    assert list(snapshots.read()[1]) == [[1]]


def test_a_reader_never_gets_parts_of_two_snapshots():
    snapshots = Snapshots(1 << 20)
    versions = [(Formula([[n]] * 5000 * n), bytes([n]) * 100_000 * n, b"") for n in (1, 2, 3)]

    def write(report):
        for turn in range(3000):
            snapshots.publish(*versions[turn % 3])

    writer, seen = Worker(write), []
    while not writer.finished:
        wait([writer], 0)
        seen += [snapshots.read()] if len(seen) < 100 and snapshots.version else []
    for _, formula, steps, _ in filter(None, [*seen, snapshots.read()]):
        whole, whole_steps, _ = versions[formula.num_variables - 1]
        assert (formula.num_clauses, steps) == (whole.num_clauses, whole_steps)


def run_member(exchange, settings, assumptions=()):
    settings = {"lucky": False, "enumerate": False, **settings}
    fields = {"exchange": exchange.connect(), "assumptions": assumptions}
    return run_backend("vsids-glucose", exchange.formula, settings, **fields)


def test_a_copy_answers_from_the_originals_formula():
    """`run_backend` checks each model against the input."""
    rng = random.Random(1)
    models = 0
    for _ in range(20):
        clauses = layered_circuit(rng, 20, 150)
        exchange = Exchange(Formula(clauses), 2, checked=False, snapshots=True)
        run_member(exchange, {"max_conflicts": 1})
        outcome = run_member(exchange, {"follow": True})
        assert (outcome.status == "SAT") == minisat_satisfiable(clauses)
        if outcome.status == "SAT":
            models += 1
            assert outcome.stats["adopted_formulas"] == 1
            assert "eliminated" not in outcome.stats
    assert models > 2


@pytest.mark.parametrize("heard", [False, True])
def test_a_copy_simplifies_for_itself_once_the_original_is_silent(heard, monkeypatch):
    monkeypatch.setattr(rounds, "_FOLLOWER_TICKS", 1)
    monkeypatch.setattr(rounds, "_FOLLOWER_TICKS_PER_LITERAL", 0)
    exchange = Exchange(Formula(multiplier_miter(7, commuted=True)), 2, snapshots=True)
    if heard:
        run_member(exchange, {"max_conflicts": 1})
    outcome = run_member(exchange, {"follow": True})
    assert outcome.status == "UNSAT"
    assert outcome.stats.get("adopted_formulas", 0) == heard
    assert "eliminated" in outcome.stats
