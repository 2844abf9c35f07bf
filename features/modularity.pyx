"""Communities of the weighted variable graph (Ansotegui, Giraldez-Cru and Levy 2012).

They come from the Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre 2008), on a graph
that samples the pairs of long clauses. Their modularity is then exact, for the whole graph.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from features.incidence cimport clauses_on, degree_of, pair_weight
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng, random_below

from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup

FEATURES = {
    "modularity": "modularity of the communities of the variable graph",
    "communities": "communities",
    "largest_community_share": "share of the variables in the largest community",
}

cdef enum:
    PARTNERS = 4  # a variable is joined to at most so many others of each clause
    MOST_LITERALS = 100000000  # which bounds the memory of the arcs
    MOST_LEVELS = 16
    BASE_STEPS = 2000000  # for each level
    STEPS_PER_ARC = 2
    AHEAD = 12  # the distance between the stages of prefetching


cdef struct Arc:
    int32_t target
    float weight


@cython.final
cdef class Tally:
    """Sums positive weights by target."""

    cdef Zone zone
    cdef float* weights
    cdef int32_t* targets
    cdef int32_t size

    def __cinit__(self, int32_t targets):
        self.zone = Zone()
        self.weights = <float*>self.zone.zeroed(targets, sizeof(float))
        self.targets = <int32_t*>self.zone.zeroed(targets + 1, sizeof(int32_t))

    cdef inline void add(self, int32_t target, float weight) noexcept:
        self.targets[self.size] = target
        self.size += self.weights[target] == 0
        self.weights[target] += weight

    cdef inline Arc take(self) noexcept:
        self.size -= 1
        cdef Arc arc = Arc(self.targets[self.size], self.weights[self.targets[self.size]])
        self.weights[arc.target] = 0
        return arc


@cython.final
cdef class Graph:
    """Filled one node after another. A loop counts in the strength, but has no arc."""

    cdef Zone zone
    cdef int32_t nodes
    cdef uint32_t* starts
    cdef Arc* arcs
    cdef double* strengths

    def __cinit__(self, int32_t nodes, size_t most_arcs):
        self.zone = Zone()
        self.nodes = nodes
        self.starts = <uint32_t*>self.zone.zeroed(nodes + 1, sizeof(uint32_t))
        self.arcs = <Arc*>self.zone.zeroed(most_arcs + 2 * AHEAD, sizeof(Arc))
        self.strengths = <double*>self.zone.zeroed(nodes, sizeof(double))

    cdef void set_arcs(self, int32_t node, Tally tally) noexcept:
        cdef uint32_t end = self.starts[node]
        cdef Arc arc
        while tally.size:
            arc = tally.take()
            if arc.target != node:
                self.arcs[end] = arc
                end += 1
        self.starts[node + 1] = end


cdef inline void tally_partners(
    Tally tally, const int32_t* clause, uint32_t length, int32_t variable, Rng* rng
) noexcept:
    cdef int32_t literal
    if length > PARTNERS + 1:
        for _ in range(PARTNERS):
            literal = clause[random_below(rng, length - 1)]
            literal = clause[length - 1] if abs(literal) == variable else literal
            tally.add(abs(literal) - 1, 2.0 / length / PARTNERS)
    elif length >= 2:
        for literal in clause[:length]:
            tally.add(abs(literal) - 1, pair_weight(length))


cdef Graph variable_graph(Formula formula):
    """Variable v is node v - 1."""
    cdef Occurrences index = Occurrences(formula)
    cdef Graph graph = Graph(formula.num_variables, PARTNERS * <size_t>formula.num_literals)
    cdef Tally tally = Tally(graph.nodes)
    cdef Rng rng = Rng(0)
    cdef int32_t variable
    cdef uint32_t clause, length
    cdef size_t place = 0, last = formula.num_literals - 1  # among all occurrences
    for variable in range(1, formula.num_variables + 1):
        for clause in clauses_on(index, variable)[:degree_of(index, variable)]:
            prefetch(formula.offsets + index.clauses[min(place + 2 * AHEAD, last)])
            prefetch(clause_at(formula, index.clauses[min(place + AHEAD, last)]))
            place += 1
            length = clause_size(formula, clause)
            graph.strengths[variable - 1] += (length - 1) * pair_weight(length)
            tally_partners(tally, clause_at(formula, clause), length, variable, &rng)
        graph.set_arcs(variable - 1, tally)
    return graph


@cython.final
cdef class Level:
    """One round of the method: moves nodes between communities, then merges each into a node."""

    cdef Graph graph
    cdef Zone zone
    cdef Tally tally
    cdef int32_t* community
    cdef double* volumes  # the summed strengths of each community
    cdef double total_volume

    def __cinit__(self, Graph graph not None):
        self.graph = graph
        self.zone = Zone()
        self.tally = Tally(graph.nodes)
        self.community = <int32_t*>self.zone.zeroed(graph.nodes, sizeof(int32_t))
        self.volumes = <double*>self.zone.zeroed(graph.nodes, sizeof(double))
        cdef int32_t node
        for node in range(graph.nodes):
            self.community[node] = node
            self.volumes[node] = graph.strengths[node]
            self.total_volume += graph.strengths[node]

    cdef inline void tally_neighbours(self, int32_t node) noexcept:
        cdef const Arc* arcs = self.graph.arcs
        cdef const int32_t* community = self.community
        cdef size_t place
        for place in range(self.graph.starts[node], self.graph.starts[node + 1]):
            prefetch(community + arcs[place + 2 * AHEAD].target)
            prefetch(self.tally.weights + community[arcs[place + AHEAD].target])
            prefetch(self.volumes + community[arcs[place + AHEAD].target])
            self.tally.add(community[arcs[place].target], arcs[place].weight)

    cdef bint move(self, int32_t node) noexcept:
        """To the community that gains most, if that is another."""
        cdef int32_t home = self.community[node], best = home
        cdef double strength = self.graph.strengths[node], share = strength / self.total_volume
        cdef Arc link
        self.tally_neighbours(node)
        self.volumes[home] -= strength
        # The margin keeps rounding errors from passing for gains.
        cdef double gain, best_gain = (
            self.tally.weights[home] - share * self.volumes[home] + 1e-6 * strength
        )
        while self.tally.size:
            link = self.tally.take()
            gain = link.weight - share * self.volumes[link.target]
            if gain > best_gain:
                best, best_gain = link.target, gain
        self.volumes[best] += strength
        self.community[node] = best
        return best != home

    cdef int move_nodes(self) except -1:
        """Sweeps over the nodes that have seen a neighbour leave for a community not theirs."""
        cdef Graph graph = self.graph
        cdef uint8_t* is_settled = <uint8_t*>self.zone.zeroed(graph.nodes, 1)
        cdef int64_t steps_left = BASE_STEPS + STEPS_PER_ARC * <int64_t>graph.starts[graph.nodes]
        cdef bint moved = True
        cdef int32_t node
        cdef Arc arc
        while moved and steps_left > 0:
            moved = False
            steps_left -= graph.nodes
            for node in range(graph.nodes):
                if is_settled[node]:
                    continue
                is_settled[node] = True
                steps_left -= graph.starts[node + 1] - graph.starts[node]
                if self.move(node):
                    moved = True
                    for arc in graph.arcs[graph.starts[node]:graph.starts[node + 1]]:
                        is_settled[arc.target] &= self.community[arc.target] == self.community[node]
        return 0

    cdef Graph merged(self):
        """The graph of the communities, which get the numbers of their nodes in it."""
        cdef int32_t nodes = self.graph.nodes, count = 0, node, merged_node
        # Lists of members, in which node + 1 stands for a node and 0 for the end.
        cdef int32_t* first = <int32_t*>self.zone.zeroed(nodes, sizeof(int32_t))
        cdef int32_t* following = <int32_t*>self.zone.zeroed(nodes, sizeof(int32_t))
        cdef int32_t* numbers = <int32_t*>self.zone.zeroed(nodes, sizeof(int32_t))
        for node in range(nodes):
            if numbers[self.community[node]] == 0:
                count += 1
                numbers[self.community[node]] = count
            merged_node = self.community[node] = numbers[self.community[node]] - 1
            following[node], first[merged_node] = first[merged_node], node + 1
        cdef Graph graph = Graph(count, self.graph.starts[nodes])
        for merged_node in range(count):
            node = first[merged_node] - 1
            while node >= 0:
                graph.strengths[merged_node] += self.graph.strengths[node]
                self.tally_neighbours(node)
                node = following[node] - 1
            graph.set_arcs(merged_node, self.tally)
        return graph


cdef Graph find_communities(Formula formula, int32_t* community):
    """Fills in the community of each node, and returns their graph: None past the budget."""
    cdef Graph graph = variable_graph(formula)
    cdef Level level
    cdef int32_t node
    for node in range(formula.num_variables):
        community[node] = node
    for _ in range(MOST_LEVELS):
        level = Level(graph)
        if level.total_volume == 0:
            break
        level.move_nodes()
        graph = level.merged()
        if graph.nodes == level.graph.nodes:
            return graph
        for node in range(formula.num_variables):
            community[node] = level.community[community[node]]
    return None


cdef double modularity(Formula formula, const int32_t* community, Graph communities) except? -1:
    cdef Zone zone = Zone()
    cdef uint32_t* met = <uint32_t*>zone.zeroed(communities.nodes, sizeof(uint32_t))
    cdef double total = 0, inside = 0, squared_volumes = 0, pairs, volume
    cdef uint32_t clause, length
    cdef int32_t literal
    for clause in range(formula.num_clauses):
        length, pairs = clause_size(formula, clause), 0
        for literal in clause_at(formula, clause)[:length]:
            pairs += met[community[abs(literal) - 1]]
            met[community[abs(literal) - 1]] += 1
        for literal in clause_at(formula, clause)[:length]:
            met[community[abs(literal) - 1]] = 0
        inside += pairs * pair_weight(length)
        total += length >= 2
    for volume in communities.strengths[:communities.nodes]:
        squared_volumes += volume * volume
    return inside / total - squared_volumes / (4 * total * total)


def measure(Formula formula not None):
    if formula.num_literals > MOST_LITERALS:
        return {}
    formula = compacted(formula)
    cdef Zone zone = Zone()
    cdef int32_t* community = <int32_t*>zone.zeroed(formula.num_variables, sizeof(int32_t))
    cdef Graph communities = find_communities(formula, community)
    if communities is None:
        return {}
    cdef int32_t* sizes = <int32_t*>zone.zeroed(communities.nodes, sizeof(int32_t))
    cdef int32_t number, largest = 0
    for number in community[:formula.num_variables]:
        sizes[number] += 1
        largest = max(largest, sizes[number])
    return {
        "modularity": modularity(formula, community, communities),
        "communities": communities.nodes,
        "largest_community_share": largest / <double>formula.num_variables,
    }


GROUP = FeatureGroup("modularity", FEATURES, measure)
