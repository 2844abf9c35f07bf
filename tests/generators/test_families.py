import zlib
from collections import Counter
from itertools import chain, combinations

import networkx
import pytest

from portfolio.errors import UsageError
from portfolio.formula.cnf import first_falsified
from portfolio.generators.families import FAMILIES, generate
from portfolio.generators.graphs import random_regular_graph
from portfolio.generators.model_checking import MACHINES, is_prime
from portfolio.generators.random_formulas import quiet_q
from portfolio.generators.sampling import PlantedModel, Random
from tests.support import brute_force_models, dimacs_text, minisat_satisfiable

CHECKSUMS = {
    "uniform": 435549981,
    "planted": 1440528282,
    "scale-free": 3141788911,
    "community": 3560720724,
    "sr": 3306027114,
    "pigeonhole": 2492530052,
    "coloring": 3217116780,
    "xor-chain": 3939567005,
    "tseitin": 3776767969,
    "bmc": 1765597168,
}


def checksum(family, **options):
    return zlib.crc32(dimacs_text(list(generate(family, **options))).encode())


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_gives_the_same_formula_for_ever(family):
    assert checksum(family, seed=7, shuffle=True) == CHECKSUMS[family]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_option_changes_the_formula(family):
    for option in FAMILIES[family].options:
        if option.type == "choice":
            other = option.choices[-1]
        elif option.type == "bool":
            other = True
        else:
            other = option.default * 0.9 if option.type == "float" else option.default + 2
        assert checksum(family, **{option.name: other}) != checksum(family), option.name


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"pigeonhole", "bmc"}))
def test_seeds_differ(family):
    assert checksum(family, seed=1) != checksum(family, seed=2)


@pytest.mark.parametrize("family", ["uniform", "planted", "scale-free", "community"])
@pytest.mark.parametrize("k", [1, 2, 5])
def test_random_clauses_have_k_distinct_variables(family, k):
    formula = generate(family, variables=50, ratio=6, k=k)
    assert (formula.num_variables, formula.num_clauses) == (50, 300)
    assert all(len(clause) == len(set(map(abs, clause))) == k for clause in formula)


@pytest.mark.parametrize("variables", [1, 2, 5, 40])
@pytest.mark.parametrize("shuffle", [False, True])
def test_sr_twins_differ_in_one_literal_and_in_their_answer(variables, shuffle):
    for seed in range(10):
        first, twin = (
            list(generate("sr", variables=variables, seed=seed, shuffle=shuffle, satisfiable=each))
            for each in (False, True)
        )
        literals = zip(chain(*first), chain(*twin), strict=True)
        assert [one + other for one, other in literals if one != other] == [0]
        assert minisat_satisfiable(twin) and not minisat_satisfiable(first)
        assert shuffle or minisat_satisfiable(first[:-1])
        assert all(len(clause) == len(set(map(abs, clause))) for clause in first)


def test_sr_clauses_have_the_published_lengths():
    lengths = Counter(len(clause) for seed in range(40) for clause in generate("sr", seed=seed))
    shares = [lengths[length] / lengths.total() for length in range(1, 6)]
    assert shares == pytest.approx([0, 0.12, 0.352, 0.2112, 0.1267], abs=0.015)


def test_uniform_literals_are_equally_likely():
    formula = generate("uniform", variables=10, ratio=2000)
    counts = Counter(literal for clause in formula for literal in clause)
    assert len(counts) == 20
    assert all(count == pytest.approx(3000, rel=0.06) for count in counts.values())


@pytest.mark.parametrize(
    ("k", "q", "true_share"), [(3, 1.0, 4 / 7), (3, quiet_q(3), 0.5), (5, quiet_q(5), 0.5)]
)
def test_quiet_planting_hides_the_model_from_the_signs(k, q, true_share):
    planted = PlantedModel(Random(1), 100, k, q)
    formula, model = planted.draw(20_000), planted.model
    assert first_falsified(formula, model) is None
    true = sum(model[abs(literal)] == (literal > 0) for clause in formula for literal in clause)
    assert true / formula.num_literals == pytest.approx(true_share, abs=0.005)


def test_scale_free_occurrences_fall_with_the_rank():
    formula = generate("scale-free", variables=1000, ratio=100, k=1, exponent=3)
    counts = Counter(abs(clause[0]) for clause in formula)
    assert counts[1] / counts[4] == pytest.approx(2, rel=0.1)


def test_communities_have_the_modularity_asked_for():
    graph = networkx.MultiGraph()
    for clause in generate("community", variables=1000, communities=20, modularity=0.6):
        graph.add_edges_from(combinations(map(abs, clause), 2))
    blocks = [set(range(first, first + 50)) & set(graph) for first in range(1, 1001, 50)]
    assert networkx.community.modularity(graph, blocks) == pytest.approx(0.6, abs=0.02)


@pytest.mark.parametrize(
    ("family", "options", "models"),
    [
        ("pigeonhole", {"holes": 3}, 0),
        ("pigeonhole", {"holes": 4, "extra_pigeons": 0}, 24),
        ("coloring", {"vertices": 4, "degree": 3, "colors": 3}, 0),
        ("coloring", {"vertices": 4, "degree": 3, "colors": 4}, 24),
        ("coloring", {"vertices": 6, "degree": 4, "planted": True}, 6),
        ("xor-chain", {"inputs": 3}, 0),
        ("xor-chain", {"inputs": 7}, 0),
        ("xor-chain", {"inputs": 7, "satisfiable": True}, 64),
        ("tseitin", {"vertices": 6, "degree": 3}, 0),
        ("tseitin", {"vertices": 6, "degree": 3, "satisfiable": True}, 16),
    ],
)
@pytest.mark.parametrize("shuffle", [False, True])
def test_model_counts(family, options, models, shuffle):
    for seed in range(3):
        formula = generate(family, seed=seed, shuffle=shuffle, **options)
        assert brute_force_models(list(formula)) == models


@pytest.mark.parametrize("circuit", MACHINES)
@pytest.mark.parametrize("satisfiable", [False, True])
def test_machines_have_the_promised_answer(circuit, satisfiable):
    for width in range(3, 11):
        steps = {"accumulator": 2, "queue": max(width, 6)}.get(circuit, 6)
        options = {"width": width, "steps": steps, "satisfiable": satisfiable}
        formula = generate("bmc", seed=width, circuit=circuit, **options)
        assert minisat_satisfiable(formula) == satisfiable


def test_primality():
    primes = [n for n in range(2, 2000) if all(n % divisor for divisor in range(2, n))]
    assert list(filter(is_prime, range(2, 2000))) == primes
    assert is_prime(2**61 - 1)
    assert not is_prime(149491 * 747451 * 34233211)  # passes all witnesses but the last


@pytest.mark.parametrize(("vertices", "degree"), [(2, 1), (5, 4), (10, 3), (200, 4)])
def test_regular_graphs_are_simple_and_regular(vertices, degree):
    edges = random_regular_graph(Random(0), vertices, degree)
    graph = networkx.Graph(edges)
    assert graph.number_of_edges() == len(edges) == vertices * degree // 2
    assert {count for _, count in graph.degree} == {degree}
    assert networkx.diameter(graph) <= 8


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("unifrom", {}, "did you mean uniform"),
        ("uniform", {"holes": 3}, "unknown parameter"),
        ("uniform", {"seed": -1}, "seed must be"),
        ("uniform", {"ratio": "nan"}, "ratio must be"),
        ("uniform", {"variables": 2}, "at least 3 variables"),
        ("uniform", {"variables": 10**8, "ratio": 100}, "would have more than"),
        ("community", {"communities": 2}, "between k and"),
        ("community", {"modularity": 0.95}, "0.9 at most"),
        ("coloring", {"vertices": 6, "degree": 4.4, "planted": True}, "only 12 fit"),
        ("tseitin", {"vertices": 5, "degree": 3}, "even"),
        ("bmc", {"circuit": "counter", "width": 4}, "wraps around"),
        ("bmc", {"steps": 4, "satisfiable": True}, "at least 8 steps"),
    ],
)
def test_impossible_requests_are_refused(family, options, message):
    with pytest.raises(UsageError, match=message):
        generate(family, **options)
