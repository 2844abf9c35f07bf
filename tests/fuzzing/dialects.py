"""XOR lines, KNF, CNF+, iCNF and projections. An input's first byte chooses the size of blocks."""

import re
from itertools import product

import pytest
from pysat.solvers import Minisat22

from portfolio.files import zstandard
from portfolio.formula import reader, streams
from portfolio.formula.constraints import user_variables
from tests.fuzzing.target import Target, written

_FEW_VARIABLES = 7
_LITERALS = r"(?: -?[1-9]\d*)*"
_PLAIN_LINE = re.compile(
    rf" p \w+\+?(?: \d+)*| c .*|(?: [xa]| k -?\d+)?{_LITERALS} 0"
    rf"|(?:{_LITERALS}| w(?: -?\d+\*-?[1-9]\d*)*) [<>]= -?\d+"
)


def check(data, folder):
    text, warnings = data[1:], []
    with pytest.MonkeyPatch.context() as patch:
        for module in (reader, streams):
            patch.setattr(module, "BLOCK_SIZE", 32 if data[:1] == b"s" else 8192)
        path = written(folder / "f.cnf", text)
        problem = reader.read_problem(path, warn=warnings.append, projection=True)
    lines = [" " + line for line in text.decode("latin-1").split("\n") if line]
    is_plain = all(map(_PLAIN_LINE.fullmatch, lines)) and not re.search(rb"[^ -~\n]|\S{32}", text)
    if warnings or not is_plain or b"wcnf" in text:
        return
    rows = [line.split() for line in lines if line[1] not in "pc"]
    if problem.queries is not None:
        _check_queries(problem, rows)
    elif (variables := user_variables(problem.instance)) <= _FEW_VARIABLES:
        with Minisat22() as solver:
            for clause in problem.instance:
                solver.add_clause(clause)
            for true in product(*((-each, each) for each in range(1, variables + 1))):
                assert solver.solve(true) == all(_holds(row, true) for row in rows)


def _check_queries(problem, rows):
    clauses, queries = [], []
    for row in rows:
        if row[0] == "a":
            queries.append((len(clauses), tuple(map(int, row[1:-1]))))
        else:
            clauses.append(list(map(int, row[:-1])))
    assert (list(problem.instance), problem.queries) == (clauses, queries or [(len(clauses), ())])


def _holds(row, true):
    def weight(words):
        terms = (map(int, (word if "*" in word else f"1*{word}").split("*")) for word in words)
        return sum(factor for factor, literal in terms if literal in true)

    match row:
        case ["x", *literals, _]:
            return weight(literals) % 2 == 1
        case ["k", bound, *literals, _]:
            return weight(literals) >= int(bound)
        case ["w", *terms, "<=", bound] | [*terms, "<=", bound]:
            return weight(terms) <= int(bound)
        case ["w", *terms, ">=", bound] | [*terms, ">=", bound]:
            return weight(terms) >= int(bound)
    return weight(row[:-1]) >= 1


_TEXTS = [
    b"c ind 1 2 0\np cnf 7 3\nx 1 -2 3 4 5 6 7 0\n1 2 0\nx -3 4 0\n",
    b"p knf 6 3\nk 2 1 -2 3 3 0\n-1 5 0\nk 3 1 2 -3 4 -5 6 0\nc p show 3 0\n",
    b"p cnf+ 5 4\n1 -2 3 5 <= 2\nw 1*4 2*5 1*2 3*-1 >= 3\n3 5 0\n-4 -5 2 >= 1\n",
    b"p inccnf\n1 2 0\na -1 0\n-2 3 0\na 0\na -3 4 0\n",
]
DIALECTS = Target(
    check,
    [size + text for text in _TEXTS for size in (b"s", b"l")]
    + [b"l" + zstandard().compress(_TEXTS[0])],
    [
        *b"x k a w <= >= * 2*3 -1*-2 0 1 2 3 -4 -5 6 p knf inccnf ind % ;".split(),
        *(b"\n", b"\r", b" ", b" 0\n", b"\nx ", b"\nk 2 ", b"\na ", b"\nc ind ", b" " * 40),
    ],
)
