"""DIMACS and WCNF. An input's first byte chooses how the rest is read."""

import bz2
import gzip
import io
import lzma
import math
import re
from fractions import Fraction

import pytest

from portfolio.errors import InputError
from portfolio.formula import reader, streams
from portfolio.formula.cnf import MAX_VARIABLES, Formula
from portfolio.formula.constraints import Encoded
from portfolio.formula.weighted import normalized_weighted
from portfolio.formula.writer import write_dimacs
from tests.fuzzing.target import Target, written
from tests.support.maxsat import cost_of, wcnf_text

_STRICT, _SMALL_BLOCKS, _MAXSAT, _NO_SUFFIX = 1, 2, 4, 8
_SMALL_BLOCK, _LARGE_BLOCK = 32, 8192
_WORDS = [
    *b"p cnf wcnf h c # % 0 -0 +1 007 3.0 .5 1e2 e x".split(),
    *(b"\n", b"\r", b"\r\n", b" ", b"\t", b"\v", b"\0", b"\x1a", b"\x1c", b"\xa0", b"\n%\n"),
    *(mark.encode() for mark in "\u2212\xa0\ufeff"),
    b" " * 250,
    b"0" * 45,
]


def check_dimacs(data, folder):
    _check(data, folder, "f.cnf")


def check_wcnf(data, folder):
    _check(data, folder, "f.wcnf")


def _check(data, folder, name):
    flags, text, warnings = data[0] if data else 0, data[1:], []
    block_size = _SMALL_BLOCK if flags & _SMALL_BLOCKS else _LARGE_BLOCK
    path = folder / ("f" if flags & _NO_SUFFIX else name)
    options = {"strict": bool(flags & _STRICT), "maxsat": bool(flags & _MAXSAT)}
    instance = _read(path, text, block_size, warn=warnings.append, **options)
    assert not (warnings and flags & _STRICT)
    if isinstance(instance, Formula):
        _check_formula(instance, folder)
    else:
        _check_weighted(instance, folder)
    if not warnings and _is_plain(text, block_size) and not isinstance(instance, Encoded):
        assert _rows(instance) in _plain_readings(text)


def _read(path, text, block_size=_LARGE_BLOCK, **options):
    with pytest.MonkeyPatch.context() as patch:
        for module in (reader, streams):
            patch.setattr(module, "BLOCK_SIZE", block_size)
        return reader.read_instance(written(path, text), **options)


def _read_back(path, text):
    try:
        return _read(path, text, strict=True)
    except InputError as error:
        raise AssertionError("what was written cannot be read") from error


def _check_formula(formula, folder):
    assert formula.num_variables <= MAX_VARIABLES
    assert all(0 < abs(lit) <= formula.num_variables for clause in formula for lit in clause)
    write_dimacs(formula, stream := io.BytesIO())
    copy = _read_back(folder / "copy.cnf", stream.getvalue())
    assert (list(copy), copy.num_variables) == (list(formula), formula.num_variables)


def _check_weighted(instance, folder):
    parts = list(instance.hard), list(instance.soft), list(instance.weights)
    if isinstance(instance.weights, list):
        assert len(parts[1]) == len(parts[2]) and sum(map(abs, parts[2])) < 2**255
        return
    assert 0 <= min(instance.weights, default=0) <= sum(instance.weights) < 2**63
    assert _rows(_read_back(folder / "copy.wcnf", wcnf_text(*parts).encode())) == _rows(instance)
    if instance.num_variables < 1000:
        clean, unavoidable = normalized_weighted(instance)
        model = bytes(variable % 2 for variable in range(instance.num_variables + 1))
        assert clean.cost(model) + unavoidable == cost_of(model, [], *parts[1:])


def _rows(instance):
    """The clauses without a weight, and those with one."""
    if isinstance(instance, Formula):
        return list(instance), []
    weights = (
        Fraction(each, getattr(instance.weights, "denominator", 1)) for each in instance.weights
    )
    return list(instance.hard), list(zip(weights, instance.soft, strict=True))


def _is_plain(text, block_size):
    """Whether there is nothing to unpack or translate, and no word or header spans blocks."""
    unusual = rb"^BZh|[\0%%\x1a\x80-\xff]|\S{%d}" % block_size
    headers = (line for line in text.lower().splitlines() if b"p" in line)
    return not re.search(unusual, text) and all(len(line) < block_size for line in headers)


def _plain_readings(text):
    """What the words mean as CNF, as CNF under --maxsat, and as WCNF."""
    text = re.sub(rb"(?<!\S)(p\s+\w*nf[^\r\nc#]*)?[c#][^\r\n]*", rb"\1", text.lower())
    header = re.search(rb"p[^\r\n]*", text)
    top = _number(header[0].split()[4]) if header and header[0].split()[4:] else math.inf
    words = re.sub(rb"p[^\r\n]*", b"", text).split()
    numbers = [top if word == b"h" else _number(word) for word in words]
    clauses, weighted = _split(numbers, 0), _split(numbers, 1)
    hard = [row[1:] for row in weighted if row[0] >= top]
    hard += [[-literal] for row in weighted if row[0] <= -top for literal in row[1:]]
    soft = [(row[0] * (row[0] > -top), row[1:]) for row in weighted if row[0] < top]
    if header and b"wcnf" in header[0]:
        return [(hard, soft)]
    return [(clauses, []), ([], [(1, clause) for clause in clauses])] + [(hard, soft)] * (
        not header
    )


def _number(word):
    return Fraction(word.decode())


def _split(numbers, leading):
    """At each 0 that is not among the `leading` numbers of a row."""
    rows = [[]]
    for number in numbers:
        if number == 0 and len(rows[-1]) >= leading:
            rows.append([])
        else:
            rows[-1].append(number)
    return rows if rows[-1] else rows[:-1]


def _samples(*texts):
    first = texts[0].encode()
    packed = [gzip.compress(first, mtime=0), bz2.compress(first, 1), lzma.compress(first, preset=0)]
    others = [*packed, gzip.compress(packed[2], mtime=0), texts[0].encode("utf-16")]
    choices = (0, _STRICT, _SMALL_BLOCKS, _SMALL_BLOCKS | _NO_SUFFIX, _MAXSAT | _NO_SUFFIX)
    plain = [bytes([flags]) + text.encode() for text in texts for flags in choices]
    return plain + [b"\0" + other for other in others]


DIMACS = Target(
    check_dimacs,
    _samples(
        "c note\np cnf 4 3\n1 -3 0\n-2 4 4 0\n0\n",
        "p cnf 300 4\r\n1 -20 300 0 -1 20 0 c two\r\n21 -22 23 -24 25 -26 27 -28 29 -30\r\n0 9 0",
        "P CNF 3 2\n 1 \u22122 0\n3\xa00\n%\n0\n",
        "1 2 0\n-1 0\n-2",
    ),
    _WORDS,
)
WCNF = Target(
    check_wcnf,
    _samples(
        "c note\nh 1 -2 0\n5 2 2 0\n7 -1 1 3 0\n0 3 0\n4 0\n",
        "p wcnf 3 3 13\r\n5 2 0 13 1\r\n-2 0\r\n7 -1 3 0\r\n%\r\n0\r\n",
        "p wcnf 30 2\n4611686018427387904 21 -22 23 -24 25 -26 27 -28 29 -30 0\n1 -1 0\n",
        "h 1 0\n0\n3 -1",
        "p wcnf 2 4 9.5\n-2.25 1 2 0\n1e-3 -1 0\n-10 2 0\n9.5 1 0\n",
    ),
    _WORDS,
)
