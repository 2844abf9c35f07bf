"""Calls a function on several cores, as for the folds of a cross-validation.

Forks share the data without a copy and die with their parent, whereas joblib's processes outlive
a kill, and so do their temporary files.
"""

import math
import pickle
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from portfolio.errors import PortfolioError
from portfolio.processes.jobs import Finished
from portfolio.processes.local import LocalPool

_Result = TypeVar("_Result")


def starmap_in_forks(
    function: Callable[..., _Result], tasks: Iterable[tuple[Any, ...]], cores: int
) -> Iterator[_Result]:
    """Like `itertools.starmap`, `cores` at a time. An error in a fork is raised here."""
    if cores == 1:
        yield from (function(*task) for task in tasks)
        return
    remaining, running = iter(tasks), 0
    ended: dict[int, Finished] = {}
    with LocalPool(cores) as pool:
        for ticket in count():
            while ticket not in ended:
                if running < cores and (task := next(remaining, None)) is not None:
                    pool.submit(_pickled_outcome, function, task)
                    running += 1
                elif finished := pool.wait(math.inf):
                    ended[finished.ticket] = finished
                    running -= 1
                else:
                    return
            yield _outcome_of(ended.pop(ticket))


def _pickled_outcome(function: Callable[..., Any], task: tuple[Any, ...]) -> bytes:
    try:
        # The parent's OpenMP threads do not exist here.
        with threadpool_limits(1):
            return pickle.dumps((function(*task), None))
    except Exception as error:
        return pickle.dumps((None, error))


def _outcome_of(finished: Finished) -> Any:
    if finished.result is None:
        raise PortfolioError(f"fitting a model failed: {finished.failure}")
    result, error = pickle.loads(finished.result)
    if error is not None:
        raise error
    return result
