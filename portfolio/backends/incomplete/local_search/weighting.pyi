from portfolio.backends.incomplete.local_search.walker import Walker

class WeightingWalker(Walker):
    def clause_weights(self) -> list[int]: ...
