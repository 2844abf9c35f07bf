"""The default solve against its peers, on public formulas of families that its model has not seen.

Without --all it takes the formulas whose SHA-256 ends in c, d, e or f. It resumes where it stopped.
`benchmarks.standings` prints the tables.
"""

import argparse
import json
import shlex
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.corpus import Entry, add_corpus_options, read_index
from benchmarks.harness import PORTFOLIO, SOLVE, Timing, peer, race
from benchmarks.ledger import Ledger, Row
from benchmarks.unseen import UnseenModels
from portfolio.formula.reader import read
from portfolio.learning.formats.transfer import shipped_for_training
from portfolio.learning.runs.dataset import Dataset, dataset_of
from portfolio.learning.runs.records import instance_key

HELD_OUT_DIGITS = "cdef"
OURS, TWO_CORES, VIRTUAL_BEST = "Portfolio", "Portfolio, two cores", "virtual best member"
WITH_PROOFS = "Portfolio, with proofs"
PEERS = {
    "Kissat": "kissat -q -n",
    "CaDiCaL": "cadical -q -n",
    "CryptoMiniSat": "cryptominisat5 --verb 0 --printsol 0",
    # A script of yours that runs `satsuma fix` and then Kissat.
    "satsuma, then Kissat": "satsuma-kissat",
    "vsids-glucose": f"{shlex.join(SOLVE)} --backend vsids-glucose",
}
# Lets Portfolio print its schedule after the limit. No later answer counts.
_GRACE = 0.1


def row_of(entry: Entry, solver: str, run: Timing, limit: float) -> Row:
    if run.answer and entry.expected not in (None, run.answer):
        dispute = f"{solver} says {run.answer} on {entry.path}, against the index"
        # Portfolio has checked its model, so there the index is wrong.
        if run.answer == "UNSAT":
            raise RuntimeError(dispute)
        print(dispute, file=sys.stderr)
    reports = [json.loads(line) for line in run.output.splitlines() if line.startswith("{")]
    turns = (turn for report in reports for turn in report["schedule"])
    schedule = " ".join(f"{turn['member']}={turn['seconds']:.2f}" for turn in turns)
    answer = run.answer if run.answer and run.seconds <= limit else ""
    names = entry.family, entry.path.name, entry.sha256, entry.origin
    return Row(*names, solver, answer, round(run.seconds, 3), limit, schedule)


def virtual_best(entry: Entry, data: Dataset, limit: float) -> list[Row]:
    """From the shipped runs, so without start-up or reading. Nothing if they cannot tell."""
    key = instance_key(read(entry.path))
    times = data.par10[data.keys == key]
    if not times.size or limit > data.cutoffs[data.keys == key].min():
        return []
    seconds = float(times.min())
    names = entry.family, entry.path.name, entry.sha256, entry.origin
    answer = "SOLVED" if seconds <= limit else ""
    return [Row(*names, VIRTUAL_BEST, answer, round(min(seconds, limit), 3), limit, "")]


def chosen_entries(arguments: argparse.Namespace) -> list[Entry]:
    entries = [
        entry
        for entry in read_index(arguments)
        if (arguments.all or entry.sha256[-1] in HELD_OUT_DIGITS)
        and arguments.origin in (None, entry.origin)
        and (entry.is_hard or not arguments.hard)
        and (not arguments.families or entry.family in arguments.families)
    ]
    if arguments.families:
        # Each family in turn, so that a small count covers them all.
        families = [entry.family for entry in entries]
        turns = {entry: families[:at].count(entry.family) for at, entry in enumerate(entries)}
        entries.sort(key=turns.__getitem__)
    return entries[: arguments.count]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, help="the CSV file that gets the runs")
    add_corpus_options(parser)
    parser.add_argument("--all", action="store_true", help="take formulas with any SHA-256")
    parser.add_argument("--origin", help="take only such formulas")
    parser.add_argument("--hard", action="store_true", help="take only those hard for Kissat")
    parser.add_argument("--families", nargs="+", help="take only these")
    parser.add_argument("--proofs", action="store_true", help="also run with DSR proofs")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--two-cores", action="store_true", help="then run on two cores too")
    arguments = parser.parse_args()

    entries, limit, ledger = chosen_entries(arguments), arguments.limit, Ledger(arguments.runs)
    if any(row.limit != limit for row in ledger.rows.values()):
        parser.error(f"{arguments.runs} holds runs with another limit")
    peers = {name: peer(PEERS[name]) for name in arguments.peers}
    data = dataset_of(shipped_for_training(maxsat=False))

    def measure(entry: Entry, solver: str, cores: int, others: Mapping[str, Sequence[str]]) -> None:
        options = ["--jobs", str(cores), "--timeout", str(limit), "--json", "-n"]
        ours = [*PORTFOLIO, "solve", "--model", models.without(entry.family), *options]
        commands = {solver: ours, **others}
        if arguments.proofs and cores == 1:
            proof = f"{folder}/{entry.sha256}.dsr"
            commands[WITH_PROOFS] = [*ours, "--proof", proof, "--proof-format", "dsr"]
        commands = {
            n: words for n, words in commands.items() if (entry.sha256, n) not in ledger.rows
        }
        if commands:
            runs = race(commands, entry.path, limit + _GRACE)
            rows = [row_of(entry, name, run, limit) for name, run in runs.items()]
            ledger.add(rows + virtual_best(entry, data, limit))

    with tempfile.TemporaryDirectory() as folder:
        models = UnseenModels(data, Path(folder))
        with ThreadPoolExecutor(arguments.jobs) as pool:
            list(pool.map(lambda entry: measure(entry, OURS, 1, peers), entries))
        for entry in entries if arguments.two_cores else ():
            measure(entry, TWO_CORES, 2, {})


if __name__ == "__main__":
    main()
