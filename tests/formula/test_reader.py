import bz2
import gzip
import lzma

import pytest

from portfolio.errors import InputError
from portfolio.files import zstandard
from portfolio.formula import limits, reader, streams
from portfolio.formula.reader import read
from tests.support import dimacs_text, random_ksat

PLAIN = "p cnf 3 2\n1 -3 0\n-2 0\n"
CLAUSES = [[1, -3], [-2]]
zstd = zstandard()


@pytest.fixture
def parse(tmp_path):
    def parse(content, name="f.cnf", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        warnings = []
        return read(path, warn=warnings.append, **options), warnings

    return parse


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.upper(),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(" ", " \t "),
        PLAIN.rstrip(),
        PLAIN + "\x1a",
        PLAIN + "%\n0\n\n",
        *(
            m.compress(PLAIN[:17].encode()) + bytes(8) + m.compress(PLAIN[17:].encode())
            for m in (bz2, lzma, zstd)
        ),
        "% a comment\n# another\nc\ncomment\n" + PLAIN,
        "p cnf 3 2 c why\n+1\nc inside\n-3\n0 -2 0 c trailing",
        b"c caf\xe9 \xff\x00\n" + PLAIN.encode(),
        *(PLAIN.replace("-", dash) for dash in "\u2212\u2013\u2010"),
        PLAIN.replace(" ", "\xa0"),
        PLAIN.replace(" ", "\xa0").replace("-", "\u2013").encode("cp1252"),
        *(
            PLAIN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(module.compress(PLAIN.encode()) for module in (gzip, bz2, lzma, zstd)),
        b"\x50\x2a\x4d\x18\2\0\0\0.." + zstd.compress(PLAIN.encode()),
        lzma.compress(PLAIN.encode(), lzma.FORMAT_ALONE),
        gzip.compress(lzma.compress(PLAIN.encode("utf-16"))),
        gzip.compress(PLAIN[:14].encode()) + gzip.compress(PLAIN[14:].encode()),
    ],
    ids=lambda content: "",
)
def test_reads_each_spelling_without_a_warning(parse, content):
    formula, warnings = parse(content)
    assert (list(formula), formula.num_variables, warnings) == (CLAUSES, 3, [])


@pytest.mark.parametrize(
    ("content", "clauses", "warning"),
    [
        ("1 -3 0\n-2 0\n", CLAUSES, "no 'p cnf' header"),
        ("p cnf 3 2\n1 -3 0\n-2\n", CLAUSES, "line 3: the last clause lacks"),
        (PLAIN + "%\n0\n2 0\n", CLAUSES, "line 4: ignored the text after the %"),
        (PLAIN + "0\n0\n", CLAUSES, "stray 0"),
        (PLAIN + "2 0\n", [*CLAUSES, [2]], "more than the 2 declared"),
        ("p cnf 3 2000000000\n1 -3 0\n-2 0\n", CLAUSES, "may be cut short"),
        ("p cnf 3 5\n1 -3 0\n-2 0\n%\n0\n", CLAUSES, "may be cut short"),
        ("1 -3 0\n-2 0\n%\n0\n", CLAUSES, "no 'p cnf' header"),
        ("p cnf 2 2\n1 -3 0\n-2 0\n", CLAUSES, "variable 3 is above the 2"),
    ],
)
def test_warns_where_the_meaning_is_plain(parse, content, clauses, warning):
    formula, warnings = parse(content)
    assert list(formula) == clauses
    assert len(warnings) == 1
    assert warning in warnings[0]
    with pytest.raises(InputError, match=warning):
        parse(content, strict=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: no formula"),
        ("c only a comment\n", "no formula"),
        ("<html>\n", "line 1: expected a literal"),
        ("p cnf 2 1\r\n\r\n1 2x 0\r\n", "line 3: .*'2x'"),
        ("p cnf 2 1\n1 2.0 0\n", "'2.0'"),
        ("p cnf 2 1\n1 - 2 0\n", "found '-'"),
        ("p cnf 2 1\n1 -0\n", "'-0'"),
        ("p cnf 2 1\n1-2 0\n", "'1-2'"),
        ("p cnf 2 1\n1 \x00\x01 0\n", "binary data"),
        ("p cnf 2 1\n268435456 0\n", "line 2: 268435456 is beyond the limit"),
        (f"p cnf 2 1\n{2**32 + 1} 0\n", "beyond the limit"),
        (f"p cnf 2 1\n-{2**64 + 1} 0\n", "beyond the limit"),
        (f"p cnf {10**30} 1\n1 0\n", "declares more than the limit"),
        (f"p cnf 1 {10**12}\n1 0\n", "declares more than the limit"),
        ("p cnf 2\n1 0\n", "expected a header"),
        ("p cnf -2 1\n1 0\n", "expected a header"),
        ("p cnf 2 1 1 0\n", "expected a header"),
        (f"p cnf 2 1{' ' * 300}1 0\n", "expected a header"),
        ("\x1cp cnf 2 1\n1 0\n", "expected a literal"),
        (PLAIN + PLAIN, "line 4: a second header"),
        ("1 0\n" + PLAIN, "the header comes after clauses"),
        ("p cnf 3 3\n1 0\n%\n-1 0\n2 0\n", "clauses follow the % line"),
        ("p cnf 2 3\n1 0\n1 2\n-1 0\n", "line 3: a clause seems to lack its final 0"),
        ("1 2\n-1\n-2\n", "line 1: the clause lacks its final 0"),
        ("p cnf 2 2\n1 2 0 0\n-1 2 0\n", "one of them empty"),
        ("p cnf 3 4\n1 2 0\n-1 3", "line 3: the file is cut short"),
        ("p cnf 2 1\ne 1 2 0\n1 0\n", "line 2: .*QDIMACS"),
        ("p col 2 1\ne 1 2\n", "DIMACS graph format"),
        ("p wcnf 2 1 9\n9 1 0\n", "WCNF"),
        ("h 1 2 0\n", "WCNF"),
        ("p cnf 2 1\nx1 2 0\n", "XOR"),
        *(
            (m.compress(PLAIN.encode()) + b"?" + m.compress(b"2 0")[1:], "archive is damaged")
            for m in (gzip, bz2, lzma, zstd)
        ),
        (b"PK\x03\x04rest", "zip archive"),
        *((m.compress(PLAIN.encode())[:-6], "archive is damaged") for m in (gzip, bz2, lzma, zstd)),
        (b"\x28\xb5\x2f\xfd\0\xa0\1\0\0", "its dictionary is beyond the limit"),
        (gzip.compress(PLAIN.encode() + b"%\n")[:-8] + bytes(8), "archive is damaged"),
    ],
    ids=lambda value: "",
)
def test_refuses_with_file_line_and_cause(parse, content, message):
    with pytest.raises(InputError, match=rf"f\.cnf: .*{message}"):
        parse(content)


def test_weights_are_not_taken_for_literals(parse):
    with pytest.raises(InputError, match="WCNF"):
        parse("1 -1 0\n1 1 0\n", name="soft.wcnf")


def test_declared_empty_clause_counts(parse):
    assert list(parse("p cnf 1 2\n1 0\n0\n")[0]) == [[1], []]


def test_an_undeclared_empty_clause_is_named(parse):
    assert "a lone 0 counts as an empty clause" in parse("1 2 0\n0\n")[1][1]


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "none.cnf", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read(path)


def test_filler_past_the_limit_is_refused(parse, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", limits.Allowance(1 << 20, 200))
    with pytest.raises(InputError, match="MiB without clauses"):
        parse(gzip.compress(PLAIN.encode() + b" " * (3 << 20)))


def test_lines_that_are_slow_to_read_have_a_limit_of_their_own(parse, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ODD_LINES", 10)
    assert list(parse("% note\n" * 9 + PLAIN)[0]) == CLAUSES
    with pytest.raises(InputError, match="line 11: more than the limit of 10 lines"):
        parse("% note\n" * 99 + PLAIN)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " "])
@pytest.mark.parametrize("block_size", [32, 33, 47])
def test_block_boundaries_change_nothing(parse, monkeypatch, ending, block_size):
    monkeypatch.setattr(streams, "BLOCK_SIZE", block_size)
    monkeypatch.setattr(reader, "BLOCK_SIZE", block_size)
    clauses = random_ksat(300, 1)
    header, body = dimacs_text(clauses).split("\n", 1)
    text = f"c {'1 2 0 ' * 40}\n{header}\n{body.replace(chr(10), ending)}".replace("-", "\u2212")
    assert list(parse(text)[0]) == clauses
    with pytest.raises(InputError, match=f"line {3 if ending == ' ' else 303}:"):
        parse(text + "oops")


@pytest.mark.parametrize("blank", ["\v", "\f", "\r", "\xa0", "\u2003"])
def test_a_long_line_is_never_cut_within_a_number(parse, monkeypatch, blank):
    monkeypatch.setattr(streams, "BLOCK_SIZE", 47)
    monkeypatch.setattr(reader, "BLOCK_SIZE", 20)
    clause = list(range(1000, 1100))
    text = "p cnf 1100 1\n" + blank.join(map(str, [*clause, 0]))
    assert list(parse(text)[0]) == [clause]
