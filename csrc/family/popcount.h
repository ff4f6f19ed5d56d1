/* Counting the bits that two sets share. The vector versions look each half byte up in a table
 * (Mula, Kurz and Lemire 2018). */
#ifndef CHORDAL_POPCOUNT_H
#define CHORDAL_POPCOUNT_H

#include "../base/bits.h"

enum { VECTOR_WORDS = 8 };

typedef struct popcounter {
    /* Stores a & b and counts its bits. `words` is a multiple of VECTOR_WORDS. */
    uint64_t (*and_count)(const word *a, const word *b, word *both, size_t words);
    uint64_t (*count_both)(const word *a, const word *b, size_t words); /* stores nothing */
    double nanoseconds_per_word; /* roughly; it only decides how a table is counted */
} popcounter;

INTERNAL popcounter chordal_popcounter(void);

/* The same inlined, for sets so short that a call would show. `both` may be NULL. */
KERNEL uint64_t bits_in_both_portable(const word *a, const word *b, word *both, size_t words) {
    uint64_t count = 0;
    for (size_t i = 0; i < words; i++)
        count += (uint64_t)count_bits(both ? both[i] = a[i] & b[i] : a[i] & b[i]);
    return count;
}

#ifdef X86_KERNELS
#include <immintrin.h>

#define BITS_IN_NIBBLE _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4)

FOR_AVX2 static inline uint64_t bits_in_both_avx2(const word *a, const word *b, word *both,
                                                  size_t words) {
    const __m256i table = _mm256_broadcastsi128_si256(BITS_IN_NIBBLE), low = _mm256_set1_epi8(15);
    __m256i sums = _mm256_setzero_si256();
    for (size_t start = 0; start < words; start += VECTOR_WORDS) {
        __m256i bytes = _mm256_setzero_si256();
        for (size_t i = start; i != start + VECTOR_WORDS; i += 4) {
            __m256i v = _mm256_loadu_si256((const void *)(a + i)) &
                        _mm256_loadu_si256((const void *)(b + i));
            if (both) _mm256_storeu_si256((void *)(both + i), v);
            /* No byte carries, so they can be added as words. */
            bytes += _mm256_shuffle_epi8(table, v & low) +
                     _mm256_shuffle_epi8(table, _mm256_srli_epi16(v, 4) & low);
        }
        sums += _mm256_sad_epu8(bytes, _mm256_setzero_si256());
    }
    return (uint64_t)(sums[0] + sums[1] + sums[2] + sums[3]);
}
#else
#define bits_in_both_avx2 bits_in_both_portable
#endif

#endif
