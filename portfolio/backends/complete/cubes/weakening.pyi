from collections.abc import Iterable

from portfolio.proofs.writer import ProofWriter

def weaken(
    content: bytes,
    cube: tuple[int, ...],
    conclusions: Iterable[Iterable[int]],
    lemmas: Iterable[list[int]],
    proof: ProofWriter,
) -> list[list[int]]: ...
