"""Degrees in the variable graph, from a sample of its nodes."""

from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport abs

from features.distribution cimport Distribution, integers_up_to, mean, record, summary
from features.incidence cimport clauses_on, degree_of
from features.sample cimport Sample, is_large_enough, new_sample, next_node, wants_more
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences
from portfolio.native.memory cimport Zone

from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup
from portfolio.features.summaries import describe

FEATURES = {
    **describe("variable_graph_degree", "number of variables that share a clause with a variable"),
    "variable_graph_density": "share of the pairs of variables that share a clause",
    "variable_graph_multiplicity": "clauses that two neighbouring variables share, on average",
}


def measure(Formula formula not None):
    formula = compacted(formula)
    cdef Zone zone = Zone()
    cdef Occurrences index = Occurrences(formula)
    cdef Sample sample = new_sample(formula.num_variables, formula.num_literals, zone)
    cdef Distribution degrees = integers_up_to(formula.num_variables, zone)
    cdef int32_t* seen_from = <int32_t*>zone.zeroed(formula.num_variables + 1, sizeof(int32_t))
    cdef int32_t variable, literal
    cdef uint32_t clause, neighbours
    cdef double meetings = 0
    while wants_more(&sample):
        variable = next_node(&sample) + 1
        seen_from[variable] = variable
        neighbours = 0
        for clause in clauses_on(index, variable)[:degree_of(index, variable)]:
            for literal in clause_at(formula, clause)[:clause_size(formula, clause)]:
                neighbours += seen_from[abs(literal)] != variable
                seen_from[abs(literal)] = variable
            meetings += clause_size(formula, clause) - 1
            sample.steps_left -= clause_size(formula, clause)
        record(&degrees, neighbours, 1)
    if not is_large_enough(&sample):
        return {}
    features = summary(&degrees, "variable_graph_degree")
    if degrees.total:
        features["variable_graph_density"] = mean(&degrees) / (formula.num_variables - 1)
        features["variable_graph_multiplicity"] = meetings / degrees.total
    return features


GROUP = FeatureGroup("variable_graph", FEATURES, measure)
