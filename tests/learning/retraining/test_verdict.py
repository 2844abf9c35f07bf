"""The opening of a retrained model, and what `train` says of its gain."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import portfolio
from portfolio.commands.summaries.train import print_training
from portfolio.learning.evaluating.intervals import repeat_interval
from portfolio.learning.retraining import real_solves
from portfolio.learning.runs.records import Measured
from portfolio.solving.member import COMMAND, Member
from portfolio.solving.selector.model_file import load_model, save_model
from portfolio.solving.selector.stored import Opening
from tests.learning.synthetic import by_density, make_records, make_store
from tests.support import pigeonhole, random_ksat

SAMPLE = Path(__file__).parents[1] / "samples" / "format-3.model"


def trained(tmp_path, winner, count, from_scratch=True):
    records = make_records(count, winner)
    for (key, group), (seconds, values) in list(records.features.items()):
        if group == "basic":
            records.features[key, group] = Measured(
                seconds, values | {"clauses": values["literals"] / 3}
            )
    store = make_store(tmp_path / "store", records)
    training = portfolio.train(
        data=store, out=tmp_path / "model", from_scratch=from_scratch, jobs=1
    )
    return training, load_model(tmp_path / "model")


def test_a_clear_winner_opens_and_is_said_to_be_enough(tmp_path, capsys):
    training, model = trained(tmp_path, lambda features: "lookahead", 8)
    assert model.members[model.opening.member].name == "lookahead"
    assert 0.6 < model.opening.seconds < 3
    assert model.opening.suits(3e5, 1e4)
    assert training.comparison.par10 == pytest.approx(training.comparison.virtual_best_par10)
    print_training(training, "model")
    printed = capsys.readouterr().out
    assert "estimates" in printed and "is as good" in printed and "--backend lookahead" in printed
    assert "never refutes" not in printed
    walking = replace(training.comparison, single_best_flags=["--backend", "walksat"])
    print_training(replace(training, comparison=walking), "model")
    assert "never refutes" in capsys.readouterr().out


def test_beside_the_shipped_runs_it_opens_on_formulas_of_the_users_size(tmp_path, monkeypatch):
    shipped = make_records(6, first=50)
    monkeypatch.setattr(
        "portfolio.learning.retraining.training.shipped_for_training", lambda *_: shipped
    )
    opening = trained(tmp_path, lambda features: "walksat", 3, from_scratch=False)[1].opening
    assert opening.suits(3000, 1000)
    assert not opening.suits(3000, 600) and not opening.suits(3e5, 1e5)


def test_where_the_winner_varies_the_formula_is_measured(tmp_path, capsys):
    training, model = trained(tmp_path, by_density, 18)
    assert model.opening is None
    print_training(training, "model")
    assert "times the speed of the best single backend" in capsys.readouterr().out


def opening_with(name, tmp_path, seconds):
    model = load_model(SAMPLE)
    index = [member.name for member in model.members].index(name)
    opening = Opening(index, seconds, [500, 5000], [2.7, 3.3])
    save_model(model._replace(opening=opening), tmp_path / "model")
    return tmp_path / "model"


def members_run(clauses, **options):
    result = portfolio.solve(clauses, jobs=1, **options)
    assert result.status != "UNKNOWN"
    return [turn["member"] for turn in result.schedule]


def test_an_opening_needs_neither_features_nor_the_forest(tmp_path, cnf_file):
    model, formula = opening_with("lookahead", tmp_path, 600), cnf_file(random_ksat(200, 4.5))
    (members := tmp_path / "members").write_text('[members.own]\ncommand = ["true"]\n')
    options = {"model": str(model), "members": str(members), "jobs": 1}
    script = (
        "import portfolio, sys\n"
        f"result = portfolio.solve({str(formula)!r}, **{options!r})\n"
        "print([turn['member'] for turn in result.schedule])\n"
        "print([name for name in sys.modules if 'features' in name or 'forest' in name])"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert printed.stdout == "['lookahead']\n[]\n"


def test_a_users_own_solver_opens_only_if_its_command_is_given(tmp_path):
    model = load_model(opening_with("walksat", tmp_path, 600))
    members = [Member("own", COMMAND, {}) if m.name == "walksat" else m for m in model.members]
    save_model(model._replace(members=members), path := tmp_path / "model")
    command = 'command = ["sh", "-c", "echo s UNSATISFIABLE"]\ncomplete = true'
    (tmp_path / "members").write_text(f"[members.own]\n{command}\n")
    assert members_run(random_ksat(100, 6), model=path, members=tmp_path / "members") == ["own"]
    assert "own" not in members_run(random_ksat(100, 6), model=path)


def test_an_opening_that_fails_or_does_not_suit_only_delays_the_answer(tmp_path):
    unsatisfiable = random_ksat(100, 6)
    first, *others = members_run(unsatisfiable, model=opening_with("walksat", tmp_path, 0.05))
    assert first == "walksat" and others
    endless = opening_with("walksat", tmp_path, 1e6)
    assert members_run(pigeonhole(6, 5), model=endless)[0] == "kissat"
    assert members_run(unsatisfiable, model=endless, assume=[1])[0] == "cadical"
    assert portfolio.solve(unsatisfiable, model=endless, jobs=2).status == "UNSAT"


def test_the_verdict_rests_on_real_solves_unless_they_fail(tmp_path, cnf_file, monkeypatch):
    mine = [cnf_file(random_ksat(20, 3, seed=seed), f"{seed}.cnf") for seed in range(2)]
    options = {"out": tmp_path / "model", "from_scratch": True, "jobs": 1}
    verdict = portfolio.train(mine, **options).comparison
    assert (verdict.timed_instances, verdict.timeouts) == (2, 0)
    assert verdict.speedup == verdict.shipped_seconds / verdict.seconds
    assert verdict.speedup_interval[0] < verdict.speedup < verdict.speedup_interval[1]
    monkeypatch.setattr(real_solves, "_SOLVE", (sys.executable, "-c", "exit('no room')"))
    warnings = []
    assert portfolio.train(mine, **options, warn=warnings.append).comparison.timed_instances == 0
    assert warnings[-1].endswith("failed: no room")


@pytest.mark.parametrize("count", [6, 15])
def test_the_interval_holds_the_ratio_on_as_many_new_formulas(count):
    rng, held, widths = np.random.default_rng(0), 0, []
    for _ in range(300):
        ours = 0.06 + rng.lognormal(-2, 0.7, (2, count))
        theirs = 0.05 + ours * rng.lognormal(0.3, 0.4, (2, count))
        low, high = repeat_interval(theirs[0], ours[0])
        held += low <= theirs[1].sum() / ours[1].sum() <= high
        widths.append(high / low)
    assert 0.91 <= held / 300 <= 0.99 and np.median(widths) < 3
