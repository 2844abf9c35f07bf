"""The lex-leader constraints of all the elements of a small group, such as a square's.

They are proved one position of the order at a time. If an element ties on the earlier positions and
gains on this one, it is the witness. It changes no earlier value, and it turns the constraints of
each element into those of their product, which is why the whole group is needed. The witness maps
the variables that stand for ties in the same way.
"""

from collections.abc import Sequence

from portfolio.backends.specialists.symmetry.proof.steps import (
    Clause,
    Symmetry,
    add_by_symmetry,
    clause_of,
    define_tie,
    image,
)
from portfolio.proofs.writer import ProofWriter


class Group:
    """Element 0 is the identity. `products[g][h]` applies `h` first, and then `g`."""

    def __init__(self, elements: list[Symmetry], products: list[list[int]]) -> None:
        self.elements, self.products = elements, products

    def proof_length(self, positions: int) -> int:
        """In literals, roughly."""
        moved = sum(map(len, self.elements))
        return positions * (2 * moved + positions * len(self.elements) ** 2)


def generated_group(generators: Sequence[Symmetry], most_elements: int) -> Group | None:
    """None if it has more elements than that."""
    variables = sorted({variable for generator in generators for variable in generator})
    signed = [{**each, **{-old: -new for old, new in each.items()}} for each in generators]
    rows, numbers = [tuple(variables)], {tuple(variables): 0}
    origins, successors = [], []
    for number, row in enumerate(rows):
        reached = []
        for index, generator in enumerate(signed):
            product = tuple(map(generator.get, row, row))
            if product not in numbers:
                if len(rows) >= most_elements:
                    return None
                numbers[product] = len(rows)
                rows.append(product)
                origins.append((number, index))
            reached.append(numbers[product])
        successors.append(reached)
    products = [list(range(len(rows)))]
    for number, index in origins:
        products.append([successors[each][index] for each in products[number]])
    elements = [
        {old: new for old, new in zip(variables, row, strict=True) if old != new} for row in rows
    ]
    return Group(elements, products)


def prove_leader_of_group(proof: ProofWriter, order: Sequence[int], group: Group) -> list[Clause]:
    clauses: list[Clause] = []
    tied = [0] * len(group.elements)  # by element, on the positions so far; 0 is true
    history: list[list[int]] = []
    for position, literal in enumerate(order):
        if position:
            previous, tied = order[position - 1], tied.copy()
            for number, element in enumerate(group.elements[1:], 1):
                pair = previous, image(element, previous)
                tied[number], defining = define_tie(proof, tied[number], *pair)
                clauses += defining
            history.append(tied)
        for element, products, its_tie in zip(group.elements, group.products, tied, strict=True):
            if abs(literal) in element:
                clauses.append(clause_of(literal, -image(element, literal), -its_tie))
                ties = [
                    (old[at], old[to]) for old in history for at, to in enumerate(products) if at
                ]
                witness = element | {old: new for old, new in ties if new}
                add_by_symmetry(proof, clauses[-1], witness, [old for old, new in ties if not new])
    return clauses
