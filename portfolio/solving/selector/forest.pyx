"""Decision trees as flat arrays, whose leaves hold sparse vectors to be summed."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t

from portfolio.native.memory cimport Zone


cdef struct Node:
    int32_t feature  # at a leaf: -1 minus its number of entries
    float threshold  # a value up to it leads to the next node, a greater one to `link`
    int32_t link  # at a leaf: its first entry
    float gain  # how much the split explained in training


cdef struct Entry:
    int32_t index
    float value


cdef const float* as_floats(Zone zone, point) except NULL:
    cdef float* values = <float*>zone.zeroed(len(point), sizeof(float))
    cdef Py_ssize_t index
    for index in range(len(point)):
        values[index] = point[index]
    return values


@cython.final
cdef class Forest:
    """The arrays may come from any file, so every index in them is checked here, once."""

    cdef readonly bytes roots, nodes, entries
    cdef readonly Py_ssize_t features, width

    def __cinit__(
        self,
        bytes roots not None,
        bytes nodes not None,
        bytes entries not None,
        Py_ssize_t features,
        Py_ssize_t width,
    ):
        self.roots, self.nodes, self.entries = roots, nodes, entries
        self.features, self.width = features, width
        if width < 0 or not self.is_sound():
            raise ValueError("a tree points outside its arrays")

    def __reduce__(self):
        """So that a fork can hand over a model that it has fitted."""
        return Forest, (self.roots, self.nodes, self.entries, self.features, self.width)

    cdef bint is_sound(self):
        """Trees share no nodes and leaves no entries, so one descent is linear in the arrays."""
        cdef const int32_t* roots = <const int32_t*><const char*>self.roots
        cdef const Node* nodes = <const Node*><const char*>self.nodes
        cdef const Entry* entries = <const Entry*><const char*>self.entries
        cdef int64_t end = len(self.nodes) // sizeof(Node), tree, index, size
        cdef int64_t entry_count = len(self.entries) // sizeof(Entry), claimed = 0
        cdef bint sound = True
        cdef Node node
        for index in range(entry_count):
            sound &= 0 <= entries[index].index < self.width
        for tree in reversed(range(<int64_t>(len(self.roots) // sizeof(int32_t)))):
            if not 0 <= roots[tree] < end:
                return False
            for index in range(roots[tree], end):
                node = nodes[index]
                if node.feature < 0:
                    size = -1 - node.feature
                    claimed += size
                    sound &= 0 <= node.link <= entry_count - size
                else:
                    sound &= node.feature < self.features and index < node.link < end
            end = roots[tree]
        return sound and claimed <= entry_count

    def holds_only(self, double low, double high):
        """Whether every value in a leaf lies in this range."""
        cdef const Entry* entries = <const Entry*><const char*>self.entries
        cdef size_t index
        for index in range(len(self.entries) // sizeof(Entry)):
            if not low <= entries[index].value <= high:
                return False
        return True

    def total(self, point):
        """The sum of the leaves that the point reaches."""
        return self.descend(point, False)

    def influence(self, point):
        """For each feature, the gain of the splits on it that the point passes."""
        return self.descend(point, True)

    cdef list descend(self, point, bint wants_influence):
        if len(point) != self.features:
            raise ValueError("the point has the wrong number of features")
        cdef Zone zone = Zone()
        cdef const float* values = as_floats(zone, point)
        cdef double* sums = <double*>zone.zeroed(self.width, sizeof(double))
        cdef double* gains = <double*>zone.zeroed(self.features, sizeof(double))
        cdef const int32_t* roots = <const int32_t*><const char*>self.roots
        cdef const Node* nodes = <const Node*><const char*>self.nodes
        cdef const Entry* entries = <const Entry*><const char*>self.entries
        cdef const Node* node
        cdef size_t tree
        cdef int64_t entry
        for tree in range(len(self.roots) // sizeof(int32_t)):
            node = nodes + roots[tree]
            while node.feature >= 0:
                gains[node.feature] += node.gain
                node = node + 1 if values[node.feature] <= node.threshold else nodes + node.link
            for entry in range(node.link, <int64_t>node.link - 1 - node.feature):
                sums[entries[entry].index] += entries[entry].value
        if wants_influence:
            return [gain for gain in gains[:self.features]]
        return [total for total in sums[:self.width]]


def nearest(bytes rows not None, point):
    """The index of the nearest of the 32-bit rows, and its root-mean-square distance."""
    cdef Zone zone = Zone()
    cdef const float* values = as_floats(zone, point)
    cdef const float* row = <const float*><const char*>rows
    cdef size_t width = max(len(point), 1), index, column, best = 0
    cdef double least = INFINITY, distance
    for index in range(len(rows) // (width * sizeof(float))):
        distance = 0
        for column in range(width):
            distance += (row[column] - values[column]) * (row[column] - values[column])
        if distance < least:
            best, least = index, distance
        row += width
    return best, sqrt(least / width)
