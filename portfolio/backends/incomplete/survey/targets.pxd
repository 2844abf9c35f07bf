"""Compiles one function for several instruction sets, to be chosen at run time.

A function that returns `Avx2Void` or `Avx512Void` is built for that set, with all that it calls.
"""

cdef extern from * nogil:
    """
    #if defined(__x86_64__)
    #define Avx2Void __attribute__((flatten, target("avx2,fma"))) void
    #define Avx512Void \
        __attribute__((flatten, target("avx2,fma,avx512f,avx512bw,avx512dq,avx512vl"))) void
    static inline int widest_vector_bits(void) {
        if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 128;
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")
            && __builtin_cpu_supports("avx512vl") ? 512 : 256;
    }
    #else
    #define Avx2Void void
    #define Avx512Void void
    static inline int widest_vector_bits(void) { return 128; }
    #endif
    """
    ctypedef void Avx2Void
    ctypedef void Avx512Void
    int widest_vector_bits() noexcept
