from array import array
from collections.abc import Mapping

from portfolio.formula.cnf import Formula

class Engine:
    ticks: int
    conflicts: int
    moves: int
    neighbourhoods: int
    exchanges: int
    cost: int
    best_cost: int
    unblocked: int
    def __init__(self, hard: Formula, soft: Formula, weights: array[int], seed: int) -> None: ...
    def start(self, model: bytes) -> None: ...
    def best_assignment(self) -> bytes: ...
    def advance(
        self, tactic: Mapping[str, object], temperature: float, ticks: int, moves: int
    ) -> None: ...
