"""MaxSAT on hard instances, side by side with peers: the Evaluation's score, and optima.

    python -m benchmarks.maxsat WORK_FOLDER --corpus wcnf/ --peer Aperture=aperture

Portfolio runs with a model that was trained without any of the benchmark's families. The folder
keeps that model, the instances and every finished run, so the benchmark resumes where it stopped.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import SOLVE, peer, print_table, with_file
from portfolio.files import atomic_write
from portfolio.formula.reader import read_instance
from portfolio.formula.weighted import WeightedFormula
from portfolio.learning.evaluating.policy_search import train_model
from portfolio.learning.formats.transfer import shipped_for_training
from portfolio.learning.runs.dataset import dataset_of
from portfolio.learning.runs.scores import score
from portfolio.solving.selector.model_file import save_model
from portfolio.training_data.maxsat import families, timetables
from portfolio.training_data.maxsat.families import write_rows

Source = str | tuple[Callable[..., families.Rows], *tuple[Any, ...]]
"""A file of the corpus, or a generator and its arguments."""

# One of each family first, so that a benchmark that is cut short still has them all.
INSTANCES: list[tuple[str, Source]] = [
    ("seating", "s852-p34-tgs10-mt8-tabs6-4-6.wcnf.xz"),
    ("min-sum-colouring", "g859-n71-p5.wcnf.xz"),
    ("alloy-max", "seat_tag_7_30_7_6_3_7.wcnf.xz"),
    ("mpe", "mpe_wt-random-net-180-1_network-3.net.wcnf.xz"),
    ("maxclique", "max_clq_150-0-447-1.clq.wcnf.xz"),
    ("courses", (timetables.courses, 30, 6, 14)),
    ("roster", (timetables.roster, 20, 4)),
    ("common-subgraph", (families.common_subgraph, 40, 6)),
    ("colour-sum", (families.colour_sum, 250, 25, 14)),
    ("school", (timetables.school, 6, 14)),
    ("circuit", (families.circuit, 100_000, 780_000, 3_000_000, 10)),
    ("set-cover", (families.set_cover, 1000, 200, 50, 100)),
    ("seating", "s553-p28-tgs8-mt6-tabs5-4-6.wcnf.xz"),
    ("min-sum-colouring", "g678-n62-p3.wcnf.xz"),
    ("alloy-max", "course_30_40_3_6.wcnf.xz"),
    ("school", (timetables.school, 3, 9)),
    ("seating", "s875-p36-tgs7-mt5-tabs7-4-6.wcnf.xz"),
    ("min-sum-colouring", "g626-n55-p6.wcnf.xz"),
    ("alloy-max", "seat_table_7_28_7_6_3_7.wcnf.xz"),
    ("school", (timetables.school, 12, 24)),
]
_FIRST_SEED = 1000  # above those of training
_OURS = "Portfolio"


class Answer(NamedTuple):
    costs: list[tuple[float, int]]
    """Each that was printed, after its time."""
    is_proved: bool
    seconds: float
    megabytes: float
    """The peak of all its processes together, of which shared pages count once."""

    def cost_at(self, seconds: float = float("inf")) -> int | None:
        return min((cost for at, cost in self.costs if at <= seconds), default=None)


def _megabytes(pid: int) -> float:
    """Of a process and its descendants. Only Linux tells."""
    total = 0.0
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines():
            total += int(line.split()[1]) / 1024 if line.startswith("Pss:") else 0
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(_megabytes(int(child)) for child in children.read_text().split())
    return total


def answer_of(command: Sequence[str], limit: float) -> Answer:
    """The solver is killed at the limit, and counts with the costs that it has printed."""
    started, peak = time.perf_counter(), 0.0
    lines: list[tuple[float, list[bytes]]] = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, process_group=0) as process:

        def listen() -> None:
            for line in process.stdout or ():
                if line.startswith((b"o ", b"s ")) and line.endswith(b"\n"):
                    lines.append((round(time.perf_counter() - started, 2), line.split()))

        listener = threading.Thread(target=listen)
        listener.start()
        try:
            while listener.is_alive() and (left := started + limit - time.perf_counter()) > 0:
                peak = max(peak, _megabytes(process.pid))
                listener.join(min(left, 1))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        seconds = time.perf_counter() - started
        listener.join()
    costs = [(at, int(words[1])) for at, words in lines if words[0] == b"o"]
    return Answer(costs, any(words[1] == b"OPTIMUM" for _, words in lines), seconds, peak)


def prepared_instances(work: Path, corpus: Path) -> Iterator[Path]:
    """All solvers read the same plain file, in the format of 2022."""
    for number, (family, source) in enumerate(INSTANCES):
        name = source.removesuffix(".xz") if isinstance(source, str) else f"{number}.wcnf"
        if not (path := work / family / name).exists():
            if isinstance(source, str):
                write_rows(path, _rows_of(corpus / family / source))
            else:
                write_rows(path, source[0](Random(_FIRST_SEED + number), *source[1:]))
        yield path


def _rows_of(path: Path) -> families.Rows:
    instance = read_instance(path, maxsat=True)
    assert isinstance(instance, WeightedFormula)
    yield from (("h", clause) for clause in instance.hard)
    yield from zip(instance.weights, instance.soft, strict=True)


def model_without_the_families(work: Path) -> Path:
    if not (path := work / "held-out.model").exists():
        data = dataset_of(shipped_for_training(maxsat=True))
        is_known = ~np.isin(data.families, [family for family, _ in INSTANCES])
        save_model(train_model(data.subset(is_known)), path)
    return path


def print_results(rows: Mapping[str, Mapping[str, Answer]], limit: float) -> None:
    """Scores are against the best cost of any solver here."""
    names, table = list(next(iter(rows.values()))), []
    scores: dict[str, dict[str, list[float]]] = {name: {} for name in names}
    for instance, answers in rows.items():
        costs = {name: answer.cost_at() for name, answer in answers.items()}
        best = min((cost for cost in costs.values() if cost is not None), default=0)
        cells = []
        for name, answer in answers.items():
            if answer.is_proved and costs[name] != best:
                raise RuntimeError(f"{name} claims a wrong optimum of {instance}")
            scores[name].setdefault(instance.split("/")[0], []).append(score(costs[name], best))
            proof = f", proved in {answer.seconds:.1f} s" * answer.is_proved
            cells.append("-" if costs[name] is None else f"{costs[name]}{proof}")
        table.append([instance, *cells])
    for family in scores[_OURS]:
        table.append([f"score on {family}", *(f"{fmean(scores[n][family]):.3f}" for n in names)])
    means = (fmean(each for own in scores[name].values() for each in own) for name in names)
    table.append(["mean score", *(f"{mean:.3f}" for mean in means)])
    optima = (sum(row[name].is_proved for row in rows.values()) for name in names)
    table.append(["optima", *map(str, optima)])
    print_table(("instance", *names), table)
    for instance in (each for each in rows if each.startswith("circuit/")):
        for name, answer in rows[instance].items():
            course = [answer.cost_at(part * limit / 4) for part in range(1, 5)]
            print(f"{name} on {instance}: by quarters {course}, {answer.megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("work", type=Path, help="keeps the instances, the model and the finished runs")
    add("--corpus", type=Path, required=True, help="holds FAMILY/FILE")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND", help="{} is the file")
    add("--limit", type=float, default=60, help="seconds for each run")
    add("--minutes", type=float, default=float("inf"), help="start no run that could end later")
    arguments = parser.parse_args()

    work, limit = arguments.work, arguments.limit
    end = time.monotonic() + 60 * arguments.minutes
    paths = list(prepared_instances(work, arguments.corpus))
    commands = {_OURS: [*SOLVE, "--model", str(model_without_the_families(work))]}
    commands |= {name: peer(line) for name, line in (p.split("=", 1) for p in arguments.peer)}
    rows: dict[str, dict[str, Answer]] = {}
    for path in paths:
        instance, answers = f"{path.parent.name}/{path.stem}", {}
        for name, command in commands.items():
            record = path.with_suffix(f".{name}.{limit:g}.json")
            if not record.exists() and time.monotonic() + limit < end:
                answer = answer_of(with_file(command, str(path)), limit)
                print(instance, name, answer.cost_at(), answer.is_proved, file=sys.stderr)
                with atomic_write(record) as file:
                    file.write(json.dumps(answer).encode())
            if record.exists():
                answers[name] = Answer(*json.loads(record.read_text()))
        if len(answers) == len(commands):
            rows[instance] = answers
    if rows:
        print_results(rows, limit)


if __name__ == "__main__":
    main()
