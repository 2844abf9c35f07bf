"""The model file: a line of magic and version, a checksum, a line of JSON, then raw arrays.

It holds numbers and names only, so opening one can run no code. This module reads only as much as
a run needs to start, and imports little; `model_file` makes the whole model of it.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, NamedTuple

from portfolio.backends.parameters import resolve
from portfolio.backends.registry import ALL_BACKEND_NAMES, MAXSAT_BACKEND_NAMES, get_backend
from portfolio.errors import InputError, UsageError
from portfolio.files import AnyPath, cannot
from portfolio.solving.member import COMMAND, Member

FORMAT_VERSION = 3
MAGIC = b"portfolio-model "
TUNED_MARK = "portfolio-tuned"
PROBLEM_NAMES = {"sat": "SAT", "maxsat": "MaxSAT"}
_SNIFFED_BYTES = 4096


class OtherProblemError(InputError):
    """The model is sound, but for MaxSAT where the formula is SAT, or the other way round."""


class Opening(NamedTuple):
    """The member that starts alone on formulas of the size of the user's own."""

    member: int
    seconds: float
    literals: Sequence[float]
    """The least and the most."""
    clause_lengths: Sequence[float]
    """The least and the greatest mean."""

    def suits(self, literals: float, clauses: float) -> bool:
        (fewest, most), (shortest, longest) = self.literals, self.clause_lengths
        return fewest <= literals <= most and shortest * clauses <= literals <= longest * clauses


class StoredModel:
    def __init__(self, path: AnyPath, problem: str) -> None:
        import json
        import zlib

        self.name = os.fspath(path)
        with _opened(path) as (file, version):
            checksum, header = file.readline(16), file.readline()
            # With a size, the arrays are not copied twice. A pipe has none.
            self.arrays = file.read(os.fstat(file.fileno()).st_size) + file.read()
        with self.reporting_faults():
            if checksum != b"%08x\n" % zlib.crc32(self.arrays, zlib.crc32(header)):
                raise ValueError("its checksum does not match")
            fields = json.loads(header)
            self.fields: dict[str, Any] = _from_format_1(fields) if version == 1 else fields
            self.members = [
                Member(each["name"], each["backend"], each["settings"])
                for each in fields["members"]
            ]
            own = "sat" if fields.get("anytime") is None else "maxsat"
            self.opening = None if fields.get("opening") is None else Opening(**fields["opening"])
            if self.opening and not _is_sound(self.opening, self.members):
                raise ValueError("`opening` is out of range, or does not fit the other parts")
        if own != problem:
            trained, given = PROBLEM_NAMES[own], PROBLEM_NAMES[problem]
            cause = f"the model is for {trained}, but the formula is {given}"
            raise OtherProblemError(f"{self.name}: {cause}")

    @contextmanager
    def reporting_faults(self) -> Iterator[None]:
        try:
            yield
        except UsageError as error:
            raise InputError(f"{self.name}: this release cannot use the model: {error}") from None
        except KeyError as error:
            raise InputError(f"{self.name}: the model is damaged: it lacks {error}") from None
        except InputError:
            raise
        except (AttributeError, OverflowError, RecursionError, TypeError, ValueError) as error:
            raise InputError(f"{self.name}: the model is damaged: {error}") from None

    def require_backends(self, every: bool = False) -> None:
        """Checking a member's settings imports its backend. So of our own, only the one that opens
        is checked, unless `every` is."""
        with self.reporting_faults():
            for index, (_, backend, settings, _) in enumerate(self.members):
                is_due = (every and settings) or (self.opening and self.opening.member == index)
                if backend != COMMAND and (is_due or backend not in ALL_BACKEND_NAMES):
                    resolve(get_backend(backend).parameters, settings)


def _is_sound(opening: Opening, members: Sequence[Member]) -> bool:
    member, seconds, (fewest, most), (shortest, longest) = opening
    numbers = (seconds, fewest, most, shortest, longest)
    return (
        all(type(number) in (int, float) and 0 <= number < 1e18 for number in numbers)
        and type(member) is int
        and 0 <= member < len(members)
        and type(members[member].name) is str
        and members[member].backend not in MAXSAT_BACKEND_NAMES
    )


def is_tuned_file(path: AnyPath) -> bool:
    # A pipe cannot be read twice, so it is left for a trained model.
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            start = file.read(_SNIFFED_BYTES).replace(b"\0", b"")  # UTF-16 has zeros
            return TUNED_MARK.encode() in start and not start.startswith(MAGIC)
    return False


def require_model(path: AnyPath) -> None:
    """Finds a wrong file before long work starts. A pipe can be read only once, so it passes."""
    if os.path.isfile(path) or not os.path.exists(path):
        with _opened(path):
            pass


@contextmanager
def _opened(path: AnyPath) -> Iterator[tuple[BinaryIO, int]]:
    try:
        with open(path, "rb") as file:
            yield file, _checked_version(file.readline(64), os.fspath(path))
    except OSError as error:
        raise cannot("read", path, error) from None
    except MemoryError:
        raise InputError(f"{os.fspath(path)}: the model does not fit in memory") from None


def _checked_version(first_line: bytes, name: str) -> int:
    version = first_line.removeprefix(MAGIC).strip()
    if not first_line.startswith(MAGIC) or not version.isdigit():
        raise InputError(f"{name}: not a Portfolio model")
    if not 1 <= int(version) <= FORMAT_VERSION:
        raise InputError(
            f"{name}: the model has format {int(version)}, and this release reads "
            f"formats up to {FORMAT_VERSION}: upgrade Portfolio"
        )
    if sys.byteorder != "little":
        raise InputError(f"{name}: models can be read on little-endian machines only")
    return int(version)


def _from_format_1(fields: dict[str, Any]) -> dict[str, Any]:
    """Its forests and times serve as they are. What it says of scheduling is now the planner's."""
    del fields["best_seconds"]
    fields["fallback"] = fields.pop("reserve")
    fields["policy"] = {key: fields["policy"][key] for key in ("blend", "doubt")}
    return fields
