"""The gap that the selector closes on ASlib scenarios, with one setting for all."""

import argparse
import time
from pathlib import Path
from statistics import mean

from benchmarks.harness import print_table
from portfolio.learning.evaluating.evaluation import Evaluation, evaluate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+", type=Path, help="folders of ASlib scenarios")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    rows, gaps = [], []
    for scenario in arguments.scenarios:
        started = time.perf_counter()
        scores = evaluate(aslib=scenario, jobs=arguments.jobs)
        assert isinstance(scores, Evaluation)
        low, high = scores.gap_closed_interval or (0, 0)
        gaps.append(scores.gap_closed or 0.0)
        seconds = time.perf_counter() - started
        rows.append((scenario.name, gaps[-1], f"{low:.2f} to {high:.2f}", round(seconds)))
    print_table(("scenario", "gap closed", "95% interval", "seconds"), rows)
    print(f"\nmean {mean(gaps):.3f}")


if __name__ == "__main__":
    main()
