"""Model files, whose input gets its first line and checksum here, and tuned settings."""

import math
import struct
import tempfile
import zlib
from array import array
from pathlib import Path

from portfolio.backends.parameters import resolve
from portfolio.backends.registry import get_backend
from portfolio.solving.member import COMMAND, Member
from portfolio.solving.planning.planner import FLOOR, Planner
from portfolio.solving.selector.explain import Choice
from portfolio.solving.selector.forest import Forest
from portfolio.solving.selector.model import (
    Anytime,
    Clusters,
    Model,
    Policy,
    Scale,
    View,
)
from portfolio.solving.selector.model_file import save_model, whole_model
from portfolio.solving.selector.selector import consult, usable_model
from portfolio.solving.selector.stored import FORMAT_VERSION, Opening, StoredModel
from portfolio.solving.tuned_file import read_tuned
from tests.fuzzing.target import Target, written

# Like either training instance, between them, far from both, and not measured.
_FEATURES = [{"x": 1.0, "y": 1.0}, {"x": 9.0, "y": 9.0}, {"x": 3.0}, {"x": -1e300, "y": 1e300}, {}]
_UNIT = 10.0


def sealed(body):
    version = 1 if b'"reserve"' in body else FORMAT_VERSION
    return b"portfolio-model %d\n%08x\n%s" % (version, zlib.crc32(body), body)


def check_model(data, folder):
    path = written(folder / "model", sealed(data))
    stored = StoredModel(path, "maxsat" if b"incomplete" in data else "sat")
    if stored.opening:
        stored.require_backends()
        assert stored.opening.suits(0, 0) == (stored.opening.literals[0] == 0)
    model = whole_model(stored)
    fallback = model.members[model.fallback]
    for features in _FEATURES:
        chances, _, assessment = consult(model, lambda groups, known=features: known, _UNIT)
        planner = Planner(chances, _UNIT, fallback)
        shares = planner.shares_by(10 * _UNIT)
        assert math.isclose(sum(shares.values()), 1, rel_tol=1e-6)
        assert shares.get(fallback.name, 0) > FLOOR / 10 or chances.shares
    usable_model(stored)
    choice = Choice(model, _FEATURES[0], assessment, chances, _UNIT)
    assert all(choice.reasons()) and choice.schedule(fallback)
    assert sorted(m.name for m in choice.ranking()) == sorted(m.name for m in model.members)


def check_tuned(data, folder):
    tuned = read_tuned(written(folder / "tuned", data))
    assert tuned.members and 0 <= tuned.lead_seconds < math.inf
    for _, backend, settings, _ in tuned.members:
        assert backend != COMMAND
        assert settings.items() <= resolve(get_backend(backend).parameters, settings).items()


def _stumps(count, features, width):
    """Trees of one split, whose leaves name the first index and the last."""
    nodes = b"".join(
        struct.pack("<ifif", *node)
        for tree in range(count)
        for node in (
            (tree % features, 0.5, 3 * tree + 2, 1),
            (-2, 0, 2 * tree, 0),
            (-2, 0, 2 * tree + 1, 0),
        )
    )
    entries = struct.pack("<ifif", 0, 1 / count, width - 1, 1 / count) * count
    return Forest(array("i", range(0, 3 * count, 3)).tobytes(), nodes, entries, features, width)


def small_model(problem="sat"):
    """It has every part, with two instances and three members."""
    x, y = (Scale(name, [1, 9], [0.25, 0.75]) for name in "xy")
    points = array("f", [0.25, 0.75]).tobytes()
    model = Model(
        members=[
            Member("a", "kissat", {}),
            Member("b", "dpll", {}),
            Member("c", "walksat", {"greed": 1}),
        ],
        fallback=0,
        cutoff=10,
        families=["f", "g"],
        ends=array("f", [5, math.inf, 0.1, -2, math.inf, 0.5]).tobytes(),
        costly_seconds=[0, 0.1],
        cheap=View(["basic"], [x], _stumps(2, 1, 2)),
        full=View(["basic", "parity"], [x, y], _stumps(1, 2, 2)),
        scorers={"p": _stumps(1, 1, 3), "k": Clusters(points, [[1, 2, 3], [3, 2, 1]])},
        spreads={"weighting": 2, "p": 1, "k": 1},
        candidates=[0, 1, 2],
        points=points,
        familiar_distance=0.3,
        policy=Policy({"weighting": 1, "p": 1, "k": 1}, 3),
    )
    if problem == "sat":
        return model._replace(opening=Opening(1, 0.5, [100, 900], [2.5, 3.5]))
    backends = ("core-guided", "linear", "weighting")
    return model._replace(
        members=[Member(name, backend, {}) for name, backend in zip("abc", backends, strict=True)],
        full=None,
        anytime=Anytime([2], [[0, 1], [0.5, 0.5], [0.2, 0]], [0, 1]),
    )


def body_of(model):
    with tempfile.TemporaryDirectory() as folder:
        save_model(model, path := Path(folder, "model"))
        return path.read_bytes().split(b"\n", 2)[2]


_VALUES = b'0 1 2 3 0.0 1.0 -0.5 1e-320 1e308 -1e308 true [] {} [0] [1,1] [[]] "" "a" "p"'.split()
MODELS = Target(
    check_model,
    [body_of(small_model(problem)) for problem in ("sat", "maxsat")],
    [*_VALUES, *b'null NaN Infinity "command" "weighting" "\\ud800"'.split(), b"9" * 400],
)
TUNED = Target(
    check_tuned,
    [
        (Path(__file__).parents[1] / "tuning/samples/format-1.tuned").read_text().encode(encoding)
        for encoding in ("utf-8", "utf-16")
    ],
    [
        *_VALUES,
        *b'nan inf 1979-05-27 command set members "linear"'.split(),
        *(b"0x" + b"f" * 3600, b"a." * 1200 + b"a", b"[" * 1200),
    ],
)
