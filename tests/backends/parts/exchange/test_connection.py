"""What passes between two connections, and what does not."""

import resource

import pytest

from portfolio import Formula
from portfolio.backends.execute import execute
from portfolio.backends.interface import UNKNOWN, Backend, Outcome, Task
from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.errors import WrongAnswerError
from portfolio.processes.worker import Worker, wait


def connected(variables, members=2):
    exchange = Exchange(Formula([[variables]]), members, checked=False)
    return [exchange.connect() for _ in range(members)]


def test_the_best_clauses_come_first_and_none_comes_twice_or_goes_back():
    writer, reader = connected(9)
    for clause, lbd in [([1, 2, 3], 4), ([4, 5, 6], 2), ([7, -8], 1), ([-9], 1), ([3, 1, 2], 2)]:
        writer.export_clause(clause, lbd)
    assert reader.import_clauses() == [[-9], [7, -8], [4, 5, 6], [1, 2, 3]]
    reader.export_clause([-8, 7])
    assert reader.import_clauses() == writer.import_clauses() == []


@pytest.mark.parametrize(
    ("clause", "lbd"),
    [([1, 51], 1), ([], 1), ([0], 1), ([1, -1], 1), ([1, 2, 3], 40), (list(range(1, 41)), 2)],
)
def test_an_unfit_clause_stays_out(clause, lbd):
    writer, reader = connected(50)
    writer.export_clause(clause, lbd)
    assert reader.import_clauses() == []


def test_a_member_that_slept_through_a_flood_gets_every_unit_and_equivalence():
    writer, reader = connected(100_000)
    facts = [[-1, 2], [1, -2], *([variable] for variable in range(3, 100_000))]
    flood = [[first, -first - step] for step in (2, 3) for first in range(3, 90_000)]
    for clause in facts + flood:
        writer.export_clause(clause)
    received = reader.import_clauses()
    assert sorted(received[: len(facts)]) == sorted(facts)
    latest = received[len(facts) :]
    assert 10_000 < len(latest) < len(flood)
    assert latest == flood[-len(latest) :]


def test_a_member_without_an_outbox_only_imports():
    writer, reader = connected(3)
    late = writer.exchange.connect()
    writer.export_clause([1])
    late.export_clause([2])
    assert late.import_clauses() == reader.import_clauses() == [[1]]


def test_under_a_limit_on_address_space_there_are_fewer_outboxes():
    def job(report):
        resource.setrlimit(resource.RLIMIT_AS, (64 << 30, 64 << 30))
        return Exchange(Formula([[1]]), 100_000).members

    worker = Worker(job)
    while not worker.finished:
        wait([worker], 1)
    assert 0 < worker.result < 2000


def test_an_exchange_without_outboxes_passes_nothing():
    exchange = Exchange(Formula([[1]]), 0)
    exchange.connect().export_clause([1])
    assert exchange.connect().import_clauses() == []


def test_the_checking_mode_refuses_a_clause_that_does_not_follow():
    exchange = Exchange(Formula([[1, 2], [-2, 3]]), 2, checked=True)
    writer, reader = exchange.connect(), exchange.connect()
    writer.export_clause([1, 3])
    assert reader.import_clauses() == [[1, 3]]
    writer.export_clause([1, -3])
    with pytest.raises(WrongAnswerError, match="does not follow"):
        reader.import_clauses()


@pytest.mark.parametrize(
    ("exports", "same_formula", "expected"),
    [(True, True, [[1]]), (False, True, []), (True, False, [])],
)
def test_only_a_declared_exporter_on_the_same_formula_is_heard(exports, same_formula, expected):
    def run(task):
        if task.exchange is not None:
            task.exchange.export_clause([1])
        return Outcome(UNKNOWN)

    writer, reader = connected(1)
    formula = writer.exchange.formula if same_formula else Formula([[1]])
    backend = Backend("talker", "", run, (), complete=False, exports=exports, imports=True)
    execute(backend, Task(formula, {}, exchange=writer))
    assert reader.import_clauses() == expected
