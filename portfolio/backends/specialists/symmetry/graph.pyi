from portfolio.formula.cnf import Formula

class Graph:
    budget: int
    def __init__(self, formula: Formula, budget: int) -> None: ...
    @property
    def work(self) -> int: ...
