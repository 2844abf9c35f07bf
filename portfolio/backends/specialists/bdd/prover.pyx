"""Writes DRAT for constraints held as decision diagrams (Bryant, Biere and Heule 2022).

A constraint is a fact once the proof asserts the variable of its diagram's root. A fact comes from
the formula's clauses, by propagation or search, or from one or two earlier facts, by induction.

Checkers ignore the deletion of a clause that has forced a value, and a variable that is fixed for
good could not be used again. So no fact is a unit clause. Each reads "the guard implies the root",
where the guard is a variable that is true, but not by propagation alone. For the same reason,
diagrams must leave out the variables that the formula's own unit clauses fix.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, llabs
from libc.string cimport memcmp, memset

from portfolio.backends.complete.dpll.path cimport Path
from portfolio.backends.parts.propagator cimport Propagator
from portfolio.formula.cnf cimport Formula
from portfolio.native.literals cimport Lit, encode, negated, positive, variable_of
from portfolio.native.memory cimport Zone, resized
from portfolio.native.rng cimport scrambled
from portfolio.native.vector cimport IntVector, pop, push, release
from portfolio.proofs.writer cimport ProofWriter

from portfolio.errors import WrongAnswerError
from portfolio.proofs.writer import TooLarge

cdef enum:
    MOST_STATES = 1 << 23  # of one diagram, whose definition alone would take 700 MB

include "triples.pxi"
include "nodes.pxi"
include "building.pxi"
include "implication.pxi"


@cython.final
cdef class Prover:
    """Diagrams are known by their roots. Literals are signed."""

    cdef readonly bint refuted  # then the empty clause follows, and no more facts may be derived
    cdef readonly ProofWriter proof
    cdef Propagator propagator
    cdef Nodes nodes
    cdef Zone zone
    cdef Lit guard
    cdef Lit* first_choices  # by variable, for the search tree of the current fact
    cdef Rivals* rivals  # by level, for the current implication

    def __cinit__(self, Formula formula not None, ProofWriter proof not None):
        """The proof must hold the formula's clauses, and no others that fix a variable."""
        self.proof = proof
        self.propagator = Propagator(formula)
        self.refuted = not (self.propagator.assign_units() and self.propagator.propagate())
        self.nodes = Nodes(proof)
        self.zone = Zone()
        self.first_choices = <Lit*>self.zone.zeroed(formula.num_variables + 1, sizeof(Lit))
        self.rivals = <Rivals*>self.zone.zeroed(formula.num_variables + 1, sizeof(Rivals))
        if not self.refuted:
            self.define_guard()

    def value(self, int32_t literal):
        """1 or -1 if the formula's unit clauses make the literal true or false, else 0."""
        return self.propagator.values[encode(literal)]

    def diagram(self, list terms not None, int64_t total, int64_t modulus):
        """The terms sum to at least `total` or, given a modulus, to `total` modulo that.

        A term is a level, a literal and its coefficient. Levels ascend, and do not exceed the
        number of variables. The diagram must next become a fact.
        """
        cdef Edge root = build(self.nodes, terms, total, modulus)
        self.nodes.node(root).references += 1
        return root

    def derive_by_propagation(self, Edge root):
        """For a diagram that is a clause, and whose negation therefore sets all its variables."""
        self.add_fact(root)

    def derive_by_search(self, Edge root, list first_choices not None):
        """Propagation must refute each assignment that the diagram rejects.

        `first_choices` has a literal for each of its variables. The tree is small if few of these
        are true on any path.
        """
        cdef Path path = Path(self.proof)
        cdef int32_t literal
        if self.nodes.is_defined(root):
            for literal in first_choices:
                self.first_choices[variable_of(encode(literal))] = encode(literal)
            path.descend(self.guard)
            path.descend(negated(self.nodes.name(root)))
            self.search(root, path)
            path.retreat()
        else:
            self.add_fact(root)

    def derive(self, Edge root, list sources not None, list rivals not None):
        """From one fact or two. Rivals are triples: a level, and the two facts' literals there."""
        cdef Implication implication = Implication(self.nodes)
        cdef int32_t level
        for level, one, other in rivals:
            self.rivals[level] = Rivals(encode(one), encode(other))
        implication.rivals = self.rivals
        implication.prove(Triple(sources[0], sources[1] if len(sources) > 1 else TRUE, root))
        self.add_fact(root)
        if not self.refuted:
            implication.delete_lemmas()
        for level, _, _ in rivals:
            self.rivals[level] = Rivals(0, 0)

    def forget(self, Edge root):
        self.write_fact(False, root)
        self.nodes.drop(root)

    def exclude_pairs(self, list literals not None):
        """Makes each literal propagate the others false. Any two must lead to a conflict."""
        cdef uint32_t size = self.propagator.size
        cdef int32_t one, other
        for one in literals:
            if self.propagator.assume(encode(one)):
                for other in literals:
                    if other != one and self.propagator.values[encode(other)] >= 0:
                        write_clause(self.proof, True, encode(-one), encode(-other), FALSE, FALSE)
            self.propagator.undo(size)

    cdef int define_guard(self) except -1:
        self.guard = positive(self.proof.new_variable())
        cdef Lit other = positive(self.proof.new_variable())
        write_clause(self.proof, True, self.guard, other, FALSE, FALSE)
        return write_clause(self.proof, True, self.guard, negated(other), FALSE, FALSE)

    cdef int add_fact(self, Edge root) except -1:
        self.refuted = root == FALSE
        return self.write_fact(True, root)

    cdef int write_fact(self, bint adding, Edge root) except -1:
        cdef Lit name = self.nodes.name(root)
        return write_clause(self.proof, adding, negated(self.guard), name, FALSE, FALSE)

    cdef int search(self, Edge edge, Path path) except -1:
        """Follows the diagram down, until each branch has a conflict or reaches TRUE."""
        cdef uint32_t start = self.propagator.size, size
        cdef const Node* node
        cdef Lit choice
        while edge != TRUE:
            if edge == FALSE:
                raise WrongAnswerError("the clauses do not imply a constraint of the proof")
            node = self.nodes.node(edge)
            if self.propagator.values[node.test] == 0:
                choice = self.first_choices[variable_of(node.test)]
                size = self.propagator.size
                path.descend(choice)
                if self.propagator.assume(choice):
                    self.search(edge, path)
                self.propagator.undo(size)
                if not self.propagator.assume(path.retreat()):
                    break
            edge = self.nodes.child(edge, node.level, self.propagator.values[node.test] > 0)
        self.propagator.undo(start)
        return 0
