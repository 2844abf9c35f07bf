"""Both pools, and the commands on a real scheduler and workers."""

import json
import os
import shutil
import socket
import subprocess
import traceback
from array import array
from pathlib import Path

import psutil
import pytest
from distributed import Client

import portfolio
from benchmarks.loopback import LoopbackCluster
from portfolio.commands.main import main
from portfolio.errors import InputError, WrongAnswerError
from portfolio.formula.weighted import from_clauses
from portfolio.learning.collecting.collection import collect_files, open_runs_pool
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.hosts import hosts_by_instance
from portfolio.learning.runs.members import DEFAULT_MEMBERS, MAXSAT_MEMBERS, candidates
from portfolio.learning.runs.store import Store
from portfolio.processes.buffers import from_buffers
from portfolio.processes.host import host
from portfolio.processes.parcel import packed, unpacked
from portfolio.processes.pool import open_pool
from portfolio.tuning.growth import grow
from tests.processes.pool_jobs import count_to, describe, linger, misbehave
from tests.support import random_ksat
from tests.support.processes import PATIENCE, children_of, eventually, is_alive, start_command

FORMULA = portfolio.Formula([[1, -2], [], [2, 2]], 5)
OTHER_HOST = "--preload", "import portfolio.processes.host as it; it.host = lambda: 'Other'"


@pytest.fixture(autouse=True)
def patient_client(monkeypatch):
    monkeypatch.setattr("portfolio.processes.cluster._CONNECT_SECONDS", PATIENCE)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LoopbackCluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker(threads=2)
        with Client(cluster.address, timeout=PATIENCE, set_as_default=False) as cluster.observer:
            cluster.observer.wait_for_workers(1, PATIENCE)
            yield cluster


@pytest.fixture
def stranger(cluster):
    """A further worker, on another kind of host."""
    worker = cluster.add_worker(*OTHER_HOST)
    cluster.observer.wait_for_workers(2, PATIENCE)
    yield worker
    worker.kill()
    assert eventually(lambda: len(cluster.observer.nthreads()) == 1)


@pytest.fixture(params=["local", "cluster"])
def pool(request):
    address = request.getfixturevalue("cluster").address if request.param == "cluster" else None
    with open_pool(2, address) as pool:
        yield pool


def lingering(folder, count):
    def found():
        return [int(path.name) for path in Path(folder).glob("[0-9]*")]

    assert eventually(lambda: len(found()) == count)
    return found()


def deliveries(cluster):
    return sum(event["action"] == "scatter" for _, event in cluster.observer.get_events("all"))


def members_file(folder, script):
    command = json.dumps(["sh", "-c", script])
    (folder / "members.toml").write_text(f"[members.own]\ncommand = {command}\ncomplete = true")
    return folder / "members.toml"


def collect_uncapped(files, store, members, address, **options):
    """With Kissat and the user's solver, which no other's speed cuts short."""
    chosen = [each for each in candidates(members) if each.member.name in ("kissat", "own")]
    with open_runs_pool(1, address, options.get("warn", print)) as pool:
        return collect_files(files, store, chosen, PATIENCE, 1, capped=False, pool=pool, **options)


def test_every_job_ends_in_its_result_or_its_failure(pool):
    weighted = from_clauses([[1]], [[-1, 2], [3]], [2**62, 0])
    tickets = [pool.submit(describe, formula, 7, b"x") for formula in (FORMULA, weighted)]
    tickets += [pool.submit(misbehave, FORMULA, how) for how in ("crash", "slip", "lie")]
    ends = sorted(pool.wait(PATIENCE) for _ in tickets)
    assert [end.ticket for end in ends] == tickets and pool.wait(PATIENCE) is None
    assert ends[0][1:3] == (describe(FORMULA, 7, b"x"), None)
    assert ends[1].result == describe(weighted, 7, b"x")
    assert [(end.result, end.gave_wrong_answer) for end in ends[2:]] == [
        (None, False),
        (None, False),
        (None, True),
    ]
    assert "Killed" in ends[2].failure and "a slip" in ends[3].failure


def test_what_a_generator_yields_comes_before_its_end(pool):
    ticket = pool.submit(count_to, FORMULA, 3, on_note=(notes := []).append)
    assert pool.wait(PATIENCE) == (ticket, None, None, False) and notes == [0, 1, 2]


def test_cancelling_and_closing_kill_the_processes(pool, tmp_path):
    first, _, queued = (pool.submit(linger, FORMULA, str(tmp_path)) for _ in range(3))
    processes = lingering(tmp_path, pool.slots)
    assert pool.wait(0.05) is None
    pool.cancel(queued)
    pool.cancel(first)
    assert eventually(lambda: sum(map(is_alive, processes)) == 1)
    after = pool.submit(describe, FORMULA)
    assert pool.wait(PATIENCE).ticket == after
    pool.close()
    assert eventually(lambda: not any(map(is_alive, processes)))
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("literals", "offsets"),
    [([1], []), ([1], [1, 1]), ([1], [0, 2]), ([1, 2], [0, 1]), ([1, 2], [0, 2, 1, 2])]
    + [([literal], [0, 1]) for literal in (0, 4, -4, -(2**31))],
)
def test_unsound_buffers_are_refused(literals, offsets):
    with pytest.raises(InputError, match="the formula"):
        from_buffers(array("i", literals).tobytes(), array("I", offsets).tobytes(), 3)


def test_a_parcel_must_match_its_hash():
    with pytest.raises(InputError, match="damaged on its way"):
        unpacked(packed(FORMULA)._replace(content=packed(portfolio.Formula([[1]])).content))


def test_a_worker_gets_a_formula_once_and_the_client_does_not_listen(cluster):
    def listening():
        return {
            each.laddr for each in psutil.Process().net_connections() if each.status == "LISTEN"
        }

    before, ports = deliveries(cluster), listening()
    with open_pool(1, cluster.address) as pool:
        for _ in range(5):
            pool.submit(describe, portfolio.Formula([[1, 2]]))
        assert all(pool.wait(PATIENCE).result for _ in range(5))
        assert listening() <= ports
    assert deliveries(cluster) == before + 1
    assert eventually(lambda: not any(cluster.observer.has_what().values()))


def test_a_client_that_leaves_does_not_alarm_the_scheduler(cluster):
    def clients():
        return cluster.observer.run_on_scheduler(lambda dask_scheduler: {*dask_scheduler.clients})

    before = clients()
    with open_pool(1, cluster.address):
        assert clients() - before
    assert eventually(lambda: clients() <= before)
    assert "CRITICAL" not in [level for level, _ in cluster.observer.get_scheduler_logs()]


def test_the_job_of_a_killed_worker_is_redone(cluster, stranger, tmp_path):
    with open_pool(1, cluster.address) as pool:
        tickets = [pool.submit(linger, FORMULA, str(tmp_path)) for _ in range(pool.slots)]
        (doomed,) = set(lingering(tmp_path, 3)) & children_of(stranger.pid)
        stranger.kill()
        assert eventually(lambda: not is_alive(doomed))
        (tmp_path / "go").touch()
        ends = sorted(pool.wait(PATIENCE) for _ in tickets)
        assert [(end.ticket, end.failure) for end in ends] == [(each, None) for each in tickets]
        assert doomed not in [end.result for end in ends] and pool.slots == 2


def test_tuning_keeps_to_one_host_and_collecting_outlives_a_worker(
    cluster, stranger, tmp_path, cnf_file, monkeypatch
):
    monkeypatch.setattr("portfolio.tuning.verdict._ENOUGH_PAIRS", 6)
    files = [cnf_file(random_ksat(20, 3, seed=seed), f"in/{seed}.cnf") for seed in range(3)]
    options = {"cluster": cluster.address, "warn": (warnings := []).append}
    tuning = portfolio.tune("davis-putnam", files, out=tmp_path / "tuned", **options)
    assert tuning.backends[0].trials == 2
    assert any("those on Other stay idle" in warning for warning in warnings)
    with Store(tuning.data) as store:
        assert {run.host for run in store.seeded_runs().values() if run.status == "SAT"} == {host()}

    # On each formula one member waits, so that all three cores are busy when the worker dies.
    store, go = tmp_path / "store", tmp_path / "go"
    members = members_file(tmp_path, f"until [ -e '{go}' ]; do sleep 0.05; done")
    saved = {}

    def kill_midway(done, total):
        runs = stored_records(store).runs
        if not saved and len(runs) == len(files):
            saved.update(runs)
            stranger.kill()
            stranger.wait()
            go.touch()

    collected = collect_uncapped(
        files, store, members, cluster.address, progress=kill_midway, warn=warnings.append
    )
    records = stored_records(store)
    assert (collected.instances, collected.new_runs, collected.skipped_files) == (3, 6, 0)
    assert len(saved) == 3
    assert saved.items() <= records.runs.items()
    assert sorted(map(len, hosts_by_instance(records).values())) == [1, 1, 2]
    assert any("lost the worker" in warning for warning in warnings)
    assert any("unlike hosts" in warning for warning in warnings)


def test_maxsat_is_collected_trained_on_and_tuned(cluster, tmp_path, capsys):
    (formula := tmp_path / "a.wcnf").write_text("5 1 0\n2 -1 0\nh 1 -2 0\n")
    words = [str(formula), "--cutoff", str(PATIENCE), "--cluster", cluster.address]
    assert main(["train", *words, "--out", str(tmp_path / "model"), "--from-scratch"]) == 0
    runs = stored_records(tmp_path / "model.runs").runs.values()
    assert len(runs) == len(MAXSAT_MEMBERS)
    assert {run.cost for run in runs if run.status == "OPTIMUM"} == {2}

    def stop_after_the_defaults(standing):
        if standing.trials:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        portfolio.tune(
            "core-guided",
            formula,
            out=tmp_path / "tuned",
            cluster=cluster.address,
            _show=stop_after_the_defaults,
        )
    with Store(tmp_path / "tuned.runs") as store:
        assert {(run.status, run.cost) for run in store.seeded_runs().values()} == {("OPTIMUM", 2)}


@pytest.mark.parametrize(("ratio", "status"), [(3.9, "SAT"), (5, "UNSAT")])
def test_cubes_are_solved_there(cluster, ratio, status):
    before, settings = deliveries(cluster), {"conqueror": "kissat", "cube_depth": 2}
    result = portfolio.solve(
        random_ksat(120, ratio), backend="cube-and-conquer", set=settings, cluster=cluster.address
    )
    assert (result.status, deliveries(cluster)) == (status, before + 1)


def test_growing_makes_no_run_here(cluster, tmp_path, cnf_file, monkeypatch):
    monkeypatch.setattr("portfolio.processes.worker.Child", None)
    grow(cnf_file([[1, 2]]), data=tmp_path / "store", count=1, budget=0.5, cluster=cluster.address)
    assert len(stored_records(tmp_path / "store").runs) >= len(DEFAULT_MEMBERS)


@pytest.mark.parametrize(
    ("answer", "message"),
    [("s SATISFIABLE\\nv -1 -2 0", "fails clause 1"), ("s UNSATISFIABLE", "own says UNSAT")],
)
def test_a_wrong_answer_on_a_worker_is_an_error(cluster, tmp_path, cnf_file, answer, message):
    members = members_file(tmp_path, f"printf '{answer}\\n'")
    with pytest.raises(WrongAnswerError, match=f"formula.cnf: .*{message}"):
        collect_uncapped([cnf_file([[1, 2]])], tmp_path / "store", members, cluster.address)
    assert "UNSAT" not in {run.status for run in stored_records(tmp_path / "store").runs.values()}


def test_the_solvers_of_a_killed_client_die(cluster, tmp_path, cnf_file, intractable):
    members = members_file(tmp_path, f"touch '{tmp_path}'/$$; exec sleep 600")
    words = ["--data", tmp_path / "store", "--members", members, "--cluster", cluster.address]
    with start_command("collect", cnf_file(intractable), "--cutoff", 600, *words) as client:
        try:
            (solver,) = lingering(tmp_path, 1)
        finally:
            client.kill()
    assert eventually(lambda: not is_alive(solver))


def test_a_cluster_that_cannot_be_used_says_why(cluster, tmp_path, cnf_file, monkeypatch):
    def collect(address):
        portfolio.collect(cnf_file([[1]]), data=tmp_path / "store", cluster=address)

    release = portfolio.__version__
    monkeypatch.setattr(portfolio, "__version__", "99")
    with pytest.raises(InputError, match=f"has Portfolio {release}, but this is Portfolio 99"):
        collect(cluster.address)
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        collect(cluster.address.replace("tcp", "nonsense"))
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install distributed"):
        collect(cluster.address)
    assert not (tmp_path / "store").exists()


@pytest.mark.parametrize(("scheme", "listens"), [("tcp", False), ("tcp", True), ("tls", False)])
def test_a_failed_connection_names_a_cause_and_leaves_no_open_client(scheme, listens, monkeypatch):
    """One that is left to the garbage collector can make the next connection fail."""
    monkeypatch.setattr("portfolio.processes.cluster._CONNECT_SECONDS", 0.1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=r"cannot reach a Dask scheduler: \w") as caught:
            open_pool(1, address)
    frames = [frame for frame, _ in traceback.walk_tb(caught.value.__context__.__traceback__)]
    (client,) = {each for f in frames if isinstance(each := f.f_locals.get("self"), Client)}
    assert eventually(lambda: client.status == "closed")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_tls_as_the_manual_has_it_and_then_a_lost_scheduler(tmp_path, monkeypatch):
    import dask.config
    import yaml

    manual = (Path(__file__).parents[2] / "docs/clusters.md").read_text()
    (command,) = (line.split() for line in manual.splitlines() if "openssl req" in line)
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    settings = manual.split("```yaml")[1].split("```")[0].replace("/path/to", str(tmp_path))
    (tmp_path / "tls.yaml").write_text(settings)
    with LoopbackCluster(tmp_path, {"DASK_CONFIG": str(tmp_path / "tls.yaml")}) as secured:
        secured.add_worker()
        assert secured.address.startswith("tls://")
        with pytest.raises(InputError, match="cannot reach"):
            open_pool(1, secured.address)
        merged = dask.config.merge(dask.config.config, yaml.safe_load(settings))
        with dask.config.set(merged), open_pool(1, secured.address) as pool:
            pool.submit(describe, FORMULA)
            assert pool.wait(PATIENCE).result == describe(FORMULA)
            pool.submit(linger, FORMULA, os.fspath(tmp_path))
            (job,) = lingering(tmp_path, 1)
            secured.scheduler.kill()
            with pytest.raises(InputError, match=r"lost the connection|does not answer"):
                pool.wait(PATIENCE)
            assert eventually(lambda: not is_alive(job))
