from collections.abc import Callable
from typing import TypeVar

from portfolio.backends.parts.exchange.connection import Connection
from portfolio.formula.cnf import Formula

_Solver = TypeVar("_Solver")

class Library:
    def __init__(self, path: str, prefix: bytes) -> None: ...
    def require(self, names: list[bytes]) -> None: ...
    def pointer(self, name: bytes) -> int: ...

def without_cadical_variables(create: Callable[..., _Solver], **keywords: object) -> _Solver: ...
def run_kissat(
    path: str,
    formula: Formula,
    options: dict[str, int],
    proof_descriptor: int,
    connection: Connection | None = None,
    conflicts: int | None = None,
) -> tuple[int, bytes | None]: ...
def run_cadical(
    path: str,
    formula: Formula,
    options: dict[str, int],
    proof_descriptor: int,
    assumptions: tuple[int, ...],
    connection: Connection | None = None,
) -> tuple[int, bytes | None, tuple[int, ...] | None, dict[str, int]]: ...
