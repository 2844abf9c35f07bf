"""How the runs were made and how they ended."""

import numpy as np

from portfolio.reporting.content import Analysis, Table
from portfolio.reporting.runs import Runs
from portfolio.reporting.sources import Source
from portfolio.wording import Span, number


def analyse(source: Source) -> Analysis:
    sets = {"main": source.runs, "branching study": source.branching}
    for name, study in (("phase study", source.phase), ("tuning study", source.tuning)):
        if study is not source.runs:
            sets[name] = study
    tables = {
        "runs": Table(
            "The runs",
            {
                "set": str,
                "formulas": number,
                "members": number,
                "cutoff (s)": number,
                "machine": str,
            },
            [
                (
                    name,
                    *runs.cutoffs.shape,
                    Span(runs.data.cutoffs.min(), runs.data.cutoffs.max()),
                    ", ".join(runs.hosts) or "not recorded",
                )
                for name, runs in sets.items()
                if runs is not None
            ],
        ),
        "endings": _endings(source.runs),
        "credits": Table("Public formulas", {"source": str, "formulas": number}, source.credits),
    }
    return Analysis([], tables)


def _endings(runs: Runs) -> Table:
    data, made = runs.data, runs.cutoffs > 0
    stopped = ~data.solved & ~data.gave_up & ~runs.hopeless
    endings = {
        "proved" if runs.is_maxsat else "solved": data.solved,
        "reached the cutoff": stopped & ~runs.cut_short,
        "stopped early": runs.cut_short & made,
        "gave up or failed": data.gave_up & ~runs.hopeless,
        "cannot refute": runs.hopeless,
        "not run": runs.cut_short & ~made,
    }
    return Table(
        "How each member's runs ended",
        {"member": str, "its cutoff (s)": number, **dict.fromkeys(endings, number)},
        [
            (
                name,
                Span(*np.quantile(runs.cutoffs[made[:, member], member], [0, 1])),
                *(flags[:, member].sum() for flags in endings.values()),
            )
            for member, name in enumerate(runs.names)
        ],
    )
