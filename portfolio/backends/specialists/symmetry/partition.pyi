from portfolio.backends.specialists.symmetry.graph import Graph

class Partition:
    def __init__(self, graph: Graph) -> None: ...
