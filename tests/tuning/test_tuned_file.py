"""Solving and collecting with what `tune` wrote."""

from pathlib import Path

import pytest

import portfolio
from portfolio.errors import InputError, UsageError
from portfolio.learning.runs.members import candidates
from portfolio.solving.member import Member
from portfolio.solving.planning.chances import Chances
from portfolio.solving.selector.model_file import shipped_model_path
from portfolio.solving.selector.selector import Selector
from portfolio.solving.tuned_file import TunedSettings, read_tuned, write_tuned
from tests.support import pigeonhole, random_ksat, satisfies

SAMPLE = Path(__file__).parent / "samples" / "format-1.tuned"
WALKER = Member("walksat-tuned", "walksat", {"rule": "probsat", "greed": 1.5})


@pytest.fixture
def tuned(tmp_path):
    def write(*members, lead_seconds=0.05):
        write_tuned(TunedSettings(list(members), lead_seconds), tmp_path / "tuned")
        return tmp_path / "tuned"

    return write


def test_format_1_reads_and_is_what_is_written(tuned):
    settings = read_tuned(SAMPLE)
    assert (settings.members[0], settings.lead_seconds) == (WALKER, 0.5)
    assert tuned(*settings.members, lead_seconds=0.5).read_text() == SAMPLE.read_text()


def test_a_lone_incomplete_member_leads_and_the_fallback_refutes(tuned, monkeypatch):
    monkeypatch.setattr("portfolio.solving.tuned_forecast._LONGEST_ALONE", 0.1)
    path, clauses = tuned(WALKER, lead_seconds=600), random_ksat(2000, 15.5, k=5)
    result = portfolio.solve(clauses, model=path, jobs=1)
    assert result.backend == "walksat" and satisfies(result.model, clauses)
    refuted = portfolio.solve(pigeonhole(6, 5), model=path, jobs=1)
    assert (refuted.status, refuted.backend) == ("UNSAT", "kissat")


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_lead_has_a_short_run_to_itself(tuned, jobs):
    path = tuned(Member("cadical-tuned", "cadical", {"walk": False}), lead_seconds=600)
    result = portfolio.solve(pigeonhole(7, 6), model=path, jobs=jobs, explain=True)
    assert [turn["member"] for turn in result.schedule] == ["cadical-tuned"]
    assert "picked cadical-tuned to start at once" in result.explanation[0]


def test_a_member_that_cannot_serve_is_left_out(tuned):
    result = portfolio.solve([[1, 2]], model=tuned(WALKER), assume=[-1, -2])
    assert (result.status, sorted(result.core)) == ("UNSAT", [-2, -1])
    assert "cannot take assumptions" in result.warnings[0]


def test_with_several_members_the_selector_follows_the_lead(tuned, monkeypatch):
    """It plans for `counting`, which alone can refute this formula."""
    counting = Chances.of_one(Member("counting", "counting", {}))
    monkeypatch.setattr(Selector, "chances", lambda *arguments: counting)
    path = tuned(WALKER, Member("counting-tuned", "counting", {"fallback": False}))
    result = portfolio.solve(pigeonhole(21, 20), model=path, jobs=1, timeout=120)
    members = [turn["member"] for turn in result.schedule]
    assert result.status == "UNSAT"
    assert members.index("walksat-tuned") < members.index("counting-tuned")


def test_a_named_backend_gets_its_settings_and_set_overrides_them():
    clauses = random_ksat(200, 3.5)

    def flips(**options):
        return portfolio.solve(clauses, backend="walksat", **options).stats["flips"]

    assert flips(model=SAMPLE) == flips(set=WALKER.settings) != flips()
    assert flips(model=SAMPLE, set={"greed": 1}) == flips(set={"rule": "probsat"})
    with pytest.raises(UsageError, match="no settings for sp"):
        portfolio.solve(clauses, backend="sp", model=SAMPLE)
    with pytest.raises(UsageError, match="trained model"):
        portfolio.solve(clauses, backend="sp", model=shipped_model_path())


def test_the_file_adds_members_but_no_defaults_twice(monkeypatch):
    monkeypatch.setattr(
        "portfolio.learning.runs.members.DEFAULT_MEMBERS", [Member("cadical", "cadical", {})]
    )
    names = [each.member.name for each in candidates(SAMPLE) if each.backend.problem == "sat"]
    assert names == ["cadical", "walksat-tuned", "kissat-tuned"]
    assert portfolio.solve([[1]], members=SAMPLE).status == "SAT"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("tuned = 1", "tuned = 2", "upgrade"),
        ("0.5", "nan", "lead_seconds"),
        ("stable = 2", "stable = 7", "stable must be"),
        ('backend = "cadical"', 'command = ["true"]', "cannot hold a command"),
        ("[members.walksat-tuned]", "[members", "not valid TOML"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, old, new, cause):
    (tmp_path / "tuned").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        portfolio.solve([[1]], model=tmp_path / "tuned")


def test_local_search_runs_under_a_proof_since_a_model_needs_none(tuned, tmp_path):
    path, clauses = tuned(WALKER, lead_seconds=600), random_ksat(2000, 15.5, k=5)
    result = portfolio.solve(clauses, model=path, jobs=1, proof=tmp_path / "proof")
    assert (result.backend, result.warnings) == ("walksat", [])
    assert not (tmp_path / "proof").exists()
