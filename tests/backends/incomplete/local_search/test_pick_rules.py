"""Each rule's choices, against its definition worked out from scratch at every step."""

import math
import random
from collections import Counter

import pytest

from portfolio.backends.incomplete.local_search import dense
from portfolio.backends.incomplete.local_search.backend import make_walker
from portfolio.backends.incomplete.local_search.parameters import PARAMETERS
from portfolio.backends.incomplete.local_search.sparse import SparseWalker
from portfolio.backends.incomplete.local_search.tuning import tuned
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula
from tests.support import parse_clauses, random_clause, random_ksat

VARIABLES = 14
# From all false, only the first clause is false, and variable v breaks v clauses.
STAIRCASE = parse_clauses("1 2 3 / -1 4 5 / -2 4 5 / -2 4 6 / -3 4 5 / -3 4 6 / -3 5 6")


def walker_for(clauses, seed=0, **settings):
    return make_walker(Formula(clauses), resolve(PARAMETERS, settings), seed)


def step(walker):
    before = walker.assignment()
    walker.run(1)
    [variable] = [v for v, value in enumerate(walker.assignment()) if value != before[v]]
    return variable


class State:
    def __init__(self, clauses, values, history, weights=None):
        self.flips = len(history)
        self.flipped_at = Counter({variable: time + 1 for time, variable in enumerate(history)})
        self.false, self.makes, self.breaks = [], Counter(), Counter()
        for clause, weight in zip(clauses, weights or [1] * len(clauses), strict=True):
            true = [abs(literal) for literal in clause if values[abs(literal)] == (literal > 0)]
            if len(true) == 1:
                self.breaks[true[0]] += weight
            elif not true:
                self.false.append([abs(literal) for literal in clause])
                self.makes.update(dict.fromkeys(self.false[-1], weight))

    def score(self, variable):
        return self.makes[variable] - self.breaks[variable]

    def age(self, variable):
        return -self.flipped_at[variable]

    def greediest(self, tenure=0):
        free = [
            variable
            for variable in range(1, VARIABLES + 1)
            if not self.flipped_at[variable] or self.flips - self.flipped_at[variable] >= tenure
        ]
        return best(free, self.score)

    def walksat(self, clause, noisy):
        least = best(clause, lambda variable: -self.breaks[variable])
        return clause if noisy and self.breaks[least[0]] else least

    def novelty(self, clause, takes_second):
        first, second, *_ = sorted(clause, key=lambda v: (-self.score(v), self.flipped_at[v]))
        is_latest = self.flipped_at[first] == max(1, *(self.flipped_at[v] for v in clause))
        return [second if is_latest and takes_second(self.lead(first, second)) else first]

    def r_novelty(self, clause, takes_second):
        return clause if self.flips % 100 == 99 else self.novelty(clause, takes_second)

    def lead(self, first, second):
        return self.score(first) - self.score(second)


def best(variables, merit):
    top = max(map(merit, variables))
    return [variable for variable in variables if merit(variable) == top]


def focused(choose, *arguments):
    return lambda state: [v for clause in state.false for v in choose(state, clause, *arguments)]


def overconstrained(seed):
    rng = random.Random(seed)
    return [random_clause(rng, VARIABLES, rng.choice((2, 3, 3, 4))) for _ in range(130)]


DEFINITIONS = [
    ({"rule": "gsat"}, State.greediest),
    ({"rule": "gwsat", "noise": 0}, State.greediest),
    ({"rule": "gwsat", "noise": 1}, focused(lambda state, clause: clause)),
    ({"rule": "hsat"}, lambda state: best(state.greediest(), state.age)),
    ({"rule": "gsat-tabu", "tabu_tenure": 4}, lambda state: state.greediest(4)),
    ({"rule": "walksat", "noise": 0}, focused(State.walksat, False)),
    ({"rule": "walksat", "noise": 1}, focused(State.walksat, True)),
    ({"rule": "novelty", "noise": 0}, focused(State.novelty, lambda lead: False)),
    ({"rule": "novelty", "noise": 1}, focused(State.novelty, lambda lead: True)),
    ({"rule": "r-novelty", "noise": 0}, focused(State.r_novelty, lambda lead: False)),
    ({"rule": "r-novelty", "noise": 0.5}, focused(State.r_novelty, lambda lead: lead <= 1)),
    ({"rule": "r-novelty", "noise": 1}, focused(State.r_novelty, lambda lead: True)),
]


@pytest.mark.parametrize(("settings", "allowed"), DEFINITIONS)
def test_every_step_follows_the_definition(settings, allowed):
    for seed in range(3):
        clauses = overconstrained(seed)
        walker = walker_for(clauses, seed, **settings)
        for _ in range(2):
            walker.start()
            history = []
            for _ in range(110):
                state = State(clauses, walker.assignment(), history)
                assert walker.unsatisfied == len(state.false) > 0
                history.append(step(walker))
                assert history[-1] in allowed(state)


def test_ddfw_makes_the_best_flip_under_weights_whose_total_is_fixed():
    clauses = overconstrained(0)
    walker = walker_for(clauses, rule="ddfw")
    walker.start()
    total = sum(walker.clause_weights())
    for _ in range(300):
        values = walker.assignment()
        variable = step(walker)
        weights = walker.clause_weights()
        state = State(clauses, values, [], weights)
        assert variable in state.greediest()
        assert state.score(variable) > 0
        assert sum(weights) == total
        assert min(weights) >= 0
    assert len(set(weights)) > 10


def assert_first_flips(walker, odds, trials=4000):
    """From all false, variables 1, 2, ... are flipped with these odds."""
    counts = Counter()
    for _ in range(trials):
        walker.start(bytes(100))
        counts[step(walker)] += 1
    shares = [counts[variable + 1] / trials for variable in range(len(odds))]
    assert shares == pytest.approx([value / sum(odds) for value in odds], abs=0.03)


@pytest.mark.parametrize(
    ("settings", "odds"),
    [
        ({"rule": "walksat", "noise": 0.3}, [8, 1, 1]),
        ({"rule": "novelty", "random_walk": 0.6}, [3, 1, 1]),
        ({"rule": "gwsat", "noise": 1}, [1, 1, 1]),
        ({"rule": "probsat"}, [(0.9 + breaks) ** -2.06 for breaks in (1, 2, 3)]),
        ({"rule": "probsat", "greed": 2}, [(0.9 + breaks) ** -4.12 for breaks in (1, 2, 3)]),
    ],
)
def test_probabilities(settings, odds):
    assert_first_flips(walker_for(STAIRCASE, **settings), odds)


def test_probsat_is_exponential_on_longer_clauses():
    clauses = [[1, 2, 3, 4, 5], *([-v, 6, 7, 8, 9] for v in (2, 3, 3, 4, 5, 5))]
    odds = [3.7**-breaks for breaks in (0, 1, 2, 1, 2)]
    assert_first_flips(walker_for(clauses, rule="probsat"), odds)


@pytest.mark.parametrize("layout", [SparseWalker, dense.DenseWalker])
def test_guided_odds_multiply_breaks_and_leanings(layout):
    formula = Formula(STAIRCASE)
    settings = tuned(formula, resolve(PARAMETERS, {"rule": "guided", "guidance": 0}))
    assert_first_flips(layout(formula, settings, 0), settings["odds"][1:4])
    # A tree, on which belief propagation is exact.
    tree = Formula(parse_clauses("1 2 / -1 3"))
    models = [(0, 1, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)]
    leanings = [2 * sum(model[v] for model in models) / len(models) - 1 for v in (0, 1)]
    settings |= {"sweeps": 30, "caution": 0, "tilt": 2, "odds": [1] * len(settings["odds"])}
    assert_first_flips(layout(tree, settings, 0), [math.exp(2 * leaning) for leaning in leanings])


def test_adaptive_noise_rises_with_stagnation_and_falls_with_progress():
    clauses = random_ksat(40, 6)
    walker = walker_for(clauses, rule="novelty", adaptive_noise=True)
    walker.start()
    noise, since, reference, changes = 0, 0, walker.unsatisfied, Counter()
    for _ in range(3000):
        walker.run(1)
        improved = walker.unsatisfied < reference
        if improved or walker.flips - since > len(clauses) / 6:
            noise += -0.1 * noise if improved else 0.2 * (1 - noise)
            since, reference = walker.flips, walker.unsatisfied
            changes[improved] += 1
        assert walker.noise == pytest.approx(noise)
    assert min(changes[True], changes[False]) > 10
