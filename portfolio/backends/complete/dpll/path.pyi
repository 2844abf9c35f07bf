from portfolio.proofs.writer import ProofWriter

class Path:
    def __init__(self, proof: ProofWriter | None) -> None: ...
