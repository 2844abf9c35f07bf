from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

class Child:
    pid: int
    pipe: int
    paused: bool
    ended_at: float | None
    cpu_seconds: float | None
    last_words: bytes
    exit_code: int
    def __init__(self, serve: Callable[[int, int], object], by_signal: bool = True) -> None: ...

def end_children(children: Iterable[Child]) -> None: ...
def living_children() -> list[Child]: ...
def owns_workers(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]: ...
def die_with_parent() -> None: ...
def outlive_parent() -> None: ...
