"""Every parameter that the tuner may change makes a difference to some run."""

import random
import tempfile
from functools import cache

import pytest

from portfolio.backends.complete.bundled import library
from portfolio.backends.complete.bundled.direct import run_cadical, run_kissat
from portfolio.backends.registry import BACKEND_NAMES, get_backend
from portfolio.formula.cnf import Formula
from portfolio.generators.families import generate
from portfolio.proofs.writer import ProofWriter
from portfolio.tuning.space import Space
from tests.support import mixed_formula, pigeonhole, random_ksat, run_backend
from tests.support.circuits import miter, multiplier_miter

BUNDLED = {"kissat": run_kissat, "cadical": run_cadical}
# The two CDCL backends share one table and one engine.
NAMES = [n for n in BACKEND_NAMES if get_backend(n).problem == "sat" and n != "dlis-luby"]
OWN = [
    (name, parameter)
    for name in NAMES
    for parameter in Space(get_backend(name)).parameters
    if name not in BUNDLED
]
LIMITS = {
    "vsids-glucose": {"max_conflicts": 7000},
    "walksat": {"flips": 3000},
    "sp": {"attempts": 1},
    "neurosat": {"tries": 2},
}
# On such small circuits, sweeping leaves no equal gates for congruence closure to find.
ROOM_FOR = {("vsids-glucose", "congruence"): {"sweep": False}}


@cache
def formulas(name):
    mixed = [mixed_formula(random.Random(seed), 18) for seed in range(6)]
    circuit = miter(random.Random(1), 8, 60)
    queue = generate("bmc", circuit="queue", width=3, steps=6, satisfiable=True)
    hard = [pigeonhole(10, 9), multiplier_miter(11, commuted=True)]
    easy, long_jumps = [[1, 2], [-1, 3]], random_ksat(10_000, 3.3)
    uniform = [random_ksat(n, 4.4) for n in (120, 300)]
    return {
        "vsids-glucose": [circuit, queue, *uniform, *hard, easy, long_jumps],
        "walksat": [generate("coloring", vertices=150, degree=4.5), queue, circuit, *mixed],
        "sp": [random_ksat(1500, 4.1), random_ksat(300, 4.6)],
        "lookahead": [random_ksat(130, 4.4), queue, circuit, *mixed, random_ksat(220, 4.6)],
    }.get(name, mixed)


@cache
def course(name, position, settings):
    """All that can be seen of a run."""
    with tempfile.TemporaryFile() as file:
        # Enumeration, which the second hard formula of CDCL is there for, is off under a proof.
        proves = get_backend(name).writes_proofs and (name, position) != ("vsids-glucose", 5)
        proof = ProofWriter(file.fileno()) if proves else None
        settings = {**LIMITS.get(name, {}), **dict(settings)}
        outcome = run_backend(name, formulas(name)[position], settings, proof=proof)
        if proof is not None:
            proof.flush()
        file.seek(0)
        return outcome.model, dict(outcome.stats), hash(file.read())


def enabling(space, name):
    """Settings under which a parameter has an effect."""
    if (condition := space.parameters[name].condition) is None:
        return {}
    parent, values = condition
    is_met = space.value({}, parent) in values and space.value({}, parent) != "auto"
    return enabling(space, parent) | ({} if is_met else {parent: values[-1]})


@pytest.mark.parametrize("name", sorted({name for name, _ in OWN}))
def test_the_same_settings_give_the_same_course(name):
    assert course.__wrapped__(name, 0, ()) == course(name, 0, ())


@pytest.mark.parametrize(("name", "parameter"), OWN)
def test_a_parameter_changes_the_course_of_a_run(name, parameter):
    space = Space(get_backend(name))
    base = tuple((enabling(space, parameter) | ROOM_FOR.get((name, parameter), {})).items())
    values = space.options(parameter) or [space.shifted({}, parameter, step) for step in (-1, 1)]
    assert any(
        course(name, position, (*base, (parameter, value))) != course(name, position, base)
        for position in range(len(formulas(name)))
        for value in values
        if value != space.value({}, parameter)
    )


@pytest.mark.skipif(library.DIRECT_LIBRARY is None, reason="no direct route here")
@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_solver_gets_each_option_and_has_the_defaults_of_the_table(name, monkeypatch):
    """That the solver has taken what it gets is checked on every run."""
    space, received = Space(get_backend(name)), []

    def spy(path, formula, options, *rest):
        received.append(options)
        return BUNDLED[name](path, formula, options, *rest)

    monkeypatch.setattr(f"portfolio.backends.complete.bundled.{name}.run_{name}", spy)
    for parameter in space.parameters.values():
        value = next(v for v in parameter.range or (False, True) if v != parameter.default)
        run_backend(name, [[1, 2]], {parameter.name: value})
        assert received[-1] == {parameter.name: value, "seed": 0}

    def proof(options):
        with tempfile.TemporaryFile() as file:
            assumptions = [()] * (name == "cadical")
            formula = Formula(random_ksat(170, 4.5))
            BUNDLED[name](library.DIRECT_LIBRARY, formula, options, file.fileno(), *assumptions)
            file.seek(0)
            return file.read()

    defaults = {each.name: int(each.default) for each in space.parameters.values()}
    assert proof(defaults) == proof({}) != proof({"phase": 0})
