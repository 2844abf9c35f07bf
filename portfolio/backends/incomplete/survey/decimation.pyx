"""A partial assignment that grows by the surest variables and gives back the most doubtful."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.backends.incomplete.survey.messages cimport FIXED, Surveys
from portfolio.backends.incomplete.survey.targets cimport Avx2Void, Avx512Void
from portfolio.backends.incomplete.survey.weights cimport (
    HALVING, NEGLIGIBLE, Weight, halvings_of, probability_of
)
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.literals cimport Lit, encode, negated, positive
from portfolio.native.memory cimport Zone

include "ranking.pxi"


@cython.final
cdef class Decimation:
    """No clause is ever false. A fixed variable acts on the surveys as a unit clause would."""

    cdef Surveys surveys
    cdef Formula formula
    cdef Occurrences occurrences
    cdef Zone zone
    cdef Ranking ranking
    cdef Weight* pressure
    cdef uint8_t* is_true  # by literal
    cdef uint8_t* is_final  # by literal: true, and its clauses have left the surveys
    cdef Lit* trail  # the latest decision and what it implies
    cdef int32_t* chosen
    cdef int32_t trail_size
    cdef readonly int32_t num_fixed
    cdef readonly int32_t num_used  # variables that occur

    def __cinit__(self, Surveys surveys not None):
        cdef int32_t slots = surveys.formula.num_variables + 1
        self.surveys = surveys
        self.formula = surveys.formula
        self.pressure = surveys.graph.pressure
        self.occurrences = Occurrences(surveys.formula)
        self.zone = Zone()
        self.is_true = <uint8_t*>self.zone.zeroed(positive(slots), sizeof(uint8_t))
        self.is_final = <uint8_t*>self.zone.zeroed(positive(slots), sizeof(uint8_t))
        self.trail = <Lit*>self.zone.zeroed(slots, sizeof(Lit))
        self.chosen = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.ranking.ranks = <uint16_t*>self.zone.zeroed(slots, sizeof(uint16_t))
        self.ranking.num_variables = slots - 1
        cdef int32_t variable
        for variable in range(1, slots):
            if self.occurs(variable):
                self.num_used += 1
            else:
                self.pressure[positive(variable)] = FIXED + NEGLIGIBLE  # ranks it as final

    @property
    def num_free(self):
        return self.num_used - self.num_fixed

    cdef inline uint32_t degree(self, Lit literal) noexcept:
        return occurrence_count(self.occurrences, literal)

    cdef inline bint occurs(self, int32_t variable) noexcept:
        return self.degree(positive(variable)) + self.degree(negated(positive(variable))) > 0

    cdef inline bint is_free(self, int32_t variable) noexcept:
        return not (self.is_true[positive(variable)] | self.is_true[negated(positive(variable))])

    cdef inline Lit favoured(self, int32_t variable) noexcept:
        """The literal under more pressure: for a fixed variable, the true one."""
        cdef Lit literal = positive(variable)
        return literal + (self.pressure[negated(literal)] > self.pressure[literal])

    cdef inline void assign(self, Lit literal) noexcept:
        self.is_true[literal] = True
        self.pressure[literal] += FIXED
        self.num_fixed += 1
        self.trail[self.trail_size] = literal
        self.trail_size += 1

    cdef inline void unassign(self, Lit literal) noexcept:
        self.is_true[literal] = False
        self.pressure[literal] -= FIXED
        self.num_fixed -= 1

    cdef inline bint enforce(self, uint32_t clause) noexcept:
        """Assigns the clause's last open literal, if it needs it. False if the clause is false."""
        cdef Lit last_open = 0
        cdef int32_t literal
        for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
            if self.is_true[encode(-literal)]:
                continue
            if last_open or self.is_true[encode(literal)]:
                return True
            last_open = encode(literal)
        if last_open:
            self.assign(last_open)
        return last_open != 0

    cdef bint propagate(self) noexcept:
        cdef int32_t head = 0
        cdef uint32_t clause
        cdef Lit falsified
        while head < self.trail_size:
            falsified = negated(self.trail[head])
            head += 1
            for clause in clauses_with(self.occurrences, falsified)[:self.degree(falsified)]:
                if not self.enforce(clause):
                    return False
        return True

    cdef bint decide(self, Lit decision) noexcept:
        """Fixes the literal and all that it implies or, on a conflict, nothing."""
        cdef Lit literal
        self.trail_size = 0
        self.assign(decision)
        if self.propagate():
            return True
        for literal in self.trail[:self.trail_size]:
            self.unassign(literal)
        return False

    cdef inline void prefetch_decisions(self, const int32_t* queue) noexcept:
        """Propagation follows four pointers in a row. Each coming decision advances by one."""
        cdef Lit falsified
        cdef uint32_t clause
        prefetch(self.pressure + positive(queue[4]))
        prefetch(self.occurrences.starts + positive(queue[4]))
        prefetch(clauses_with(self.occurrences, negated(self.favoured(queue[3]))))
        falsified = negated(self.favoured(queue[2]))
        for clause in clauses_with(self.occurrences, falsified)[:self.degree(falsified)]:
            prefetch(self.formula.offsets + clause)
        falsified = negated(self.favoured(queue[1]))
        for clause in clauses_with(self.occurrences, falsified)[:self.degree(falsified)]:
            prefetch(clause_at(self.formula, clause))

    def rank(self):
        """Orders the variables for `fix`, `release` and `compact` by the present messages.

        Returns the mean pressure on a free variable, in bits: zero at the trivial fixed point.
        """
        rank_variables(
            &self.ranking, self.pressure, self.surveys.graph.rho, self.surveys.vector_bits
        )
        return <double>self.ranking.free_pressure / HALVING / max(self.num_free, 1)

    def fix(self, int32_t count):
        """Fixes the surest free variables. False if one of them can take neither value."""
        cdef int32_t found = pick(&self.ranking, SUREST_FREE, 1, count, self.chosen)
        cdef int32_t index, variable
        cdef Lit literal
        for index in range(found):
            if index + 4 < found:
                self.prefetch_decisions(self.chosen + index)
            variable = self.chosen[index]
            if self.is_free(variable):
                literal = self.favoured(variable)
                if not (self.decide(literal) or self.decide(negated(literal))):
                    return False
        return True

    def release(self, int32_t count):
        """Frees the fixed variables whose values the messages now support least. Says how many."""
        cdef int32_t before = self.num_fixed
        cdef int32_t variable, found = pick(&self.ranking, LAST_RANK, -1, count, self.chosen)
        cdef Lit literal
        for variable in self.chosen[:found]:
            literal = self.favoured(variable)
            if self.is_true[literal] and not self.is_final[literal]:
                self.unassign(literal)
        return before - self.num_fixed

    def compact(self, int32_t count):
        """Makes the surest fixed variables final, and drops the clauses that they satisfy."""
        count += self.formula.num_variables - self.num_used
        cdef int32_t variable, found = pick(&self.ranking, SUREST_FIXED, 1, count, self.chosen)
        cdef Lit literal
        for variable in self.chosen[:found]:
            literal = self.favoured(variable)
            if self.is_true[literal] and not self.is_final[literal]:
                self.is_final[literal] = True
                self.pressure[literal] += NEGLIGIBLE  # ranks it as beyond doubt from now on
        self.surveys.drop_satisfied(self.is_final)

    cdef inline bint is_satisfied(self, uint32_t clause) noexcept:
        cdef uint8_t satisfied = False
        cdef int32_t literal
        for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
            satisfied |= self.is_true[encode(literal)]
        return satisfied

    def remainder(self):
        return Remainder(self)


@cython.final
cdef class Remainder:
    """The clauses that a decimation leaves open, with their variables renumbered from 1."""

    cdef readonly Formula formula
    cdef bytes fixed_values
    cdef Zone zone
    cdef int32_t* new_numbers  # by original variable; zero if it is not in the remainder

    def __cinit__(self, Decimation decimation not None):
        cdef Formula whole = decimation.formula
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef int32_t literal, variable, count = 0
        cdef uint32_t clause
        self.zone = Zone()
        self.new_numbers = <int32_t*>self.zone.zeroed(whole.num_variables + 1, sizeof(int32_t))
        self.fixed_values = decimation.is_true[:positive(whole.num_variables + 1)][::2]
        for clause in range(whole.num_clauses):
            if decimation.is_satisfied(clause):
                continue
            for literal in clause_at(whole, clause)[:clause_size(whole, clause)]:
                if not decimation.is_free(abs(literal)):
                    continue
                if not self.new_numbers[abs(literal)]:
                    count += 1
                    self.new_numbers[abs(literal)] = count
                variable = self.new_numbers[abs(literal)]
                add_literal(builder, variable if literal > 0 else -variable)
            end_clause(builder)
        self.formula = builder.build()

    def extend(self, bytes model not None):
        """A model of the whole formula, from one of the remainder."""
        if len(model) <= self.formula.num_variables:
            raise ValueError("the model does not give every variable")
        cdef bytearray values = bytearray(self.fixed_values)
        cdef Py_ssize_t variable
        for variable in range(len(values)):
            if self.new_numbers[variable]:
                values[variable] = model[self.new_numbers[variable]]
        return bytes(values)
