"""Checks proofs and models.

DRAT and DSR proofs are checked backwards (Heule, Hunt and Wetzler 2013, 2014), LRAT forwards.

This module uses none of the search's code, so that a fault there cannot hide itself here.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, int8_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs, free
from libc.string cimport memcpy, memset

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.literals cimport Lit, is_negative, negated, variable_of
from portfolio.native.memory cimport Zone, resized
from portfolio.native.rng cimport scrambled
from portfolio.native.vector cimport IntVector, pop, push, release, reserve

from codecs import BOM_UTF8

from portfolio.errors import InputError
from portfolio.formula import limits
from portfolio.proofs.formats import looks_binary

include "numbering.pxi"
include "parsing.pxi"
include "steps.pxi"
include "propagation.pxi"
include "redundancy.pxi"
include "substitution.pxi"
include "lrat.pxi"


class WitnessedProofError(InputError):
    """A fault in a DSR proof, which might yet be a DRAT proof whose lemmas repeat a literal."""


cdef uint32_t replay(Checker checker) except? 0:
    """Applies steps, unchecked, until unit propagation conflicts. Returns how many it took."""
    cdef Steps steps = checker.steps
    cdef uint32_t index
    cdef Ref ref
    for index in range(steps.order.size):
        ref = <Ref>steps.order.items[index]
        if ref == NO_CLAUSE:
            continue
        if not clause_of(steps, ref).flags & PRESENT:
            if clause_of(steps, ref).size == 0 and index >= steps.premises:
                raise InputError(
                    f"step {index - steps.premises + 1} adds the empty clause, "
                    "but unit propagation finds no conflict there"
                )
            if not introduce(checker, ref):
                return index + 1
        elif clause_of(steps, ref).size == 1 or forced_by(checker, ref):
            steps.order.items[index] = NO_CLAUSE
            steps.ignored_deletions += 1
        else:
            detach(checker, ref)
        if index % 4096 == 0:
            PyErr_CheckSignals()
    raise InputError("the proof ends before it reaches a conflict")


cdef int check_backwards(Checker checker, uint32_t end) except -1:
    """Undoes the steps before `end`, and checks each lemma that a later check has used."""
    cdef Steps steps = checker.steps
    cdef Substitution substitution = None
    cdef uint32_t index, assigned, witness_size
    cdef const Clause* lemma
    cdef bint holds
    cdef Ref ref
    for index in reversed(range(steps.premises, end)):
        ref = <Ref>steps.order.items[index]
        if ref == NO_CLAUSE:
            continue
        lemma = clause_of(steps, ref)
        if not lemma.flags & PRESENT:
            attach(checker, ref)
            continue
        withdraw(checker, ref)
        if not lemma.flags & CORE:
            continue
        PyErr_CheckSignals()
        assigned, witness_size = checker.assigned, take_witness(steps, ref)
        holds = negation_conflicts(checker, literals_in(lemma), lemma.size, 0)
        if not holds and witness_size:
            substitution = substitution or Substitution(checker, ref)
            holds = substitution.justifies(
                ref, steps.witnesses.items + steps.witnesses.size, witness_size
            )
            checker.sr_lemmas += 1
        elif not holds:
            holds = has_rat_property(checker, lemma)
        if not holds:
            lack = "is justified by its witness" if witness_size else "has the RAT property"
            raise InputError(
                f"step {index - steps.premises + 1} adds the clause {describe(steps, ref)}, "
                f"which neither follows by unit propagation nor {lack}"
            )
        backtrack(checker, assigned)
        checker.checked_lemmas += 1
    return 0


cdef dict check_steps(Steps steps, object stream):
    read_proof(steps, stream)
    end_reading(steps)
    cdef Checker checker = Checker(steps)
    cdef uint32_t end = replay(checker)
    add_to_core(checker, checker.conflict)
    if end > steps.premises:
        drop_stale_watches(checker)
        check_backwards(checker, end)
    return {
        "steps": steps.steps_read,
        "checked_lemmas": checker.checked_lemmas,
        "rat_lemmas": checker.rat_lemmas,
        **({"sr_lemmas": checker.sr_lemmas} if steps.saw_witness else {}),
        "ignored_deletions": steps.ignored_deletions,
    }


def check_drat(Formula formula not None, stream):
    """Counters of a text or binary proof that refutes `formula`; else InputError with the cause."""
    return check_steps(Steps(formula, False), stream)


def check_dsr(Formula formula not None, stream):
    """The same for a proof whose lemmas may have witnesses. If any has, `sr_lemmas` is counted."""
    cdef Steps steps = Steps(formula, True)
    try:
        return check_steps(steps, stream)
    except InputError as error:
        if steps.saw_witness:
            raise WitnessedProofError(str(error)) from None
        raise


def check_lrat(Formula formula not None, stream):
    """The same for a proof with hints, of which every lemma is checked."""
    cdef HintChecker checker = HintChecker(formula)
    read_proof(checker, stream)
    if not checker.has_empty_clause:
        raise InputError("the proof ends before it adds the empty clause")
    return {
        "steps": checker.steps_read,
        "checked_lemmas": checker.checked_lemmas,
        "rat_lemmas": checker.rat_lemmas,
        "ignored_deletions": checker.ignored_deletions,
    }


def first_unsatisfied(Formula formula not None, true_literals):
    """The index of the first clause that holds none of these literals, or None."""
    cdef Numbering numbering = Numbering(formula)
    cdef Zone zone = Zone()
    cdef list numbered = [number_of(numbering, given) for given in true_literals]
    cdef Lit end = 2 * numbering.count + 2, literal
    cdef uint8_t* is_true = <uint8_t*>zone.zeroed(end, sizeof(uint8_t))
    cdef uint32_t index
    cdef int32_t signed_literal
    for literal in numbered:
        is_true[literal] = True
    for index in range(formula.num_clauses):
        for signed_literal in clause_at(formula, index)[:clause_size(formula, index)]:
            literal = number_of(numbering, signed_literal)
            if literal < end and is_true[literal]:
                break
        else:
            return index
    return None
