"""The `weighting` backend: rounds of local search, each with its own start and fresh weights.

The weights follow SATLike (Lei and Cai), NuWLS (Chu, Cai and Luo) and SPB-MaxSAT (Zheng,
Chen, Li and He).
"""

from random import Random

from portfolio.backends.interface import UNKNOWN, Backend, Objective, Outcome, Stats, Task
from portfolio.backends.maxsat.publishing import final_outcome, publish, slice_ticks
from portfolio.backends.maxsat.seeding import (
    VAST_LITERALS,
    ensure_solution,
    model_near,
    simplified_hard_clauses,
)
from portfolio.backends.maxsat.weighting.engine import Engine
from portfolio.backends.maxsat.weighting.parameters import PARAMETERS
from portfolio.backends.maxsat.weighting.tactics import Rotation, Tactic
from portfolio.backends.parts import simplify as simplifier
from portfolio.formula.building import conjunction

_LEAST_PASS_TICKS = 5000
_TICKS_PER_CONFLICT = 1000
_FIRST_CONFLICTS = 1000


class _Run:
    def __init__(self, task: Task, objective: Objective, hard: simplifier.Simplified) -> None:
        formula = conjunction(hard.formula, objective.soft)
        self.task, self.board, self.hard = task, objective.board, hard
        self.engine = Engine(formula, objective.weights, task.seed)
        self.rng = Random(task.seed)
        self.slice = slice_ticks(formula)
        self.rotation = Rotation(
            task.settings,
            hard.formula.num_clauses > 0,
            max(formula.num_literals, _LEAST_PASS_TICKS),
        )
        self.earlier_flips = self.rounds = self.seeding_ticks = 0
        self.refuted = False

    @property
    def flips(self) -> int:
        return self.earlier_flips + self.engine.flips

    @property
    def ticks(self) -> int:
        return self.engine.ticks + self.seeding_ticks

    def is_over(self) -> bool:
        # A round may end without a flip, so rounds count against the limit too.
        is_spent = max(self.flips, self.rounds) >= self.task.settings["flips"]
        return is_spent or self.refuted or self.board.is_closed()

    def solve(self) -> Outcome:
        while not self.is_over():
            tactic, ticks_before = self.rotation.choose(), self.ticks
            improved = self.play_round(tactic)
            self.rounds += 1
            self.rotation.record(tactic, self.ticks - ticks_before, self.engine.best_cost, improved)
        return final_outcome(self.board, self.stats())

    def play_round(self, tactic: Tactic) -> bool:
        """Whether it improved the best solution."""
        assignment, is_solution = self.starting_point(tactic)
        self.earlier_flips = self.flips
        self.engine.begin(tactic.settings, assignment, int(tactic.patience), is_solution)
        improved, goes_on = publish(self.engine, self.board, self.hard.extend), True
        while goes_on and not self.is_over():
            flips_left = self.task.settings["flips"] - self.flips
            goes_on = self.engine.advance(self.slice, flips_left, self.board.upper())
            improved |= publish(self.engine, self.board, self.hard.extend)
            self.report()
        return improved

    def starting_point(self, tactic: Tactic) -> tuple[bytes, bool]:
        """An assignment, and whether it is known to be a solution."""
        best = self.board.best()
        if tactic.start == "best" and best is not None:
            return best[1], True
        assignment = self.engine.decimated()
        # Flips alone seldom satisfy hard clauses that encode a circuit.
        is_stuck = best is None and self.rounds > 0
        if tactic.start != "model" and not is_stuck:
            return assignment, False
        conflicts = int(tactic.patience) // _TICKS_PER_CONFLICT + 1
        seed = model_near(self.hard.formula, assignment, conflicts, self.rng, self.report)
        self.seeding_ticks += seed.ticks
        self.refuted = seed.refuted
        return seed.model or assignment, seed.model is not None

    def stats(self) -> Stats:
        return {"flips": self.flips, "rounds": self.rounds}

    def report(self) -> None:
        self.task.report(self.stats())


def _run(task: Task) -> Outcome:
    assert task.objective is not None
    # A round on so many clauses takes a minute, and would end without a solution on a circuit.
    if task.formula.num_literals > VAST_LITERALS:
        ensure_solution(task, _FIRST_CONFLICTS)
    hard = simplified_hard_clauses(task)
    if hard.unsatisfiable:
        return Outcome(UNKNOWN)
    return _Run(task, task.objective, hard).solve()


WEIGHTING = Backend(
    name="weighting",
    summary="MaxSAT local search with dynamic clause weights",
    run=_run,
    parameters=PARAMETERS,
    complete=False,
    problem="maxsat",
    variations=({},),
)
