"""What users store must open in every later release. The samples are never rewritten."""

import random
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import portfolio
from portfolio.learning.formats.aslib import read_scenario
from portfolio.learning.formats.csv_folder import read_csv_folder
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.dataset import dataset_of
from portfolio.learning.runs.records import Instance, Records, Run, instance_key
from portfolio.learning.runs.store import Store
from portfolio.solving.member import Member
from portfolio.solving.selector.model_file import load_model
from portfolio.solving.selector.selector import consult
from tests.learning.synthetic import make_records, make_store
from tests.support import random_ksat

SAMPLES = Path(__file__).parents[1] / "samples"


def test_format_1_store_and_csv_open_whole(tmp_path):
    store = shutil.copy(SAMPLES / "format-1.runs", tmp_path)
    assert stored_records(store) == read_csv_folder(SAMPLES / "format-1-csv") == make_records(6)


@pytest.mark.parametrize("sample", ["format-1.model", "format-2.model", "format-3.model"])
def test_a_model_of_each_format_picks_and_solves(sample):
    model = load_model(SAMPLES / sample)
    for density, name in ((3.0, "walksat"), (5.0, "lookahead")):
        features = {"density": density, "literals": 5e3}
        chances = consult(model, lambda groups, known=features: known, 0.02)[0]
        assert next(iter(chances.likely_winners())) == name
    assert portfolio.solve(random_ksat(220, 5), model=SAMPLES / sample).status == "UNSAT"


def test_only_format_3_has_an_opening():
    assert load_model(SAMPLES / "format-2.model").opening is None
    assert load_model(SAMPLES / "format-3.model").opening == (2, 0.5, [900, 9000], [2.7, 3.3])


def test_the_key_of_an_instance_never_changes():
    assert instance_key(portfolio.Formula([[1, -2], [3]])) == "e4cd602ec673c8f6fd2757e2e4f5cb32"


def awkward_records():
    records = make_records(4)
    records.instances["key000"] = Instance("=cmd|'x', \"y\"\n;é\\.cnf", "@fam'; DROP TABLE runs")
    return records


def test_csv_round_trip_keeps_text_as_text(tmp_path):
    portfolio.export_runs(tmp_path / "csv", data=make_store(tmp_path / "a", awkward_records()))
    assert "'=cmd" in (tmp_path / "csv/instances.csv").read_text()
    assert portfolio.import_runs(tmp_path / "csv", data=tmp_path / "b") == 12
    assert stored_records(tmp_path / "b") == awkward_records()


def test_aslib_round_trip(tmp_path):
    store = make_store(tmp_path / "a", awkward_records())
    portfolio.export_runs(tmp_path / "s", data=store, format="aslib")
    portfolio.import_runs(tmp_path / "s", data=tmp_path / "b", format="aslib")
    original = dataset_of(awkward_records())
    for copy in (read_scenario(tmp_path / "s").data, dataset_of(stored_records(tmp_path / "b"))):
        np.testing.assert_array_equal(copy.features, original.features)
        np.testing.assert_array_equal(np.sort(copy.par10), np.sort(original.par10))
    with pytest.raises(portfolio.InputError, match="can only be evaluated"):
        portfolio.train(data=tmp_path / "b", out=tmp_path / "model")


def test_a_bad_csv_row_is_named_and_nothing_is_imported(tmp_path):
    folder = shutil.copytree(SAMPLES / "format-1-csv", tmp_path / "csv")
    with (folder / "runs.csv").open("a") as file:
        file.write("key000,kissat,MAYBE,1,10,test,\n")
    with pytest.raises(
        portfolio.InputError, match=r"runs\.csv: line 20, column status: unknown status"
    ):
        portfolio.import_runs(folder, data=tmp_path / "store")
    assert not (tmp_path / "store").exists()


def test_a_store_keeps_the_more_telling_run_and_the_runs_of_old_settings(tmp_path):
    store = make_store(tmp_path / "store", make_records(2))
    update = Records(
        members={"walksat tries=1": Member("walksat", "walksat", {"tries": 1})},
        runs={("key001", name): Run("TIMEOUT", 1.0, 1.0, "") for name in ("walksat", "kissat")},
    )
    records = stored_records(make_store(store, update))
    assert records.runs == make_records(2).runs
    assert records.members["walksat"].name == "walksat (walksat)"


@pytest.mark.parametrize(
    ("statement", "message"),
    [("PRAGMA user_version = 2", "format 2"), ("PRAGMA application_id = 7", "not a Portfolio")],
)
def test_a_newer_or_foreign_store_is_refused_and_left_alone(tmp_path, statement, message):
    store = make_store(tmp_path / "store", make_records(2))
    with closing(sqlite3.connect(store)) as database:
        database.execute(statement)
    before = store.read_bytes()
    with pytest.raises(portfolio.InputError, match=message):
        make_store(store, make_records(3))
    assert store.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"\x80\x04" + data, "not a Portfolio model"),
        (lambda data: data.replace(b"model 1", b"model 4", 1), "format 4"),
        (lambda data: data[:-1], "checksum"),
    ],
)
def test_a_foreign_newer_or_cut_model_is_refused(tmp_path, damage, message):
    (path := tmp_path / "model").write_bytes(damage((SAMPLES / "format-1.model").read_bytes()))
    with pytest.raises(portfolio.InputError, match=message):
        load_model(path)


def test_damage_under_a_correct_checksum_is_caught_or_harmless(tmp_path):
    magic, _, original = (SAMPLES / "format-1.model").read_bytes().split(b"\n", 2)
    rng, refused = random.Random(0), 0
    for attempt in range(300):
        body = bytearray(original)
        limit = len(body) if attempt % 2 else body.index(b"\n")
        body[rng.randrange(limit)] = rng.choice(b"09-e\x7f\xff")
        (tmp_path / "model").write_bytes(b"%s\n%08x\n%s" % (magic, zlib.crc32(body), body))
        try:
            load_model(tmp_path / "model")
        except portfolio.InputError:
            refused += 1
    assert refused > 50


def test_counters_survive_csv_and_seeded_runs_stay_apart(tmp_path):
    records, run = make_records(2), Run("TIMEOUT", 1.0, 1.0, "", {"conflicts": 7, "bias": -0.5})
    records.runs["key000", "kissat"] = run
    with Store(make_store(tmp_path / "store", records)) as store:
        store.add_seeded_runs({("key000", "walksat noise=0.1", 3): run})
        assert store.seeded_runs() == {("key000", "walksat noise=0.1", 3): run}
    portfolio.export_runs(tmp_path / "csv", data=tmp_path / "store")
    assert read_csv_folder(tmp_path / "csv") == records


def test_csv_as_people_type_it(tmp_path):
    runs = shutil.copytree(SAMPLES / "format-1-csv", tmp_path / "csv") / "runs.csv"
    header, *rows = runs.read_text().replace(",", ", ").splitlines()
    runs.write_text("\n".join([header.title(), "  ", *rows]))
    assert read_csv_folder(runs.parent) == make_records(6)
