"""Reads a file as plain text in whole words, tells CNF from WCNF, and feeds its parser."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain

from portfolio.errors import InputError
from portfolio.files import CNF_SUFFIXES, AnyPath, unpacked_suffix
from portfolio.formula.cnf import Formula
from portfolio.formula.dialect_parser import DialectParser, Query
from portfolio.formula.dimacs_parser import Parser
from portfolio.formula.streams import BLOCK_SIZE, display_name, open_unpacked, text_blocks
from portfolio.hints import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula

# What word processors and PDFs put for a minus or a blank: in UTF-8, then in Windows-1252.
_LOOKALIKES = {
    **{dash.encode(): b"-" for dash in "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"},
    **{blank.encode(): b" " for blank in "\xa0\u2002\u2003\u2007\u2009\u202f\u3000"},
    **{invisible.encode(): b"" for invisible in "\ufeff\u200b"},
    b"\x96": b"-",
    b"\xa0": b" ",
}
# The first line that starts in one of these ways tells CNF from WCNF.
_TELLING_LINE = rb"(?i)[\r\n][ \t]*(p[ \t]+\w+|h[ \t]|-)"
_MAX_UNTOLD_BYTES = 64 << 20
_USUAL_COMMENT_BYTES = 8192


class Problem(NamedTuple):
    instance: "Formula | WeightedFormula"
    """With XOR or cardinality constraints, it is `Encoded`."""
    shown: list[int] | None = None
    """The variables that models are projected on, if they were asked for and the file has any."""
    queries: list[Query] | None = None
    """Only for iCNF."""


def read(
    path: AnyPath,
    *,
    strict: bool = False,
    warn: Callable[[str], None] = lambda message: None,
    checkpoint: Callable[[], None] = lambda: None,
) -> Formula:
    """The plain CNF formula in a file, or on standard input for `-`.

    Each irregularity goes to `warn`, or is an error if `strict`. `checkpoint` is called after
    every megabyte and while a pipe is silent, and may raise to stop the reading.
    """
    parser = Parser(display_name(path), strict, warn)
    with _plain_texts(path, checkpoint) as texts:
        parser.feed(texts)
        return parser.finish()


def read_instance(
    path: AnyPath,
    *,
    maxsat: bool = False,
    strict: bool = False,
    warn: Callable[[str], None] = lambda message: None,
    checkpoint: Callable[[], None] = lambda: None,
) -> "Formula | WeightedFormula":
    """Like `read`, for WCNF and for constraints too: whatever is a single question."""
    problem = read_problem(path, maxsat=maxsat, strict=strict, warn=warn, checkpoint=checkpoint)
    if problem.queries is not None:
        raise InputError(
            f"{display_name(path)}: iCNF is a series of formulas: it can only be solved"
        )
    return problem.instance


def read_problem(
    path: AnyPath,
    *,
    maxsat: bool = False,
    strict: bool = False,
    warn: Callable[[str], None] = lambda message: None,
    checkpoint: Callable[[], None] = lambda: None,
    projection: bool = False,
) -> Problem:
    """Any file that can be solved. With `maxsat` or a `.wcnf` name, a CNF has only soft clauses."""
    name = display_name(path)
    suffix = unpacked_suffix(name)
    with _plain_texts(path, checkpoint) as rest:
        seen, sign = _look_ahead(rest)
        texts: Iterable[bytes] = chain(seen, rest)
        if sign.startswith((b"p", b"h")):
            has_weights = sign.endswith(b"wcnf") or sign.startswith(b"h")
        else:
            has_weights = suffix == ".wcnf" or (maxsat and not sign and suffix not in CNF_SUFFIXES)
        if has_weights:
            from portfolio.formula.wcnf_parser import WeightedParser

            weighted_parser = WeightedParser(name, strict, warn)
            weighted_parser.feed(texts)
            return Problem(weighted_parser.finish_weighted())
        if maxsat or suffix == ".wcnf":
            from portfolio.formula.weighted import all_soft

            plain_parser = Parser(name, strict, warn)
            plain_parser.feed(texts)
            return Problem(all_soft(plain_parser.finish()))
        parser = DialectParser(name, strict, warn)
        if projection:
            return _projected(name, parser, texts, checkpoint)
        parser.feed(texts)
        formula, queries = parser.finish_problem(checkpoint)
        return Problem(formula, None, queries)


def _projected(
    name: str, parser: DialectParser, texts: Iterable[bytes], checkpoint: Callable[[], None]
) -> Problem:
    from portfolio.formula.constraints import with_user_variables
    from portfolio.formula.projection import Projection

    projection = Projection(name)
    parser.feed(projection.watching(texts))
    formula, queries = parser.finish_problem(checkpoint)
    shown = projection.shown
    return Problem(with_user_variables(formula, max(shown or [0])), shown, queries)


@contextmanager
def _plain_texts(path: AnyPath, checkpoint: Callable[[], None]) -> Iterator[Iterator[bytes]]:
    def texts(blocks: Iterable[bytes]) -> Iterator[bytes]:
        for text in _whole_words(blocks):
            yield text
            checkpoint()

    try:
        with open_unpacked(path, checkpoint) as stream:
            yield texts(text_blocks(stream))
    except MemoryError:
        raise InputError(f"{display_name(path)}: the formula does not fit in memory") from None


def _look_ahead(texts: Iterator[bytes]) -> tuple[list[bytes], bytes]:
    """The texts up to the first telling line, and how that line starts, if there is one."""
    seen, size, before = [], 0, b"\n"
    for text in texts:
        seen.append(text)
        if not size and _opens_as_cnf(text):
            return seen, b"p cnf"
        if found := re.search(_TELLING_LINE, before + text):
            return seen, found[1].lower()
        size, before = size + len(text), text[-1:] or before
        if size > _MAX_UNTOLD_BYTES:
            break
    return seen, b""


def _opens_as_cnf(text: bytes) -> bool:
    """The usual case, which is told in less time than it takes to compile the pattern."""
    before, header, _ = text[:_USUAL_COMMENT_BYTES].partition(b"p cnf")
    *lines, indent = before.replace(b"\r", b"\n").split(b"\n")
    return bool(header) and not indent and all(line[:1] in b"c" for line in lines)


def _whole_words(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Replaces lookalikes, and cuts anew at line ends, or between words in a very long line."""
    rest = b""
    for block in blocks:
        text = rest + block
        if not text.isascii():
            for lookalike, plain in _LOOKALIKES.items():
                if lookalike[0] in text:  # far quicker than a search for all its bytes
                    text = text.replace(lookalike, plain)
        cut = text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1
        if len(text) - cut > BLOCK_SIZE:
            cut = max(text.rfind(blank, cut, -1) for blank in b" \t\v\f\r") + 1 or len(text)
        yield text[:cut]
        rest = text[cut:]
    yield rest
