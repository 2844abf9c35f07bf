from portfolio.backends.specialists.counting.rows import Rows

MODULI: tuple[tuple[int, int], ...]

def find_modular_conflict(equalities: Rows, budget: int) -> tuple[int, dict[int, int]] | None: ...
