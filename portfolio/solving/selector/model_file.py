"""The model file: a line of magic and version, a checksum, a line of JSON, then raw arrays.

It holds numbers and names only, so opening one can run no code.
"""

import json
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from portfolio.errors import InputError
from portfolio.files import AnyPath, atomic_write, cannot
from portfolio.solving.member import Member
from portfolio.solving.selector.forest import Forest
from portfolio.solving.selector.model import Anytime, Clusters, Model, Policy, Scale, Scorer, View
from portfolio.solving.selector.model_checks import require_sound

FORMAT_VERSION = 2
_MAGIC = b"portfolio-model "
_FOREST_FIELDS = ("roots", "nodes", "entries", "features", "width")
_SHIPPED = {"sat": "default.model", "maxsat": "maxsat.model"}
_PROBLEM_NAMES = {"sat": "SAT", "maxsat": "MaxSAT"}


def shipped_model_path(problem: str = "sat") -> str:
    from portfolio import models

    return os.path.join(os.path.dirname(models.__file__), _SHIPPED[problem])


def save_model(model: Model, path: AnyPath) -> None:
    arrays = bytearray()

    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            arrays.extend(value)
            return [len(arrays) - len(value), len(arrays)]
        if isinstance(value, Forest):
            return {name: plain(getattr(value, name)) for name in _FOREST_FIELDS}
        if isinstance(value, Member):
            return {"name": value.name, "backend": value.backend, "settings": dict(value.settings)}
        if hasattr(value, "_asdict"):
            return plain(value._asdict())
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        return [plain(item) for item in value] if isinstance(value, list | tuple) else value

    body = json.dumps(plain(model), separators=(",", ":"), allow_nan=False).encode()
    body += b"\n" + arrays
    with atomic_write(path) as file:
        file.write(b"%s%d\n%08x\n%s" % (_MAGIC, FORMAT_VERSION, zlib.crc32(body), body))


def load_model(path: AnyPath, problem: str = "sat") -> Model:
    name = os.fspath(path)
    with _opened(path) as (file, version):
        checksum, header = file.readline(16), file.readline()
        # With a size, the arrays are not copied twice. A pipe has none.
        arrays = file.read(os.fstat(file.fileno()).st_size) + file.read()
    if checksum != b"%08x\n" % zlib.crc32(arrays, zlib.crc32(header)):
        raise InputError(f"{name}: the model is damaged: its checksum does not match")
    try:
        fields = json.loads(header)
        model = _model(_from_format_1(fields) if version == 1 else fields, arrays)
        require_sound(model)
    except KeyError as error:
        raise InputError(f"{name}: the model is damaged: it lacks {error}") from None
    except (AttributeError, OverflowError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{name}: the model is damaged: {error}") from None
    if model.problem != problem:
        trained, given = _PROBLEM_NAMES[model.problem], _PROBLEM_NAMES[problem]
        raise InputError(f"{name}: the model is for {trained}, but the formula is {given}")
    return model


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
    version = first_line.removeprefix(_MAGIC).strip()
    if not first_line.startswith(_MAGIC) or not version.isdigit():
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
    fields["policy"] = {key: fields["policy"][key] for key in Policy._fields}
    return fields


def _model(fields: dict[str, Any], arrays: bytes) -> Model:
    unclaimed = len(arrays)

    def array(span: list[int]) -> bytes:
        # Arrays that overlap could multiply the size of the file in memory.
        nonlocal unclaimed
        start, end = span
        unclaimed -= end - start
        if not 0 <= start <= end <= len(arrays) or unclaimed < 0:
            raise ValueError("an array lies outside the file, or overlaps another")
        return arrays[start:end]

    def forest(stored: dict[str, Any]) -> Forest:
        roots, nodes, entries, features, width = (stored[name] for name in _FOREST_FIELDS)
        return Forest(array(roots), array(nodes), array(entries), features, width)

    def scorer(stored: dict[str, Any]) -> Scorer:
        if "centres" in stored:
            return Clusters(array(stored["centres"]), stored["costs"])
        return forest(stored)

    def view(stored: dict[str, Any]) -> View:
        scales = [Scale(**scale) for scale in stored["scales"]]
        return View(stored["groups"], scales, forest(stored["neighbours"]))

    return Model(**fields)._replace(
        members=[Member(m["name"], m["backend"], m["settings"]) for m in fields["members"]],
        ends=array(fields["ends"]),
        cheap=view(fields["cheap"]),
        full=None if fields["full"] is None else view(fields["full"]),
        scorers={name: scorer(stored) for name, stored in fields["scorers"].items()},
        points=array(fields["points"]),
        policy=Policy(**fields["policy"]),
        anytime=None if fields.get("anytime") is None else Anytime(**fields["anytime"]),
    )
