"""Sentences at the width of the terminal."""

from textwrap import fill

from portfolio.commands.parser import text_width
from portfolio.commands.terminal import printable


def paragraph(label: str, text: str) -> str:
    """Its lines hang under the label, and no name is broken."""
    return fill(
        printable(text),
        max(text_width(), len(label) + 20),
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )
