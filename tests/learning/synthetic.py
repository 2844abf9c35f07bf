"""Made-up runs whose best choice is known."""

import random

from portfolio.learning.runs.records import Instance, Measured, Records, Run
from portfolio.learning.runs.store import Store
from portfolio.solving.member import Member

CUTOFF = 10.0
MEMBERS = ("kissat", "walksat", "lookahead")


def by_density(features):
    return "walksat" if features["density"] < 4 else "lookahead"


def make_records(count, winner=by_density, seed=0, first=0):
    """The winner, if there is one, takes about half a second. The others time out."""
    rng = random.Random(seed)
    records = Records(members={name: Member(name, name, {}) for name in MEMBERS})
    for index in range(first, first + count):
        key = f"key{index:03}"
        density = rng.uniform(2, 3.5) if index % 2 else rng.uniform(4.5, 6)
        cheap = {"density": density, "literals": rng.uniform(900, 9000), "horn_share": None}
        costly = {"modularity": rng.random()}
        records.instances[key] = Instance(f"{index}.cnf", f"family{index % 6}")
        records.features[key, "basic"] = Measured(0.001, cheap)
        records.features[key, "modularity"] = Measured(0.01, costly)
        for name in MEMBERS:
            won = name == winner(cheap | costly)
            run = ("SAT", round(rng.uniform(0.4, 0.6), 3)) if won else ("TIMEOUT", CUTOFF)
            records.runs[key, name] = Run(*run, CUTOFF, "test")
    return records


def make_store(path, records):
    with Store(path, create=True) as store:
        store.add(records)
    return path
