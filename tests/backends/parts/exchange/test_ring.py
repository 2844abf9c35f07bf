"""A reader never takes a torn clause, whatever befalls the writer."""

import itertools
import random

from portfolio import Formula
from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.processes.worker import Worker, wait

NUMBERS = 50_000


def numbered_clause(number):
    """No part of it, and no mix of two, is such a clause again."""
    return [number + NUMBERS * position for position in range(12 + number % 19)]


CLAUSES = [numbered_clause(number) for number in range(1, 12_000)]


def new_exchange(members):
    return Exchange(Formula([[30 * NUMBERS]]), members, checked=False)


def whole(clauses):
    return all(clause == numbered_clause(clause[0]) for clause in clauses)


def test_an_overtaken_reader_resumes_at_a_whole_clause():
    exchange = new_exchange(2)
    writer, reader = exchange.connect(max_size=30), exchange.connect()
    for round_number, written in enumerate((CLAUSES, CLAUSES[::-1][4000:], CLAUSES[:-7])):
        for clause in written:
            writer.export_clause([literal + 12_000 * round_number for literal in clause], 2)
        received = reader.import_clauses(10**6 * round_number)
        unshifted = [[literal - 12_000 * round_number for literal in each] for each in received]
        assert 1000 < len(received) < len(written)
        assert unshifted == written[-len(received) :]


def test_writers_that_are_paused_and_killed_at_any_instant_show_only_whole_clauses():
    def flood(report):
        writer = exchange.connect(max_size=30)
        for shift in itertools.count():
            for clause in CLAUSES:
                # The sign makes it new to the filter of duplicates.
                writer.export_clause(clause if shift % 2 else [-x for x in clause], 2)
                report({"started": 1})

    rng, rounds, total = random.Random(1), itertools.count(), 0
    exchange = new_exchange(9)
    reader = exchange.connect()

    def read():
        received = reader.import_clauses(10**6 * next(rounds))
        assert whole([list(map(abs, clause)) for clause in received])
        return len(received)

    for _ in range(8):
        worker = Worker(flood)
        try:
            while not worker.stats and not worker.finished:
                wait([worker], 1)
            for _ in range(6):
                worker.resume()
                wait([worker], rng.uniform(0, 0.01))
                total += read()
                worker.pause()
                total += read()
            worker.resume()
        finally:
            worker.kill()
        assert worker.failure is None
        total += read()
    assert total > 0


def test_a_fork_of_a_member_does_not_write_into_its_ring():
    exchange = new_exchange(2)
    writer, reader = exchange.connect(), exchange.connect()
    worker = Worker(lambda report: writer.export_clause([1]))
    while not worker.finished:
        wait([worker], 1)
    writer.export_clause([2])
    assert (worker.failure, reader.import_clauses()) == (None, [[2]])
