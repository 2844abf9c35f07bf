"""Writes runs as an ASlib scenario."""

import math
import string
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np
import yaml

from portfolio import __version__
from portfolio.files import AnyPath
from portfolio.learning.formats.arff import arff_text
from portfolio.learning.formats.aslib import INSTANCE, REPETITION, RUN_STATUSES, STEP_STATUSES
from portfolio.learning.formats.csv_folder import write_together
from portfolio.learning.runs.dataset import Dataset, dataset_of, folds_by_instance
from portfolio.learning.runs.records import ANSWERS, FAILED, SKIPPED, TIMEOUT, Records, Run

_FOLDS = 10
_README = """\
{name}: {members} solvers on {instances} {problem} instances, exported by Portfolio {version}.

The measure is the processor time in seconds to {goal}, with a cutoff of {cutoff:g}.
description.txt gives each solver's backend and settings. The features are those of
`portfolio features`, unless the runs were themselves imported from a scenario.
The runs were made on: {hosts}.

Runs, by runstatus
{runs}

A run of status `other` says only that the solver needs more than its runtime. To score it as a
timeout, as ASlib's tools do, may understate that solver.

Feature steps, by runstatus
  ok: the step finished. A feature that is ? nevertheless is not defined for that formula, as a
    mean over no clauses is not.
  other: the step finished without a single value, as on a formula above its size limit.
  unknown: the step was not run on that instance, so that its cost is ? too.
"""
_EXPLANATIONS = {
    "ok": "answered",
    "timeout": "stopped at the cutoff",
    "not_applicable": "an incomplete solver, on a formula known to be unsatisfiable",
    "crash": "ended by an error, or by lack of memory",
    "other": "stopped early since another solver was far faster, gave up, or was never started",
}


def write_scenario(records: Records, folder: AnyPath) -> None:
    data, name = dataset_of(records), _ascii(Path(folder).absolute().name)
    ids, steps = _instance_ids(data), [group.name for group in data.groups]
    step_statuses = _step_statuses(records, data)
    costs = np.where(np.array(step_statuses) == "unknown", math.nan, data.group_seconds)
    member_keys = {member.name: key for key, member in records.members.items()}
    runs = [
        (
            instance,
            member.name,
            seconds,
            _status(records.runs.get((key, member_keys[member.name])), data.cutoff),
        )
        for instance, key, times in zip(ids, data.keys.tolist(), data.seconds.tolist(), strict=True)
        for member, seconds in zip(data.members, times, strict=True)
    ]

    def table(relation: str, columns: dict[str, str], rows: Iterable[Sequence[object]]) -> str:
        columns = {INSTANCE: "STRING", REPETITION: "NUMERIC", **columns}
        return arff_text(f"{relation}_{name}", columns, ([row[0], 1, *row[1:]] for row in rows))

    def by_instance(relation: str, names: Sequence[str], kind: str, rows: list[list[str]]) -> str:
        named = ([instance, *row] for instance, row in zip(ids, rows, strict=True))
        return table(relation, dict.fromkeys(names, kind), named)

    run_columns = {"algorithm": "STRING", "runtime": "NUMERIC", "runstatus": _nominal(RUN_STATUSES)}
    folds = folds_by_instance(data, _FOLDS)[:, None] + 1
    texts = {
        "algorithm_runs.arff": table("ALGORITHM_RUNS", run_columns, runs),
        "feature_values.arff": by_instance(
            "FEATURE_VALUES", data.feature_names, "NUMERIC", data.features.tolist()
        ),
        "feature_costs.arff": by_instance("FEATURE_COSTS", steps, "NUMERIC", costs.tolist()),
        "feature_runstatus.arff": by_instance(
            "FEATURE_RUNSTATUS", steps, _nominal(STEP_STATUSES), step_statuses
        ),
        "cv.arff": by_instance("CV", ["fold"], "NUMERIC", folds.tolist()),
        "description.txt": yaml.safe_dump(_description(data, name)),
        "readme.txt": _readme(records, data, name, [run[-1] for run in runs]),
    }
    write_together(folder, texts)


def _ascii(text: str) -> str:
    return quote(text, safe=string.punctuation + " ", errors="backslashreplace")


def _nominal(values: Sequence[str]) -> str:
    return "{" + ", ".join(values) + "}"


def _instance_ids(data: Dataset) -> list[str]:
    pairs = zip(data.families, data.instances, strict=True)
    ids = [_ascii(f"{family}/{name}".strip()) for family, name in pairs]
    if len(set(ids)) < len(ids):
        return [f"{name}-{_ascii(key)}" for name, key in zip(ids, data.keys, strict=True)]
    return ids


def _status(run: Run | None, cutoff: float) -> str:
    if run is None:
        return "other"
    if run.status in ANSWERS:
        return "ok"
    if run.status == TIMEOUT and run.seconds >= cutoff:
        return "timeout"
    return {SKIPPED: "not_applicable", FAILED: "crash"}.get(run.status, "other")


def _step_statuses(records: Records, data: Dataset) -> list[list[str]]:
    def status(key: str, group: str) -> str:
        if (measured := records.features.get((key, group))) is None:
            return "unknown"
        return "other" if set(measured.features.values()) == {None} else "ok"

    return [[status(key, group.name) for group in data.groups] for key in data.keys.tolist()]


def _readme(records: Records, data: Dataset, name: str, statuses: list[str]) -> str:
    is_maxsat = data.scores is not None
    return _README.format(
        name=name,
        members=len(data.members),
        instances=len(data),
        problem="MaxSAT" if is_maxsat else "SAT",
        version=__version__,
        goal="prove an optimum" if is_maxsat else "decide a formula",
        cutoff=data.cutoff,
        hosts="; ".join(sorted({run.host or "unknown" for run in records.runs.values()})),
        runs="\n".join(
            f"  {status} ({statuses.count(status)}): {meaning}."
            for status, meaning in _EXPLANATIONS.items()
        ),
    )


def _description(data: Dataset, name: str) -> dict[str, object]:
    return {
        "scenario_id": name,
        "performance_measures": ["runtime"],
        "performance_type": ["runtime"],
        "maximize": [False],
        "algorithm_cutoff_time": int(data.cutoff) if data.cutoff % 1 == 0 else data.cutoff,
        "algorithm_cutoff_memory": "?",
        "features_cutoff_time": "?",
        "features_cutoff_memory": "?",
        "features_deterministic": list(data.feature_names),
        "features_stochastic": None,
        "number_of_feature_steps": len(data.groups),
        "default_steps": [group.name for group in data.cheap_groups],
        "feature_steps": {
            group.name: {"provides": [data.feature_names[column] for column in group.columns]}
            for group in data.groups
        },
        "metainfo_algorithms": {
            name: {
                "configuration": " ".join([backend, *(f"{k}={v}" for k, v in settings.items())]),
                "deterministic": False,
            }
            for name, backend, settings, _ in data.members
        },
    }
