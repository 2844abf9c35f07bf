"""XOR lines, KNF, CNF+, iCNF and projections, and the formats that are refused by name."""

import pytest
from pysat.formula import CNFPlus

from portfolio.errors import InputError, WrongAnswerError
from portfolio.features.extract import extract
from portfolio.formula import reader, streams
from portfolio.formula.cnf import Formula
from portfolio.formula.constraints import (
    Constraints,
    encoded,
    stating,
    user_model,
    user_variables,
    with_user_variables,
)
from portfolio.formula.encodings import AtMost
from portfolio.formula.objects import instance_of
from portfolio.formula.reader import read_instance, read_problem
from tests.support import run_backend


@pytest.fixture(params=[1 << 20, 13], ids=["whole", "in pieces"])
def parse(request, tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_SIZE", request.param)
    monkeypatch.setattr(reader, "BLOCK_SIZE", request.param)

    def parse(text, **options):
        (path := tmp_path / "f").write_text(text, newline="")
        return read_problem(path, **{"strict": True, **options})

    return parse


def written(formula):
    clauses, xors, bounds = formula.written
    return list(clauses), xors, list(map(tuple, bounds))


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 4 3\nx1 -2 0\n3 0\nx -1 2 4 0\n",
        "p cnf 4 1\nx1 -2 0\n3 0\nX-1 2 4 0",
        "p xnf 4 3\r\nx 1 -2 0 3 0 x\r\n-1 2\r\n4 0 c note\r\n",
    ],
)
def test_xor_lines(parse, text):
    assert written(parse(text).instance) == ([[3]], [[1, -2], [-1, 2, 4]], [])


@pytest.mark.parametrize(
    "text",
    [
        "p knf 3 3\nk 2 1 -2 3 0\n3 0\nk 0 1 0\n",
        "p cnf+ 3 3\n1 -2 3 >= 2\n3 0\n-1 <= 1",
        "P CNF+ 3 3\r\n-1 2 -3 <=1 c note\r\n3 0\r\n1 >= 0 0\r\n",
    ],
)
def test_cardinality_lines(parse, text):
    assert written(parse(text).instance) == ([[3]], [], [([-1, 2, -3], 1, None), ([-1], 1, None)])


def test_cnf_plus_means_what_it_means_to_python_sat(parse):
    text = "p cnf+ 9 4\n1 -2 3 5 -7 <= 3\nw 1*4 2*5 1*6 3*-7 >= 2\n3 5 7 0\n9 8 >= 3\n"
    ours, theirs = parse(text).instance, instance_of(CNFPlus(from_string=text), maxsat=False)
    assert (written(ours), list(ours)) == (written(theirs), list(theirs))
    assert written(ours)[2][1] == ([-4, -5, -6, 7], 5, [1, 2, 1, 3])


@pytest.mark.parametrize("bound", [[[1, 0], 1], [[1], 0.5], [[1, 2], 1, [1]], [[1]], 3])
def test_a_bad_bound_in_an_object_is_refused(bound):
    (source := CNFPlus()).atmosts.append(bound)
    with pytest.raises(InputError, match="cardinality constraint 1 must hold"):
        instance_of(source, maxsat=False)


def test_icnf(parse, tmp_path):
    problem = parse("p inccnf\na 0\n1 2 0\n0\na -1 5 0\n-2 0\na 0\n")
    assert (list(problem.instance), problem.instance.num_variables) == ([[1, 2], [], [-2]], 5)
    assert problem.queries == [(0, ()), (2, (-1, 5)), (3, ())]
    assert parse("p inccnf\n1 0\n").queries == [(1, ())]
    with pytest.raises(InputError, match="iCNF is a series of formulas"):
        read_instance(tmp_path / "f")


@pytest.mark.parametrize(
    ("comments", "shown"),
    [
        ("c independent\nc ind is short for independent\n", None),
        ("c ind 0\n", []),
        ("c p show 3 1 12 0\nc 7 c ind 4 0\r\nc ind 2 1 0", [1, 2, 3, 12]),
    ],
)
def test_projection(tmp_path, comments, shown):
    (path := tmp_path / "f").write_text(f"p cnf 9 1\nx1 2 3 4 5 6 7 0\n{comments}")
    problem = read_problem(path, projection=True)
    assert (problem.shown, user_variables(problem.instance)) == (shown, max([9, *(shown or ())]))


def test_a_projection_longer_than_a_block(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "BLOCK_SIZE", 32)
    monkeypatch.setattr(reader, "BLOCK_SIZE", 32)
    listing = " ".join(map(str, range(100, 200)))
    (path := tmp_path / "f").write_text(f"c p show {listing} 0\nc {listing} 7\n1 {listing} 0\n")
    assert read_problem(path, projection=True).shown == list(range(100, 200))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 3 2\n1 2\nx 3 0\n", "line 2: the clause lacks its final 0"),
        ("p cnf 3 1\nx 1 2\n3 0\n1 0\nx 1 0\n", "more than the 1 declared"),
        ("p cnf 3 2\nx 1 2\n3 0\n", "line 2: a clause seems to lack its final 0"),
        ("p cnf 3 1\nx 0\n", "line 2: an XOR without literals counts as false"),
        ("p knf 3 1\nk 2", "line 2: the file is cut short within a constraint"),
        ("p knf 3 1\nk two 1 0\n", "line 2: expected a literal"),
        ("p cnf+ 3 1\n1 2 <=\n", "line 2: expected a bound"),
        ("p cnf+ 3 1\n1 2 <= 1 3\n", "line 2: expected a bound"),
        ("p cnf+ 3 1\n1 2 < 1\n", "line 2: expected a literal"),
        ("p cnf+ 3 1\nx 1 2 <= 1\n", "line 2: expected the final 0"),
        ("p cnf+ 3 1\nw 2*1 2 <= 1\n", "line 2: expected terms"),
        ("p cnf+ 3 1\nw 2*1 0\n", "line 2: expected terms"),
        ("p cnf 268435455 1\nx 1 2 3 4 5 6 0\n", "takes more than 268,435,455 variables"),
        ("p inccnf\na 1 0\n2 0\n", "line 2: no `a` line asks"),
        ("p cnf 2 1\na 1 0\n1 2 0\n", "QDIMACS"),
    ],
)
def test_refuses_with_the_cause(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


@pytest.mark.parametrize("maxsat", [False, True])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("* #variable= 2 #constraint= 1\n+1 x1 >= 1 ;\n", "OPB"),
        ("min: +1 x1 ;\n", "OPB"),
        ("+1 x1 +2 x2 >= 1;\n", "OPB"),
        ("-1 ~x1 >= 0;\n", "OPB"),
        ("p gcnf 2 1 1\n{1} 1 2 0\n", "GCNF"),
        ("aag 1 1 0 1 0\n2\n2\n", "AIGER"),
        ("aig 3 2 0 1 1\n6\n\x02\x02", "AIGER"),
        ("(set-logic QF_BV)\n", "SMT-LIB"),
        ("p wcnf+ 2 1 9\n9 1 2 <= 1\n", r"WCNF\+"),
    ],
)
def test_a_foreign_format_is_named(tmp_path, text, name, maxsat):
    (path := tmp_path / "f").write_text(text)
    with pytest.raises(InputError, match=f"line 1: .*{name}"):
        read_instance(path, maxsat=maxsat)


def test_a_model_is_checked_against_what_was_written(parse):
    formula = parse("p cnf 7 3\nx 1 2 3 4 5 6 0\n1 2 3 <= 1\n7 0\n").instance
    assert formula.num_variables > 7
    assert user_model(formula, b"\0\1\0\0\0\0\0\1\1") == b"\0\1\0\0\0\0\0\1"
    faults = {b"\0\0\0\0\0\0\0\1": "XOR", b"\0\1\1\1\0\0\0\1": "cardinality", b"\0\1": "a clause"}
    for model, kind in faults.items():
        with pytest.raises(WrongAnswerError, match=kind):
            user_model(formula, model)


def test_a_further_variable_is_free_of_the_encoding(parse):
    formula = with_user_variables(parse("p cnf 6 1\nx 1 2 3 4 5 6 0\n").instance, 7)
    assert not any(7 in map(abs, clause) for clause in formula)


def lines(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("name", ["overdemand", "parity of equalities"])
def test_counting_gets_bounds_of_any_size_whole(tmp_path, name):
    if name == "overdemand":
        cells = [[30 * row + column + 1 for column in range(30)] for row in range(30)]
        rows = [[*row, ">=", 15 + (row is cells[0])] for row in cells]
        rows += [[*column, "<=", 15] for column in zip(*cells, strict=True)]
    else:
        edges = [[21 * min(a, b) + max(a, b) for b in range(21) if a != b] for a in range(21)]
        rows = [[*row, relation, 9] for row in edges for relation in ("<=", ">=")]
    (path := tmp_path / "f").write_text(lines(*rows, [1, 1, 2, 0]))
    assert run_backend("counting", read_instance(path), {"fallback": False}).status == "UNSAT"


def test_the_features_see_bounds_that_are_stated_beside_their_clauses():
    sits = [[10 * pigeon + hole + 1 for hole in range(10)] for pigeon in range(101)]
    bounds = [AtMost(hole, 10) for hole in zip(*sits, strict=True)]
    formula = encoded(Constraints(Formula(sits), [], bounds))
    for each in (formula, stating(Formula(formula), bounds)):
        assert extract(each, ["counting"]).features["counting_refuted"] == 1


def test_parity_gets_long_xors_whole(tmp_path):
    edges = [[41 * min(a, b) + max(a, b) for b in range(41) if a != b] for a in range(41)]
    (path := tmp_path / "f").write_text(lines(*(["x", *row, 0] for row in edges)))
    assert run_backend("parity", read_instance(path), {"fallback": False}).status == "UNSAT"
