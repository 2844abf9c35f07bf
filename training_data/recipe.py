"""Makes the training formulas again, runs the members on them, and rewrites the CSV files.

    python -m portfolio.training_data.recipe WORK_FOLDER --public FOLDER

It resumes where it stopped.
"""

import argparse
import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.files import find_instances
from portfolio.learning.collecting.collection import collect_files
from portfolio.learning.evaluating.policy_search import DEFAULT_POLICY
from portfolio.learning.fitting.model import fit_model
from portfolio.learning.formats.transfer import export_runs, stored_records
from portfolio.learning.runs.dataset import Dataset, dataset_of, random_folds, splits
from portfolio.learning.runs.members import DEFAULT_MEMBERS, Candidate
from portfolio.solving.member import Member
from portfolio.solving.selector.model import assess
from portfolio.solving.selector.scenarios import chances_of
from portfolio.training_data.applications.recipe import write_applications
from portfolio.training_data.synthetic import RANDOM_FAMILIES, write_synthetic

HERE = Path(__file__).parent
CUTOFFS = {"random": 10.0, "crafted": 10.0, "application": 60.0}
_SPECIALISTS = ("parity", "counting", "symmetry")
_WALKS = ("walksat", "walksat-ddfw", "walksat-novelty")
# Formulas that nothing solves take most of the time. So at first, each origin gives its whole
# cutoff only to the members that are at home on it. Those that no stage names come last.
STAGES: dict[str, Sequence[tuple[Sequence[str], float]]] = {
    "random": (
        ((*_SPECIALISTS, "sp", "kissat", "lookahead", "walksat"), 10),
        ((*_WALKS, "vsids-glucose"), 2),
    ),
    "crafted": (
        ((*_SPECIALISTS, "sp", "kissat", "vsids-glucose"), 10),
        ((*_WALKS, "lookahead"), 2),
    ),
    "application": (
        (("kissat", "vsids-glucose"), 60),
        (_SPECIALISTS, 2),
        ((*_WALKS, "sp", "lookahead"), 0.15),
    ),
}
_LAST_STAGE_SECONDS = 0.5
_LEAST_CHANCE = 0.03
"""In the second pass, a member that is less likely than this to win a formula gets no more time."""


def _sources(beside: Path) -> list[dict[str, str]]:
    with (beside / "sources.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def public_files(folder: Path, beside: Path = HERE) -> dict[Path, str]:
    """With the origin of each, where the table has one."""
    return {folder / row["family"] / row["file"]: row.get("origin", "") for row in _sources(beside)}


def formulas(work: Path, public: Path | None) -> dict[Path, str]:
    """Every training formula, with its origin. Those that are missing in `work` are generated."""
    write_synthetic(work / "formulas")
    origins = {
        file: "random" if file.parent.name.startswith(RANDOM_FAMILIES) else "crafted"
        for file in find_instances([work / "formulas"])
    }
    origins |= dict.fromkeys(write_applications(work / "applications"), "application")
    return origins | (public_files(public) if public else {})


def candidate(name: str) -> Candidate:
    """A default member, or else a backend as it is."""
    defaults = {member.name: member for member in DEFAULT_MEMBERS}
    return Candidate.of(defaults.get(name, Member(name, name, {})))


def first_pass(origins: dict[Path, str], store: Path, jobs: int | None) -> None:
    everyone = [member.name for member in DEFAULT_MEMBERS]
    for origin, stages in STAGES.items():
        files = [file for file, own in origins.items() if own == origin]
        for names, cutoff in (*stages, (everyone, _LAST_STAGE_SECONDS)) if files else ():
            with progress_bar(f"{origin} formulas") as progress:
                chosen = list(map(candidate, names))
                collect_files(files, store, chosen, cutoff, jobs, progress, StatusLine().warn)


def doubts(data: Dataset) -> Iterator[tuple[float, str, list[str]]]:
    """For each solved formula, by a model that has not seen its family: the entropy of who will
    win it, its name, and the members that may."""
    for known, new in splits(data, random_folds(data.families, 10, seed=0)):
        model = fit_model(known, DEFAULT_POLICY)
        for row in np.flatnonzero(new.solved.any(axis=1)).tolist():
            assessment = assess(model, new.features_of(row))
            winners = chances_of(model, assessment, new.first_try_seconds[row]).likely_winners()
            likely = {name: chance for name, chance in winners.items() if chance >= _LEAST_CHANCE}
            entropy = -sum(chance * np.log(chance) for chance in likely.values())
            yield float(entropy), f"{new.families[row]}/{new.instances[row]}", list(likely)


def second_pass(origins: dict[Path, str], store: Path, hours: float) -> None:
    """Gives the whole cutoff to the likely winners where the selector is least sure, until all the
    runs in the store add up to these hours."""
    files = {f"{file.parent.name}/{file.name}": file for file in origins}
    for _, name, members in sorted(doubts(dataset_of(stored_records(store))), reverse=True):
        if sum(run.seconds for run in stored_records(store).runs.values()) >= 3600 * hours:
            return
        if file := files.get(name):
            collect_files([file], store, list(map(candidate, members)), CUTOFFS[origins[file]], 1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Collects the shipped training data again.")
    parser.add_argument("work", type=Path, help="keeps the generated formulas and the run store")
    parser.add_argument("--public", type=Path, help="holds FAMILY/FILE for each row of sources.csv")
    parser.add_argument("--out", type=Path, default=HERE, help="gets the CSV files")
    parser.add_argument("--hours", type=float, default=7, help="of runs, to end the second pass")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()

    origins, store = formulas(arguments.work, arguments.public), arguments.work / "training.runs"
    first_pass(origins, store, arguments.jobs)
    second_pass(origins, store, arguments.hours)
    export_runs(arguments.out, data=store)


if __name__ == "__main__":
    main()
