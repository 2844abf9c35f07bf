"""Does every kind of work that forks, and lists in a file the modules that the forks import."""

import os
import sys
import threading
from pathlib import Path

import portfolio
from portfolio.backends.registry import BACKEND_NAMES, MAXSAT_BACKEND_NAMES
from portfolio.processes.worker import Worker, wait
from tests.learning.synthetic import make_records, make_store
from tests.support import dimacs_text, pigeonhole
from tests.support.principles import at_least, at_most

folder, parent = Path(sys.argv[1]), os.getpid()


def note(event, arguments):
    if event == "import" and os.getpid() != parent:
        with open(folder / "imported", "a") as file:
            print(arguments[0], file=file)


sys.addaudithook(note)
threading.Thread(target=threading.Event().wait, daemon=True).start()
wait([Worker(lambda report: __import__("colorsys") and None)], 600)  # shows that the hook works

windows = [[(start + step) % 7 + 1 for step in range(3)] for start in range(7)]
# Only the linear relaxation refutes this.
ring = [c for window in windows for c in at_least(window, 2)] + at_most(range(1, 8), 4)
portfolio.solve(pigeonhole(11, 10), jobs=1, timeout=0.5)
portfolio.solve(pigeonhole(11, 10), jobs=1, timeout=0.5, maxsat=True)
for name in BACKEND_NAMES:
    portfolio.solve(ring, backend=name, timeout=0.1)
for name in MAXSAT_BACKEND_NAMES:
    portfolio.solve(ring, backend=name, timeout=0.1, maxsat=True)
(folder / "pigeons.cnf").write_text(dimacs_text(pigeonhole(6, 5)))
(folder / "ring.cnf").write_text(dimacs_text(ring))
(folder / "soft.wcnf").write_text("5 1 0\n2 -1 0\nh 1 -2 0\n")
(folder / "members.toml").write_text("[members.own]\ncommand = ['sh', '-c', 'echo sat; exit 1']")
portfolio.collect(folder, data=folder / "store", cutoff=0.1, members=folder / "members.toml")
portfolio.train(data=folder / "store", out=folder / "model", from_scratch=True, jobs=2)
portfolio.evaluate(data=make_store(folder / "made-up", make_records(6)), jobs=2)
