from collections.abc import Sequence

class Presolver:
    def __init__(self, ends: bytes, members: int, cutoff: float) -> None: ...
    def opening(
        self, weights: Sequence[float], lead: int, miss_cost: float, budget: float
    ) -> list[tuple[int, float]]: ...
