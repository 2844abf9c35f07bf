"""Huge, negative and fractional weights, from where they enter to where a cost comes out."""

import json
import random
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import portfolio
from portfolio.answering.journal import Journal
from portfolio.commands.main import main
from portfolio.errors import InputError
from portfolio.formula.reader import read_instance
from portfolio.learning.formats.transfer import stored_records
from portfolio.processes.parcel import packed, unpacked
from portfolio.solving.result import Result
from tests.support.maxsat import random_instance, wcnf_text
from tests.support.processes import portfolio_command

DRAWS = {
    "negative": lambda rng: rng.randint(-9, 9),
    "decimal": lambda rng: Decimal(rng.randint(-300, 900)) / 100,
    "long": lambda rng: Decimal(repr(rng.uniform(-1, 3) / 10 ** rng.randrange(9))),
    "huge": lambda rng: rng.choice((1, -1)) * (2**70 + rng.randrange(3)),
}
MIXED = "h 1 2 0\n0.1 -1 0\n1e-20 -1 0\n0.25 -2 0\n-0.2 1 2 0\n"
MIXED_COST = "0.30000000000000000001"


def cost_at(values, hard, soft, weights):
    def holds(clause):
        return any(values[abs(literal) - 1] == (literal > 0) for literal in clause)

    paid = (abs(Fraction(w)) for c, w in zip(soft, weights, strict=True) if holds(c) == (w < 0))
    return sum(paid) if all(map(holds, hard)) else None


def two_choices(weights):
    wcnf = WCNF()
    wcnf.extend([[1], [2]])
    wcnf.soft, wcnf.wght = [[-1], [-2]], weights
    return wcnf


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("seed", range(2))
def test_files_agree_with_brute_force_and_rc2(kind, seed, tmp_path):
    rng = random.Random(seed)
    hard, soft, _ = random_instance(rng, 6, hard_ratio=1)
    soft += [[], [], [6, -6], [6, -6]]
    instance = hard, soft, [DRAWS[kind](rng) or 1 for _ in soft]
    (path := tmp_path / "f.wcnf").write_text(wcnf_text(*instance))
    costs = (cost_at(values, *instance) for values in product((False, True), repeat=6))
    optimum = min(cost for cost in costs if cost is not None)
    with localcontext(prec=2):
        result = portfolio.solve(path, jobs=1)
    assert (result.status, result.cost, result.lower_bound) == ("OPTIMUM", optimum, optimum)
    assert cost_at([literal > 0 for literal in result.model], *instance) == optimum
    if kind in ("negative", "decimal"):
        path.write_text(wcnf_text(hard, soft[:-4], instance[2][:-4]))
        with RC2(WCNF(from_file=path)) as rc2:
            rc2.compute()
            assert portfolio.solve(path, jobs=1).cost == rc2.cost


@pytest.mark.parametrize(
    ("weights", "cost"),
    [
        ([2**63, 2**63 - 2], 2**64 - 2),
        ([3.0, Decimal(2)], 5),
        ([0.1, 0.2], 0.3),
        ([0.1, Decimal("0.2")], Decimal("0.3")),
        ([Fraction(1, 3), Decimal("0.5")], Fraction(5, 6)),
        ([-4, 1], 1),
    ],
)
def test_a_cost_has_the_type_of_the_weights(weights, cost):
    result = portfolio.solve(two_choices(weights), backend="core-guided")
    assert (result.status, result.cost, type(result.cost)) == ("OPTIMUM", cost, type(cost))


@pytest.mark.parametrize(
    "weights",
    [[1], ["1", 1], [None, 1], [float("nan"), 1], [Decimal("inf"), 1], [1e-300, 1], [2**255, 1]],
)
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weight"):
        portfolio.solve(two_choices(weights))


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_an_answer_has_every_digit_and_verifies(tmp_path, capsys, form):
    (path := tmp_path / "f.wcnf").write_text(MIXED)
    output, answer = portfolio_command("solve", path, *form).stdout, tmp_path / "answer"
    assert (f'"cost": {MIXED_COST},' if form else f"o {MIXED_COST}\n") in output
    for text, code in ((output, 0), (output.replace(MIXED_COST, "0.3"), 1)):
        answer.write_text(text)
        assert main(["verify", str(path), "--answer", str(answer)]) == code
    assert f"costs {MIXED_COST}, not 0.3" in capsys.readouterr().err


def test_a_batch_keeps_every_digit(tmp_path, capsys):
    (path := tmp_path / "f.wcnf").write_text(MIXED)
    (result,) = portfolio.batch(path, csv=tmp_path / "table", against="linear")
    assert (tmp_path / "table").read_text().count(f",{MIXED_COST}") == 2
    Journal([], path, print).add(result, path, "own")
    assert Journal([], path, lambda _: None).restore(restored := Result(), path, "own")
    assert (restored.cost, restored.falsified) == (Decimal(MIXED_COST), [0, 1])
    assert main(["batch", str(path), "--json", "-q", "--against", "core-guided"]) == 0
    line = json.loads(capsys.readouterr().out, parse_float=Decimal)
    assert line["cost"] == line["against"]["lower_bound"] == Decimal(MIXED_COST)


def test_collected_costs_are_whole_and_exact(tmp_path):
    (path := tmp_path / "f.wcnf").write_text(MIXED)
    assert unpacked(packed(read_instance(path))).weights == read_instance(path).weights
    portfolio.collect(path, data=tmp_path / "store", cutoff=5, jobs=1)
    portfolio.export_runs(tmp_path / "csv", data=tmp_path / "store")
    portfolio.import_runs(tmp_path / "csv", data=tmp_path / "again")
    runs = stored_records(tmp_path / "again").runs.values()
    assert {run.cost for run in runs if run.status == "OPTIMUM"} == {3 * 10**19 + 1}
