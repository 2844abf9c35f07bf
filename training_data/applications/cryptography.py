"""Attacks on weakened ciphers and hash functions, and factoring."""

from itertools import pairwise, product
from math import isqrt
from random import Random

from portfolio.formula.cnf import Formula
from portfolio.generators.circuit import FALSE, TRUE, Word, constant
from portfolio.training_data.applications.model import Model
from portfolio.training_data.applications.words import Machine, rotated, shifted


def differential_trails(rng: Random, width: int, rounds: int, weight: int) -> Formula:
    """A trail through Speck with a probability of 2 ** -weight or more (Sun and others 2021)."""
    model, costs = Model(), []
    alpha, beta = (7, 2) if width == 16 else (8, 3)

    def even(bits: list[int], unless: tuple[int, ...] = ()) -> None:
        for signs in product((1, -1), repeat=len(bits)):
            if signs.count(-1) % 2:
                model.hard(*unless, *(sign * bit for sign, bit in zip(signs, bits, strict=True)))

    left, right = model.table(2, width)
    model.hard(*left, *right)
    for _ in range(rounds):
        total, mixed = model.table(2, width)
        columns = list(zip(rotated(left, -alpha), right, total, strict=True))
        even(list(columns[0]))
        for (a, b, c), above in pairwise(columns):
            even([*above], (a, b, c))
            even([*above, TRUE], (-a, -b, -c))
            (cost,) = model.new(1)
            costs.append(cost)
            for one, other in ((a, b), (b, c), (c, a)):
                model.hard(-one, other, cost)
            model.hard(a, b, c, -cost)
            model.hard(-a, -b, -c, -cost)
        for bits in zip(rotated(right, beta), total, mixed, strict=True):
            even(list(bits))
        left, right = total, mixed
    model.limit(costs, weight)
    return model.formula()


def nonce_search(rng: Random, rounds: int, free: int, zeros: int) -> Formula:
    """Mining: `free` bits of a block that make its hash start with zeros.

    The hash is SHA-256 with fewer rounds and random constants.
    """
    machine = Machine()

    def random_word() -> Word:
        return constant(rng.getrandbits(32), 32)

    def sigma(word: Word, *turns: int, shift: int = 0) -> Word:
        parts = [rotated(word, -turn) for turn in turns]
        return machine.mix(*parts, *([shifted(word, shift)] if shift else []))

    block = [random_word() for _ in range(16)]
    block[3][:free] = machine.inputs(free)
    a, b, c, d, e, f, g, h = (random_word() for _ in range(8))
    for step in range(rounds):
        if step >= 16:
            mixed = sigma(block[-15], 7, 18, shift=3), sigma(block[-2], 17, 19, shift=10)
            block.append(machine.add(block[-16], block[-7], *mixed))
        chosen = list(map(machine.choose, e, f, g))
        first = machine.add(random_word(), block[step], h, sigma(e, 6, 11, 25), chosen)
        second = machine.add(sigma(a, 2, 13, 22), list(map(machine.majority, a, b, c)))
        a, b, c, d, e, f, g, h = machine.add(first, second), a, b, c, machine.add(d, first), e, f, g
    return machine.asserting_any([machine.equals(a[-zeros:], 0)])


def factoring(rng: Random, bits: int, kind: str) -> Formula:
    """Two factors of `bits` bits for a `semiprime` or a `prime`."""

    def prime(size: int) -> int:
        while True:
            number = rng.getrandbits(size) | 1 << (size - 1) | 1
            if all(number % divisor for divisor in range(3, isqrt(number) + 1, 2)):
                return number

    machine = Machine()
    number = prime(2 * bits - 1) if kind == "prime" else prime(bits) * prime(bits)
    result = machine.multiply(machine.inputs(bits) + [FALSE] * bits, machine.inputs(bits))
    return machine.asserting_any([machine.equals(result, number)])
