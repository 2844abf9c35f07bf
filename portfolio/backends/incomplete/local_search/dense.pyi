from portfolio.backends.incomplete.local_search.guided import GuidedWalker
from portfolio.formula.cnf import Formula

INSTRUCTION_SETS: tuple[str, ...]

def pays(formula: Formula) -> bool: ...

class DenseWalker(GuidedWalker): ...
