"""The board, alone and between processes that are paused at any instant."""

from array import array

import pytest

from portfolio.backends.maxsat.board import Board
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula
from portfolio.processes.worker import Worker


def test_it_keeps_the_best_solution_and_bound():
    board = Board(Formula([[1, 2]]), Formula([[-1], [-2]]), array("q", [2**62, 5]), seats=2)
    assert (board.best(), board.lower(), board.is_closed()) == (None, 0, False)
    board.offer(b"\0\1\0")
    board.prove(4)
    board.sit(1)
    board.offer(b"\0\0\7")
    board.offer(b"\0\1\1")
    assert (board.best(), board.leader(), board.lower()) == ((5, b"\0\0\1"), 1, 4)
    for wrong in (b"\0\0\0", b"\0\1"):
        with pytest.raises(WrongAnswerError):
            board.offer(wrong)
    with pytest.raises(WrongAnswerError):
        board.prove(6)
    board.prove(5)
    assert board.is_closed()


def test_a_refuted_bound_closes_nothing():
    board = Board(Formula([], 1), Formula([[1], [-1]]), array("q", [1, 2]))
    board.prove(2)
    board.offer(b"\0\0")
    assert (board.lower(), board.is_closed()) == (0, False)


def test_a_solution_is_whole_wherever_its_writer_stops():
    size = 30_000
    soft = Formula([[variable] for variable in range(1, size + 1)])
    board = Board(Formula([], size), soft, array("q", [1]) * size)

    def improve(report):
        for true in range(size + 1):
            # The true variables change ends, so that a mix of two solutions has another cost.
            board.offer(b"\0" + (b"\1" * true).ljust(size, b"\0")[:: (-1) ** true])

    worker, costs = Worker(improve), set()
    try:
        while len(costs) < 20 and board.upper() != 0:
            for change in (worker.pause, worker.resume):
                change()
                if (best := board.best()) is not None:
                    assert best[0] == size - best[1].count(1)
                    costs.add(best[0])
    finally:
        worker.kill()
    assert board.upper() == size - board.best()[1].count(1)


def test_costs_may_be_wider_than_64_bits():
    board = Board(Formula([[1, 2]]), Formula([[-1], [-2]]), [2**200 + 1, 2**200], seats=2)
    board.offer(b"\0\1\0")
    board.prove(2**64 - 1)
    board.sit(1)
    board.prove(2**64)
    board.offer(b"\0\0\1")
    assert (board.lower(), board.upper(), board.is_closed()) == (2**64, 2**200, False)


def test_a_core_is_read_once_and_only_for_its_own_form():
    board, places = Board(Formula([], 3), Formula([[1]], 3), array("q", [1]), seats=2), {}
    board.share([1, -2], 7)
    board.share([3], 8)
    board.sit(1)
    board.share([2], 7)
    board.share([1] * 100_000, 7)
    assert (board.shared(places, 7), board.shared(places, 7)) == ([[1, -2], [2]], [])
