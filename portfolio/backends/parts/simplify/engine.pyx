"""The simplifier's techniques. They form one module, so that calls between them are direct.

Each public function starts and ends with all units propagated, stops soon after `db.ticks`
passes its `tick_limit`, and returns whether it changed the formula.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, int8_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcmp, memcpy, memmove, memset

from portfolio.backends.parts.simplify.steps cimport packed_steps, remember
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.intrinsics cimport count_bits, likely, prefetch
from portfolio.native.literals cimport (
    Lit, decode, encode, is_negative, negated, positive, variable_of
)
from portfolio.native.memory cimport Zone, resized
from portfolio.native.rng cimport scrambled
from portfolio.native.truth_tables cimport ALL_ROWS, COLUMNS, WORD_INPUTS
from portfolio.native.vector cimport IntVector, pop, push, release, reserve
from portfolio.proofs.writer cimport ProofWriter

include "reconstruction.pxi"
include "database.pxi"
include "clauses.pxi"
include "neighbourhood.pxi"
include "subsumption.pxi"
include "definitions.pxi"
include "schedule.pxi"
include "clause_set.pxi"
include "elimination.pxi"
include "davis_putnam.pxi"
include "implications.pxi"
include "equivalences.pxi"
include "gates.pxi"
include "congruence.pxi"
include "probing.pxi"
