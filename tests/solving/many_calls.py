"""Solves in four threads, and prints what the process holds after 100 and 1,000 more calls."""

import gc
import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import portfolio
from portfolio.learning.collecting.turns import prepare_jobs
from portfolio.learning.runs.members import candidates
from portfolio.processes.memory import private_bytes
from portfolio.solving.selector.selector import shipped_model
from tests.support.processes import children_of

ENDLESS = portfolio.generate("uniform", variables=2000, ratio=4.6, seed=1)
PIGEONS = portfolio.generate("pigeonhole", holes=12)
ONE_AT_A_TIME = threading.Lock()


def call(number):
    if number % 100 == 0:
        # Hard calls that happen to overlap would raise the heap's high-water mark.
        with ONE_AT_A_TIME:
            return portfolio.solve(ENDLESS, timeout=0.3).status == "UNKNOWN"
    backend = "kissat" if number % 2 else None
    return portfolio.solve([[1, 2], [-1]], backend=backend).model == [-1, 2]


# A call that times out may or may not get as far as loading these.
candidates()
prepare_jobs()
shipped_model()
with ThreadPoolExecutor(4) as pool:
    assert pool.submit(portfolio.solve, PIGEONS, jobs=2).result().status == "UNSAT"
    for calls in (100, 1000):
        assert all(pool.map(call, range(calls)))
        gc.collect()
        held = {
            "memory": private_bytes(),
            "processes": len(children_of(os.getpid())),
            "descriptors": len(os.listdir("/proc/self/fd")),
        }
        print(json.dumps(held))
