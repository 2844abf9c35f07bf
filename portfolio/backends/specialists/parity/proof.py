"""DRAT for the steps of an elimination (Philipp and Rebola-Pardo 2016).

The given equations are steps 1 to n. Each row of `steps` makes one more, by summing earlier ones.
Only the set of equations that a step sums matters here, not the order that found it.
"""

from collections import Counter
from collections.abc import Container
from heapq import heappop, heappush
from typing import NamedTuple

from portfolio.backends.specialists.bdd.plan import Plan
from portfolio.backends.specialists.bdd.prover import Prover
from portfolio.backends.specialists.bdd.writing import write_clauses, write_refutation
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.backends.specialists.parity.xors import Pieces
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, clause_list
from portfolio.proofs.writer import ProofWriter


class Derivation(NamedTuple):
    formula: Formula
    equations: Rows
    steps: Formula

    def prove_conflict(self, goal: int, proof: ProofWriter, most_bytes: int) -> None:
        plan = Plan(Prover(self.formula, proof), most_bytes, modulus=2)
        rows = (self.equations.row(step - 1) for step in self._summands(goal, ()))
        write_refutation(plan, plan.sum(plan.premise(*row) for row in rows))

    def prove_pieces(
        self, goals: list[int], pieces: Pieces, proof: ProofWriter, most_bytes: int
    ) -> None:
        """A goal's last piece is the sum of the goal and of the definitions of its other pieces."""
        proof.variables = max(proof.variables, pieces.definitions.num_variables)
        for clause in pieces.definitions:
            proof.add_clause(clause)
        plan = Plan(Prover(conjunction(self.formula, pieces.definitions), proof), most_bytes, 2)
        planned = self._plan_steps(plan, goals)
        ends = [
            plan.sum([planned[goal], *(plan.premise(link, 0) for link in links)])
            for goal, links in zip(goals, pieces.links, strict=True)
        ]
        write_clauses(plan, ends, pieces.ends)

    def _plan_steps(self, plan: Plan, goals: list[int]) -> dict[int, int]:
        """The goals, and the steps that several others use, each get a step of the plan."""
        given = len(self.equations.totals)
        uses = Counter(goals * 2)
        for step in range(given + self.steps.num_clauses, given, -1):
            if step in uses:
                uses.update(clause_list(self.steps, step - given - 1))
        planned: dict[int, int] = {}
        for step in sorted(uses):
            if step <= given:
                planned[step] = plan.premise(*self.equations.row(step - 1))
            elif uses[step] > 1:
                planned[step] = plan.sum(planned[part] for part in self._summands(step, planned))
        return planned

    def _summands(self, goal: int, known: Container[int]) -> list[int]:
        """The given equations and known steps that occur an odd number of times in the goal."""
        given = len(self.equations.totals)
        latest_first, odd, summands = [-goal], {goal}, []
        while latest_first:
            step = -heappop(latest_first)
            if step not in odd:
                continue
            odd.remove(step)
            if step <= given or step in known:
                summands.append(step)
                continue
            for part in clause_list(self.steps, step - given - 1):
                odd ^= {part}
                heappush(latest_first, -part)
        return summands
