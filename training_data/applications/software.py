"""Small programs with their loops unwound. A model is an input that breaks an assertion."""

import re
import subprocess
from itertools import pairwise
from random import Random

from portfolio.formula.cnf import Formula
from portfolio.generators.circuit import FALSE, TRUE, constant
from portfolio.training_data.applications.words import Machine, shifted


def sorting_programs(rng: Random, method: str, width: int, length: int) -> Formula:
    """That `selection` sort, or a `heap`, puts any array in order."""
    machine, bits = Machine(), length.bit_length() + 1
    array = [machine.inputs(width) for _ in range(length)]
    if method == "selection":
        for first in range(length - 1):
            least = constant(first, bits)
            for other in range(first + 1, length):
                is_less = machine.less(array[other], machine.load(array, least))
                least = machine.select(is_less, constant(other, bits), least)
            smallest = machine.load(array, least)
            machine.store(array, least, array[first])
            array[first] = smallest
        return machine.asserting_any([machine.less(b, a) for a, b in pairwise(array)])
    for top in reversed(range(length // 2)):
        node, value, sinking = constant(top, bits), array[top], TRUE
        for _ in range(length.bit_length() - (top + 1).bit_length()):
            left = [TRUE, *node[:-1]]
            right, end = machine.add(left, constant(1, bits)), constant(length, bits)
            is_right = machine.less(machine.load(array, right), machine.load(array, left))
            child = machine.select(machine.both(machine.less(right, end), is_right), right, left)
            below = machine.load(array, child)
            sinking = -machine.any(
                [-sinking, -machine.less(child, end), -machine.less(below, value)]
            )
            machine.store(array, node, below, sinking)
            node = machine.select(sinking, child, node)
        machine.store(array, node, value)
    return machine.asserting_any(
        [machine.less(array[node], array[(node - 1) // 2]) for node in range(1, length)]
    )


def hash_tables(rng: Random, bits: int, keys: int, probes: int) -> Formula:
    """That a table with linear probing finds its first key again, and that `probes` are enough."""
    machine, failures = Machine(), []
    table = [constant(0, 32)] * 2**bits
    given, factor = [machine.inputs(32) for _ in range(keys)], rng.getrandbits(32) | 1
    for number, key in enumerate([*given, given[0]]):
        machine.require(*key)
        mixed = machine.multiply(machine.mix(key, shifted(key, 15)), constant(factor, 32))
        slot, searching, held = mixed[-bits:], TRUE, key
        for _ in range(probes):
            held = machine.load(table, slot)
            is_other = machine.both(machine.any(held), machine.differ(held, key))
            searching = machine.both(searching, is_other)
            slot = machine.add(slot, [searching] + [FALSE] * (bits - 1))
        failures.append(searching if number < keys else machine.differ(held, key))
        machine.store(table, slot, key)
    return machine.asserting_any(failures)


def program_synthesis(rng: Random, width: int, examples: int, hidden: int, length: int) -> Formula:
    """Straight-line code that agrees on examples with a random program of `hidden` instructions."""
    machine, mask = Machine(), 2**width - 1
    cases = [[rng.getrandbits(width) for _ in range(3)] for _ in range(examples)]
    for step in range(hidden):
        operation, source = rng.randrange(4) if step % 2 else 0, rng.randrange(step + 2)
        for case in cases:
            x, y = case[-1], case[source]
            case.append((x + y & mask, x ^ y, x | y >> 1, x & ~y)[operation])
    code = [
        [machine.inputs(n) for n in (2, *[(step + 2).bit_length()] * 2)] for step in range(length)
    ]
    wrong = []
    for case in cases:
        values = [constant(value, width) for value in case[:3]]
        for opcode, *sources in code:
            a, b = (machine.load(values, source) for source in sources)
            results = [machine.add(a, b), machine.mix(a, b)]
            results.append(list(map(machine.either, a, shifted(b, 1))))
            results.append([machine.both(p, -q) for p, q in zip(a, b, strict=True)])
            values.append(machine.load(results, opcode))
        wrong.append(-machine.equals(values[-1], case[-1]))
    return machine.asserting_any([-machine.any(wrong)])


_FLOAT_CLAIMS = {
    "commutes": "(= (fp.add RNE x y) (fp.add RNE y x))",
    "monotone": "(=> (fp.leq x y) (fp.leq (fp.add RNE x z) (fp.add RNE y z)))",
    "root": "(not (and (fp.lt x y) (= (fp.sqrt RNE (fp.div RNE x z))"
    " (fp.mul RNE y (fp.div RNE y x))) (fp.isNormal (fp.div RNE x z)) (fp.lt y z)))",
}


def floating_point(rng: Random, claim: str, exponent: int, precision: int) -> Formula:
    """A claim on normal floating-point numbers, turned into clauses by Z3."""
    kind = f"(_ FloatingPoint {exponent} {precision})"
    script = "".join(f"(declare-const {v} {kind}) (assert (fp.isNormal {v}))" for v in "xyz")
    script += f"(assert (not {_FLOAT_CLAIMS[claim]}))"
    script += "(apply (then simplify fpa2bv simplify bit-blast tseitin-cnf))"
    command = ["z3", "-in", "pp.min_alias_size=1000000", "pp.max_depth=1000000"]
    goal = subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout
    machine, numbers = Machine(), dict[str, int]()
    literal = r"(\(not\s+)?(k!\d+)"
    for clause in re.finditer(r"\(or(?:\s+(?:k!\d+|\(not\s+k!\d+\)))+\)|" + literal, goal):
        signals = []
        for negation, name in re.findall(literal, clause[0]):
            if name not in numbers:
                numbers[name] = machine.input()
            signals.append(-numbers[name] if negation else numbers[name])
        machine.require(*signals)
    return machine.asserting_any([TRUE])
