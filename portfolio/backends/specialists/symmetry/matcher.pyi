from portfolio.backends.specialists.symmetry.partition import Partition

class Matcher:
    def __init__(self, left: Partition) -> None: ...
