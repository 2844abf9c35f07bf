"""The smallest automaton, tree or test suite, and inputs that fool a neural network."""

from itertools import combinations, product
from random import Random

from portfolio.formula.cnf import Formula
from portfolio.training_data.applications.model import Model


def automaton_learning(rng: Random, hidden: int, words: int, states: int) -> Formula:
    """An automaton that agrees with a hidden one on sample words (Heule and Verwer 2010)."""
    model = Model()
    successors = [[rng.randrange(hidden) for _ in range(2)] for _ in range(hidden)]
    moves = [[model.one_of(states) for _ in range(2)] for _ in range(states)]
    accepting = model.new(states)
    colours: dict[tuple[int, ...], list[int]] = {(): model.one_of(states)}
    model.hard(colours[()][0])
    for _ in range(words):
        word, state = tuple(rng.choices((0, 1), k=rng.randint(2, 9))), 0
        for end, letter in enumerate(word, 1):
            state = successors[state][letter]
            if word[:end] not in colours:
                parent, child = colours[word[: end - 1]], model.one_of(states)
                colours[word[:end]] = child
                for old, new in product(range(states), repeat=2):
                    model.hard(-parent[old], -child[new], moves[old][letter][new])
                    model.hard(-parent[old], child[new], -moves[old][letter][new])
        for colour, accepts in zip(colours[word], accepting, strict=True):
            model.hard(-colour, accepts if state % 2 else -accepts)
    # To break symmetry, each state is entered from an earlier one.
    for new in range(1, states):
        model.hard(*(row[new] for old in moves[:new] for row in old))
    return model.formula()


def decision_trees(rng: Random, features: int, examples: int, noise: int, depth: int) -> Formula:
    """A tree of a given depth that classifies every example (Avellaneda 2020)."""
    model = Model()
    tests = {node: model.one_of(features) for node in range(1, 2**depth)}
    labels = model.new(2**depth)
    hidden = [rng.randrange(features) for _ in range(16)]
    for number in range(examples):
        values, leaf = rng.choices((0, 1), k=features), 1
        while leaf < 16:
            leaf = 2 * leaf + values[hidden[leaf]]
        turns = model.new(depth)
        paths = {1: list[int]()}
        for node, test in tests.items():
            turn, path = turns[node.bit_length() - 1], paths[node]
            for chosen, value in zip(test, values, strict=True):
                model.hard(*path, -chosen, turn if value else -turn)
            paths[2 * node], paths[2 * node + 1] = [*path, turn], [*path, -turn]
        for node, label in enumerate(labels, 2**depth):
            model.hard(*paths[node], label if (leaf + (number < noise)) % 2 else -label)
    return model.formula()


def covering_arrays(rng: Random, strength: int, factors: int, levels: int, tests: int) -> Formula:
    """Tests in which any `strength` factors take all combinations of levels."""
    model = Model()
    suite = [[model.one_of(levels) for _ in range(factors)] for _ in range(tests)]
    combined = list(product(range(levels), repeat=strength))
    for test, setting in zip(suite, combined, strict=False):
        for factor, level in enumerate(setting):
            model.hard(test[factor][level])
    for chosen, setting in product(combinations(range(factors), strength), combined):
        cells = list(zip(chosen, setting, strict=True))
        model.hard(*(model.all_of(test[f][level] for f, level in cells) for test in suite))
    return model.formula()


def binarised_networks(rng: Random, pixels: int, neurons: int, flips: int) -> Formula:
    """Whether flipping a few pixels makes a network change its mind (Narodytska and others 2018).

    The network is pruned, and its weights lean towards the image, as training would make them.
    """
    model = Model()
    flipped = model.new(pixels)
    model.limit(flipped, flips)
    # Each signal is written so that it is true for the image as it is.
    layer = [-flip for flip in flipped]
    for size in (neurons, neurons // 2, 1):
        previous, layer = layer, []
        for _ in range(size):
            read = rng.sample(previous, min(len(previous), 48))
            against = len(read) * rng.randint(30, 46) // 100
            votes = [-signal for signal in read[:against]] + read[against:]
            rng.shuffle(votes)
            layer.append(model.count(votes, len(read) // 2 + 1)[-1])
    model.hard(-layer[0])
    return model.formula()
