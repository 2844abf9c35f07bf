"""The kinds of move, and a bandit that divides the work among them."""

from typing import NamedTuple


class Tactic(NamedTuple):
    name: str
    fixes_keys: bool
    """Whether moves are made within a neighbourhood."""
    prunes: bool
    """Whether the repair backs out of a cost above the bound, or only looks at the end."""
    protects: bool
    """Whether the true soft units of the neighbourhood are decided first."""
    releases: bool
    """Whether variables that a change has relieved follow the objective's wishes."""
    noise: float
    """In the order of decisions. At 0 it follows the circuit; at 1 it is nearly random."""
    aim: float
    """The share of moves whose target is in a false soft clause. The others change a key or an
    input of the circuit."""
    conflict_share: float
    """Of the limit on a move's conflicts."""


TACTICS = (
    Tactic("flip", False, False, False, False, noise=0.0, aim=0.0, conflict_share=0.1),
    Tactic("flip", False, False, False, False, noise=0.0, aim=0.9, conflict_share=0.1),
    Tactic("exchange", False, True, False, False, noise=0.3, aim=0.8, conflict_share=1),
    Tactic("neighbourhood", True, True, True, False, noise=0.0, aim=0.8, conflict_share=1),
    Tactic("neighbourhood", True, True, False, True, noise=0.0, aim=0.8, conflict_share=1),
)

# The parts of the work that are divided evenly, by exchanges, and by gains in the best cost.
_EVEN, _BY_EXCHANGES, _BY_GAINS = 0.16, 0.34, 0.5
_MEMORY = 0.99  # of a tactic's record, from one slice of work to the next


class _Record:
    def __init__(self) -> None:
        self.ticks = self.exchanges = self.gains = 0.0
        self.charged = 0.0


class Bandit:
    """Gains in the best cost are rare in a long search. A tactic that can still exchange one
    false soft clause for another is the likeliest to bring the next, so that counts too."""

    def __init__(self, tactics: list[Tactic]) -> None:
        self._records = {tactic: _Record() for tactic in tactics}

    def choose(self) -> Tactic:
        return min(self._records, key=lambda tactic: self._records[tactic].charged)

    def record(self, tactic: Tactic, ticks: int, exchanges: int, gain: int) -> None:
        records, own = self._records.values(), self._records[tactic]
        for record in records:
            record.ticks *= _MEMORY
            record.exchanges *= _MEMORY
            record.gains *= _MEMORY
        own.ticks += ticks
        own.exchanges += exchanges
        own.gains += gain**0.5  # lest the first great leap count for too long
        tried = [record for record in records if record.ticks]
        exchange_rates = sum(record.exchanges / record.ticks for record in tried)
        share = _EVEN / len(records)
        if own.exchanges:
            share += _BY_EXCHANGES * own.exchanges / own.ticks / exchange_rates
        # Gains are whole numbers, so the 1 lets one that is long past fade away.
        gain_rates = sum(record.gains / record.ticks for record in tried)
        gain_rates += 1 / sum(record.ticks for record in tried)
        share += _BY_GAINS * own.gains / own.ticks / gain_rates
        own.charged += ticks / share
