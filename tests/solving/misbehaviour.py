"""Stand-ins for a planner, and for an engine that goes wrong."""

import math
import time

from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.planner import Turn

MEGABYTE = 1 << 20


class InOrder:
    """A planner that gives out these turns, then endless ones to the members that are left."""

    fallback = wide = None
    chances = Chances([], [], [])

    def __init__(self, *turns):
        self._turns = turns

    def set_shares(self, shares):
        pass

    def next_turns(self, clocks, gone, cores, seconds_left):
        due = {}
        for member, until in [*self._turns, *((member, math.inf) for member, _ in self._turns)]:
            spent = clocks[member.name].spent if member.name in clocks else 0
            if member.name not in gone and spent < until:
                due.setdefault(member.name, Turn(member, until - spent))
        return list(due.values())[:cores]


def hang(*arguments, **options):
    time.sleep(600)


def hoard(*arguments):
    held = [b"x" * (10 * MEGABYTE) for _ in range(40)]
    hang(held)
