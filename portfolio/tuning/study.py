"""The record of a search, as an optuna study in SQLite, which optuna's dashboard opens.

Only finished trials are written, each in one transaction, so a kill leaves nothing half done.
"""

import fcntl
import os
import sqlite3
import struct
import sys
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any, NamedTuple

import optuna
from optuna.exceptions import OptunaError
from optuna.storages import BaseStorage, RDBStorage
from optuna.trial import FrozenTrial, TrialState, create_trial
from sqlalchemy.exc import SQLAlchemyError

from portfolio.backends.parameters import resolve
from portfolio.errors import InputError
from portfolio.files import cannot
from portfolio.learning.runs.sqlite_checks import rehearse_write, require_intact
from portfolio.tuning.race import CRASHED, LOST, WON
from portfolio.tuning.space import Changes, Space

FORMAT_VERSION = 1
_STATES = {WON: TrialState.COMPLETE, LOST: TrialState.PRUNED, CRASHED: TrialState.FAIL}


class Attempt(NamedTuple):
    settings: Changes
    move: Changes
    """How it differs from the incumbent that it raced."""
    result: str
    ratio: float
    """Its cost over that incumbent's."""
    cost: float
    """An estimate of its cost over that of the defaults."""
    cases: int
    seconds: float
    """The part of the budget that passed since the attempt before it."""


def as_trial(attempt: Attempt, space: Space, state: TrialState | None = None) -> FrozenTrial:
    state = _STATES[attempt.result] if state is None else state
    point = space.point(attempt.settings)
    return create_trial(
        state=state,
        value=None if state == TrialState.FAIL else attempt.cost,
        params=point,
        distributions={name: space.distributions[name] for name in point},
        user_attrs={"attempt": attempt._asdict()},
    )


class Journal:
    def __init__(self, storage: BaseStorage, name: str, space: Space) -> None:
        self._space = space
        with _damage_named():
            self._study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
            version = self._study.user_attrs.get("format")
        if version is None:
            self._study.set_user_attr("format", FORMAT_VERSION)
        elif version != FORMAT_VERSION:
            raise InputError(
                f"the study {name} has format {version}, and this release reads "
                f"format {FORMAT_VERSION}: upgrade Portfolio"
            )

    def attempts(self) -> list[Attempt]:
        """Trials that a user has added through optuna are not among them."""
        with _damage_named():
            stored = (trial.user_attrs.get("attempt") for trial in self._study.get_trials(False))
            attempts = [Attempt(**fields) for fields in stored if fields]
            for attempt in attempts:
                self._check(attempt)
        return attempts

    def _check(self, attempt: Attempt) -> None:
        for settings in (attempt.settings, attempt.move):
            resolve(self._space.backend.parameters, settings)
        numbers = attempt.ratio, attempt.cost, attempt.cases, attempt.seconds
        if attempt.result not in _STATES or not all(isinstance(n, int | float) for n in numbers):
            raise ValueError("a trial's outcome cannot be read")

    def add(self, attempt: Attempt) -> None:
        self._study.add_trial(as_trial(attempt, self._space))


@contextmanager
def _damage_named() -> Iterator[None]:
    """Optuna decodes what its rows hold without a check."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, AssertionError) as error:
        raise sqlite3.DataError(f"it is damaged ({error})") from None


@contextmanager
def open_studies(path: str) -> Iterator[BaseStorage]:
    """Also keeps optuna quiet, and turns its faults into messages."""
    with ExitStack() as stack:
        stack.callback(optuna.logging.set_verbosity, optuna.logging.get_verbosity())
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        try:
            stack.enter_context(_claimed(path))
        except BlockingIOError:
            raise InputError(f"{path}: another search is using this study") from None
        except OSError as error:
            raise cannot("write", path, error) from None
        try:
            storage = _storage(os.path.abspath(path), stack)
            stack.callback(storage.engine.dispose)
            yield storage
        except (SQLAlchemyError, OptunaError, sqlite3.Error) as error:
            cause = getattr(error.__cause__, "orig", getattr(error, "orig", error))
            raise InputError(f"{path}: cannot use the study: {cause}") from None


@contextmanager
def _claimed(path: str) -> Iterator[None]:
    """Keeps other searches out, by a lock that does not meet those that SQLite takes.

    `flock` on the study would meet them on NFS and macOS. Linux can lock just the first byte, which
    SQLite never does. Elsewhere the lock is on a file beside the study.
    """
    with open(path if sys.platform == "linux" else f"{path}.lock", "ab") as file:
        if sys.platform == "linux":
            first_byte = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, 0, 1, 0)
            fcntl.fcntl(file, fcntl.F_OFD_SETLK, first_byte)
        else:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield


class _Connection(sqlite3.Connection):
    """Closes its cursors too. One that an interrupt left amid its rows would keep the lock."""

    cursors: "tuple[weakref.ref[sqlite3.Cursor], ...]" = ()

    def cursor(self, *arguments: Any) -> Any:
        cursor = super().cursor(*arguments)
        self.cursors = (*(each for each in self.cursors if each()), weakref.ref(cursor))
        return cursor

    def close(self) -> None:
        for cursor in filter(None, (each() for each in self.cursors)):
            cursor.close()
        self.cursors = ()
        super().close()


def _storage(path: str, stack: ExitStack) -> RDBStorage:
    def connect() -> sqlite3.Connection:
        # SQLAlchemy loses track of a connection that an interrupt finds in use.
        return stack.enter_context(closing(sqlite3.connect(path, timeout=60, factory=_Connection)))

    with _damage_named(), closing(connect()) as database:
        # Optuna would add its tables to any database.
        has_tables = database.execute("SELECT 1 FROM sqlite_master").fetchall()
        columns = {row[1] for row in database.execute("PRAGMA table_info(studies)")}
        if has_tables and "study_name" not in columns:
            raise sqlite3.DatabaseError("it is a database of another kind")
        require_intact(database)
        database.execute("BEGIN IMMEDIATE")
        rehearse_write(database)
        try:
            # A URL cannot spell every file name, so the connection is made here.
            return RDBStorage("sqlite:///:memory:", engine_kwargs={"creator": connect})
        except RuntimeError as error:  # from another release of optuna, and says what to do
            raise sqlite3.DatabaseError(error) from None
