"""Model files with a correct checksum and wrong content, and damaged tuned settings."""

import json
import math
import os
import pickle
import struct
from functools import reduce
from operator import getitem

import pytest

import portfolio
from portfolio.errors import InputError
from portfolio.solving.selector.forest import Forest
from portfolio.solving.selector.model_file import load_model
from portfolio.solving.tuned_file import read_tuned
from tests.fuzzing.models import MODELS, TUNED, body_of, sealed, small_model
from tests.support import pigeonhole

ODD_VALUES = [None, True, -1, 0, 1.0, 7, 1e-320, 1e308, 10**400, math.nan, "", "p", [], {}, [0]]


def changed(body, place, value):
    header, arrays = body.split(b"\n", 1)
    fields = json.loads(header)
    reduce(getitem, place[:-1], fields)[place[-1]] = value
    return json.dumps(fields).encode() + b"\n" + arrays


def places_in(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (key,)
            yield from ((key, *rest) for rest in places_in(value[key]))


@pytest.mark.parametrize("body", MODELS.samples, ids=["sat", "maxsat"])
def test_any_field_with_any_odd_value_is_refused_or_usable(body, tmp_path):
    assert MODELS.accepts(body, tmp_path)
    for place in places_in(json.loads(body.partition(b"\n")[0])):
        for value in ODD_VALUES:
            MODELS.accepts(changed(body, place, value), tmp_path)


@pytest.mark.parametrize(
    ("problem", "place", "value", "cause"),
    [
        ("sat", ("spreads", "p"), 0, "`spreads`"),
        ("sat", ("policy", "blend", "unknown"), 1, "`policy`"),
        ("sat", ("full", "neighbours", "features"), 3, "`full`"),
        ("sat", ("cheap", "groups"), ["unknown"], "`full`"),
        ("sat", ("scorers", "k", "costs"), [[1, 2, 3]], "`scorers`"),
        ("sat", ("members", 2, "backend"), "linear", "`members`"),
        ("sat", ("members", 1, "backend"), "linear", "`opening`"),
        ("sat", ("opening", "member"), 3, "`opening`"),
        ("sat", ("members", 1, "settings"), {"command": ["true"]}, "`members`"),
        ("sat", ("points",), [0, 10**6], "outside the file"),
        ("sat", ("points",), [0, 200], "overlaps"),
        ("sat", ("cheap",), {}, "it lacks 'scales'"),
        ("maxsat", ("members", 1, "backend"), "command", "`members`"),
        ("maxsat", ("anytime", "incomplete"), [0], "`anytime`"),
    ],
)
def test_the_message_names_the_part(tmp_path, problem, place, value, cause):
    body = changed(body_of(small_model(problem)), place, value)
    (tmp_path / "model").write_bytes(sealed(body))
    with pytest.raises(InputError, match=f"model: the model is damaged: .*{cause}"):
        load_model(tmp_path / "model", problem)


@pytest.mark.parametrize("weight", [math.nan, math.inf, -1])
def test_a_weight_in_any_leaf_must_be_a_share(tmp_path, weight):
    model = small_model()
    sound = model.cheap.neighbours
    entries = sound.entries[:-4] + struct.pack("<f", weight)
    view = model.cheap._replace(neighbours=Forest(sound.roots, sound.nodes, entries, 1, 2))
    (tmp_path / "model").write_bytes(sealed(body_of(model._replace(cheap=view))))
    with pytest.raises(InputError, match="`cheap`"):
        load_model(tmp_path / "model")


@pytest.mark.parametrize(
    ("roots", "nodes", "index"),
    [
        ([1], [(-2, 0)], 0),
        ([-1], [(-2, 0)], 0),
        ([0], [(-2, 0)], 1),
        ([0], [(-2, 1)], 0),
        ([0], [(-(2**31), 0)], 0),
        ([0], [(1, 1), (-2, 0)], 0),
        ([0], [(0, 2), (-2, 0)], 0),
        ([0], [(0, 0), (-2, 0)], 0),
        # Sharing would let a small file ask for quadratic time.
        ([0, 0], [(-2, 0)], 0),
        ([0, 1], [(0, 1), (-2, 0)], 0),
        ([0, 1], [(-2, 0), (-2, 0)], 0),
    ],
)
def test_a_tree_cannot_point_outside_itself(roots, nodes, index):
    def forest(roots, nodes, index):
        packed = b"".join(struct.pack("<ifif", feature, 0, link, 0) for feature, link in nodes)
        entry = struct.pack("<if", index, 1)
        return Forest(struct.pack(f"<{len(roots)}i", *roots), packed, entry, 1, 1)

    assert forest([0], [(0, 1), (-2, 0)], 0).total([0]) == [1]
    with pytest.raises(ValueError, match="outside"):
        forest(roots, nodes, index)


def test_a_model_runs_no_code(tmp_path):
    witness, path = tmp_path / "witness", tmp_path / "model"

    class Payload:
        def __reduce__(self):
            return os.mkdir, (str(witness),)

    for content in (pickle.dumps(Payload()), sealed(pickle.dumps(Payload()))):
        path.write_bytes(content)
        with pytest.raises(InputError):
            portfolio.solve([[1]], model=path)
    line = f"mkdir {witness}"
    member = {"name": line, "backend": "command", "settings": {"command": line}}
    path.write_bytes(sealed(changed(MODELS.samples[0], ("members", 1), member)))
    result = portfolio.solve(pigeonhole(8, 7), model=path, jobs=1)
    assert result.status == "UNSAT" and "is left out" in result.warnings[0]
    assert not witness.exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"portfolio-tuned = 1", b"", "not a file of tuned settings"),
        (b"tuned = 1", b"tuned = 0", "not a file of tuned settings"),
        (b"walksat", b"\xff", "not Unicode"),
        (b"0.5", b"0x" + b"f" * 4000, "far too large"),
        (
            b"stable = 2",
            b"stable" + b".a" * 2000 + b" = 2",
            "far too large|stable must be|more than the allowed 1000 parts",
        ),
    ],
    ids=lambda value: "",
)
def test_damaged_tuned_settings_get_a_message(tmp_path, old, new, cause):
    (tmp_path / "tuned").write_bytes(TUNED.samples[0].replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_tuned(tmp_path / "tuned")
