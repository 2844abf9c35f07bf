"""Carries out a plan: proves each step that a goal needs, and deletes it after its last use."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from portfolio.backends.specialists.bdd.plan import Plan, Step
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula


def write_refutation(plan: Plan, goal: int) -> None:
    """Afterwards the empty clause follows by unit propagation."""
    _Writer(plan).prove([goal])
    if not plan.prover.refuted:
        raise WrongAnswerError("a proof's sum is no contradiction")


def write_clauses(plan: Plan, goals: list[int], clauses: Formula) -> None:
    """Each clause must exclude only assignments that some goal rejects, by its own variables."""
    writer = _Writer(plan)
    writer.prove(goals)
    # Even after a conflict, since later steps may delete them.
    for clause in clauses:
        plan.prover.proof.add_clause(clause)
    if not plan.prover.refuted:
        for goal in goals:
            writer.release(goal)


class _Share(NamedTuple):
    """The part of a pool that one step holds."""

    members: tuple[int, ...]
    disjunction: int


class _Fact(NamedTuple):
    root: int
    shares: dict[int, _Share]


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._prover = plan.prover
        self._facts: dict[int, _Fact] = {}
        self._uses: Counter[int] = Counter()
        # What cancels soonest is tested first. Below that, a sum can share its summands' nodes.
        held = (step.coefficients for step in plan.steps if not step.sources)
        self._levels = {
            key: level for level, key in enumerate(dict.fromkeys(chain(plan.cancelled, *held)))
        }

    def prove(self, goals: list[int]) -> None:
        if self._prover.refuted:
            return
        order = list(self._depth_first(goals))
        self._uses.update(chain(goals, *(self._plan.steps[index].sources for index in order)))
        for pool in self._plan.pools.values():
            self._prover.exclude_pairs(pool)
        for index in order:
            step = self._plan.steps[index]
            self._facts[index] = self._derived(step) if step.sources else self._premise(step)
            if self._prover.refuted:
                return
            for source in step.sources:
                self.release(source)

    def release(self, index: int) -> None:
        self._uses[index] -= 1
        if not self._uses[index]:
            self._prover.forget(self._facts.pop(index).root)

    def _depth_first(self, goals: list[int]) -> Iterator[int]:
        """Sources first. This order leaves the checker with the fewest clauses at a time."""
        seen = set()
        pending = [(goal, False) for goal in reversed(goals)]
        while pending:
            index, is_ready = pending.pop()
            if is_ready:
                yield index
            elif index not in seen:
                seen.add(index)
                pending.append((index, True))
                pending += [(source, False) for source in self._plan.steps[index].sources]

    def _premise(self, step: Step) -> _Fact:
        shares: dict[int, _Share] = {}
        for literal in (sign * each for each in step.literals for sign in (1, -1)):
            if key := self._plan.pool_of.get(literal):
                share = _Share((literal,), literal)
                shares[key] = self._joined(shares[key], share) if key in shares else share
        root = self._diagram(step, shares)
        if step.is_clause:
            self._prover.derive_by_propagation(root)
        else:
            self._prover.derive_by_search(root, list(step.literals))
        return _Fact(root, shares)

    def _derived(self, step: Step) -> _Fact:
        sources = [self._facts[source] for source in step.sources]
        shares: dict[int, _Share] = {}
        rivals = []
        for key, share in chain(*(source.shares.items() for source in sources)):
            earlier = shares.setdefault(key, share)
            if earlier is not share:
                rivals.append((self._levels[key], earlier.disjunction, share.disjunction))
                shares[key] = self._joined(earlier, share)
        shares = {key: share for key, share in shares.items() if key in step.coefficients}
        root = self._diagram(step, shares)
        self._prover.derive(root, [source.root for source in sources], rivals)
        return _Fact(root, shares)

    def _diagram(self, step: Step, shares: dict[int, _Share]) -> int:
        terms = [
            (self._levels[key], shares[key].disjunction if key in shares else key, value)
            for key, value in step.coefficients.items()
        ]
        return self._prover.diagram(sorted(terms), step.total, self._plan.modulus)

    def _joined(self, one: _Share, other: _Share) -> _Share:
        """Proves that the two exclude each other, and defines their disjunction."""
        proof = self._prover.proof
        if len(one.members) > len(other.members):
            one, other = other, one
        first, second, either = one.disjunction, other.disjunction, proof.new_variable()
        lemmas = [(-member, -second) for member in one.members if member != first]
        definition = [(either, -first), (either, -second), (-either, first, second)]
        for clause in (*lemmas, (-first, -second), *definition):
            proof.add_clause(clause)
        for lemma in lemmas:
            proof.delete_clause(lemma)
        return _Share(one.members + other.members, either)
