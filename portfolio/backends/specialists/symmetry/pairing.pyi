from portfolio.backends.specialists.symmetry.partition import Partition

class Pairing:
    def __init__(self, left: Partition, right: Partition) -> None: ...
