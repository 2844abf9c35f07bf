"""The run store: one SQLite file, in which each addition is one transaction."""

import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import NoneType
from typing import Any, Self

from portfolio.backends.interface import OPTIMUM, UNSAT
from portfolio.errors import InputError
from portfolio.files import AnyPath
from portfolio.learning.runs.records import (
    ANSWERS,
    FAILED,
    SKIPPED,
    STATUSES,
    Instance,
    Measured,
    Records,
    Run,
    SeededKey,
    improvements_text,
    parse_improvements,
    problem_of,
    require_agreement,
    require_no_better_solution,
)
from portfolio.learning.runs.sqlite_checks import rehearse_write, require_intact
from portfolio.solving.member import Member

FORMAT_VERSION = 1
_APPLICATION_ID = 0x50464C4F
_BUSY_SECONDS = 60
_RUN_COLUMNS = """status TEXT NOT NULL, seconds REAL NOT NULL, cutoff REAL NOT NULL,
        host TEXT NOT NULL, stats TEXT NOT NULL"""
# A table gets these with its first MaxSAT solution. The cost is repeated for users' queries:
# from 2**63, where SQLite's integers end, as the nearest float.
_MAXSAT_COLUMNS = ("cost INTEGER", "improvements TEXT")
_SCHEMA = (
    "CREATE TABLE instances (key TEXT PRIMARY KEY, name TEXT NOT NULL, family TEXT NOT NULL)",
    """CREATE TABLE members (
        key TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, backend TEXT NOT NULL,
        settings TEXT NOT NULL)""",
    """CREATE TABLE features (
        instance TEXT NOT NULL REFERENCES instances, feature_group TEXT NOT NULL,
        seconds REAL NOT NULL, features TEXT NOT NULL, PRIMARY KEY (instance, feature_group))""",
    f"""CREATE TABLE runs (
        instance TEXT NOT NULL REFERENCES instances, member TEXT NOT NULL REFERENCES members,
        {_RUN_COLUMNS}, PRIMARY KEY (instance, member))""",
    # Apart from the others, so that the settings which a tuner tries do not become members.
    f"""CREATE TABLE seeded_runs (
        instance TEXT NOT NULL REFERENCES instances, settings TEXT NOT NULL, seed INTEGER NOT NULL,
        {_RUN_COLUMNS}, PRIMARY KEY (instance, settings, seed))""",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


def _require(is_sound: bool, part: str) -> None:
    """SQLite checks its own structure, but not what the rows hold."""
    if not is_sound:
        raise sqlite3.DataError(f"{part} is damaged")


class Store:
    """The path `:memory:` gives a store that is not saved."""

    def __init__(self, path: AnyPath, create: bool = False) -> None:
        self._name = os.fspath(path)
        if not create and not os.path.exists(path):
            raise InputError(f"{self._name}: no such run store")
        location = self._name if self._name == ":memory:" else Path(path).absolute()
        with self._faults_named():
            self._connection = sqlite3.connect(
                location, timeout=_BUSY_SECONDS, isolation_level=None
            )
        try:
            self._open(create)
        except BaseException:
            self._connection.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._connection.close()

    @contextmanager
    def _faults_named(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise InputError(f"{self._name}: cannot use the run store: {error}") from None

    @contextmanager
    def _transaction(self, writing: bool) -> Iterator[sqlite3.Connection]:
        with self._faults_named(), self._connection as connection:
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield connection

    def _open(self, create: bool) -> None:
        with self._transaction(writing=create) as database:
            if create and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                for statement in _SCHEMA:
                    database.execute(statement)
            if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
                raise InputError(f"{self._name}: not a Portfolio run store")
            version = database.execute("PRAGMA user_version").fetchone()[0]
            if version != FORMAT_VERSION:
                raise InputError(
                    f"{self._name}: the run store has format {version}, and this release reads "
                    f"format {FORMAT_VERSION}: upgrade Portfolio"
                )
            require_intact(database)
        if create:
            with self._transaction(writing=True) as database:
                rehearse_write(database)

    def load(self) -> Records:
        with self._transaction(writing=False) as database:
            records = Records(
                {
                    key: Instance(name, family)
                    for key, name, family in database.execute("SELECT * FROM instances")
                },
                {
                    key: Member(name, backend, _mapping(settings))
                    for key, name, backend, settings in database.execute("SELECT * FROM members")
                },
                {
                    (key, group): Measured(seconds, _mapping(values, (int, float, NoneType)))
                    for key, group, seconds, values in database.execute("SELECT * FROM features")
                },
                {
                    (key, member): _run_of(*run)
                    for key, member, *run in database.execute("SELECT * FROM runs")
                },
            )
            _require_coherent(records)
            return records

    def add(self, records: Records) -> None:
        """All or nothing. A run never replaces an answer, nor a longer run, unless it answers."""
        with self._transaction(writing=True) as database:
            database.executemany(
                "INSERT OR IGNORE INTO instances VALUES (?, ?, ?)",
                [(key, *instance) for key, instance in records.instances.items()],
            )
            for key, member in records.members.items():
                _add_member(database, key, member)
            database.executemany(
                "INSERT OR REPLACE INTO features VALUES (?, ?, ?, ?)",
                [
                    (*key, measured.seconds, json.dumps(measured.features))
                    for key, measured in records.features.items()
                ],
            )
            for (instance, member_key), run in records.runs.items():
                _add_run(database, instance, member_key, run)

    def seeded_runs(self) -> dict[SeededKey, Run]:
        with self._transaction(writing=False) as database:
            rows = database.execute("SELECT * FROM seeded_runs")
            runs = {(key, settings, seed): _run_of(*run) for key, settings, seed, *run in rows}
            _require(all(isinstance(key, str) for key, _, _ in runs), "a run")
            return runs

    def add_seeded_runs(self, runs: Mapping[SeededKey, Run]) -> None:
        with self._transaction(writing=True) as database:
            for key, run in runs.items():
                _put_run(database, "seeded_runs", key, run)

    def retract_unsat(self, instance: str) -> None:
        """Forgets what rests on a claim, of UNSAT or an optimum, that a model has refuted."""
        with self._transaction(writing=True) as database:
            database.execute(
                "DELETE FROM runs WHERE instance = ? AND status IN (?, ?, ?)",
                (instance, UNSAT, OPTIMUM, SKIPPED),
            )


def _add_member(database: sqlite3.Connection, key: str, member: Member) -> None:
    # Where a name moves on to other settings, the runs of the old ones stay, under a longer name.
    database.execute(
        "UPDATE members SET name = name || ' (' || key || ')' WHERE name = ? AND key != ?",
        (member.name, key),
    )
    database.execute(
        "INSERT OR IGNORE INTO members VALUES (?, ?, ?, ?)",
        (key, member.name, member.backend, json.dumps(member.settings)),
    )
    # Two statements, since old releases of SQLite have no upsert.
    database.execute("UPDATE members SET name = ? WHERE key = ?", (member.name, key))


def _add_run(database: sqlite3.Connection, instance: str, member: str, run: Run) -> None:
    rows = database.execute("SELECT * FROM runs WHERE instance = ?", [instance])
    earlier = {key: _run_of(*columns) for _, key, *columns in rows}
    if run.status in ANSWERS or run.improvements:
        names = dict(database.execute("SELECT key, name FROM members"))
        about = database.execute("SELECT name, family FROM instances WHERE key = ?", [instance])
        runs = {names[key]: each for key, each in {**earlier, member: run}.items()}
        if problem_of(instance) == "maxsat":
            require_no_better_solution(Instance(*about.fetchone()), runs)
        else:
            statuses = {name: each.status for name, each in runs.items()}
            require_agreement(Instance(*about.fetchone()), statuses)
    if run.status not in ANSWERS and member in earlier:
        status, seconds, *_ = earlier[member]
        if status in ANSWERS or (status != FAILED and seconds > run.seconds):
            return
    _put_run(database, "runs", (instance, member), run)


def _put_run(database: sqlite3.Connection, table: str, key: tuple[Any, ...], run: Run) -> None:
    row = (*key, run.status, run.seconds, run.cutoff, run.host, json.dumps(dict(run.stats)))
    has_costs = len(database.execute(f"PRAGMA table_info({table})").fetchall()) > len(row)
    if run.improvements and not has_costs:
        for column in _MAXSAT_COLUMNS:
            database.execute(f"ALTER TABLE {table} ADD COLUMN {column}")
    if run.improvements or has_costs:
        cost = run.cost if (run.cost or 0) < 2**63 else float(run.cost or 0)
        row += (cost, improvements_text(run) or None)
    database.execute(f"INSERT OR REPLACE INTO {table} VALUES ({', '.join('?' * len(row))})", row)


def _run_of(
    status: str,
    seconds: float,
    cutoff: float,
    host: str,
    stats: str,
    cost: int | None = None,
    improvements: str | None = None,
) -> Run:
    is_timed = isinstance(seconds, float) and isinstance(cutoff, float)
    _require(status in STATUSES and is_timed and isinstance(host, str), "a run")
    try:
        steps = parse_improvements(str(improvements or ""))
    except ValueError as error:
        raise sqlite3.DataError(error) from None
    return Run(status, seconds, cutoff, host, _mapping(stats, (int, float)), steps)


def _mapping(text: str, kinds: tuple[type, ...] = (object,)) -> dict[str, Any]:
    try:
        mapping = json.loads(text)
        _require(all(isinstance(value, kinds) for value in mapping.values()), "a row")
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise sqlite3.DataError("a row is damaged") from None
    return dict(mapping)


def _require_coherent(records: Records) -> None:
    instances, members = records.instances, records.members
    texts = [(key, *instances[key]) for key in instances] + [(k, *members[k][:2]) for k in members]
    _require(all(isinstance(text, str) for row in texts for text in row), "a name")
    for (key, group), measured in records.features.items():
        is_named = key in instances and isinstance(group, str)
        _require(is_named and isinstance(measured.seconds, float), "a feature")
    _require(all(key in instances and member in members for key, member in records.runs), "a run")
