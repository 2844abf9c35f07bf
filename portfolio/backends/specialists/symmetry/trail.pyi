from portfolio.backends.specialists.symmetry.graph import Graph

class Trail:
    def __init__(self, graph: Graph) -> None: ...
