"""Reads the Markdown of the README and the manual, and the parsers of the commands in it."""

import argparse
import re
import textwrap
from pathlib import Path
from unittest import mock

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *sorted(str(p.relative_to(ROOT)) for p in ROOT.glob("docs/**/*.md"))]

_BLOCK = re.compile(
    r"^ *```(?P<language>\w*)\n(?P<fenced>(?s:.*?))^ *```$|(?<=\n\n)(?P<indented>(?: {4}.*\n)+)",
    re.MULTILINE,
)


def code_blocks(page):
    """The language and the text of each. An indented block is shell."""
    return [
        (block["language"] or "sh", textwrap.dedent(block["fenced"] or block["indented"]))
        for block in _BLOCK.finditer((ROOT / page).read_text())
    ]


def prose(page):
    return _BLOCK.sub("", (ROOT / page).read_text())


def code_spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", text)]


def tables(page):
    """Each as its rows of cells, the headings first."""
    return [
        [[cell.strip() for cell in row[1:-1].split("|")] for row in rows if "|---" not in row]
        for rows in map(str.splitlines, re.findall(r"(?m)(?:^\|.*\n)+", prose(page)))
    ]


class _Reached(BaseException):
    pass


def parser_of(start):
    """Stops a program where it would parse its arguments, and gives its parser."""

    def stop(parser, *arguments):
        raise _Reached(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
            start()
    except _Reached as reached:
        return reached.args[0]
    raise AssertionError("it parsed no arguments")
