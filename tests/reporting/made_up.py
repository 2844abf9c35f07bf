"""Runs written out by hand, and studies whose outcome is planted."""

import random

from portfolio.learning.collecting.studies import study_candidates
from portfolio.learning.runs.records import Instance, Measured, Records, Run
from portfolio.solving.member import Member

CUTOFF = 10.0
RANDOM_3_SAT = {
    "clause_length_mean": 3,
    "clause_length_max": 3,
    "clause_length_cv": 0,
    "degree_dispersion": 1,
    "sign_dispersion": 1,
    "variables": 200,
}
APPLICATION = {"clause_length_cv": 0.4, "degree_dispersion": 9, "modularity": 0.8}


def add(records, family, runs, features=None, name=None):
    """`runs` gives each member's seconds to a model, or its status and seconds."""
    key = f"key{len(records.instances):04}"
    records.instances[key] = Instance(name or f"{key}.cnf", family)
    if features is not None:
        records.features[key, "basic"] = Measured(0.001, features)
    for member, run in runs.items():
        records.members.setdefault(member, Member(member, member, {}))
        status, seconds, *stats = run if isinstance(run, tuple) else ("SAT", run)
        records.runs[key, member] = Run(status, seconds, CUTOFF, "test", *stats)
    return records


def records_of(*rows, family="family"):
    records = Records()
    for runs in rows:
        add(records, family, runs)
    return records


def add_branching_study(records, dlis_factor):
    """`dlis_factor` gives the cost of DLIS over that of VSIDS, from a formula's features."""
    rng, candidates = random.Random(0), study_candidates("branching")
    records.members |= {candidate.key: candidate.member for candidate in candidates}
    for index in range(60):
        ratio = (rng.uniform(0.5, 0.7), rng.uniform(1.3, 2), 1)[index % 3]
        family, kind = ("circuits", APPLICATION) if ratio == 1 else ("random", RANDOM_3_SAT)
        features = kind | {"threshold_ratio": ratio, "density": 4.26 * ratio}
        features |= {"variables": rng.randrange(100, 900)}
        runs = {}
        for candidate in candidates:
            is_dlis = candidate.member.settings["branching"] == "dlis"
            seconds = rng.uniform(0.9, 1.1) * (dlis_factor(features) if is_dlis else 1)
            counts = {"decisions": round(2000 * seconds), "conflicts": round(1000 * seconds)}
            runs[candidate.key] = ("SAT", seconds, counts)
        add(records, family, runs, features)
    return records


def add_phase_series(records, peak):
    rng = random.Random(0)
    for ratio in (3, 3.5, 4, 4.25, 4.5, 5, 5.5, 6) * 8:
        seconds = rng.uniform(0.9, 1.1) * 4 / (1 + 9 * abs(ratio - peak))
        run = ("SAT" if ratio <= peak else "UNSAT", seconds)
        add(records, "series", {"kissat": run}, RANDOM_3_SAT | {"density": ratio})
    return records
