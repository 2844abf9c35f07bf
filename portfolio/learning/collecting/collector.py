"""Hands each formula that lacks something to a pool, and saves what comes back."""

import os
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from portfolio.errors import InputError, WrongAnswerError
from portfolio.features.extract import GROUP_NAMES, MAXSAT_GROUP
from portfolio.formula.reader import read_instance
from portfolio.formula.weighted import WeightedFormula
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collecting.turns import FEATURES, RUN, Agenda, Note, carry_out
from portfolio.learning.runs.hosts import timing_hosts
from portfolio.learning.runs.members import Candidate
from portfolio.learning.runs.records import (
    Instance,
    Measured,
    Records,
    Run,
    instance_key,
    problem_of,
)
from portfolio.learning.runs.store import Store
from portfolio.processes.jobs import ATTEMPTS, JobPool
from portfolio.solving.maxsat.reduction import Reduction

_POLL_SECONDS = 0.5
# The other groups tell whether a formula is satisfiable, which says little about its optimum.
_GROUPS = {"sat": GROUP_NAMES, "maxsat": ("basic", MAXSAT_GROUP)}


class Collector:
    def __init__(
        self,
        store: Store,
        chosen: Sequence[Candidate],
        cutoff: float,
        warn: Warn,
        capped: bool,
        maxsat: bool,
    ) -> None:
        self.seen: set[str] = set()
        self.new_runs = self.skipped = 0
        self._store, self._candidates, self._cutoff = store, chosen, float(cutoff)
        self._warn, self._capped, self._maxsat = warn, capped, maxsat
        self._out: dict[int, tuple[Path, str, int]] = {}
        """By ticket, each job's file, formula and attempt."""
        known = store.load()
        self._measured = set(known.features)
        self._hosts = set(timing_hosts(known.runs.values()))
        self._runs: dict[str, dict[str, Run]] = defaultdict(dict)
        for (instance, member), run in known.runs.items():
            self._runs[instance][member] = run

    def work(self, files: Sequence[Path], pool: JobPool, progress: Progress) -> None:
        """A formula whose job is lost is read again, and goes on from the runs that were saved."""
        waiting = deque((path, 1) for path in files)
        out = self._out
        progress(0, len(files))
        while waiting or out:
            # One more than can run, so that a free core need not wait for a file to be read.
            has_room = bool(waiting) and len(out) <= pool.slots
            if has_room:
                self._submit(*waiting.popleft(), pool)
            if finished := pool.wait(0 if has_room else _POLL_SECONDS):
                path, key, attempt = out.pop(finished.ticket)
                if finished.gave_wrong_answer:
                    raise WrongAnswerError(f"{path}: {finished.failure}")
                if finished.failure is not None and attempt < ATTEMPTS and path.is_file():
                    self.seen.remove(key)
                    waiting.appendleft((path, attempt + 1))
                elif finished.failure is not None:
                    self._skip(f"the rest of {path}: {finished.failure}")
            progress(len(files) - len(waiting) - len(out), len(files))

    def _submit(self, path: Path, attempt: int, pool: JobPool) -> None:
        try:
            given = read_instance(path, maxsat=self._maxsat, warn=self._warn)
        except InputError as error:
            return self._skip(str(error))
        key = instance_key(given)
        reduction = Reduction(given) if isinstance(given, WeightedFormula) else None
        if not (chosen := self._chosen(key)):
            return self._skip(f"{path}: no member takes this kind of problem")
        if reduction and not reduction.instance.soft.num_clauses:
            return self._skip(f"{path}: every solution costs the same")
        if key in self.seen:
            return None
        self.seen.add(key)
        groups = [group for group in _GROUPS[problem_of(key)] if (key, group) not in self._measured]
        runs, least_cost = dict(self._runs[key]), reduction.unavoidable if reduction else 0
        agenda = Agenda(groups, chosen, runs, self._cutoff, self._capped, least_cost)
        if not (groups or agenda.due()):
            return self._save(path, key, (FEATURES, {}))  # the members may have new names
        # Times compare best if they come from the kind of host that made the earlier runs.
        host = next(filter(pool.hosts().__contains__, timing_hosts(runs.values())), None)
        save = partial(self._save, path, key)
        arguments = given, agenda, pool.bytes_per_job
        ticket = pool.submit(carry_out, *arguments, key=key, host=host, on_note=save)
        self._out[ticket] = path, key, attempt

    def _chosen(self, key: str) -> list[Candidate]:
        return [each for each in self._candidates if each.backend.problem == problem_of(key)]

    def _skip(self, cause: str) -> None:
        self._warn(f"skipped {cause}")
        self.skipped += 1

    def _save(self, path: Path, key: str, note: Note) -> None:
        kind, content = note
        if kind == FEATURES:
            instance = Instance(_text(path.name), _text(Path(os.path.abspath(path)).parent.name))
            members = {each.key: each.member for each in self._chosen(key)}
            features = {(key, group): Measured(*measured) for group, measured in content.items()}
            self._store.add(Records({key: instance}, members, features))
            self._measured.update(features)
        elif kind == RUN:
            self._save_run(path, key, content[0], Run.of_plain(content[1]))
        else:
            self._warn(f"{path}: {content}")

    def _save_run(self, path: Path, key: str, member: str, run: Run) -> None:
        try:
            self._store.add(Records(runs={(key, member): run}))
        except WrongAnswerError as error:
            self._store.retract_unsat(key)
            raise WrongAnswerError(f"{path}: {error}") from None
        self._runs[key][member] = run
        self.new_runs += 1
        if self._hosts and run.host not in self._hosts:
            self._warn(
                f"runs on {run.host} join those on {' and '.join(sorted(self._hosts))}: "
                "times from unlike hosts do not compare"
            )
        self._hosts.add(run.host)


def _text(name: str) -> str:
    """A file name need not be valid Unicode, but what is stored must be."""
    return os.fsencode(name).decode(errors="backslashreplace")
