"""The search, on simulated runs."""

import fcntl
import gzip
import struct
from pathlib import Path
from types import SimpleNamespace

import optuna
import pytest
from optuna.storages import InMemoryStorage

from portfolio.backends.parameters import Parameter, resolve
from portfolio.backends.registry import BACKEND_NAMES, get_backend
from portfolio.errors import InputError
from portfolio.learning.runs.store import Store
from portfolio.tuning.campaign import NothingSolvedError
from portfolio.tuning.cases import split
from portfolio.tuning.objective import RunTime
from portfolio.tuning.proposals import Proposer
from portfolio.tuning.space import Space
from portfolio.tuning.study import Journal, open_studies
from tests.tuning.fakes import PROBLEMS, SimulatedBench, campaign, fake_backend, valley

SAMPLES = Path(__file__).parent / "samples"
SWITCHES = (Parameter("one", False, ""), Parameter("two", False, "", condition=("one", (True,))))


def test_it_finds_a_gain_behind_a_choice_and_says_what_mattered():
    bench = SimulatedBench({"fake": valley})
    (tuned,) = campaign(bench, 120).run()
    assert tuned.improved
    assert tuned.settings["rule"] == "c" and 300 < tuned.settings["depth"] < 3000
    assert tuned.importance["rule"] + tuned.importance["depth"] > 0.85
    low, high = tuned.held_out.speedup_interval
    assert 3 < low < tuned.held_out.speedup < high
    assert bench.made[0][0].candidate.key == "fake"
    assert bench.seconds["fake"] < 120 + 10
    assert not any("limit" in request.candidate.key for request, _ in bench.made)


def test_a_bad_setting_costs_about_one_run():
    bench = SimulatedBench({"fake": lambda settings, case: 500 if settings["rule"] == "b" else 1})
    campaign(bench, 40, objective=RunTime(1000)).run()
    bad = [run.seconds for request, run in bench.made if request.candidate.key == "fake rule=b"]
    assert 0 < sum(bad) < 5


def test_the_search_never_sees_the_held_out_formulas():
    bench = SimulatedBench({"fake": valley})
    campaign(bench, 40).search_only()
    held_out = {problem.key for problem in split(PROBLEMS, 0)[1].problems}
    assert len(held_out) == len(PROBLEMS) // 3
    assert held_out.isdisjoint(request.case.problem.key for request, _ in bench.made)


def test_a_gain_that_does_not_carry_over_keeps_the_defaults():
    searched = split(PROBLEMS, 0)[0].problems

    def overfit(settings, case):
        return 0.2 if settings["rule"] == "b" and case.problem in searched else 1

    (tuned,) = campaign(SimulatedBench({"fake": overfit}), 100).run()
    assert tuned.best_settings["rule"] == "b"
    assert (tuned.improved, tuned.settings) == (False, {})


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("kissat", [{"target": 2, "restartint": 50}, {"stable": 0}]),
        ("vsids-glucose", [{"initial_phase": False}, {"mode": "focused"}]),
        ("walksat", [{"rule": "ddfw"}, {"rule": "novelty", "noise": 0.3, "random_walk": 0.005}]),
    ],
)
def test_known_configurations_go_first_and_not_again_after_a_stop(name, first):
    space = Space(get_backend(name))
    proposer, resumed = Proposer(space, seed=0), Proposer(space, seed=0)
    assert [proposer.propose({}).settings for _ in first] == first
    resumed.note_start(first[0], first[0])
    assert resumed.propose({}).settings == first[1]


def test_parameters_that_change_no_step_of_a_run_are_left_alone():
    table = [Parameter(name, 0.5, "", (0, 1)) for name in ("live", "idle1", "idle2", "idle3")]

    def share_of_idle_races(counters):
        bench = SimulatedBench({"fake": lambda settings, case: 1}, noise=0.01, counters=counters)
        searching = campaign(bench, 300, [fake_backend(table=table)])
        searching.search_only()
        moves = [attempt.move for attempt in searching.searches["fake"].attempts[20:]]
        return sum("live" not in move for move in moves) / len(moves)

    counted = share_of_idle_races(lambda settings: {"flips": settings["live"]})
    assert counted < share_of_idle_races(lambda settings: {}) / 2


def test_a_small_space_is_used_up_early():
    bench = SimulatedBench({"fake": lambda settings, case: 1 - 0.7 * settings["two"]})
    (tuned,) = campaign(bench, 10**6, [fake_backend(table=SWITCHES)]).run()
    assert (tuned.trials, tuned.used_up) == (3, True)
    assert tuned.settings == {"one": True, "two": True}


def test_it_says_early_that_every_run_times_out():
    bench, warnings = SimulatedBench({"fake": lambda settings, case: 1000}), []
    with pytest.raises(NothingSolvedError, match="longer --cutoff than 10 s"):
        campaign(bench, 10_000, warn=warnings.append).run()
    assert len(warnings) == 1 and len(bench.made) < 30


def test_it_gets_away_from_defaults_that_solve_nothing():
    bench = SimulatedBench({"fake": lambda settings, case: 1 if settings["rule"] == "c" else 1000})
    (tuned,) = campaign(bench, 250).run()
    assert (tuned.settings["rule"], tuned.held_out.default_solved) == ("c", 0)


def test_backends_share_the_budget_by_promise():
    bench = SimulatedBench({"slow": lambda settings, case: 3, "fake": valley})
    verdicts = campaign(bench, 150, [fake_backend("slow"), fake_backend()]).run()
    assert [verdict.backend for verdict in verdicts] == ["fake", "slow"]
    assert 0 < 2 * bench.seconds["slow"] < bench.seconds["fake"]


def test_against_a_portfolio_only_what_it_lacks_counts():
    def specialists(settings, case):
        is_odd = int(case.problem.key) % 2
        return {"a": (2, 2), "b": (0.1, 2), "c": (9, 0.4)}[settings["rule"]][is_odd]

    def tuned_against(rivals):
        bench = SimulatedBench({"fake": specialists}, noise=0.1)
        return campaign(bench, 150, objective=RunTime(10, rivals)).run()[0].settings["rule"]

    assert tuned_against({}) == "b"
    assert tuned_against({each.key: (0.1, 2)[int(each.key) % 2] for each in PROBLEMS}) == "c"


def test_a_search_resumes_with_what_is_left_of_its_budget():
    studies, store = InMemoryStorage(), Store(":memory:", create=True)

    def interrupt(standing):
        if standing.seconds > 30:
            raise KeyboardInterrupt

    first = SimulatedBench({"fake": valley}, store=store)
    with pytest.raises(KeyboardInterrupt):
        campaign(first, 60, studies=studies, progress=interrupt).run()
    second = SimulatedBench({"fake": valley}, store=store)
    resumed = campaign(second, 60, studies=studies)
    assert resumed.searches["fake"].settings["rule"] == "c"
    assert resumed.run()[0].improved
    assert 15 < second.seconds["fake"] < 35
    answered = {request.key for request, run in first.made if run.status == "SAT"}
    assert answered.isdisjoint(request.key for request, _ in second.made)


@pytest.mark.parametrize("name", BACKEND_NAMES)
def test_every_proposal_is_valid_and_changes_only_what_is_in_effect(name):
    space = Space(get_backend(name))
    proposer, incumbent = Proposer(space, seed=0), {}
    for _ in range(40):
        if (proposal := proposer.propose(incumbent)) is None:
            break
        incumbent = proposal.settings
        proposer.note_start(incumbent, incumbent)
        assert resolve(space.backend.parameters, incumbent).items() >= incumbent.items()
        assert set(incumbent) <= set(space.active(incumbent))


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_the_claim_on_a_study_does_not_meet_sqlites_locks(tmp_path, monkeypatch, platform):
    def flock_as_on_nfs(file, operation):
        fcntl.fcntl(file, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 0, 0, 0))

    monkeypatch.setattr(fcntl, "flock", flock_as_on_nfs)
    monkeypatch.setattr("portfolio.tuning.study.sys", SimpleNamespace(platform=platform))
    with open_studies(path := str(tmp_path / "study")) as studies:
        assert Journal(studies, "new", Space(fake_backend())).attempts() == []
        with pytest.raises(InputError, match="another search"), open_studies(path):
            pass


def test_a_study_of_format_1_still_resumes_and_optuna_reads_it(tmp_path):
    path = tmp_path / "old.study"
    path.write_bytes(gzip.decompress((SAMPLES / "format-1.study.gz").read_bytes()))
    with open_studies(str(path)) as studies:
        attempts = Journal(studies, "sample", Space(fake_backend())).attempts()
        with pytest.raises(InputError, match="another search"), open_studies(str(path)):
            pass
    study = optuna.load_study(study_name="sample", storage=f"sqlite:///{path}")
    assert attempts[0].settings == {} and len(attempts) == len(study.trials)
    assert study.best_params["rule"] == "c"
    study.set_user_attr("format", 2)
    with pytest.raises(InputError, match="upgrade"), open_studies(str(path)) as studies:
        Journal(studies, "sample", Space(fake_backend()))
