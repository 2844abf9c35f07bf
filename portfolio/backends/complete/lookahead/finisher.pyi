from portfolio.backends.parameters import Settings

class Finisher:
    def __init__(self, settings: Settings) -> None: ...
