from portfolio.formula.cnf import Formula

class Propagator:
    def __init__(self, formula: Formula) -> None: ...
