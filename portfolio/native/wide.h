/* What Cython cannot say: a 256-bit word, and one function compiled for several processors. */
#pragma once
#include <stdint.h>

typedef uint64_t Wide __attribute__((vector_size(32), aligned(32), may_alias));
#define wide_of(word) ((Wide){0} + (uint64_t)(word))
#define wide_any(wide) (((wide)[0] | (wide)[1] | (wide)[2] | (wide)[3]) != 0)
#define wide_word(wide, index) ((wide)[index])

typedef int (*Kernel)(void *, void *);

#if defined(__x86_64__)
#define HAS(feature) __builtin_cpu_supports(feature)
#define VERSION(name, suffix, features) \
    __attribute__((target(features), flatten)) \
    static int name##suffix(void *engine, void *node) { return name(engine, node); }
#define VERSIONS(name) \
    static int name(void *, void *); \
    VERSION(name, _256, "avx2,bmi,bmi2,popcnt") \
    VERSION(name, _512, "avx512f,avx512vl,avx512bw,avx512dq,avx512vpopcntdq,bmi,bmi2,popcnt") \
    static Kernel widest_##name(int bits) { \
        if (bits < 256 || !HAS("avx2") || !HAS("bmi2")) return name; \
        int full = HAS("avx512vl") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vpopcntdq"); \
        return bits >= 512 && full ? name##_512 : name##_256; \
    }
#else
#define VERSIONS(name) \
    static int name(void *, void *); \
    static Kernel widest_##name(int bits) { return name; }
#endif
