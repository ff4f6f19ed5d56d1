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

#endif
