"""Cube-and-conquer as a member, with real processes."""

import os
import random
import signal
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from benchmarks.loopback import LoopbackCluster
from portfolio import generate
from portfolio.backends.complete.cubes import jobs
from portfolio.backends.complete.cubes.backend import CUBE_AND_CONQUER
from portfolio.formula.cnf import Formula
from portfolio.processes.worker import wait
from portfolio.proofs.checker import check_drat
from portfolio.solving.member import Member, outcome_of, start_member
from tests.backends.complete.cubes import hanging
from tests.backends.complete.test_lookahead import random_formula, random_settings
from tests.support import (
    SCALE,
    brute_force_models,
    minisat_satisfiable,
    random_clause,
    random_ksat,
    run_backend,
)
from tests.support.processes import children_of, eventually, is_alive

TINY = {"cube_seconds": 1e-6, "cube_depth": 2, "probe_conflicts": 0}
PROBING = {"cube_seconds": 1e6, "cube_depth": 3, "probe_conflicts": 20}
REFUTABLE = random_ksat(120, 4.8)
JOBS = {"lookahead": "look_ahead", "kissat": "learn"}
# Look-ahead counts its work, but a solver that learns is split by the clock: here, never.
UNHURRIED = {
    "lookahead": TINY,
    "kissat": {"conqueror": "kissat", "cube_depth": 2, "cube_seconds": 1e6, "probe_conflicts": 0},
}


@pytest.fixture
def witness(tmp_path, monkeypatch):
    monkeypatch.setenv(hanging.WITNESS, str(tmp_path / "hung"))
    return tmp_path / "hung"


@contextmanager
def running(clauses, settings, **options):
    member = Member("cubes", CUBE_AND_CONQUER.name, settings)
    worker = start_member(member, CUBE_AND_CONQUER, Formula(clauses), 0, **{"cores": 2, **options})
    try:
        yield worker
    finally:
        worker.kill()


def wait_until(worker, condition):
    deadline = time.monotonic() + 120
    while not worker.finished and not condition():
        assert time.monotonic() < deadline
        wait([worker], 0.02)


def hung_job(worker, witness):
    wait_until(worker, witness.is_symlink)
    return int(os.readlink(witness))


def ended(worker):
    wait_until(worker, lambda: False)
    return worker


def solve(clauses, settings, **options):
    """The member checks a model before it gives it."""
    with running(clauses, settings, **options) as worker:
        assert ended(worker).failure is None
        return outcome_of(worker)


def refuted_with_proof(clauses, settings, folder, **options):
    with open(folder / "proof", "w+b") as proof:
        outcome = solve(clauses, settings, proof_descriptor=proof.fileno(), **options)
        assert outcome.status == "UNSAT"
        proof.seek(0)
        check_drat(Formula(clauses), proof)
    return outcome.stats


def before_each_job(monkeypatch, name, action):
    job = getattr(jobs, name)

    def disturbed(*arguments):
        action(*arguments)
        return job(*arguments)

    monkeypatch.setattr(jobs, name, disturbed)


def is_stopped(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] in "TZ"
    return True


@pytest.mark.parametrize("conqueror", ["lookahead", "kissat", "cadical"])
def test_answers_and_cores_agree_with_minisat(conqueror):
    rng, seen = random.Random(conqueror), Counter()
    formulas = [random_formula(rng) for _ in range(8 * SCALE)]
    for clauses in [*formulas, random_ksat(30, 11.5, k=4), random_ksat(36, 9, k=4)]:
        assumptions = tuple(random_clause(rng, 14, rng.choice((0, 0, 2))))
        settings = random_settings(rng) | TINY | {"conqueror": conqueror}
        settings["cube_seconds"] = 1e-4 if conqueror == "lookahead" else 0.01
        outcome = solve(clauses, settings, assumptions=assumptions, cores=rng.choice((2, 3)))
        if outcome.status != "SAT":
            assert not minisat_satisfiable(clauses + [[lit] for lit in outcome.core or ()])
        # Whether the root is split does not depend on timing, as the number of splits does.
        seen[outcome.status] += outcome.stats.get("split_cubes", 0) > 0
    assert seen["SAT"] > 0 and seen["UNSAT"] > 0


@pytest.mark.parametrize("conqueror", JOBS)
def test_answers_agree_with_brute_force(conqueror):
    seen = Counter()
    for seed in range(5 * SCALE):
        clauses = random_ksat(14, 23, k=5, seed=seed)
        outcome = solve(clauses, TINY | {"conqueror": conqueror})
        assert outcome.status == ("SAT" if brute_force_models(clauses) else "UNSAT")
        seen[outcome.status] += outcome.stats["split_cubes"] > 0
    assert seen["SAT"] > 0 and seen["UNSAT"] > 0


@pytest.mark.parametrize(
    "settings",
    [
        TINY | {"conqueror": "lookahead", "cube_seconds": 1e-4},
        UNHURRIED["kissat"],
        PROBING | {"conqueror": "kissat"},
        PROBING | {"conqueror": "cadical"},
    ],
)
def test_the_proofs_of_the_cubes_join_into_one(settings, tmp_path):
    multiplier = generate("bmc", circuit="multiplier", width=10)
    for clauses in (REFUTABLE, list(multiplier)):
        assert refuted_with_proof(clauses, settings, tmp_path)["split_cubes"] > 0


def test_a_probe_hands_back_only_what_holds_within_its_cube():
    clauses, cube = random_ksat(180, 4, seed=2), (1, -2)
    reply = jobs.Reply(*jobs.learn(Formula(clauses), "kissat", 0, cube, [], 100, False))
    [(variable, is_negation_refuted)] = reply.steps
    assert variable > 2 and not is_negation_refuted and len(reply.lemmas) > 5
    for lemma in reply.lemmas[:30]:
        assert not minisat_satisfiable([*clauses, [1], [-2], *([-literal] for literal in lemma)])


def test_the_halves_of_a_probed_cube_get_its_lemmas_and_keep_its_models(monkeypatch):
    def insist_on_lemmas(formula, solver, seed, units, lemmas, *rest):
        assert bool(lemmas) == bool(units)

    before_each_job(monkeypatch, "learn", insist_on_lemmas)
    clauses = list(generate("bmc", circuit="multiplier", width=12, satisfiable=True))
    outcome = solve(clauses, PROBING)
    assert outcome.status == "SAT"
    assert outcome.stats["split_cubes"] > 0 == outcome.stats["lost_cubes"]


def test_with_slots_to_spare_one_keeps_to_the_whole_formula(monkeypatch):
    def only_the_whole(formula, solver, seed, units, lemmas, conflicts, proving):
        if units:
            signal.pause()
        time.sleep(0 if conflicts else 0.3)

    before_each_job(monkeypatch, "learn", only_the_whole)
    settings = PROBING | {"conqueror": "kissat", "cube_seconds": 0.01}
    assert solve(REFUTABLE, settings, cores=4).status == "UNSAT"


def test_one_core_or_an_easy_formula_needs_no_other_process(monkeypatch):
    monkeypatch.setattr("portfolio.backends.complete.cubes.backend._open_pool", None)
    plain = run_backend("lookahead", REFUTABLE).stats
    assert run_backend("cube-and-conquer", REFUTABLE, TINY).stats == plain
    assert run_backend("cube-and-conquer", REFUTABLE, cores=2).stats.items() >= plain.items()


def test_a_cube_that_the_conqueror_cannot_finish_is_split_again(monkeypatch):
    before_each_job(monkeypatch, "learn", lambda *job: len(job[3]) < 2 and signal.pause())
    outcome = solve(
        REFUTABLE, {"conqueror": "kissat", "cube_depth": 0, "probe_conflicts": 0}, cores=3
    )
    assert outcome.status == "UNSAT" and outcome.stats["split_cubes"] >= 3


def test_the_first_model_ends_the_other_jobs(monkeypatch, witness):
    """Both halves have models, so it does not matter which of them hangs."""
    before_each_job(monkeypatch, "learn", hanging.hang_once)
    assert solve(random_ksat(100, 3), UNHURRIED["kissat"] | {"cube_depth": 1}).status == "SAT"
    assert not is_alive(int(os.readlink(witness)))


@pytest.mark.parametrize("conqueror", JOBS)
def test_a_lone_model_is_found_though_every_cube_is_lost_once(conqueror, monkeypatch, tmp_path):
    def die_once(*job):
        with suppress(FileExistsError), open(tmp_path / str(job[3]), "x"):
            os.kill(os.getpid(), signal.SIGKILL)

    candidates = (random_ksat(16, 23, k=5, seed=seed) for seed in range(30))
    clauses = [each for each in candidates if brute_force_models(each) == 1][1]
    before_each_job(monkeypatch, JOBS[conqueror], die_once)
    outcome = solve(clauses, UNHURRIED[conqueror])
    assert outcome.status == "SAT" and outcome.stats["lost_cubes"] > 0


def test_a_job_killed_in_mid_run_is_redone(monkeypatch, witness):
    before_each_job(monkeypatch, "look_ahead", hanging.hang_once)
    with running(REFUTABLE, TINY) as worker:
        os.kill(hung_job(worker, witness), signal.SIGKILL)
        outcome = outcome_of(ended(worker))
    assert (outcome.status, outcome.stats["lost_cubes"]) == ("UNSAT", 1)


@pytest.mark.parametrize("conqueror", JOBS)
def test_a_cube_that_keeps_failing_ends_the_run_without_an_answer(conqueror, monkeypatch):
    def crash_on_some(*job):
        if len(job[3]) > 1 and job[3][0] * job[3][1] > 0:
            os.kill(os.getpid(), signal.SIGKILL)

    before_each_job(monkeypatch, JOBS[conqueror], crash_on_some)
    with running(REFUTABLE, UNHURRIED[conqueror]) as worker:
        assert outcome_of(ended(worker)) is None
    assert "one cube failed 3 times: ended by Killed" in worker.failure


@pytest.mark.parametrize(("conqueror", "cores"), [("lookahead", 2), ("kissat", 1)])
def test_jobs_keep_to_the_cores_and_pause_and_die_with_the_member(conqueror, cores):
    settings = {"conqueror": conqueror, "cube_depth": 2, "probe_conflicts": 0}
    with running(random_ksat(700, 4.6), settings, cores=cores) as worker:

        def paused_jobs():
            worker.resume()
            time.sleep(0.05)
            worker.pause()
            assert eventually(lambda: all(map(is_stopped, children_of(worker.pid))))
            return set(filter(is_alive, children_of(worker.pid)))

        wait_until(worker, lambda: worker.stats.get("cubes", 0) > 1)
        assert worker.stats["decisions"] > 0
        wait_until(worker, lambda: worker.cpu_seconds >= 0.15)
        assert all(len(paused_jobs()) <= cores for _ in range(3))
        assert (pids := eventually(paused_jobs))
    assert eventually(lambda: not any(map(is_alive, pids)))


def test_on_a_cluster_that_loses_a_worker_in_mid_run(tmp_path, monkeypatch, witness):
    monkeypatch.setattr(jobs, "look_ahead", hanging.look_ahead_or_hang)
    with LoopbackCluster(tmp_path) as cluster:
        doomed = cluster.add_worker()
        options = {"cores": 1, "cluster": cluster.address}
        with running(REFUTABLE, TINY, **options) as worker:
            assert hung_job(worker, witness) in children_of(doomed.pid)
            assert not children_of(worker.pid)
            doomed.kill()
            cluster.add_worker(threads=2)
            assert outcome_of(ended(worker)).status == "UNSAT"
        stats = refuted_with_proof(
            REFUTABLE, PROBING | {"conqueror": "kissat"}, tmp_path, **options
        )
        assert stats["split_cubes"] > 1
        outcome = solve(random_ksat(100, 4), UNHURRIED["kissat"], **options)
        assert outcome.status == "SAT" and outcome.stats["split_cubes"] > 1
