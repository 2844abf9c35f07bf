"""A runner whose members share a board, which it watches for solutions and for bounds that meet."""

import time
from collections.abc import Callable

from portfolio.backends.interface import OPTIMUM, UNSAT, Objective, Outcome
from portfolio.backends.maxsat.feasibility import FEASIBILITY
from portfolio.processes.worker import Worker
from portfolio.solving.maxsat.progress import Progress
from portfolio.solving.member import Member, backend_of, start_member
from portfolio.solving.planning.chances import first_try_seconds
from portfolio.solving.planning.planner import Planner, Turn
from portfolio.solving.runner import Observer, Request, Runner

SLOTS = 64
"""On the board: one for each member."""
HARD_CLAUSES = Member("hard-clauses", "kissat", {}, FEASIBILITY)
"""Runs only until someone has a solution."""


class BoardRunner(Runner):
    _look_interval = 0.02

    def __init__(
        self,
        request: Request,
        observer: Observer,
        objective: Objective,
        publish: Callable[[], None],
    ) -> None:
        """`publish` is called at each look at the board, once there is a solution."""
        super().__init__(request._replace(cores=min(request.cores, SLOTS // 2)), observer)
        self.board = objective.board
        self._objective, self._publish = objective, publish
        self._owners: list[Member] = []
        unit = first_try_seconds(request.formula.num_literals + objective.soft.num_literals)
        self._progress = Progress(unit, objective.weights)

    def finder(self) -> Member:
        """The member with the best solution."""
        return self._owners[self.board.leader()]

    def prover(self) -> Member:
        """The member with the best bound, or the finder if the bound is trivial."""
        bounds = [self.board.bound_at(slot) for slot in range(len(self._owners))]
        lower = self.board.lower()
        return self._owners[bounds.index(lower)] if lower in bounds and lower else self.finder()

    def _next_turns(self, planner: Planner) -> list[Turn]:
        if (upper := self.board.upper()) is None or not self._owners:
            return super()._next_turns(planner)
        clocks, left = self.clocks(), self.request.deadline - time.monotonic()
        spent = {name: clock.spent for name, clock in clocks.items()}
        self._progress.note(upper, self.finder().name, spent)
        return self._progress.next_turns(planner, clocks, self.gone, self.request.cores, left)

    def _launch(self, member: Member, cores: int) -> Worker:
        if member not in self._owners:
            if len(self._owners) == SLOTS:
                raise OSError(f"at most {SLOTS} members can share a board")
            self._owners.append(member)
        # The child inherits the slot, and the parent itself never writes.
        self.board.sit(self._owners.index(member))
        formula, seed = self.request.formula, self.request.seed
        return start_member(member, backend_of(member), formula, seed, self._objective)

    def _look(self, names: list[str]) -> None:
        super()._look(names)
        if self.board.upper() is None:
            return
        if self.board.is_closed():
            self.answer = self.prover(), Outcome(OPTIMUM)
            return
        if HARD_CLAUSES.name in self._alive():
            self.workers[HARD_CLAUSES.name].kill()
            self.gone.add(HARD_CLAUSES.name)
        self._publish()

    def _conclude(self, member: Member) -> None:
        """Only the board can show an optimum, and any solution on it refutes UNSAT."""
        super()._conclude(member)
        if self.answer is None:
            return
        if self.answer[1].status != UNSAT:
            self.answer = None
        elif self.board.upper() is not None:
            self._drop(member.name, "it answered UNSAT, but there is a solution")
            self.answer = None
