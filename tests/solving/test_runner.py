import math
import os
import signal
import time
from contextlib import closing

import pytest

from portfolio.backends.interface import Backend, Outcome
from portfolio.formula.cnf import Formula
from portfolio.processes.worker import Worker, wait
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.member import Member
from portfolio.solving.runner import Observer, Request, Runner, Stopped
from tests.solving.misbehaviour import MEGABYTE, InOrder, hoard
from tests.support.processes import children_of

MODEL = Outcome("SAT", b"\0\1")


def spin(seconds, outcome=MODEL):
    def run(task):
        while time.process_time() < seconds:
            task.report({"flips": 1})
        return outcome

    return run


def exhaust_memory(task):
    raise MemoryError


class Warnings(Observer, list):
    warn = list.append


def member(name, run):
    return Member(name, name, {}, Backend(name, "", run, (), True))


def race(*turns, cores=1, processes=9, limit=60, memory=None):
    """Each turn is a member and its total time by the end of that turn."""
    deadline = time.monotonic() + limit
    request = Request(Formula([[1]]), 0, (), None, cores, processes, deadline, memory)
    warnings = Warnings()
    with closing(Runner(request, warnings)) as runner:
        runner.follow(InOrder(*turns))
    return runner, warnings


SOUND = member("sound", spin(0))


def test_one_core_is_shared_and_paused_work_is_kept():
    started = time.monotonic()
    both = member("endless", spin(math.inf)), member("slow", spin(0.3))
    runner, _ = race(*((each, step / 10) for step in range(1, 300) for each in both))
    used = sum(worker.cpu_seconds for worker in runner.workers.values())
    assert runner.answer[0].name == "slow"
    assert runner.workers["slow"].cpu_seconds < 0.6
    assert used < 1.1 * (time.monotonic() - started)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda task: os.kill(os.getpid(), signal.SIGKILL), "Killed"),
        (lambda task: Outcome("SAT", b"\0\0"), "fails clause 1"),
        (exhaust_memory, "out of memory"),
    ],
)
def test_a_faulty_member_is_dropped_and_the_others_go_on(fault, message):
    runner, warnings = race((member("faulty", fault), math.inf), (SOUND, math.inf))
    assert runner.answer[0].name == "sound"
    assert len(warnings) == 1
    assert message in warnings[0]


def test_a_member_that_exceeds_the_memory_is_dropped_and_the_others_go_on():
    memory = MemoryBudget(100)
    memory.hand_out(Formula([[1]]))
    runner, warnings = race((member("greedy", hoard), math.inf), (SOUND, 1), memory=memory)
    assert (runner.answer[0].name, warnings) == ("sound", ["greedy was dropped: out of memory"])


def test_without_room_a_member_waits_until_another_has_ended():
    first, second = member("first", spin(0.3, Outcome("UNKNOWN"))), member("second", spin(0))
    runner, _ = race((first, math.inf), (second, math.inf), cores=2, processes=1)
    assert runner.answer[0].name == "second"
    assert runner.workers["first"].result is not None


def test_without_room_a_paused_member_makes_way():
    a, b = member("a", spin(math.inf)), member("b", spin(math.inf))
    runner, warnings = race((a, 0.01), (b, 0.01), (SOUND, math.inf), processes=2)
    assert (runner.answer[0], warnings) == (SOUND, [])


def test_a_member_that_has_had_its_chance_gives_its_memory_back_and_may_start_again(monkeypatch):
    monkeypatch.setattr("portfolio.solving.runner._IDLE_BYTES", 50 * MEGABYTE)
    monkeypatch.setattr(Worker, "added_bytes", 100 * MEGABYTE)
    starts, launch = [], Runner._launch
    monkeypatch.setattr(
        Runner, "_launch", lambda self, who, cores: starts.append(who.name) or launch(self, who, 1)
    )
    brief, lead = member("brief", spin(0.4)), member("lead", spin(math.inf))

    class Script(InOrder):
        def next_turns(self, clocks, *others):
            # The lead goes on until the brief turn is a small part of the time, whatever the load.
            spent = clocks["brief"].reached if len(starts) == 2 else 0
            self._turns = (brief, 0.001), (lead, 15 * spent), (lead, 20 * spent + 0.01)
            return super().next_turns(clocks, *others)

    request = Request(Formula([[1]]), 0, (), None, 1, 9, math.inf)
    with closing(Runner(request, Observer())) as runner:
        runner.follow(Script())
    assert (starts, runner.answer[0]) == (["brief", "lead", "brief"], brief)
    assert runner.clocks()["brief"].spent > runner.clocks()["brief"].reached


def test_the_deadline_leaves_no_process_running_or_paused():
    before = children_of(os.getpid())
    a, b = member("a", spin(math.inf)), member("b", spin(math.inf))
    with pytest.raises(Stopped):
        race((a, 0.01), (b, math.inf), limit=0.1)
    assert children_of(os.getpid()) <= before


def test_a_large_result_arrives_whole():
    worker = Worker(lambda report: b"x" * 1_000_000)
    while not worker.finished:
        wait([worker], 1)
    assert worker.result == b"x" * 1_000_000


def test_with_a_process_for_each_core_the_fallback_is_not_left_paused():
    planner = InOrder(*((member(name, spin(math.inf)), math.inf) for name in "ab"))
    planner.fallback = SOUND
    request = Request(Formula([[1]]), 0, (), None, 2, 2, time.monotonic() + 60)
    with closing(Runner(request, Observer())) as runner:
        runner.follow(planner)
    assert runner.answer[0] == SOUND
