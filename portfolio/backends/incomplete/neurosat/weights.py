"""The weights file: a line of magic and version, a checksum, a line of JSON, then raw arrays.

It holds numbers and names only, so opening one can run no code.
"""

import json
import os
import sys
import zlib
from array import array
from math import prod
from typing import Any, NamedTuple

from portfolio import models
from portfolio.errors import InputError
from portfolio.files import AnyPath, atomic_write, cannot, is_stream

FORMAT_VERSION = 1
SHIPPED = os.path.join(os.path.dirname(models.__file__), "neurosat.weights")
WIDTHS = (16, 32, 48, 64, 96, 128)
"""The compiled network works on 16 numbers at a time."""
_MAGIC = b"portfolio-neurosat "
_MOST_BYTES = 16 << 20
# Up to here no sum in the network can overflow, however large the formula.
_LARGEST_NUMBER = 1e4


class Weights(NamedTuple):
    width: int
    """The length of a literal's or a clause's vector."""
    arrays: dict[str, "array[float]"]
    """Flat, in row-major order. A checkpoint holds more than `shapes` names."""
    training: dict[str, Any]
    """How they were made."""


def shapes(width: int) -> dict[str, tuple[int, ...]]:
    """As in PyTorch, a matrix has a row for each output."""
    context = 3 * width
    layers = {
        "message": (width, width),
        "clause": (width, width),
        "hidden": (context, context),
        "update": (width, context),
        "ballot": (width, context),
        "vote": (1, width),
    }
    table: dict[str, tuple[int, ...]] = dict.fromkeys(("truth", "alarm", "rate"), (width,))
    for name, shape in layers.items():
        table |= {f"{name}.weight": shape, f"{name}.bias": shape[:1]}
    return table


def write_weights(weights: Weights, path: AnyPath) -> None:
    lengths = {name: len(numbers) for name, numbers in weights.arrays.items()}
    header = {"width": weights.width, "training": weights.training, "arrays": lengths}
    numbers = _little_endian(b"".join(each.tobytes() for each in weights.arrays.values()))
    body = json.dumps(header).encode() + b"\n" + numbers.tobytes()
    with atomic_write(path) as file:
        file.write(b"%s%d\n%08x\n%s" % (_MAGIC, FORMAT_VERSION, zlib.crc32(body), body))


def read_weights(path: AnyPath) -> Weights:
    name = os.fspath(path)
    if is_stream(path):
        raise InputError(f"{name}: the weights must be a regular file, since each run reads them")
    try:
        with open(path, "rb") as file:
            first, checksum, body = file.readline(32), file.readline(16), file.read(_MOST_BYTES)
    except OSError as error:
        raise cannot("read the weights", path, error) from None
    version = first.removeprefix(_MAGIC).strip()
    if not (first.startswith(_MAGIC) and version.isdigit() and int(version) > 0):
        raise InputError(f"{name}: not NeuroSAT weights, as `portfolio train-neurosat` writes them")
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{name}: the weights have format {int(version)}, and this release reads "
            f"format {FORMAT_VERSION}: upgrade Portfolio"
        )
    try:
        if checksum != b"%08x\n" % zlib.crc32(body):
            raise ValueError("the checksum is wrong, so the file was changed or cut short")
        return _parsed(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: the weights are damaged: {error}") from None


def _parsed(body: bytes) -> Weights:
    line, _, data = body.partition(b"\n")
    match json.loads(line):
        case {"width": int(width), "training": dict(training), "arrays": dict(lengths)}:
            pass
        case _:
            raise ValueError("the header needs a width, a table of training and one of arrays")
    if width not in WIDTHS:
        raise ValueError(f"the width must be one of {', '.join(map(str, WIDTHS))}")
    for name, shape in shapes(width).items():
        if lengths.get(name) != prod(shape):
            raise ValueError(f"the array {name} must have {prod(shape)} numbers")
    is_counted = all(type(length) is int and length >= 0 for length in lengths.values())
    if not is_counted or 4 * sum(lengths.values()) != len(data):
        raise ValueError("the arrays are not as long as the header says")
    numbers, arrays, start = _little_endian(data), {}, 0
    if not all(abs(number) <= _LARGEST_NUMBER for number in numbers):
        raise ValueError(f"every number must lie within {_LARGEST_NUMBER:g} of 0")
    for name, length in lengths.items():
        arrays[name] = numbers[start : start + length]
        start += length
    return Weights(width, arrays, training)


def _little_endian(data: bytes) -> "array[float]":
    """Converts either way between the file's byte order and the machine's."""
    numbers = array("f", data)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
