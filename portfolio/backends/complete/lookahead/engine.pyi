from portfolio.backends.complete.dpll.search import Search
from portfolio.backends.interface import Task

class Lookahead(Search):
    def __init__(self, task: Task, vector_bits: int = 512) -> None: ...
