"""Kills, full disks, rival commands and damage: what was stored before stays whole."""

import gzip
import multiprocessing
import os
import random
import resource
import signal
import sqlite3
import sys
import tempfile
import time
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from io import StringIO
from itertools import count
from pathlib import Path

import pytest

import portfolio
from portfolio.commands.main import main, run
from portfolio.errors import InputError, PortfolioError
from portfolio.learning.collecting.turns import prepare_jobs
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.dataset import dataset_of
from portfolio.learning.runs.members import DEFAULT_MEMBERS
from portfolio.learning.runs.records import Instance, Records, Run
from portfolio.learning.runs.store import Store
from portfolio.processes.forks import starmap_in_forks
from portfolio.processes.worker import Worker, wait
from portfolio.tuning.race import WON
from portfolio.tuning.space import Space
from portfolio.tuning.study import Attempt, Journal, open_studies
from tests.learning.synthetic import MEMBERS, make_records, make_store
from tests.support.processes import descendants_of, eventually, is_alive
from tests.tuning.fakes import fake_backend

STUDY = Path(__file__).parents[1] / "tuning/samples/format-1.study.gz"


def forked_command(*words, room=resource.RLIM_INFINITY):
    """No file may grow beyond `room` bytes, as on a full disk."""

    def job(report):
        sys.dont_write_bytecode = True  # Python would leave cut files in its cache
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
        with redirect_stderr(StringIO()) as errors, redirect_stdout(StringIO()):
            return main(list(map(str, words))), errors.getvalue()

    import_module(f"portfolio.commands.{words[0]}")
    prepare_jobs()
    return Worker(job)


def outcome(worker):
    while not worker.finished:
        wait([worker], 1)
    assert worker.failure is None
    return worker.result


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def journal_in(path):
    with open_studies(str(path)) as studies:
        yield Journal(studies, "sample", Space(fake_backend()))


def attempts_in(path):
    with journal_in(path) as journal:
        return journal.attempts()


@pytest.fixture
def study(tmp_path):
    (path := tmp_path / "tuned.study").write_bytes(gzip.decompress(STUDY.read_bytes()))
    return path


def test_a_kill_amid_writes_leaves_each_addition_whole_or_absent(tmp_path, study):
    store, attempt = make_store(tmp_path / "store", make_records(2)), Attempt({}, {}, WON, *[1] * 4)

    def write_for_ever(report):
        with Store(store, create=True) as opened, journal_in(study) as journal:
            for number in count():
                key = f"{os.getpid()} {number}"
                runs = {(key, member): Run("SAT", 1.0, 1.0, "") for member in MEMBERS}
                opened.add(Records({key: Instance(key, "")}, runs=runs))
                journal.add(attempt)
                report({"added": number + 1})

    rng, records, attempts = random.Random(0), stored_records(store), attempts_in(study)
    for _ in range(3):
        writer = Worker(write_for_ever)
        while not (writer.stats or writer.finished):
            wait([writer], 1)
        time.sleep(rng.uniform(0, 0.03))
        writer.kill()
        earlier, earlier_attempts = records, attempts
        records, attempts = stored_records(store), attempts_in(study)
        assert earlier.runs.items() < records.runs.items()
        assert len(records.runs) == len(MEMBERS) * len(records.instances)
        added = len(attempts) - len(earlier_attempts)
        assert added > 0 and attempts == earlier_attempts + [attempt] * added


def test_a_disk_that_fills_while_collecting_loses_no_run(tmp_path, cnf_file):
    files = [cnf_file([[1, number]], f"in/{number}.cnf") for number in range(2, 6)]
    portfolio.collect(files[0], data=(store := tmp_path / "store"))
    before, words = stored_records(store), ["collect", tmp_path / "in", "--data", store]
    code, errors = outcome(forked_command(*words, "--jobs", 1, room=store.stat().st_size + 4096))
    assert code == 1 and "store: cannot use the run store: disk" in errors
    kept = stored_records(store).runs
    assert before.runs.items() <= kept.items()
    assert portfolio.collect(files, data=store).new_runs == 4 * len(DEFAULT_MEMBERS) - len(kept) > 0


def test_a_study_that_a_full_disk_cut_short_is_finished_later(tmp_path, cnf_file, monkeypatch):
    monkeypatch.setattr("portfolio.tuning.verdict._ENOUGH_PAIRS", 6)
    words = ["tune", "davis-putnam", cnf_file([[1, 2]]), "--out", tmp_path / "tuned", "--jobs", 1]
    for room in (10_000, 60_000):
        code, errors = outcome(forked_command(*words, room=room))
        assert code == 1 and "tuned.study: cannot use the study: disk" in errors
    assert outcome(forked_command(*words))[0] == 0


@pytest.mark.parametrize(
    "words",
    [
        "train --data store --from-scratch --out out/runs.csv",
        "report --data store --out out/runs.csv",
        "export --data store --csv out",
        "export --data store --aslib out",
        "generate uniform --out out/runs.csv",
    ],
)
def test_a_full_disk_keeps_the_old_output(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    portfolio.export_runs("out", data=make_store("old", make_records(1)))
    make_store("store", make_records(4))
    before = contents(tmp_path)
    code, errors = outcome(forked_command(*words.split(), room=450))
    assert code == 1 and "cannot write: File too large" in errors
    assert contents(tmp_path) == before


def test_two_collections_share_a_store(tmp_path, cnf_file):
    files = [cnf_file([[1, number]], f"{number}.cnf") for number in range(2, 5)]
    rivals = [
        forked_command("collect", *part, "--data", tmp_path / "store", "--jobs", 1)
        for part in (files[:2], files[::2])
    ]
    assert list(map(outcome, rivals)) == [(0, "")] * 2
    assert len(stored_records(tmp_path / "store").runs) == 3 * len(DEFAULT_MEMBERS)


@pytest.mark.parametrize(
    "words",
    [
        "collect formula.cnf --data missing/store",
        "train formula.cnf --out missing/model --data store",
        "train formula.cnf --out model --data missing/store",
        "train formula.cnf --out model --data taken --grow 1",
        "tune kissat formula.cnf --out missing/tuned",
        "tune kissat formula.cnf --out taken",
        "tune kissat formula.cnf --out tuned --data missing/store",
        "report --out missing/page",
        "export --csv formula.cnf/below",
        "generate uniform --out formula.cnf/below",
    ],
)
def test_a_bad_output_path_is_found_first(tmp_path, cnf_file, monkeypatch, capsys, words):
    monkeypatch.chdir(cnf_file([[1]]).parent)
    (tmp_path / "taken.study").mkdir()
    for work in ("processes.worker.Child", "commands.generate.generate"):
        monkeypatch.setattr(f"portfolio.{work}", None)
    monkeypatch.setattr("portfolio.reporting.page.load", None)
    assert main(words.split()) == 1
    assert ": cannot " in capsys.readouterr().err


def test_a_store_that_cannot_grow_is_refused_before_any_run(tmp_path, cnf_file, monkeypatch):
    monkeypatch.setattr("portfolio.learning.collecting.collection.Collector", None)
    store = make_store(tmp_path / "store", make_records(1))
    code, errors = outcome(forked_command("collect", cnf_file([[1]]), "--data", store, room=0))
    assert code == 1 and "cannot use the run store" in errors


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE runs SET seconds = 'soon'",
        "UPDATE runs SET status = 'MAYBE'",
        "UPDATE runs SET stats = '[1]'",
        "UPDATE features SET features = '{\"density\": []}'",
        "DELETE FROM members WHERE key = 'kissat'",
    ],
)
def test_a_store_with_a_bad_row_says_so(tmp_path, statement):
    store = make_store(tmp_path / "store", make_records(2))
    with closing(sqlite3.connect(store, isolation_level=None)) as database:
        database.execute(statement)
    with pytest.raises(InputError, match=r"store: cannot use the run store: .* is damaged"):
        stored_records(store)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE alembic_version SET version_num = 'v99'", "updating optuna"),
        ("UPDATE trial_user_attributes SET value_json = '{\"x\": 1}'", "damaged"),
        ("UPDATE trial_params SET distribution_json = '{'", "damaged"),
        ("DROP TABLE studies", "another kind"),
    ],
)
def test_a_newer_damaged_or_foreign_study_is_left_alone(study, statement, message):
    with closing(sqlite3.connect(study, isolation_level=None)) as database:
        database.execute(statement)
    before = study.read_bytes()
    with pytest.raises(InputError, match=f"tuned.study: cannot use the study: .*{message}"):
        attempts_in(study)
    assert study.read_bytes() == before


def test_any_damage_to_a_store_is_named_or_harmless(tmp_path):
    original = make_store(tmp_path / "store", make_records(4)).read_bytes()
    used = [place for place, byte in enumerate(original) if byte]
    rng, refused = random.Random(0), 0
    for attempt in range(120):
        damaged = bytearray(original)
        damaged[rng.choice(used)] ^= 1 << attempt % 8
        (tmp_path / "store").write_bytes(damaged[: rng.choice(used)] if attempt < 10 else damaged)
        try:
            dataset_of(stored_records(tmp_path / "store"))
        except InputError:
            refused += 1
    assert refused > 30


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize(
    "words",
    [
        "collect formula.cnf --data store --cutoff 600",
        "train --data store --from-scratch --out model",
        "tune kissat formula.cnf --out tuned --data store --cutoff 600 --budget 6000",
    ],
)
def test_a_signal_leaves_no_process_or_temporary_file(
    tmp_path, cnf_file, intractable, monkeypatch, words, number
):
    """No command can end by itself: the formula is too hard, and a fold is never fitted."""
    monkeypatch.setattr(
        "portfolio.learning.retraining.verdict.train_model",
        lambda *arguments, **options: signal.pause(),
    )
    monkeypatch.chdir(cnf_file(intractable).parent)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(sys, "argv", ["portfolio", *words.split(), "--jobs", "2"])
    before = stored_records(make_store(tmp_path / "store", make_records(6)))

    def command():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        run()

    def busy_children():
        children = descendants_of(process.pid)
        return children if len(children) >= 2 else None

    (process := multiprocessing.get_context("fork").Process(target=command)).start()
    try:
        children = eventually(busy_children, seconds=120)
        os.kill(process.pid, number)
        process.join(120)
    finally:
        process.kill()
    assert children and process.exitcode == (-number if number == signal.SIGKILL else 128 + number)
    assert eventually(lambda: not any(map(is_alive, children)))
    assert before.runs.items() <= stored_records("store").runs.items()
    # SQLite needs its journal, if the kill came during a write.
    left = {name.removesuffix("-journal" * (number == signal.SIGKILL)) for name in os.listdir()}
    assert left <= {"formula.cnf", "store", "model", "tuned.study"}


def test_forks_keep_the_order_and_pass_on_errors():
    def nap(seconds):
        time.sleep(seconds)
        return seconds

    assert list(starmap_in_forks(nap, [(0.05,), (0,), (0.01,)], 2)) == [0.05, 0, 0.01]
    with pytest.raises(ValueError, match="non-negative"):
        list(starmap_in_forks(nap, [(-1,), (60,)], 2))
    with pytest.raises(PortfolioError, match="exit 3"):
        list(starmap_in_forks(os._exit, [(3,)], 2))
