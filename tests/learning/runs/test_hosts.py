"""Times from unlike hosts are never mixed without a word."""

import pytest

import portfolio
from portfolio.commands.main import main
from portfolio.learning.retraining import training
from portfolio.learning.runs.hosts import host_caveat
from portfolio.learning.runs.records import Run
from portfolio.learning.runs.store import Store
from portfolio.processes.local import LocalPool
from portfolio.tuning.bench import Bench
from portfolio.tuning.sites import Site
from tests.learning.synthetic import make_records, make_store


def moved(records, host, is_moved):
    for key, run in records.runs.items():
        if is_moved(*key):
            records.runs[key] = run._replace(host=host)
    return records


def test_the_caveat_tells_mixed_formulas_from_mixed_totals():
    assert host_caveat(moved(make_records(3), "", lambda key, member: member == "kissat")) is None
    whole = moved(make_records(3), "Other", lambda key, member: key == "key000")
    assert "(test; Other): the members of each formula shared one" in host_caveat(whole)
    split = moved(whole, "Other", lambda *key: key == ("key001", "walksat"))
    assert "on 1 of the formulas even the members" in host_caveat(split)


@pytest.mark.parametrize("command", ["evaluate", "report", "train"])
def test_a_command_warns_of_a_mixed_store(tmp_path, capsys, command):
    records = moved(make_records(2), "Other", lambda key, member: member == "walksat")
    for key, instance in records.instances.items():
        records.instances[key] = instance._replace(family="one")
    out = ["--out", str(tmp_path / "out")]
    options = {"evaluate": [], "report": out, "train": [*out, "--from-scratch"]}[command]
    store = make_store(tmp_path / "store", records)
    assert main([command, "--data", str(store), "--jobs", "1", *options]) == 0
    assert "warning: the runs were timed on unlike hosts (test; Other)" in capsys.readouterr().err
    if command == "report":
        assert "timed on unlike hosts" in (tmp_path / "out").read_text()


def test_collecting_warns_once_when_a_new_host_enters_a_store(tmp_path, cnf_file):
    store, warnings = make_store(tmp_path / "store", make_records(1)), []
    portfolio.collect(cnf_file([[1]]), data=store, warn=warnings.append)
    assert len(warnings) == 1 and "join those on test" in warnings[0]


@pytest.mark.parametrize(("host", "members_on_it"), [("test", 3), ("Other", 1)])
def test_shipped_runs_join_a_formulas_own_only_from_its_host(monkeypatch, host, members_on_it):
    monkeypatch.setattr(
        "portfolio.learning.formats.transfer.shipped_records", lambda maxsat: make_records(2)
    )
    own, warnings = make_records(1), []
    own.runs = {("key000", "kissat"): Run("TIMEOUT", 10.0, 10.0, host)}
    dataset = training._with_shipped(own, False, warnings.append)
    assert (dataset.seconds > 0).sum(axis=1).tolist() == [members_on_it, 3]
    assert ["--from-scratch" in warning for warning in warnings] == [True] * (host == "Other")


def test_tuning_says_that_it_leaves_out_the_runs_of_another_host():
    with Store(":memory:", create=True) as store:
        store.add_seeded_runs({("key", "kissat", 1): Run("SAT", 1.0, 1.0, "Other")})
        Bench(store, Site(LocalPool(1), "This"), (warnings := []).append)
    assert len(warnings) == 1 and "cannot use the stored runs from Other" in warnings[0]
