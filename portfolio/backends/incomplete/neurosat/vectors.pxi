# The arithmetic on vectors. Each count and width is a multiple of LANES.

cdef extern from "portfolio/backends/incomplete/neurosat/layer.h" nogil:
    const size_t LANES
    enum: ROWS
    # LANES numbers, on which the arithmetic operators act together.
    ctypedef float Lanes
    ctypedef struct Layer:
        float* matrix
        float* bias
        size_t inputs
        size_t outputs
    void apply_128(const Layer* layer, const float* given, float* result) noexcept
    void apply_256(const Layer* layer, const float* given, float* result) noexcept
    void apply_512(const Layer* layer, const float* given, float* result) noexcept

cdef enum:
    WIDEST = 128  # the last of WIDTHS in weights.py


cdef inline void apply(
    const Layer* layer, const float* given, float* result, int bits
) noexcept nogil:
    """Takes ROWS vectors that follow each other, and gives as many. `bits` is a constant."""
    if bits == 512:
        apply_512(layer, given, result)
    elif bits == 256:
        apply_256(layer, given, result)
    else:
        apply_128(layer, given, result)


cdef inline float sigmoid(float log_odds) noexcept nogil:
    return 1 / (1 + expf(-log_odds))


cdef inline void add_to(float* total, const float* vector, size_t width) noexcept nogil:
    cdef size_t block
    for block in range(width // LANES):
        (<Lanes*>total)[block] += (<const Lanes*>vector)[block]


cdef inline void clamp(float* numbers, size_t count, float ceiling) noexcept nogil:
    cdef size_t index
    for index in range(count):
        numbers[index] = min(ceiling, max(<float>0, numbers[index]))


cdef inline float dot(const float* first, const float* second, size_t width) noexcept nogil:
    cdef Lanes products = (<const Lanes*>first)[0] * (<const Lanes*>second)[0]
    cdef size_t block
    for block in range(1, width // LANES):
        products += (<const Lanes*>first)[block] * (<const Lanes*>second)[block]
    return sum_of(<float*>&products)


cdef inline float sum_of(const float* lanes) noexcept nogil:
    """By quarters, since the compiler may not reorder a sum itself."""
    cdef float quarter[4]
    cdef size_t lane
    for lane in range(4):
        quarter[lane] = (lanes[lane] + lanes[lane + 4]) + (lanes[lane + 8] + lanes[lane + 12])
    return (quarter[0] + quarter[1]) + (quarter[2] + quarter[3])


cdef inline void normalise(float* vector, size_t width) noexcept nogil:
    """Layer normalisation: to mean 0 and variance 1."""
    cdef float mean = 0, scale
    cdef size_t block
    for block in range(width // LANES):
        mean += sum_of(vector + block * LANES) / width
    for block in range(width // LANES):
        (<Lanes*>vector)[block] -= mean
    scale = 1 / sqrtf(dot(vector, vector, width) / width + <float>1e-5)
    for block in range(width // LANES):
        (<Lanes*>vector)[block] *= scale


cdef inline void add_noise(float* numbers, size_t count, float deviation, Rng* rng) noexcept nogil:
    """Uniform noise, from one random byte for each number."""
    cdef int8_t draws[ROWS * WIDEST]
    cdef float step = deviation / <float>73.9  # the deviation of a random byte
    cdef uint64_t bits
    cdef size_t index
    for index in range(count // 8):
        bits = random_bits(rng)
        memcpy(draws + 8 * index, &bits, 8)
    for index in range(count):
        numbers[index] += step * (draws[index] + <float>0.5)
