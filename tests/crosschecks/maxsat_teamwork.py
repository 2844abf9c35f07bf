"""What one member on a tiny instance cannot show: members in relay, and the whole of `solve`."""

import argparse
import random
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import product
from types import SimpleNamespace

from pysat.card import CardEnc, EncType

import portfolio
from portfolio.backends.execute import execute
from portfolio.backends.interface import OPTIMUM, UNSAT
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.parameters import resolve
from tests.crosschecks.maxsat import (
    MEMBERS,
    WatchedBoard,
    any_instance,
    any_settings,
    colouring,
    independent_set,
    max_cut,
    mirrored,
    set_cover,
)
from tests.support import random_clause
from tests.support.maxsat import (
    WEIGHT_KINDS,
    WIDE_KINDS,
    cost_of,
    member_task,
    random_weights,
    rc2_optimum,
)

PREPROCESSING = [each for each in MEMBERS if "simplify" in resolve(each.parameters, {})]
SWITCHES = ("dominance", "symmetry", "simplify", "ladders")
COUNTERS = (EncType.seqcounter, EncType.totalizer, EncType.sortnetwrk, EncType.kmtotalizer)
AT_MOST_ONES = (EncType.pairwise, EncType.ladder, EncType.bitwise, EncType.seqcounter)


def circuit(rng, variables, kind):
    """Some gates are built twice, so that the simplifier finds goals that equal each other."""
    hard, gates, inputs = [], [], variables // 3
    for out in range(inputs + 1, 2 * variables):
        fresh = rng.random() < 0.3, *random_clause(rng, out - 1, 2)
        gates.append(rng.choice(gates) if gates and rng.random() < 0.3 else fresh)
        is_xor, a, b = gates[-1]
        if is_xor:
            hard += [[-a, -b, -out], [a, b, -out], [a, -b, out], [-a, b, out]]
        else:
            hard += [[a, -out], [b, -out], [-a, -b, out]]
    soft = [random_clause(rng, 2 * variables - 1, rng.choice((1, 1, 2))) for _ in range(variables)]
    return hard, soft, random_weights(rng, len(soft), kind)


def assignment(rng, variables, kind):
    """Jobs on machines of limited room, in the encodings that users take from python-sat."""
    machines = rng.randint(3, 4)
    rows = [list(range(at + 1, at + machines + 1)) for at in range(0, variables, machines)]
    hard, top = list(rows), rows[-1][-1]
    room = -(-len(rows) // machines) + rng.randrange(2)
    one, many = rng.choice(AT_MOST_ONES), rng.choice(COUNTERS)
    limits = [(row, 1, one) for row in rows] + [(c, room, many) for c in zip(*rows, strict=True)]
    for literals, bound, encoding in limits:
        encoded = CardEnc.atmost(list(literals), bound, top_id=top, encoding=encoding)
        hard, top = hard + encoded.clauses, max(top, encoded.nv)
    prices = random_weights(rng, 2 * variables, kind)[: rng.choice((machines, 2 * machines, 99))]
    soft = [[-variable] for row in rows for variable in row]
    return hard, soft, [prices[at % len(prices)] for at in range(len(soft))]


FAMILIES = (
    circuit,
    assignment,
    colouring,
    mirrored,
    set_cover,
    partial(independent_set, density=0.2),
    partial(max_cut, density=0.12),
)


class OutOfTurn(Exception):
    pass


class BoardForATurn(WatchedBoard):
    def __init__(self, board, optimum, rng, bounds):
        super().__init__(board, optimum, rng, ())
        self.bounds_left = bounds

    def prove(self, bound):
        super().prove(bound)
        self.bounds_left -= 1
        if self.bounds_left == 0:
            raise OutOfTurn


def relay(seeds):
    """Members take turns on a board, each with the solution and the cores that the others left."""
    totals = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        kind = rng.choice(("unit", "small", "levels"))
        hard, soft, weights = rng.choice(FAMILIES)(rng, rng.randint(14, 30), kind)
        optimum, scale = rc2_optimum(hard, soft, weights), rng.choice((1, 1, 1, 3**45))
        instance = hard, soft, [weight * scale for weight in weights]
        optimum = optimum and optimum * scale
        task = member_task(MEMBERS[0], *instance)
        board, outcome = task.objective.board, None
        members = [CORE_GUIDED, *rng.choices(PREPROCESSING, k=3)]
        # Only members that preprocess alike read each other's cores.
        usual = {name: rng.random() < 0.6 for name in SWITCHES} | {"flips": 0, "at_most_one": False}
        for member, bounds in zip(members, (*rng.choices(range(2, 9), k=3), -1), strict=True):
            settings = any_settings(rng, member)
            if rng.random() < 0.7:
                settings = {name: usual[name] for name in settings.keys() & usual.keys()}
            objective = task.objective._replace(board=BoardForATurn(board, optimum, rng, bounds))
            turn = task._replace(settings=resolve(member.parameters, settings), objective=objective)
            try:
                with suppress(OutOfTurn):
                    outcome = execute(member, turn)
                    break
            except Exception as error:
                error.add_note(f"{member.name}, seed {seed}")
                raise
        totals.update(outcome.stats)
        assert outcome.status == (UNSAT if optimum is None else OPTIMUM), seed
        assert optimum is None or cost_of(board.best()[1], *instance) == optimum, seed
    return totals


def signed_cost(model, soft, weights):
    holds = [not model.isdisjoint(clause) for clause in soft]
    return sum(abs(Fraction(w)) for w, true in zip(weights, holds, strict=True) if true == (w < 0))


def awkward_instance(rng):
    """With weights of any sign and type, empty and repeated clauses, and assumptions."""
    hard, soft, weights = any_instance(rng, rng.randint(2, 7), WEIGHT_KINDS + WIDE_KINDS)
    soft = [*soft, *rng.sample([[], [1, -1], [2, 2], soft[0], [-soft[0][0]]], rng.randrange(4))]
    weights = weights + rng.choices((0, 1, weights[0]), k=len(soft) - len(weights))
    convert = rng.choice((int, int, lambda w: Decimal(f"{w}e-3"), lambda w: Fraction(w, 21)))
    negative = rng.choice((0, 0.3))
    weights = [convert(-weight if rng.random() < negative else weight) for weight in weights]
    return hard, soft, weights, random_clause(rng, 8, rng.choice((1, 3)))[: rng.choice((0, 3))]


def check_solve(seed, backend=None):
    hard, soft, weights, assume = awkward_instance(random.Random(seed))
    count = max(abs(literal) for clause in [*hard, *soft, assume] for literal in clause)
    models = map(set, product(*((variable, -variable) for variable in range(1, count + 1))))
    models = [model for model in models if not any(map(model.isdisjoint, hard))]
    costs = [signed_cost(model, soft, weights) for model in models if model.issuperset(assume)]
    calls = []
    result = portfolio.solve(
        SimpleNamespace(hard=hard, soft=soft, wght=weights),
        assume=assume,
        backend=backend,
        jobs=1 + seed % 2,
        on_improvement=lambda *call: calls.append(call),
    )
    if not costs:
        assert (result.status, calls) == (UNSAT, []), seed
        assert not any(model.issuperset(result.core or ()) for model in models), seed
        return
    assert (result.status, result.cost, result.lower_bound) == (OPTIMUM, *[min(costs)] * 2), seed
    assert calls[-1][:2] == (result.cost, result.cost), seed
    for cost, lower_bound, model in calls:
        assert lower_bound <= min(costs) <= cost == signed_cost(set(model), soft, weights), seed
    false = [at for at, clause in enumerate(soft) if set(result.model).isdisjoint(clause)]
    assert result.falsified == false, seed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=300, help="for each check")
    parser.add_argument("--seed", type=int, default=0, help="of the first instance")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.instances)
    print("relay", dict(relay(seeds)), flush=True)
    names = [None] * 3 + [member.name for member in MEMBERS]
    for seed in seeds:
        check_solve(seed, names[seed % len(names)])
    print("solve agrees with brute force")


if __name__ == "__main__":
    main()
