"""The memory of the default solve on large formulas, against Kissat's, and who gets the time."""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress

import psutil

from benchmarks.harness import PORTFOLIO, peer, print_table

_NOT_CDCL = ("walksat", "sp", "lookahead", "cube-and-conquer")


def peak_and_output(command: Sequence[str]) -> tuple[float, str]:
    """Megabytes of all its processes together, with shared pages counted once."""
    with tempfile.TemporaryFile("w+") as output:
        process, peak = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL), 0
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            time.sleep(0.25)
        output.seek(0)
        return peak / 2**20, output.read()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--limit", type=int, default=60, help="seconds for each run")
    parser.add_argument("--jobs", default="1")
    arguments = parser.parse_args()
    kissat = peer(f"kissat -q -n --time={arguments.limit}")
    options = ["--jobs", arguments.jobs, "--timeout", str(arguments.limit), "--json", "-n"]
    rows = []
    for file in arguments.files:
        ours, output = peak_and_output([*PORTFOLIO, "solve", *options, file])
        theirs, _ = peak_and_output([*kissat, file])
        turns = json.loads(output)["schedule"]
        others = sum(turn["seconds"] for turn in turns if turn["backend"] in _NOT_CDCL)
        share = others / sum(turn["seconds"] for turn in turns)
        schedule = ", ".join(f"{turn['member']} {turn['seconds']:.1f}" for turn in turns)
        rows.append((file, round(ours), round(theirs), ours / theirs, share, schedule))
    header = ("formula", "MB", "Kissat's", "ratio", "local search and look-ahead", "seconds")
    print_table(header, rows)


if __name__ == "__main__":
    main()
