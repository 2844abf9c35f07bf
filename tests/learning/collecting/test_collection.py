import gzip
import json
import math
import signal

import pytest

import portfolio
from portfolio.backends.registry import get_backend
from portfolio.commands.main import main
from portfolio.learning.collecting.collection import collect_files
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.members import DEFAULT_MEMBERS, Candidate
from portfolio.solving.member import Member
from tests.support import pigeonhole, random_ksat
from tests.support.processes import children_of, eventually, is_alive, start_command

NEVER_REACHED = 600


def runs_by_name(store):
    records = stored_records(store)
    return {
        (records.instances[instance].name, records.members[member].name): run
        for (instance, member), run in records.runs.items()
    }


def members_file(tmp_path, command, complete=True):
    path = tmp_path / "members.toml"
    path.write_text(
        f"[members.own]\ncommand = {json.dumps(command)}\ncomplete = {json.dumps(complete)}"
    )
    return path


def heed_interrupts():
    """A shell starts its background jobs with SIGINT ignored, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def uncapped(monkeypatch):
    """A shell takes long to start, so a cap could come first."""
    monkeypatch.setattr("portfolio.learning.collecting.turns._CAP_SLACK", math.inf)


def test_keys_by_content_skips_bad_files_and_repeats_nothing(tmp_path, cnf_file):
    easy = cnf_file(random_ksat(50, 3), "in/random/easy.cnf")
    easy.with_name("same.cnf.gz").write_bytes(gzip.compress(b"c again\n" + easy.read_bytes()))
    easy.with_name("bad.cnf").write_text("hello")
    cnf_file(pigeonhole(4, 3), "in/birds/few.cnf")
    store, warnings = tmp_path / "store", []
    collected = portfolio.collect(tmp_path / "in", data=store, jobs=1, warn=warnings.append)
    assert (collected.instances, collected.skipped_files) == (2, 1)
    assert collected.new_runs == 2 * len(DEFAULT_MEMBERS)
    assert len(warnings) == 1
    assert "bad.cnf: line 1" in warnings[0]
    assert {each.family for each in stored_records(store).instances.values()} == {"random", "birds"}
    assert portfolio.collect(tmp_path / "in", data=store).new_runs == 0


def test_an_answer_cuts_short_all_but_the_fallback(tmp_path, cnf_file):
    """Of these members only `counting` can end, and each cutoff follows from the times before."""
    files, store = [cnf_file(pigeonhole(21, 20))], tmp_path / "store"

    def collected(names, cutoff):
        chosen = [Candidate(name, Member(name, name, {}), get_backend(name)) for name in names]
        count = collect_files(files, store, chosen, cutoff, jobs=1).new_runs
        return count, {member: run for (_, member), run in runs_by_name(store).items()}

    names = ["counting", "walksat", "dlis-luby"]
    _, runs = collected(names, NEVER_REACHED)
    assert [runs[name].status for name in names] == ["UNSAT", "SKIPPED", "TIMEOUT"]
    cutoff = runs["dlis-luby"].seconds
    assert 3 * runs["counting"].seconds + 0.1 <= cutoff < NEVER_REACHED
    for _ in range(2):
        count, runs = collected([*names, "kissat"], cutoff + 0.05)
        assert (count, runs["kissat"].status) == (1, "TIMEOUT")
        assert runs["kissat"].seconds >= cutoff + 0.05
        cutoff = runs["kissat"].seconds
    assert collected([*names, "kissat"], cutoff)[0] == 0


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_resumes_after_a_kill(tmp_path, cnf_file, number):
    """Kissat never ends on the second formula, so the signal always finds work under way."""
    files = [cnf_file([[1, 2]], "easy.cnf"), cnf_file(pigeonhole(21, 20), "hard.cnf")]
    store, members = tmp_path / "store", len(DEFAULT_MEMBERS)

    def is_midway():
        return store.exists() and store.stat().st_size and len(runs_by_name(store)) >= members

    words = ["collect", *files, "--data", store, "--cutoff", NEVER_REACHED, "--jobs", 1]
    with start_command(*words, preexec_fn=heed_interrupts) as process:
        try:
            assert eventually(is_midway, seconds=120)
            assert (workers := eventually(lambda: children_of(process.pid)))
            process.send_signal(number)
            assert "Traceback" not in process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert eventually(lambda: not any(map(is_alive, workers)))
    before = runs_by_name(store)
    assert portfolio.collect(files, data=store, cutoff=0.02).new_runs == 2 * members - len(before)
    after = runs_by_name(store)
    assert len(after) == 2 * members
    assert before.items() < after.items()


def test_stops_loudly_when_members_disagree(tmp_path, cnf_file, uncapped, capsys):
    liar = members_file(tmp_path, ["sh", "-c", "echo s UNSATISFIABLE"])
    words = ["collect", str(cnf_file([[1, 2]])), "--data", str(tmp_path / "s")]
    assert main([*words, "--members", str(liar), "--cutoff", str(NEVER_REACHED)]) == 1
    assert "formula.cnf: own says UNSAT" in capsys.readouterr().err.partition("disagree")[2]
    assert main(words) == 0


def test_a_users_solver_runs_only_when_its_settings_file_is_given(tmp_path, cnf_file, uncapped):
    log, model, formula = tmp_path / "started", tmp_path / "model", cnf_file([[1], [-1]])
    members = members_file(tmp_path, ["sh", "-c", 'echo >> "$0"; echo s UNSATISFIABLE', str(log)])
    portfolio.train(formula, out=model, cutoff=NEVER_REACHED, members=members, from_scratch=True)
    assert runs_by_name(f"{model}.runs")["formula.cnf", "own"].status == "UNSAT"
    assert b"echo" not in model.read_bytes()
    log.unlink()
    result = portfolio.solve(pigeonhole(8, 7), model=model, jobs=4)
    assert (result.status, log.exists()) == ("UNSAT", False)
    assert result.warnings == ["own is left out: name its command with --members"]
    assert portfolio.solve(formula, model=model, members=members).warnings == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[members", "not valid TOML"),
        ("[solvers.a]", "members.NAME"),
        ("[members.a]", "either a backend or a command"),
        ("[members.a]\ncommand = 'no-such-solver {}'", "no such program"),
        ("[members.a]\nbackend = 'kissat'\nset.stabel = 1", "did you mean stable"),
        ("[members.a]\nbackend = 'kissat'\nset.stable = 1", "repeats the name or settings"),
    ],
)
def test_a_bad_members_file_says_why(tmp_path, cnf_file, text, message):
    (members := tmp_path / "members.toml").write_text(text)
    with pytest.raises(portfolio.InputError, match=message):
        portfolio.collect(cnf_file([[1]]), data=tmp_path / "store", members=members)


def test_members_with_other_weights_share_no_runs(tmp_path):
    def key(name):
        return Candidate.of(Member("n", "neurosat", {"weights": str(tmp_path / name)})).key

    assert key("Mine") != key("mine")
    (tmp_path / "w").write_text("first")
    first = key("w")
    assert key("w") == first
    (tmp_path / "w").write_text("retrained")
    assert key("w") != first
    assert Candidate.of(Member("p", "parity", {"fallback": False})).key == "parity fallback=false"
