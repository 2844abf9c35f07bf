"""Plans of a bounded length, and paths."""

from collections.abc import Hashable, Iterable
from itertools import pairwise, permutations, product
from random import Random

from portfolio.formula.cnf import Formula
from portfolio.training_data.applications.model import Model

Facts = list[Hashable]
Action = tuple[Facts, Facts, Facts]
"""What it needs, adds and deletes."""
Cell = tuple[int, int]


def _plan(
    actions: list[Action], start: Facts, goal: Facts, mutexes: Iterable[Facts], steps: int
) -> Formula:
    """STRIPS with parallel steps and invariants, as planners such as Madagascar encode it."""
    model, groups = Model(), list(mutexes)
    facts = list(dict.fromkeys(fact for action in actions for part in action for fact in part))
    states = [dict(zip(facts, model.new(len(facts)), strict=True)) for _ in range(steps + 1)]
    for fact, literal in states[0].items():
        model.hard(literal if fact in start else -literal)
    for now, then in pairwise(states):
        adders: dict[Hashable, list[int]] = {fact: [] for fact in facts}
        deleters: dict[Hashable, list[int]] = {fact: [] for fact in facts}
        for taken, (needs, adds, deletes) in zip(model.new(len(actions)), actions, strict=True):
            for fact in needs:
                model.hard(-taken, now[fact])
            for changed, sign, causes in ((adds, 1, adders), (deletes, -1, deleters)):
                for fact in changed:
                    model.hard(-taken, sign * then[fact])
                    causes[fact].append(taken)
        for fact in facts:
            model.hard(now[fact], -then[fact], *adders[fact])
            model.hard(-now[fact], then[fact], *deleters[fact])
            model.limit(deleters[fact], 1)
        for group in groups:
            model.exclusive(then[fact] for fact in group)
    for fact in goal:
        model.hard(states[-1][fact])
    return model.formula()


def _grid(cells: list[Cell]) -> dict[Cell, list[Cell]]:
    free = set(cells)
    return {
        (x, y): [near for near in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)) if near in free]
        for x, y in cells
    }


def sliding_tiles(rng: Random, side: int, shuffles: int, steps: int) -> Formula:
    """Tile 0 is the gap. The puzzle is `shuffles` moves from its goal, or fewer."""
    cells = list(product(range(side), range(side)))
    grid, tiles = _grid(cells), range(len(cells))
    board, gap, last = dict(zip(cells, tiles, strict=True)), cells[0], cells[0]
    goal: Facts = list(board.items())
    for _ in range(shuffles):
        last, gap = gap, rng.choice([cell for cell in grid[gap] if cell != last])
        board[last], board[gap] = board[gap], 0
    actions: list[Action] = [
        ([(here, tile), (there, 0)], [(there, tile), (here, 0)], [(here, tile), (there, 0)])
        for tile, here in product(tiles[1:], cells)
        for there in grid[here]
    ]
    mutexes: list[Facts] = [[(cell, tile) for cell in cells] for tile in tiles]
    mutexes += [[(cell, tile) for tile in tiles] for cell in cells]
    return _plan(actions, list(board.items()), goal, mutexes, steps)


def crate_stacking(rng: Random, crates: int, pallets: int, steps: int) -> Formula:
    """Restacks crates on a few pallets. Moves between different stacks can share a step."""
    places = range(crates + pallets)

    def stacked() -> Facts:
        tops, facts = list(places[crates:]), Facts()
        for crate in rng.sample(range(crates), crates):
            stack = rng.randrange(pallets)
            facts.append((crate, tops[stack]))
            tops[stack] = crate
        return [*facts, *tops]

    # A pair says that a crate is on a place, and a place alone that it is clear.
    actions: list[Action] = [
        ([crate, (crate, old), new], [(crate, new), old], [(crate, old), new])
        for crate, old, new in permutations(places, 3)
        if crate < crates
    ]
    mutexes: list[Facts] = [[(c, p) for p in places if p != c] for c in range(crates)]
    mutexes += [[p, *((c, p) for c in range(crates) if c != p)] for p in places]
    return _plan(actions, stacked(), stacked(), mutexes, steps)


def agent_paths(rng: Random, side: int, agents: int, steps: int) -> Formula:
    """Agents cross a warehouse, and each moves only to a cell that is empty (Surynek 2012)."""
    model = Model()
    cells = [(x, y) for x, y in product(range(side), range(side)) if x % 3 != 1 or y % 4 in (0, 3)]
    grid = _grid(cells)
    visitors: list[dict[Cell, list[int]]] = [{cell: [] for cell in cells} for _ in range(steps + 1)]
    entries = []
    for ends in zip(rng.sample(cells, agents), rng.sample(cells, agents), strict=True):
        layers = []
        for time in range(steps + 1):
            open_cells = [
                (x, y)
                for x, y in cells
                if abs(x - ends[0][0]) + abs(y - ends[0][1]) <= time
                and abs(x - ends[1][0]) + abs(y - ends[1][1]) <= steps - time
            ]
            layers.append(dict(zip(open_cells, model.new(len(open_cells)), strict=True)))
            model.hard(*layers[-1].values())
            model.limit(list(layers[-1].values()), 1)
        for time, layer in enumerate(layers):
            for cell, there in layer.items():
                visitors[time][cell].append(there)
                for near in layers[max(0, time - 1) : time] + layers[time + 1 : time + 2]:
                    model.hard(-there, *(near[c] for c in (cell, *grid[cell]) if c in near))
                if time:
                    stayed = [layers[time - 1][cell]] if cell in layers[time - 1] else []
                    entries.append((time - 1, cell, [-there, *stayed]))
    taken = [{cell: model.any_of(at[cell]) for cell in cells} for at in visitors]
    for time, cell, clause in entries:
        model.hard(*clause, -taken[time][cell])
    for at in visitors:
        for rivals in at.values():
            model.limit(rivals, 1)
    return model.formula()


def grid_routing(rng: Random, side: int, layers: int, nets: int) -> Formula:
    """Joins pairs of pins by disjoint wires on a stack of grids, as on a circuit board."""
    model = Model()
    grid = _grid(list(product(range(side), range(side))))
    nodes = list(product(grid, range(layers)))
    owner = dict(zip(nodes, model.table(len(nodes), nets), strict=True))
    wires: dict[tuple[Cell, int], list[int]] = {node: [] for node in nodes}
    for node in nodes:
        cell, layer = node
        model.exclusive(owner[node])
        for near in [*((c, layer) for c in grid[cell] if c > cell), (cell, layer + 1)]:
            if near in owner:
                (wire,) = model.new(1)
                wires[node].append(wire)
                wires[near].append(wire)
                for one, other in zip(owner[node], owner[near], strict=True):
                    model.hard(-wire, -one, other)
                    model.hard(-wire, one, -other)
    pins = rng.sample(nodes, len(nodes))[: 2 * nets]
    for node, own in wires.items():
        if node in pins:
            model.hard(owner[node][pins.index(node) // 2])
            model.hard(*own)
            model.exclusive(own)
        else:
            model.limit(own, 2)
            for wire in own:
                model.hard(*(-other if other == wire else other for other in own))
    return model.formula()
