/* Applies any function of three inputs to blocks of bits. Each truth table gets a loop of its own,
   which the compiler reduces to a few vector instructions; with AVX-512, mostly to one. */
#pragma once
#include <stdint.h>

#define BLOCK_WORDS 64

/* A function of a and b, by its four-bit table, in which a is the lowest input. */
#define BINARY(t, a, b) \
    ((t) == 0 ? 0 : (t) == 1 ? ~(a | b) : (t) == 2 ? a & ~b : (t) == 3 ? ~b \
     : (t) == 4 ? ~a & b : (t) == 5 ? ~a : (t) == 6 ? a ^ b : (t) == 7 ? ~(a & b) \
     : (t) == 8 ? a & b : (t) == 9 ? ~(a ^ b) : (t) == 10 ? a : (t) == 11 ? a | ~b \
     : (t) == 12 ? b : (t) == 13 ? ~a | b : (t) == 14 ? a | b : ~(uint64_t)0)
#define TERNARY(t, a, b, c) (BINARY((t) & 15, a, b) ^ (c & BINARY(((t) ^ (t) >> 4) & 15, a, b)))

#define TABLE(t) \
    case (t) / 2: \
        for (int word = 0; word < BLOCK_WORDS; word++) \
            result[word] = TERNARY(t, first[word], second[word], third[word]); \
        break;
#define TABLES_4(t) TABLE(t) TABLE(t + 2) TABLE(t + 4) TABLE(t + 6)
#define TABLES_16(t) TABLES_4(t) TABLES_4(t + 8) TABLES_4(t + 16) TABLES_4(t + 24)
#define TABLES_64(t) TABLES_16(t) TABLES_16(t + 32) TABLES_16(t + 64) TABLES_16(t + 96)

/* The table is even: the function is false where all its inputs are. */
static inline void apply_table(
    unsigned table, uint64_t *restrict result, const uint64_t *restrict first,
    const uint64_t *restrict second, const uint64_t *restrict third
) {
    switch (table / 2 & 127) { TABLES_64(0) TABLES_64(128) }
}
