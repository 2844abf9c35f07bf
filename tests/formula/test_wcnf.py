"""Reading WCNF in its three forms, and telling it from CNF."""

import lzma
import random

import pytest

from portfolio.errors import InputError
from portfolio.formula import reader, streams
from portfolio.formula.cnf import Formula
from portfolio.formula.reader import read_instance
from portfolio.formula.weighted import normalized_weighted
from tests.support.maxsat import random_instance, wcnf_text

PARTS = [[1, -2]], [[2], [-1, 3]], [5, 7]


@pytest.fixture
def parse(tmp_path):
    def parse(content, name="f.wcnf", **options):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_instance(path, **options)

    return parse


def parts(instance):
    return list(instance.hard), list(instance.soft), list(instance.weights)


@pytest.mark.parametrize("name", ["f.wcnf", "f.cnf", "f"])
@pytest.mark.parametrize(
    "content",
    [
        "h 1 -2 0\n5 2 0\n7 -1 3 0\n",
        "c -1\n5 2 0\n7 -1 3 0\nh 1 -2 0",
        "p wcnf 3 3 13\n5 2 0\n13 1 -2 0\n7 -1 3 0\n",
        "p wcnf 3 3 13\n5 2 0 99 1\n-2 0 7 -1 3 0\n%\n0\n",
        f"p wcnf 3 3 {2**64 - 1}\n5 2 0\n{2**64 - 1} 1 -2 0\n7 -1 3 0\n",
        "\ufeffP WCNF 3 3 13\r\n5\t2 0\r\n13 1 \u22122 0\r\n7 -1 3 0\r\n",
        f"p wcnf 3 3{' ' * 189}13\n5 2 0\n13 1 -2 0\n7 -1 3 0\n",
        f"p wcnf 3 3 {'0' * 39}13\n5 2 0\n13 1 -2 0\n7 -1 3 0\n",
        "h 1 -2 0\n5.0 2 0\n0.7e1 -1 3 0\n",
        "p wcnf 3 3 1.3E+01\n+5 2 0\n13. 1 -2 0\n7.000 -1 3 0\n",
        "5 2 0\rH 1 -2 0\r7 -1 3 0\r".encode("utf-16"),
        lzma.compress(b"h 1 -2 0\n5 2 0\n7 -1 3 0\n"),
    ],
    ids=lambda value: "",
)
def test_content_tells_the_format(parse, content, name):
    assert parts(parse(content, name, strict=True)) == PARTS


def test_without_a_top_weight_all_is_soft(parse):
    instance = parse("p wcnf 9 2\n99 1 0\n0 -1 0\n", "f")
    assert (parts(instance), instance.num_variables) == (([], [[1], [-1]], [99, 0]), 9)


def test_name_or_flag_decides_what_content_leaves_open(parse):
    text = "3 1 0\n2 -1 0\n"
    assert isinstance(parse(text, "f"), Formula)
    assert parts(parse(text)) == parts(parse(text, "f", maxsat=True)) == ([], [[1], [-1]], [3, 2])
    as_clauses = [], [[3, 1], [2, -1]], [1, 1]
    assert parts(parse(text, "f.cnf", maxsat=True)) == as_clauses
    assert parts(parse("p cnf 3 2\n" + text, "f", maxsat=True)) == as_clauses
    assert parts(parse("p cnf 3 2\n" + text)) == as_clauses


def test_empty_things(parse):
    assert parts(parse("")) == parts(parse("c nothing\n")) == ([], [], [])
    assert parts(parse("h 0\n0 0\n4 0\n", strict=True)) == ([[]], [[], []], [0, 4])
    assert parts(parse("p wcnf 1 1 9\n1 1 0\n4 0\n")) == ([], [[1], []], [1, 4])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("h 1 -2 0\n0\n5 2 0\n7 -1 3 0\n", "line 2: ignored a stray 0"),
        ("p wcnf 3 3 9\n9 1 -2 0 0\n5 2 0\n7 -1 3 0\n0", "line 2: ignored a stray 0"),
        ("h 1 -2 0\n0 c note\n5 2 0\n7 -1 3\n0\n", "line 2: ignored a stray 0"),
        ("h 1 -2 0\n5 2 0 7 -1 3 0\n", "line 2: the line goes on after its 0"),
        ("h 1 -2 0\n5 2 0\n7 -1 3", "line 3: the last clause lacks its final 0"),
        ("p wcnf 3 4 9\n9 1 -2 0\n5 2 0\n7 -1 3 0\n", "found 3 of the 4"),
    ],
)
def test_irregularities(parse, content, warning):
    warnings = []
    assert parts(parse(content, warn=warnings.append)) == PARTS
    assert warning in warnings[0]
    with pytest.raises(InputError, match=warning):
        parse(content, strict=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{2**254} 1 0\n-{2**254} 2 0\n", r"less than 2\^255"),
        (f"{10**80} 1 0\n", "line 1: a weight may have at most 80 digits"),
        ("p wcnf 1 1 0\n1 1 0\n", "line 1: the top weight"),
        ("p wcnf 1 1 1,5\n1 1 0\n", "expected a header 'p wcnf"),
        ("1e-999 1 0\n", r"less than 2\^255"),
        ("1,5 1 0\n", "line 1: expected h or a weight.*'1,5'"),
        ("h 1 0\nnan 1 0\n", "line 2: expected h or a weight.*'nan'"),
        ("h 1 2\n3 1 0\n", "line 1: the clause lacks its final 0"),
        ("3 1 2\nh 1 0\n", "line 1: the clause lacks its final 0"),
        ("h 1 2\n0 3 0\n", "line 1: the clause lacks its final 0"),
        ("h 1 0\n0 h 2 0\n", "line 2: the clause lacks its final 0"),
        ("h 1 0\n0 x 2 0\n", "line 2: an XOR constraint"),
        ("3\n4 1 0\n", "line 1: the clause lacks its final 0"),
        ("p wcnf 3 2 9\n9 1 2\n3 1 0\n", "line 2: a clause seems to lack its final 0"),
        ("1 1 0\nh", "line 2: the file is cut short after a weight"),
        ("1 268435456 0\n", "beyond the limit"),
        ("1 1 0\np wcnf 1 1\n", "the header comes after clauses"),
        ("9\np wcnf 1 1 9\n1 0\n", "the header comes after clauses"),
        ("h 1 0\n0\x1c-1 0\n", "line 2: expected h or a weight"),
    ],
    ids=lambda value: "",
)
def test_refuses_with_file_line_and_cause(parse, content, message):
    with pytest.raises(InputError, match=rf"f\.wcnf: .*{message}"):
        parse(content)


def test_a_literal_0_is_not_silently_an_empty_hard_clause(parse):
    with pytest.raises(InputError, match="line 1: the line goes on after its 0"):
        parse("h 0 1 0\n2 -1 0\n", strict=True)


def test_stray_zeros_get_one_warning(parse):
    warnings = []
    parse("h 1 0\n" + "0\n" * 9, warn=warnings.append)
    assert len(warnings) == 1


@pytest.mark.parametrize("total", [2**63 - 1, 2**63, 2**64 - 2, 2**64 + 1])
def test_heavy_sums_are_exact(parse, total):
    instance = parse(f"p wcnf 2 3 {total + 1}\n{total - 1} 1 0\n{total + 1} -2 0\n1 1 0\n")
    assert (parts(instance)[0], instance.cost(b"\0\0\0")) == ([[-2]], total)


def test_a_fractional_top_tells_hard_from_soft_in_both_signs(parse):
    instance = parse("p wcnf 3 5 2.5\n2 1 0\n3 2 0\n2.5 3 0\n-.75 1 0\n-2.5 1 -2 0\n")
    assert parts(instance) == ([[2], [3], [-1], [2]], [[1], [1], [1, -2]], [200, -75, 0])


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " "])
@pytest.mark.parametrize("block_size", [32, 47])
def test_block_boundaries_change_nothing(parse, monkeypatch, ending, block_size):
    monkeypatch.setattr(streams, "BLOCK_SIZE", block_size)
    monkeypatch.setattr(reader, "BLOCK_SIZE", block_size)
    hard, soft, weights = random_instance(random.Random(1), 40, "huge", hard_ratio=1)
    weights[::3] = [0] * len(weights[::3])
    text = wcnf_text([], soft, weights).replace("\n", ending) + "\n" + wcnf_text(hard, [], [])
    assert parts(parse(text, "f", strict=ending != " ")) == (hard, soft, weights)


def test_normalising_keeps_what_a_model_can_change(parse):
    instance, unavoidable = normalized_weighted(
        parse("2 0\n9 1 -1 0\n0 7 0\n3 2 2 0\n4 0\nh 1 1 0\n")
    )
    assert (parts(instance), instance.num_variables, unavoidable) == (([[1]], [[2]], [3]), 2, 6)
