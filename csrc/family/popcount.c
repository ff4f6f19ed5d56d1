#include "popcount.h"

#include "../base/cpu.h"

#define DEFINE_COUNTS(target, kernel)                                                              \
    target static uint64_t and_count_##kernel(const word *a, const word *b, word *both,            \
                                              size_t words) {                                      \
        return both ? bits_in_both_##kernel(a, b, both, words) : 0;                                \
    }                                                                                              \
    target static uint64_t count_both_##kernel(const word *a, const word *b, size_t words) {       \
        return bits_in_both_##kernel(a, b, NULL, words);                                           \
    }

DEFINE_COUNTS(, portable)

#ifdef X86_KERNELS
FOR_AVX512 KERNEL uint64_t bits_in_both_avx512(const word *a, const word *b, word *both,
                                               size_t words) {
    const __m512i table = _mm512_broadcast_i32x4(BITS_IN_NIBBLE), low = _mm512_set1_epi8(15);
    __m512i sums = _mm512_setzero_si512();
    for (size_t i = 0; i < words; i += 8) {
        __m512i v = _mm512_loadu_si512(a + i) & _mm512_loadu_si512(b + i);
        if (both) _mm512_storeu_si512(both + i, v);
        __m512i bytes = _mm512_add_epi8(_mm512_shuffle_epi8(table, v & low),
                                        _mm512_shuffle_epi8(table, _mm512_srli_epi16(v, 4) & low));
        sums += _mm512_sad_epu8(bytes, _mm512_setzero_si512());
    }
    return (uint64_t)_mm512_reduce_add_epi64(sums);
}

DEFINE_COUNTS(FOR_AVX2, avx2)
DEFINE_COUNTS(FOR_AVX512, avx512)
#endif

popcounter chordal_popcounter(void) {
#ifdef X86_KERNELS
    if (chordal_cpu_level() == CPU_AVX512)
        return (popcounter){and_count_avx512, count_both_avx512, 0.25};
    if (chordal_cpu_level() == CPU_AVX2) return (popcounter){and_count_avx2, count_both_avx2, 0.4};
    return (popcounter){and_count_portable, count_both_portable, 3.0};
#else
    return (popcounter){and_count_portable, count_both_portable, 0.7};
#endif
}
