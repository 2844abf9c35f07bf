"""The `lns` backend: rounds of simulated annealing, each from the best solution on the board."""

from math import ceil

from portfolio.backends.interface import UNKNOWN, Backend, Objective, Outcome, Stats, Task
from portfolio.backends.maxsat.lns.engine import Engine
from portfolio.backends.maxsat.lns.tactics import TACTICS, Bandit
from portfolio.backends.maxsat.publishing import final_outcome
from portfolio.backends.maxsat.seeding import ensure_solution, simplified_hard_clauses
from portfolio.backends.parameters import Parameter
from portfolio.backends.parts.simplify import Simplified

_ENDLESS = 10**18
_SLICE_TICKS, _SLICE_MOVES = 300_000, 1000
# Finding the keys of a neighbourhood takes a pass over all variables.
_MOST_VARIABLES_FOR_KEYS = 300_000
_MOST_UNBLOCKED_IN_CIRCUIT = 0.02  # of the variables
_LEAST_PROGRESS = 0.05
_FIRST_ROUND_TICKS, _ROUND_TICKS_PER_LITERAL, _ROUND_GROWTH = 3_000_000, 50, 1.3
_HEAT_STEPS = {-1: 1.1, 0: 1.4, 1: 0.5}
"""By whether a round ends below its start, at the same cost, or above."""
_CONFLICTS_GROWTH, _MOST_CONFLICTS = 1.15, 5000

PARAMETERS = (
    Parameter(
        "tactic",
        "auto",
        "the kind of move; auto tries all and favours those that get somewhere",
        choices=("auto", *dict.fromkeys(tactic.name for tactic in TACTICS)),
    ),
    Parameter(
        "conflicts",
        50,
        "the limit of a move at first; it grows with each round that gains nothing",
        (1, _MOST_CONFLICTS),
        tuned_range=(10, 1000),
        log=True,
    ),
    Parameter(
        "temperature",
        0.2,
        "that of the first hot round, as a share of a light soft clause's weight",
        (0, 100),
        tuned_range=(0.05, 3),
    ),
    Parameter("simplify", True, "simplify the hard clauses first, unless they are a circuit"),
    Parameter(
        "moves", _ENDLESS, "give up after about so many", (1, _ENDLESS), log=True, tunable=False
    ),
)


class _Run:
    def __init__(self, task: Task, objective: Objective) -> None:
        self.task, self.board = task, objective.board
        self.hard = hard = Simplified(task.formula, False, b"", {})
        self.engine = Engine(hard.formula, objective.soft, objective.weights, task.seed)
        # Simplifying takes gates apart, and then a circuit's repair runs into conflicts.
        if self.engine.unblocked > _MOST_UNBLOCKED_IN_CIRCUIT * hard.formula.num_variables:
            self.hard = hard = simplified_hard_clauses(task)
        if hard.formula is not task.formula:
            self.engine = Engine(hard.formula, objective.soft, objective.weights, task.seed)
        wanted = task.settings["tactic"]
        has_keys = task.formula.num_variables <= _MOST_VARIABLES_FOR_KEYS
        automatic = [each for each in TACTICS if has_keys or not each.fixes_keys]
        self.bandit = Bandit([each for each in TACTICS if each.name == wanted] or automatic)
        self.conflicts: float = task.settings["conflicts"]
        self.literals = hard.formula.num_literals + objective.soft.num_literals
        sample = sorted(objective.weights[:: len(objective.weights) // 1000 + 1])
        self.light_weight = sample[len(sample) // 4]
        self.next_offer = self.rounds = 0

    def is_over(self) -> bool:
        return self.engine.moves >= self.task.settings["moves"] or self.board.is_closed()

    def solve(self) -> Outcome:
        """A round that ends above its start was too hot. One that ends there was too cold."""
        length = float(_FIRST_ROUND_TICKS + _ROUND_TICKS_PER_LITERAL * self.literals)
        heat = self.task.settings["temperature"] * self.light_weight
        self.start_from_board()
        self.descend(length / 4)
        while not self.is_over():
            self.engine.start(self.engine.best_assignment())
            before = self.engine.cost
            self.cool(heat, length)
            self.descend(length / 4)
            self.rounds += 1
            heat *= _HEAT_STEPS[(self.engine.cost > before) - (self.engine.cost < before)]
            if self.engine.best_cost == before:
                length *= _ROUND_GROWTH
                self.conflicts = min(self.conflicts * _CONFLICTS_GROWTH, _MOST_CONFLICTS)
        self.offer()
        return final_outcome(self.board, self.stats())

    def cool(self, heat: float, length: float) -> None:
        end = self.engine.ticks + length
        while self.engine.ticks < end and not self.is_over():
            self.work(heat * (end - self.engine.ticks) / length)

    def descend(self, patience: float) -> None:
        """Until so many ticks add little to what the descent has gained."""
        first = self.engine.cost
        while not self.is_over():
            before, end = self.engine.cost, self.engine.ticks + patience
            while self.engine.ticks < end and not self.is_over():
                self.work(0)
            if before - self.engine.cost <= _LEAST_PROGRESS * (first - self.engine.cost):
                return

    def work(self, temperature: float) -> None:
        engine, tactic = self.engine, self.bandit.choose()
        ticks, exchanges, best = engine.ticks, engine.exchanges, engine.best_cost
        conflicts = ceil(self.conflicts * tactic.conflict_share)
        moves = min(self.task.settings["moves"] - engine.moves, _SLICE_MOVES)
        engine.advance(
            tactic._asdict() | {"conflicts": conflicts}, temperature, _SLICE_TICKS, moves
        )
        self.bandit.record(
            tactic, engine.ticks - ticks + 1, engine.exchanges - exchanges, best - engine.best_cost
        )
        if engine.ticks >= self.next_offer or engine.cost == 0:
            self.offer()
        self.task.report(self.stats())

    def offer(self) -> None:
        """Shows a better solution, or takes one. Either reads the whole instance."""
        upper = self.board.upper()
        assert upper is not None
        if self.engine.best_cost < upper:
            self.board.offer(self.hard.extend(self.engine.best_assignment()))
        elif self.engine.best_cost > upper:
            self.start_from_board()
        else:
            return
        self.next_offer = self.engine.ticks + self.literals // 2

    def start_from_board(self) -> None:
        best = self.board.best()
        assert best is not None
        self.engine.start(best[1])

    def stats(self) -> Stats:
        counters = "moves", "conflicts", "neighbourhoods"
        return {name: getattr(self.engine, name) for name in counters} | {"rounds": self.rounds}


def _run(task: Task) -> Outcome:
    assert task.objective is not None
    return _Run(task, task.objective).solve() if ensure_solution(task) else Outcome(UNKNOWN)


LNS = Backend(
    name="lns",
    summary="MaxSAT local search whose moves CDCL repairs, for difficult hard clauses",
    run=_run,
    parameters=PARAMETERS,
    complete=False,
    problem="maxsat",
    variations=({},),
)
