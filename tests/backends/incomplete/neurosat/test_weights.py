"""The weights file."""

import json
import os
import struct
import zlib

import pytest

from portfolio.backends.incomplete.neurosat.weights import (
    SHIPPED,
    read_weights,
    shapes,
    write_weights,
)
from portfolio.commands.main import load_command
from portfolio.errors import InputError
from tests.backends.incomplete.neurosat.reference import SAMPLE

WHOLE = SAMPLE.read_bytes()
HEADER, DATA = WHOLE.split(b"\n", 3)[2:]


def sealed(header=HEADER, data=DATA, **changes):
    """With a right checksum, as another program might write it."""
    header = json.dumps(json.loads(header) | changes).encode() if changes else header
    body = header + b"\n" + data
    return b"portfolio-neurosat 1\n%08x\n%s" % (zlib.crc32(body), body)


def test_format_1_opens_whole_and_is_written_alike(tmp_path):
    weights = read_weights(SAMPLE)
    assert (weights.width, weights.training["steps"]) == (32, 200)
    assert weights.arrays["vote.bias"][0] == struct.unpack("<f", DATA[-4:])[0]
    write_weights(weights, tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == WHOLE


def test_the_shipped_weights_were_made_with_the_commands_defaults():
    weights = read_weights(SHIPPED)
    defaults = vars(load_command("train-neurosat")[0].parse_args(["--out", "any"]))
    assert all(weights.training[key] == int(defaults[key]) for key in ("steps", "width", "seed"))
    assert weights.arrays.keys() == shapes(weights.width).keys()
    assert os.path.getsize(SHIPPED) <= 2_000_000


LENGTHS = json.loads(HEADER)["arrays"]
DAMAGED = {
    "empty": (b"", "not NeuroSAT weights"),
    "a selector": (b"portfolio-model 2\n", "not NeuroSAT weights"),
    "newer": (WHOLE.replace(b" 1\n", b" 2\n", 1), "format 2.*upgrade"),
    "cut short": (WHOLE[:-4], "checksum"),
    "changed": (WHOLE[:-1] + b"\1", "checksum"),
    "no JSON": (sealed(b"{"), "damaged"),
    "deep JSON": (sealed(b"[" * 100_000), "damaged"),
    "no table": (sealed(b"[]"), "header needs"),
    "odd width": (sealed(width=20), "width must be"),
    "other width": (sealed(width=16), "truth must have 16"),
    "no arrays": (sealed(arrays={}), "truth must have"),
    "odd length": (sealed(arrays=LENGTHS | {"truth": 32.0}), "not as long"),
    "negative length": (sealed(arrays={"a": -1, "b": 1} | LENGTHS), "not as long"),
    "too few numbers": (sealed(data=DATA[:-2]), "not as long"),
    "not a number": (sealed(data=DATA[:-4] + struct.pack("<f", float("nan"))), "must lie within"),
    "vast number": (sealed(data=DATA[:-4] + struct.pack("<f", -1e30)), "must lie within"),
}


@pytest.mark.parametrize("case", DAMAGED)
def test_a_bad_file_gets_a_message(case, tmp_path):
    content, message = DAMAGED[case]
    (path := tmp_path / "bad.weights").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.weights: .*{message}"):
        read_weights(path)


def test_a_pipe_is_refused_before_it_can_block(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="regular file"):
        read_weights(tmp_path / "pipe")
