from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter

def add_variables(formula: Formula, effort: float, proof: ProofWriter | None) -> Formula: ...
