"""The runs that an unfinished batch has made, so that the same command goes on after a kill."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from portfolio import __version__
from portfolio.files import AnyPath
from portfolio.solving.result import Result


def fingerprint(path: AnyPath | None) -> list[object] | None:
    """Changes when the file does. None for what is no regular file, as a pipe is not."""
    if path is None or not os.path.isfile(path):
        return None
    status = os.stat(path)
    return [os.path.realpath(path), status.st_size, status.st_mtime_ns]


class Journal:
    """A JSON line for each run. It is no stored format: only this release finds it again."""

    def __init__(
        self, command: Iterable[object], beside: AnyPath | None, warn: Callable[[str], None]
    ) -> None:
        """`command` is all that tells this batch from another. Without a file to stand beside, the
        journal is kept among the user's caches."""
        digest = hashlib.sha256(ascii([__version__, *command]).encode()).hexdigest()[:16]
        if beside is None:
            caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
            self._path = Path(caches, "portfolio", f"batch-{digest}")
        else:
            self._path = Path(beside).with_name(f".portfolio-batch-{digest}")
        self._warn, self._is_writable = warn, True
        self._runs: dict[str, dict[str, Any]] = {}
        with suppress(OSError), open(self._path, "rb") as file:
            for line in file:
                # A kill may have cut a line short.
                with suppress(ValueError, TypeError):
                    key, fields = json.loads(line)
                    self._runs[key] = dict(fields)
        if self._runs:
            warn(f"going on after {len(self._runs)} runs; delete {self._path} to start afresh")

    def restore(self, result: Result, file: AnyPath, role: str) -> bool:
        """Fills in `result`, if that run was made on the file as it is now."""
        if (fields := self._runs.pop(_key(file, role), None)) is None:
            return False
        values = fields.pop("_values", None)
        vars(result).update(fields, _values=None if values is None else bytes.fromhex(values))
        if isinstance(fields.get("cost"), str):
            result.cost, result.lower_bound = (
                Decimal(fields[at]) for at in ("cost", "lower_bound")
            )
        return True

    def add(self, result: Result, file: AnyPath, role: str) -> None:
        if not self._is_writable or fingerprint(file) is None:
            return
        fields = {name: getattr(result, name) for name in vars(Result())}
        line = json.dumps([_key(file, role), fields], default=_as_text)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with open(
                self._path, "a", opener=lambda name, flags: os.open(name, flags, 0o600)
            ) as journal:
                journal.write(f"\n{line}")
        except OSError as error:
            self._is_writable = False
            self._warn(f"{self._path}: {error.strerror}: this batch could not go on after a kill")

    def delete(self) -> None:
        with suppress(OSError):
            self._path.unlink()


def _as_text(value: bytes | Decimal) -> str:
    return value.hex() if isinstance(value, bytes) else str(value)


def _key(file: AnyPath, role: str) -> str:
    return json.dumps([role, fingerprint(file)])
