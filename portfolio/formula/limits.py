"""How far input may outgrow its content. These limits stop a decompression bomb early."""

from portfolio.hints import NamedTuple


class Allowance(NamedTuple):
    base: int
    rate: int

    def covers(self, amount: int, content: int) -> bool:
        return amount <= self.base + self.rate * content


UNPACKED_BYTES = Allowance(256 << 20, 1000)
"""For each byte read of an archive."""
INNER_ARCHIVE_BYTES = Allowance(1 << 20, 20)
"""The same for an archive within it, whose padding and empty parts are slow to pass."""
TEXT_BYTES = Allowance(256 << 20, 200)
"""For each literal so far of a formula or a proof."""
ANSWER_BYTES = Allowance(64 << 20, 20)
"""For each variable of the formula."""
ANSWER_LINES = Allowance(2_000_000, 1)
MAX_TEXT_BYTES = 64 << 30
MAX_ODD_LINES = 1_000_000
"""Lines that the scanner leaves to Python, which takes a hundred times as long."""
DICTIONARY_BYTES = 512 << 20
"""What xz or Zstandard may ask for to unpack a file."""
