from portfolio.backends.incomplete.local_search.walker import Walker

class TextbookWalker(Walker):
    @property
    def noise(self) -> float: ...
