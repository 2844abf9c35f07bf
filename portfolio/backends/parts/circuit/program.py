"""Turns a network into straight-line code that tries all values of its inputs.

Twelve inputs take all their 4,096 values at once, one in each bit of a block. The others are set by
nested loops, and each node is computed in the outermost loop that determines it. The inputs with
the fewest dependants get the innermost loops, so most of the circuit is computed seldom.
"""

from array import array
from collections import Counter
from typing import NamedTuple

from portfolio.backends.parts.circuit.lanes import CHECK, LANE_INPUTS
from portfolio.backends.parts.circuit.network import Node


class Program(NamedTuple):
    code: "array[int]"
    """Five words a step: a truth table or CHECK, then the slots of its result and its operands.

    Slot i holds input i. CHECK drops the lanes where its first operand equals its second word.
    """
    ends: "array[int]"
    """Where each level's steps end. Level 0 runs once, and level k within k loops."""
    slots: int
    inputs: list[int]
    """Nodes: those in the lanes, then those of the loops, outermost first."""

    @property
    def steps(self) -> int:
        """How many run if no check cuts a loop short."""
        starts = [0, *self.ends]
        return sum((end - starts[level] + 1) << level for level, end in enumerate(self.ends))


def compile_program(nodes: list[Node], required: list[int]) -> Program:
    """For the assignments that make the `required` signals true. None of these is constant."""
    cone = _postorder(nodes, [signal >> 1 for signal in required], set())
    inputs = _ordered_inputs(nodes, cone)
    level_of = {node: max(0, place + 1 - LANE_INPUTS) for place, node in enumerate(inputs)}
    for number in cone:
        if nodes[number].leaves:
            level_of[number] = max(level_of[leaf] for leaf in nodes[number].leaves)

    # A node is computed just before the first check that needs it, since checks end most blocks
    # early. A check stands in the list as the complement of its signal.
    levels: list[list[int]] = [[] for _ in range(max(len(inputs) - LANE_INPUTS, 0) + 1)]
    done = set(inputs)
    for signal in sorted(required, key=lambda signal: (level_of[signal >> 1], signal)):
        for number in _postorder(nodes, [signal >> 1], done):
            levels[level_of[number]].append(number)
        levels[level_of[signal >> 1]].append(~signal)
    return _with_slots(nodes, inputs, levels, level_of)


def _postorder(nodes: list[Node], roots: list[int], done: set[int]) -> list[int]:
    order, stack = [], roots[::-1]
    while stack:
        number = stack.pop()
        if number < 0:
            order.append(~number)
        elif number not in done:
            done.add(number)
            stack += (~number, *nodes[number].leaves)
    return order


def _ordered_inputs(nodes: list[Node], cone: list[int]) -> list[int]:
    """From the innermost loop outwards, takes the input that adds the fewest nodes to the loops."""
    supports: dict[int, int] = {}
    bits: dict[int, int] = {}
    for number in cone:
        support = 0
        for leaf in nodes[number].leaves:
            support |= supports[leaf]
        supports[number] = support or bits.setdefault(number, 1 << len(bits))
    outside = Counter(supports.values())
    order = []
    while bits:
        added = {n: sum(c for s, c in outside.items() if s & bit) for n, bit in bits.items()}
        order.append(min(added, key=added.__getitem__))
        bit = bits.pop(order[-1])
        outside = Counter({s: count for s, count in outside.items() if not s & bit})
    return order[::-1]


def _with_slots(
    nodes: list[Node], inputs: list[int], levels: list[list[int]], level_of: dict[int, int]
) -> Program:
    """Reuses a slot after its last reader, so that the blocks in use stay in the cache."""

    def operands(step: int) -> tuple[int, ...]:
        return (~step >> 1,) if step < 0 else nodes[step].leaves

    last_reader = {
        leaf: (n, s) for n, steps in enumerate(levels) for s in steps for leaf in operands(s)
    }
    slot_of = {node: slot for slot, node in enumerate(inputs)}
    slots = len(inputs)
    free: list[int] = []
    code, ends = array("I"), array("I")
    for level, steps in enumerate(levels):
        for step in steps:
            read = [slot_of[leaf] for leaf in operands(step)]
            if step < 0:
                code.extend((CHECK, ~step & 1))
            else:
                if not free:
                    free.append(slots)
                    slots += 1
                slot_of[step] = free.pop()
                code.extend((_widened(nodes[step]), slot_of[step]))
            code.extend((read * 3)[:3])
            free += [
                slot_of[leaf]
                for leaf in operands(step)
                if nodes[leaf].leaves
                and level_of[leaf] == level
                and last_reader[leaf] == (level, step)
            ]
        ends.append(len(code) // 5)
    return Program(code, ends, slots, inputs)


def _widened(node: Node) -> int:
    """Its truth table over three inputs."""
    return node.table * {1: 0x55, 2: 0x11, 3: 1}[len(node.leaves)]
