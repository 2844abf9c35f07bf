"""A runner whose members share a board, which it watches for solutions and for bounds that meet."""

from collections.abc import Callable

from portfolio.backends.interface import OPTIMUM, UNSAT, Objective, Outcome
from portfolio.backends.maxsat.feasibility import FEASIBILITY
from portfolio.processes.worker import Worker
from portfolio.solving.maxsat.progress import Progress
from portfolio.solving.member import Member, backend_of, start_member
from portfolio.solving.planning.planner import Planner, Turn
from portfolio.solving.runner import Observer, Request, Runner

SLOTS = 64
"""On the board: one for each member."""
HARD_CLAUSES = Member("hard-clauses", "kissat", {}, FEASIBILITY)
"""Runs only until someone has a solution."""
# The shares are revised whenever the run has grown by this part, but not sooner than these seconds.
_REVISION_PART, _REVISION_SECONDS = 0.1, 0.2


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
        self._progress = Progress()
        self._credited: int | None = None

    def finder(self) -> Member:
        """The member with the best solution."""
        return self._owners[self.board.leader()]

    def prover(self) -> Member:
        """The member with the best bound, or the finder if the bound is trivial."""
        bounds = [self.board.bound_at(slot) for slot in range(len(self._owners))]
        lower = self.board.lower()
        return self._owners[bounds.index(lower)] if lower in bounds and lower else self.finder()

    def _next_turns(self, planner: Planner) -> list[Turn]:
        upper, spent = self.board.upper(), {n: clock.spent for n, clock in self.clocks().items()}
        if upper is not None and self._credited is not None and upper < self._credited:
            self._progress.credit(self.finder().name, self._credited - upper)
        self._credited = upper
        planner.set_shares(self._progress.shares(planner.chances.shares, spent))
        longest = max(_REVISION_PART * sum(spent.values()), _REVISION_SECONDS)
        return [Turn(each, min(seconds, longest)) for each, seconds in super()._next_turns(planner)]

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
