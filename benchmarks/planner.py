"""Replays the shipped runs with whole families left out, under other values of each constant.

The planner's and the selector's constants are chosen from this table.
"""

import argparse
from unittest.mock import patch

import numpy as np

from benchmarks.harness import print_table
from benchmarks.unseen import family_folds
from portfolio.learning.evaluating.policy_search import DEFAULT_POLICY
from portfolio.learning.evaluating.replay import replay
from portfolio.learning.fitting.model import fit_model
from portfolio.learning.formats.transfer import shipped_for_training
from portfolio.learning.runs.dataset import dataset_of
from portfolio.solving.planning import planner
from portfolio.solving.selector import scenarios

ALTERNATIVES = (
    (planner, "FLOOR", (0.03, 0.25)),
    (planner, "HARDNESS_TAIL", (0.25, 1.2)),
    (planner, "STEEPNESS", (1.5, 5.0)),
    (planner, "OUTLIER_CHANCE", (0.05, 0.4)),
    (planner, "START_COST", (0.1, 1.5)),
    (scenarios, "LEAST_PRIOR", (0.01, 0.2)),
    (scenarios, "DISTRUST_POWER", (2.0, 16.0)),
    (scenarios, "PRIOR_SPREAD", (0.3, 0.9)),
    (scenarios, "SIZE_SLACK", (1.0, 1000.0)),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shipped", action="store_true", help="only the constants as they are")
    arguments = parser.parse_args()
    data = dataset_of(shipped_for_training(maxsat=False))
    folds, is_solved = family_folds(data), data.solved.any(axis=1)
    splits = [
        (fit_model(data.subset(folds != fold), DEFAULT_POLICY), (folds == fold) & is_solved)
        for fold in np.unique(folds)
    ]

    def figures() -> list[float]:
        ours = np.zeros(len(data))
        for model, rows in splits:
            ours[rows] = [each.par10 for each in replay(model, data.subset(rows))]
        both = np.minimum([ours, data.par10[:, data.fallback]], 2 * data.cutoffs)
        parts = (
            is_solved & (data.cutoffs < data.cutoff),
            is_solved & (data.cutoffs == data.cutoff),
        )
        kissat, best = data.par10[:, data.fallback], data.par10.min(axis=1)
        gap = (kissat - ours)[is_solved].sum() / (kissat - best)[is_solved].sum()
        ratios = [float(both[0, part].sum() / both[1, part].sum()) for part in parts]
        lost = (ours > data.cutoffs) & (kissat <= data.cutoffs / 3)
        return [float(gap), *ratios, int(lost.sum())]

    rows = [("as shipped", *figures())]
    for module, name, values in () if arguments.shipped else ALTERNATIVES:
        for value in values:
            with patch.object(module, name, value):
                rows.append((f"{name} = {value}", *figures()))
    lost = "lost, though Kissat needs a third of the cutoff"
    print_table(("", "gap closed", "PAR2 over Kissat's: at 10 s", "at 60 s", lost), rows)


if __name__ == "__main__":
    main()
