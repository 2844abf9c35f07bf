"""The time and size of the report, also on copies of the runs."""

import argparse
import random
import tempfile
from pathlib import Path
from subprocess import DEVNULL, run
from time import perf_counter

from benchmarks.harness import PORTFOLIO, print_table
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.records import Instance, Records
from portfolio.learning.runs.store import Store

_JITTER = 0.05


def multiplied(records: Records, copies: int) -> Records:
    """Each copy has its own families and slightly other features, as new formulas would."""
    rng, many = random.Random(0), Records(members=records.members)
    for copy in range(copies):
        for key, (name, family) in records.instances.items():
            many.instances[f"{key}-{copy}"] = Instance(name, f"{family}-{copy}")
        for (key, group), measured in records.features.items():
            values = {n: x and x * rng.gauss(1, _JITTER) for n, x in measured.features.items()}
            many.features[f"{key}-{copy}", group] = measured._replace(features=values)
        many.runs |= {(f"{key}-{copy}", m): each for (key, m), each in records.runs.items()}
    return many


def timed_report(page: Path, options: list[str]) -> float:
    command = [*PORTFOLIO, "report", "--out", str(page)]
    started = perf_counter()
    run([*command, *options], stdout=DEVNULL, check=True)
    return perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", help="a run store in place of the shipped runs")
    parser.add_argument("--copies", type=int, default=10, help="for the second row; 0 for none")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    jobs = ["--jobs", str(arguments.jobs)] if arguments.jobs else []
    records = stored_records(arguments.data)
    with tempfile.TemporaryDirectory() as folder:
        page, store = Path(folder, "report.html"), Path(folder, "copies.runs")
        seconds = timed_report(page, jobs + (["--data", arguments.data] if arguments.data else []))
        rows = [(len(records.runs), seconds, page.stat().st_size / 1e6)]
        if arguments.copies:
            with Store(store, create=True) as copies:
                copies.add(multiplied(records, arguments.copies))
            seconds = timed_report(page, [*jobs, "--data", str(store)])
            rows.append((arguments.copies * len(records.runs), seconds, page.stat().st_size / 1e6))
    print_table(("runs", "seconds", "MB"), rows)


if __name__ == "__main__":
    main()
