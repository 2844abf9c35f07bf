import json
import re
import shlex
from dataclasses import asdict
from pathlib import Path

import pytest

import portfolio
from portfolio.commands.main import main
from portfolio.features.extract import ALL_GROUP_NAMES, get_group
from portfolio.features.words import statement
from portfolio.formula.writer import write_dimacs
from portfolio.solving.member import Member
from portfolio.solving.planning.chances import Chances
from portfolio.solving.selector.explain import Choice
from portfolio.solving.selector.selector import shipped_model
from tests.support import pigeonhole, random_ksat

TESTS = Path(__file__).parents[1]
CODE_NAMES = {name for g in ALL_GROUP_NAMES for name in get_group(g).features if "_" in name}


def assert_plain(reasons):
    for reason in reasons:
        assert re.fullmatch(r"[A-Z\d].* .*\.", reason) and not CODE_NAMES & set(reason.split())


@pytest.fixture
def xors(tmp_path):
    with open(path := tmp_path / "xors.cnf", "wb") as file:
        write_dimacs(portfolio.generate("tseitin", vertices=80, shuffle=True), file)
    return path


def test_it_ranks_every_member_and_says_why_without_solving(xors, capsys, monkeypatch):
    monkeypatch.setattr("portfolio.solving.runner.start_member", None)
    assert main(["recommend", str(xors), "--json"]) == 0
    (advice,) = portfolio.recommend(xors)
    assert json.loads(capsys.readouterr().out) == asdict(advice)
    assert advice.ranking[0]["backend"] == "parity"
    ranked = sorted((*each.values(), None) for each in advice.ranking)
    assert ranked == sorted(shipped_model().members)
    assert_plain(advice.reasons)
    for words in ("XORs; the typical formula has none", "modularity", "power law", "fractal"):
        assert words in " ".join(advice.reasons)


def test_explain_gives_the_same_reasons(xors):
    explanation = portfolio.solve(xors, jobs=1, explain=True).explanation
    assert_plain(explanation)
    assert [line for line in explanation if "shared" not in line] == (
        portfolio.recommend(xors)[0].reasons
    )


def test_explain_describes_an_easy_formula_too_but_no_vast_one(monkeypatch):
    clauses = random_ksat(100, 2)
    assert "modularity" in " ".join(portfolio.solve(clauses, explain=True).explanation)
    monkeypatch.setattr("portfolio.solving.measure._SECONDS", 1.0)
    assert "too large" in portfolio.solve(clauses, explain=True).explanation[-1]


def test_local_search_comes_with_a_member_that_can_refute(cnf_file):
    model = TESTS / "learning/samples/format-2.model"
    (advice,) = portfolio.recommend(cnf_file(random_ksat(300, 3)), model=model)
    assert advice.ranking[0]["member"] == "walksat"
    assert re.search("never refutes; .* (kissat|lookahead) has", advice.reasons[1])


def test_maxsat_has_its_own_members(cnf_file):
    (advice,) = portfolio.recommend(cnf_file(random_ksat(400, 8)), maxsat=True)
    names = [each["member"] for each in advice.ranking]
    assert sorted(names) == sorted(member.name for member in shipped_model("maxsat").members)
    assert names[0] in advice.reasons[0] and "unlikely" in " ".join(advice.reasons)
    assert_plain(advice.reasons)


def test_the_prover_in_the_reasons_is_the_one_that_ranks_first():
    steady, long_shot, other = (Member(name, name, {}) for name in ("a", "b", "c"))
    needs = [[1.0, 2.0, 2.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]]
    chances = Chances([steady, long_shot, other], needs, [0.25, 0.45, 0.3], {"c": 0.2})
    choice = Choice(shipped_model("maxsat"), {}, None, chances, 1.0)
    assert choice.ranking()[0] == steady
    assert choice.reasons()[1].startswith("For the proof, it picked a for its expected time")


def test_one_of_a_thing_is_singular():
    assert statement("soft_density", 1) == "it has 1 soft clause for each variable in them"
    assert statement("degree_mean", 1.0) == "a variable occurs once on average"
    assert statement("clause_length_max", 11) == "its longest clause has 11 literals"


@pytest.mark.parametrize("text", ["p cnf 0 0\n", "p cnf 1 1\n0\n", "1 -1 0\n", "h 1 0\n", "3 0\n"])
def test_a_formula_without_structure_still_gets_a_ranking(tmp_path, text):
    (path := tmp_path / ("a.wcnf" if text[0] in "h3" else "a.cnf")).write_text(text)
    (advice,) = portfolio.recommend(path)
    assert advice.ranking and "too few to speak of structure" in advice.reasons[-1]
    assert not re.search("typical|like ", " ".join(advice.reasons))


def test_a_bad_file_does_not_stop_the_others(xors, tmp_path, capsys):
    (tmp_path / "bad.cnf").write_text("p cnf 1 1\n1 x 0\n")
    (tmp_path / "good\x1b.cnf").write_text("1 0\n")
    assert main(["recommend", str(tmp_path), str(tmp_path / "missing")]) == 1
    printed = capsys.readouterr()
    assert "xors.cnf --backend parity" in printed.out and "among these 2 formulas" in printed.out
    assert "bad.cnf" in printed.err and "missing" in printed.err and "\x1b" not in printed.out
    warnings = []
    assert len(portfolio.recommend(tmp_path, warn=warnings.append)) == 2
    assert any("skipped" in warning and "bad.cnf" in warning for warning in warnings)
    with pytest.raises(portfolio.InputError, match=r"bad\.cnf"):
        portfolio.recommend(tmp_path / "bad.cnf")


def test_a_users_model_or_tuned_settings_rank_their_own_members(cnf_file):
    def first(clauses, model):
        return portfolio.recommend(cnf_file(clauses), model=TESTS / model)[0].ranking[0]["member"]

    assert first(random_ksat(300, 3), "learning/samples/format-1.model") == "walksat"
    assert first(random_ksat(300, 5), "learning/samples/format-3.model") == "lookahead"
    assert first(pigeonhole(4, 3), "tuning/samples/format-1.tuned") == "walksat-tuned"
    with pytest.raises(portfolio.InputError, match="the model is for MaxSAT"):
        first([[1]], "learning/samples/format-2-maxsat.model")


def test_a_damaged_model_is_reported_once_and_no_formula_is_blamed(xors, tmp_path, capsys):
    sound = (TESTS / "learning/samples/format-3.model").read_bytes()
    (tmp_path / "cut").write_bytes(sound[:-1])
    for model in (tmp_path / "cut", tmp_path):
        assert main(["recommend", str(xors), str(xors.parent), "--model", str(model)]) == 1
        (message,) = capsys.readouterr().err.splitlines()
        assert message.startswith(f"portfolio: {model}: ")


def test_the_command_runs_as_it_is_printed(xors, capsys, monkeypatch):
    monkeypatch.chdir(xors.parent)
    xors.rename("-it's $odd.cnf")
    assert main(["recommend", "."]) == 0
    _, *arguments = shlex.split(capsys.readouterr().out.partition("the first alone: ")[2])
    assert main(arguments) == 20
