"""Tells the format of a proof from its first bytes."""

import re
from codecs import BOM_UTF8

_SAMPLE_BYTES = 1 << 16
# No binary number holds a zero byte. One ends each step, and in LRAT another comes before hints.
_BINARY_STEPS = rb"(?:[ad\1\2][^\0]*\0)*"
_BINARY_HINTED_STEPS = rb"(?:[a\3][^\0]+\0[^\0]*\0|[d\4][^\0]*\0)*"
_FIRST_TEXT_STEP = rb"(?m)^[ \t]*([-\dd][^\r\n]*)"


def looks_binary(start: bytes) -> bool:
    """Either kind can start with 'd', but only binary steps end in a zero byte."""
    if start.startswith(b"d"):
        return b"\0" in start or not start.partition(b"\nc")[0].isascii()
    return start.startswith((b"a", b"\1", b"\2", b"\3", b"\4"))


def has_hints(start: bytes, clauses: int) -> bool | None:
    """Whether a proof that starts so, for a formula of so many clauses, is LRAT. None if unsure."""
    if looks_binary(start):
        plain, hinted = (
            sum(map(len, re.findall(steps, start[:_SAMPLE_BYTES])[:1]))
            for steps in (_BINARY_STEPS, _BINARY_HINTED_STEPS)
        )
        if plain == hinted:
            return True if start.startswith(b"\4") else None
        return hinted > plain
    line = re.search(_FIRST_TEXT_STEP, start.removeprefix(BOM_UTF8))
    number, *rest = line[1].split() if line else [b""]
    if not number.isdigit() or len(number) > 20:
        return False
    if rest[:1] == [b"d"]:
        return True
    if int(number) <= clauses:
        return False
    # A line of DRAT may hold several clauses, and a step of LRAT may take several lines.
    return True if rest.count(b"0") == 2 and rest[-1] == b"0" else None
