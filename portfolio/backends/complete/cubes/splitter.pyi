from portfolio.backends.interface import Outcome, Task

def search_cube(
    task: Task, cube: tuple[int, ...], budget: float
) -> tuple[Outcome, list[tuple[int, bool]]]: ...
