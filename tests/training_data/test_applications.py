from random import Random

import pytest

from portfolio.formula.reader import read
from portfolio.generators.circuit import constant
from portfolio.training_data.applications import (
    cryptography,
    graphs,
    planning,
    recipe,
    scheduling,
    software,
    synthesis,
)
from portfolio.training_data.applications.words import Machine
from tests.support import minisat_satisfiable

# A family, its first arguments, and a last one for which it is unsatisfiable and satisfiable.
OPTIMA = [
    (cryptography.differential_trails, (16, 4), 4, 5),
    (cryptography.factoring, (6,), "prime", "semiprime"),
    (graphs.hamiltonian_cycles, ("petersen",), 11, 12),
    (graphs.tree_width, (5, 10), 3, 4),
    (planning.sliding_tiles, (3, 5), 4, 5),
    (scheduling.sports_league, (4, 0), 3, 4),
    (synthesis.covering_arrays, (2, 5, 2), 5, 6),
]
EXTREMES = [
    (cryptography.nonce_search, (6, 8), 32, 2),
    (planning.agent_paths, (5, 4), 2, 14),
    (planning.crate_stacking, (4, 3), 1, 10),
    (planning.grid_routing, (4, 1), 8, 1),
    (scheduling.strip_packing, (5, 10), 2, 25),
    (software.program_synthesis, (8, 6, 3), 1, 3),
    (synthesis.automaton_learning, (5, 30), 1, 5),
    (synthesis.binarised_networks, (12, 8), 0, 12),
    (synthesis.decision_trees, (6, 20, 0), 1, 4),
]


def satisfiable(family, *arguments):
    return minisat_satisfiable(list(recipe.make(family, *arguments)))


@pytest.mark.parametrize(("family", "arguments", "no", "yes"), OPTIMA + EXTREMES)
def test_small_members_have_their_known_answers(family, arguments, no, yes):
    assert not satisfiable(family, *arguments, no)
    assert satisfiable(family, *arguments, yes)


def test_one_job_takes_the_sum_of_its_durations():
    rng = Random(1)
    total = sum(rng.randint(1, 99) for _ in range(3))
    for makespan in (total - 1, total):
        formula = scheduling.jobshop_order(Random(1), 1, 3, makespan)
        assert minisat_satisfiable(list(formula)) == (makespan == total)


@pytest.mark.parametrize("method", ["selection", "heap"])
def test_the_sorting_programs_are_correct(method):
    assert not satisfiable(software.sorting_programs, method, 3, 6)


def test_the_machine_computes_as_python_does():
    rng = Random(0)
    for _ in range(10):
        machine, x, y = Machine(), rng.getrandbits(6), rng.getrandbits(6)
        a, b = machine.inputs(6), machine.inputs(6)
        machine.require(machine.equals(a + b, x | y << 6))
        found = [*machine.add(a, b), *machine.multiply(a, b), machine.less(a, b)]
        right = [*constant(x + y, 6), *constant(x * y, 6), *constant(x < y, 1)]
        assert not minisat_satisfiable(list(machine.asserting_any([machine.differ(found, right)])))


def test_only_missing_formulas_are_written(tmp_path, monkeypatch):
    monkeypatch.setattr(recipe, "FORMULAS", {graphs.tree_width: [(6, 9, 2), (6, 9, 3)]})
    kept, lost = recipe.write_applications(tmp_path)
    kept.write_text("untouched")
    lost.unlink()
    recipe.write_applications(tmp_path)
    assert kept.read_text() == "untouched"
    assert lost == tmp_path / "tree-width" / "tree-width_6_9_3.cnf"
    assert list(read(lost)) == list(recipe.make(graphs.tree_width, 6, 9, 3))


@pytest.mark.parametrize(("keys", "can_fail"), [(1, False), (2, True)])
def test_one_probe_is_enough_for_one_key_alone(keys, can_fail):
    rng = Random()
    rng.getrandbits = lambda bits: 1  # The hash then multiplies by 1, which keeps the proof short.
    assert minisat_satisfiable(list(software.hash_tables(rng, 2, keys, 1))) == can_fail
