"""Writes a model, and makes one of what `stored` has read."""

import json
import os
import zlib
from typing import Any

from portfolio.files import AnyPath, atomic_write
from portfolio.solving.member import Member
from portfolio.solving.selector.forest import Forest
from portfolio.solving.selector.model import Anytime, Clusters, Model, Policy, Scale, Scorer, View
from portfolio.solving.selector.model_checks import require_sound
from portfolio.solving.selector.stored import FORMAT_VERSION, MAGIC, StoredModel

_FOREST_FIELDS = ("roots", "nodes", "entries", "features", "width")
_SHIPPED = {"sat": "default.model", "maxsat": "maxsat.model"}


def shipped_model_path(problem: str = "sat") -> str:
    from portfolio import models

    return os.path.join(os.path.dirname(models.__file__), _SHIPPED[problem])


def save_model(model: Model, path: AnyPath) -> None:
    content = model_bytes(model)
    with atomic_write(path) as file:
        file.write(content)


def model_bytes(model: Model) -> bytes:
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
    return b"%s%d\n%08x\n%s" % (MAGIC, FORMAT_VERSION, zlib.crc32(body), body)


def load_model(path: AnyPath, problem: str = "sat") -> Model:
    return whole_model(StoredModel(path, problem))


def whole_model(stored: StoredModel) -> Model:
    with stored.reporting_faults():
        model = _model(stored.fields, stored.arrays)
        model = model._replace(members=stored.members, opening=stored.opening)
        require_sound(model)
    return model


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
        ends=array(fields["ends"]),
        cheap=view(fields["cheap"]),
        full=None if fields["full"] is None else view(fields["full"]),
        scorers={name: scorer(stored) for name, stored in fields["scorers"].items()},
        points=array(fields["points"]),
        policy=Policy(**fields["policy"]),
        anytime=None if fields.get("anytime") is None else Anytime(**fields["anytime"]),
    )
