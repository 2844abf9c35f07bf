"""Random circuits and their miters, as clauses."""

import functools
import itertools

from tests.support import random_clause, scrambled

ARITIES = {"and": 2, "wide_and": 5, "xor": 2, "wide_xor": 4, "ite": 3, "majority": 3}


def gate_clauses(kind, output, inputs):
    if kind.endswith("and"):
        return [[output, *(-each for each in inputs)], *([-output, each] for each in inputs)]
    if kind.endswith("xor"):
        return [
            [sign * literal for sign, literal in zip(signs, [-output, *inputs], strict=True)]
            for signs in itertools.product((1, -1), repeat=len(inputs) + 1)
            if signs.count(-1) % 2 == 0
        ]
    a, b, c = inputs
    if kind == "ite":
        return [[-a, -b, output], [-a, b, -output], [a, -c, output], [a, c, -output]]
    pairs = ((a, b), (a, c), (b, c))
    return [[sign * x, sign * y, -sign * output] for x, y in pairs for sign in (1, -1)]


def miter(rng, inputs, gates, kinds=tuple(ARITIES), faults=0):
    """Two copies of a circuit that differ in their last gates' outputs: UNSAT without faults."""
    clauses = []
    faulty = rng.sample(range(gates), faults)

    def copy(literal):
        return literal if abs(literal) <= inputs else literal + gates * (1 if literal > 0 else -1)

    for index in range(gates):
        output = inputs + index + 1
        kind = rng.choice([kind for kind in kinds if ARITIES[kind] < output])
        wires = random_clause(rng, output - 1, ARITIES[kind])
        clauses += gate_clauses(kind, output, wires)
        if index in faulty:
            wires[0] = -wires[0]
        clauses += gate_clauses(kind, copy(output), list(map(copy, wires)))
    outputs = range(inputs + gates // 2 + 1, inputs + gates + 1)
    differences = [output + 2 * gates - gates // 2 for output in outputs]
    for output, difference in zip(outputs, differences, strict=True):
        clauses += gate_clauses("xor", difference, [output, copy(output)])
    return [*clauses, differences]


def constrained_miter(rng):
    """A small miter, perhaps faulty, with some wires tied together or to a constant."""
    inputs, gates = rng.randint(3, 6), rng.randint(2, 7)
    clauses = miter(rng, inputs, gates, faults=rng.randrange(3))
    for _ in range(rng.randrange(3)):
        a, b, c = random_clause(rng, inputs + 2 * gates, 3)
        clauses += rng.choice(([[a]], [[a, -b], [-a, b]], gate_clauses("and", a, [b, c])))
    rng.shuffle(clauses)
    return clauses


class Circuit:
    def __init__(self, inputs):
        self.fresh = itertools.count(inputs + 1)
        self.clauses = []

    def gate(self, kind, *inputs):
        output = next(self.fresh)
        self.clauses += gate_clauses(kind, output, inputs)
        return output

    def both(self, a, b):
        return self.gate("and", a, b)

    def either(self, a, b):
        return -self.both(-a, -b)

    def table(self, values, inputs):
        """A gate with one clause for each row of its truth table."""
        output = next(self.fresh)
        rows = itertools.product(*((each, -each) for each in inputs))
        for value, row in zip(values, rows, strict=True):
            self.clauses.append([*row, output if value else -output])
        return output

    def expansion(self, values, inputs):
        """The function of `table`, by a tree of if-then-else gates."""
        if not inputs:
            return self.table(values, ())
        half = len(values) // 2
        low, high = (self.expansion(part, inputs[1:]) for part in (values[:half], values[half:]))
        return self.gate("ite", inputs[0], high, low)

    def add_by_halves(self, a, b, c):
        half = self.both(self.either(a, b), -self.both(a, b))
        total = self.both(self.either(half, c), -self.both(half, c))
        return total, self.either(self.both(a, b), self.both(half, c))

    def add_by_majority(self, a, b, c):
        carry = self.either(self.both(b, c), self.both(a, self.either(b, c)))
        one = self.both(-carry, self.either(a, self.either(b, c)))
        return self.either(one, self.both(a, self.both(b, c))), carry

    def middle_product_bit(self, xs, ys, carry_in, add):
        """Of an array multiplier, with `carry_in` added to each row."""
        row = [self.both(x, ys[0]) for x in xs]
        for y in ys[1:]:
            carry, above, row = carry_in, row[1:], []
            for x, bit in zip(xs, above, strict=False):
                total, carry = add(self.both(x, y), bit, carry)
                row.append(total)
        return row[0]


def multiplier_miter(bits, commuted=False):
    """Two multipliers with different adders. If `commuted`, they share no inner signal."""
    circuit = Circuit(2 * bits + 1)
    xs, ys, carry = range(1, bits + 1), range(bits + 1, 2 * bits + 1), 2 * bits + 1
    first = circuit.middle_product_bit(xs, ys, carry, circuit.add_by_halves)
    if commuted:
        xs, ys = ys, xs
        circuit.clauses.append([-carry])
    second = circuit.middle_product_bit(xs, ys, carry, circuit.add_by_majority)
    return [*circuit.clauses, [first, second], [-first, -second]]


def rewritten_miter(rng, most_inputs=18):
    """A random circuit beside one built from other gates, perhaps faulty or constrained.

    Its wide ANDs are seldom true, so that simulation takes them for constants.
    """
    inputs = rng.randint(5, most_inputs)
    circuit = Circuit(inputs)
    pairs = [(variable, variable) for variable in range(1, inputs + 1)]
    for _ in range(rng.randint(2, 12)):
        wide = rng.random() < 0.25
        chosen = rng.sample(pairs, len(pairs) - 1 if wide else rng.choice((1, 2, 2, 3, 3, 4, 5)))
        ours, theirs = zip(*(rng.choice(((a, b), (-a, -b))) for a, b in chosen), strict=True)
        if wide:
            pairs.append((circuit.gate("and", *ours), functools.reduce(circuit.both, theirs)))
            continue
        values = [rng.randrange(2) for _ in range(2 ** len(ours))]
        first = circuit.table(values, ours)
        values[0] ^= rng.random() < 0.05
        build = circuit.expansion if len(ours) < 4 else circuit.table
        pairs.append((first, build(values, theirs)))
    differences = [circuit.gate("xor", *pair) for pair in pairs[-rng.randint(1, 2) :]]
    clauses = [*circuit.clauses, differences]
    variables = next(circuit.fresh) - 1
    clauses += [random_clause(rng, variables, rng.randint(1, 3)) for _ in range(rng.randrange(3))]
    for _ in range(rng.random() < 0.3):
        damaged = rng.choice(clauses)
        damaged[0] = -damaged[0]
    return scrambled(clauses, rng.random())


def layered_circuit(rng, inputs, gates):
    """Small gates, most with one user, as encoders write them, under a few random constraints."""
    circuit = Circuit(inputs)
    signals, unused = list(range(1, inputs + 1)), []
    for _ in range(gates):
        kind = rng.choices(("and", "xor", "ite", "majority", "wide_and"), (24, 4, 2, 1, 1))[0]
        wires = [unused.pop() for _ in range(min(len(unused), rng.randrange(3)))]
        others = [each for each in signals[-3 * inputs :] if each not in wires]
        if len(others) < ARITIES[kind]:
            continue
        wires += rng.sample(others, ARITIES[kind] - len(wires))
        signals.append(circuit.gate(kind, *(rng.choice((each, -each)) for each in wires)))
        unused.insert(rng.randint(0, len(unused)), signals[-1])
    outputs = [*unused, *rng.sample(signals, 3)]
    for _ in range(rng.randint(1, len(outputs))):
        chosen = set(rng.choices(outputs, k=rng.choice((1, 2, 2, 3, 3, 3))))
        circuit.clauses.append([rng.choice((each, -each)) for each in sorted(chosen)])
    return scrambled(circuit.clauses, rng.random()) if rng.random() < 0.5 else circuit.clauses
