/* What Cython cannot say: a dense layer whose sums stay in the processor's vector registers. */
#pragma once
#include <stddef.h>

#define LANES 16 /* The outputs of a layer come in blocks of so many. */
#define ROWS 4 /* So many nodes pass a layer together, and share each load of its weights. */
#define VECTOR(name, bytes) \
    typedef float name __attribute__((vector_size(bytes), aligned(4), may_alias))

VECTOR(Lanes, LANES * sizeof(float));

typedef struct {
    float *matrix, *bias; /* The matrix has a row for each input. */
    size_t inputs, outputs;
} Layer;

/* Compilers keep a vector that is wider than the registers in memory, so each width gets its own
   copy of the function. */
#define DEFINE_APPLY(bits) \
    static inline void apply_##bits(const Layer *layer, const float *given, float *result) { \
        VECTOR(Part, bits / 8); \
        enum { PARTS = sizeof(Lanes) / sizeof(Part) }; \
        const size_t inputs = layer->inputs, outputs = layer->outputs; \
        for (size_t first = 0; first < outputs; first += LANES) { \
            Part sums[ROWS][PARTS]; \
            for (int row = 0; row < ROWS; row++) \
                for (int part = 0; part < PARTS; part++) \
                    sums[row][part] = ((const Part *)(layer->bias + first))[part]; \
            for (size_t input = 0; input < inputs; input++) { \
                const Part *weights = (const Part *)(layer->matrix + input * outputs + first); \
                for (int row = 0; row < ROWS; row++) \
                    for (int part = 0; part < PARTS; part++) \
                        sums[row][part] += given[row * inputs + input] * weights[part]; \
            } \
            for (int row = 0; row < ROWS; row++) \
                for (int part = 0; part < PARTS; part++) \
                    ((Part *)(result + row * outputs + first))[part] = sums[row][part]; \
        } \
    }

DEFINE_APPLY(128)
DEFINE_APPLY(256)
DEFINE_APPLY(512)
