"""The way from a MaxSAT instance to the best checked solution."""

import math

from portfolio.backends.interface import OPTIMUM, SAT, UNSAT
from portfolio.formula.weights import falsified_clauses
from portfolio.solving.maxsat.announcing import Announcer
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.maxsat.runner import HARD_CLAUSES, SLOTS, BoardRunner
from portfolio.solving.member import FIRST_FINDER, backend_of
from portfolio.solving.planning.chances import Chances, first_try_seconds
from portfolio.solving.planning.planner import Planner
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Request, Stopped
from portfolio.solving.strategy import Strategy

# Until there is a solution, local search has this part of the time, and Kissat the rest.
_SEARCH_SHARE = 0.3


def optimise(
    result: Result,
    reduction: Reduction,
    strategy: Strategy,
    request: Request,
    observer: Observer,
) -> None:
    """However the run ends, `result` gets the best solution that is on the board by then."""
    objective = reduction.objective(SLOTS)
    announcer = Announcer(objective.board, reduction, observer)
    runner = BoardRunner(request, observer, objective, announcer.announce)
    try:
        instance = reduction.instance
        unit = first_try_seconds(instance.hard.num_literals + instance.soft.num_literals)
        chances = Chances.of_one(HARD_CLAUSES)
        if not instance.soft.num_clauses:
            return runner.follow(Planner(chances, unit))
        if not strategy.is_named:
            runner.follow(Planner(chances, unit), unit)
            chances = chances.with_member(strategy.tuned(FIRST_FINDER), [math.inf])
            chances = chances._replace(shares={FIRST_FINDER.name: _SEARCH_SHARE})
            runner.follow(Planner(chances, unit, HARD_CLAUSES))
        strategy.drive(runner, instance, unit)
    finally:
        try:
            _settle(result, runner, reduction, announcer)
        except Stopped:  # only the first signal raises it
            _settle(result, runner, reduction, announcer)
        except KeyboardInterrupt:
            _settle(result, runner, reduction, announcer)
            raise


def _settle(
    result: Result, runner: BoardRunner, reduction: Reduction, announcer: Announcer
) -> None:
    runner.close()
    result.schedule = runner.account()
    board = runner.board
    if (solution := announcer.solution()) is not None:
        original, (cost, result._values) = reduction.original, solution
        result._variables = original.num_variables
        result.cost = original.unscaled(cost)
        result.lower_bound = original.unscaled(board.lower() + reduction.unavoidable)
        result.falsified = falsified_clauses(original.soft, result._values)
        result.status = OPTIMUM if board.is_closed() else SAT
        member = runner.prover() if board.is_closed() else runner.finder()
    elif runner.answer is not None:
        result.status, member = UNSAT, runner.answer[0]
    else:
        result.reason, result.stats = runner.reason(), runner.longest_stats()
        return
    result.backend = backend_of(member).name
    result.stats = dict(runner.workers[member.name].stats) if member.name in runner.workers else {}
