"""Which kinds of machine timed some runs, since times from unlike ones do not compare."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from portfolio.learning.runs.records import FAILED, SKIPPED, Records, Run


def timing_hosts(runs: Iterable[Run]) -> list[str]:
    """The most frequent first. Imported runs may name none."""
    counts = Counter(run.host for run in runs if run.host and run.status not in (FAILED, SKIPPED))
    return [host for host, _ in counts.most_common()]


def hosts_by_instance(records: Records) -> dict[str, set[str]]:
    runs: dict[str, list[Run]] = defaultdict(list)
    for (instance, _), run in records.runs.items():
        runs[instance].append(run)
    return {instance: set(timing_hosts(each)) for instance, each in runs.items()}


def host_caveat(records: Records) -> str | None:
    """What a user must know, if the runs come from unlike hosts."""
    hosts = timing_hosts(records.runs.values())
    if len(hosts) < 2:
        return None
    split = sum(len(each) > 1 for each in hosts_by_instance(records).values())
    harm = (
        f"on {split} of the formulas even the members ran on different ones, so their ranking "
        "may be wrong"
        if split
        else "the members of each formula shared one, but totals over formulas mix them"
    )
    return f"the runs were timed on unlike hosts ({'; '.join(hosts)}): {harm}"
