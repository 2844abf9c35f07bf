"""`Solver` against python-sat's class with the same CaDiCaL, and the cost of easy calls."""

import argparse
import random
import resource
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations, count, product
from statistics import median
from typing import Any

import numpy as np
from pysat.solvers import Solver as PysatSolver

import portfolio
from benchmarks.harness import print_table
from portfolio.processes.memory import private_bytes

Clauses = list[list[int]]
NewSolver = Callable[..., Any]


def random_3sat(variables: int, ratio: float, seed: int) -> Clauses:
    return list(portfolio.generate("uniform", variables=variables, ratio=ratio, seed=seed))


def many_formulas(formulas: list[Clauses], new: NewSolver) -> int:
    models = 0
    for clauses in formulas:
        with new(bootstrap_with=clauses) as solver:
            models += solver.solve() and len(solver.get_model()) > 0
    return models


def queens(size: int) -> Clauses:
    squares = dict(enumerate(product(range(size), repeat=2), 1))
    rows = [[name for name, (row, _) in squares.items() if row == each] for each in range(size)]
    return rows + [
        [-first, -second]
        for (first, (a, b)), (second, (c, d)) in combinations(squares.items(), 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]


def count_models(clauses: Clauses, new: NewSolver) -> int:
    with new(bootstrap_with=clauses) as solver:
        return sum(1 for _ in solver.enum_models())


def check_counter(bits: int, depth: int, new: NewSolver) -> int:
    """The first step at which a counter, which may idle in any step, can show `depth`."""
    fresh = count(1)
    state = [next(fresh) for _ in range(bits)]
    with new(bootstrap_with=[[-bit] for bit in state]) as solver:
        for step in count(1):
            carry, following = next(fresh), []
            for bit in state:
                total, over = next(fresh), next(fresh)
                for a, b in product((1, -1), repeat=2):
                    solver.add_clause([a * bit, b * carry, -a * b * total])
                solver.append_formula([[-over, bit], [-over, carry], [over, -bit, -carry]])
                carry = over
                following.append(total)
            state = following
            if solver.solve([bit if depth >> at & 1 else -bit for at, bit in enumerate(state)]):
                return step * bool(solver.get_model())
    raise AssertionError


def delete_to_minimal(clauses: Clauses, new: NewSolver) -> bool:
    top = max(abs(literal) for clause in clauses for literal in clause)
    guarded = [[*clause, -selector] for selector, clause in enumerate(clauses, top + 1)]
    kept = [-clause[-1] for clause in guarded]
    with new(bootstrap_with=guarded) as solver:
        for selector in list(kept):
            if not solver.solve(rest := [each for each in kept if each != selector]):
                kept = rest
        return bool(solver.solve(kept))


def hard_series(clauses: Clauses, variables: int, new: NewSolver) -> int:
    rng = random.Random(0)
    cubes = [
        [each * rng.choice((1, -1)) for each in rng.sample(range(1, variables + 1), 3)]
        for _ in range(20)
    ]
    with new(bootstrap_with=clauses) as solver:
        return sum(map(solver.solve, cubes))


def processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(job: Callable[[], object]) -> tuple[float, object]:
    started = processor_seconds()
    answer = job()
    return processor_seconds() - started, answer


def side_by_side(job: Callable[[NewSolver], object], rounds: int) -> tuple[float, float, float]:
    solvers = (portfolio.Solver, partial(PysatSolver, "cadical300"))
    runs = [[timed(partial(job, new)) for new in solvers] for _ in range(rounds)]
    assert len({answer for pair in runs for _, answer in pair}) == 1, "the answers differ"
    ours, theirs = (median(seconds for seconds, _ in column) for column in zip(*runs, strict=True))
    return ours, theirs, ours / theirs


def pigeons() -> float:
    formula = portfolio.generate("pigeonhole", holes=30, shuffle=True, seed=1)
    seconds, answer = timed(portfolio.Solver(bootstrap_with=formula).solve)
    assert answer is False
    return seconds


def trivial_solve() -> float:
    portfolio.solve([[1]])
    return timed(lambda: [portfolio.solve([[1, 2], [-1]]).model for _ in range(2000)])[0] / 2000


def growth(calls: int) -> float:
    """The megabytes that the process gains after the first tenth of the calls."""
    rng, before = random.Random(0), 0
    with portfolio.Solver(bootstrap_with=random_3sat(20, 3, 1)) as solver:
        for call in range(calls):
            if call == calls // 10:
                before = private_bytes()
            solver.solve([rng.choice((1, -1)) * rng.randint(1, 20) for _ in range(3)])
            assert (solver.get_model() is None) != (solver.get_core() is None)
        return (private_bytes() - before) / 1e6


def arrays_over_lists() -> float:
    lists = random_3sat(100_000, 4, 1)
    sources = (np.array(lists), lists)
    runs = [[timed(partial(portfolio.Formula, each))[0] for each in sources] for _ in range(5)]
    array_seconds, list_seconds = map(median, zip(*runs, strict=True))
    return float(array_seconds / list_seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="of each comparison (default: 5)")
    parser.add_argument("--calls", type=int, default=10**6, help="for the growth of memory")
    arguments = parser.parse_args()
    small = [random_3sat(20, 4.26, seed) for seed in range(1000)]
    jobs: dict[str, Callable[[NewSolver], object]] = {
        "1,000 formulas of 20 variables": partial(many_formulas, small),
        "all 92 models of 8 queens": partial(count_models, queens(8)),
        "model checking to depth 100": partial(check_counter, 8, 100),
        "a MUS of 300 clauses, by deletion": partial(delete_to_minimal, random_3sat(60, 5, 1)),
    }
    rows = [(name, *side_by_side(job, arguments.rounds)) for name, job in jobs.items()]
    long_jobs: dict[str, Callable[[NewSolver], object]] = {
        "model checking to depth 400": partial(check_counter, 9, 400),
        "20 hard calls on random 3-SAT": partial(hard_series, random_3sat(230, 4.4, 1), 230),
    }
    rows += [(name, *side_by_side(job, 1)) for name, job in long_jobs.items()]
    print_table(("processor seconds for", "Portfolio", "python-sat", "ratio"), rows)
    figures = [
        ("`solve` on a trivial formula (ms)", 1000 * trivial_solve()),
        ("31 shuffled pigeons through `Solver` (s)", pigeons()),
        (f"growth over {arguments.calls:,} calls (MB)", growth(arguments.calls)),
        ("loading a NumPy array, over loading lists", arrays_over_lists()),
    ]
    print_table(("figure", "Portfolio"), figures)


if __name__ == "__main__":
    main()
