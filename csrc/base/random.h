/* SplitMix64. Seeded results are part of the interface, so these sequences must never change. */
#ifndef CHORDAL_RANDOM_H
#define CHORDAL_RANDOM_H

#include "base.h"

typedef struct random_stream {
    uint64_t state;
} random_stream;

KERNEL uint64_t scramble(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9u;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebu;
    return bits ^ bits >> 31;
}

KERNEL uint64_t random_bits(random_stream *stream) {
    return scramble(stream->state += 0x9e3779b97f4a7c15u);
}

/* Stream number `index` of a seed, which can be started without the ones before it. */
KERNEL random_stream random_stream_at(uint64_t seed, uint64_t index) {
    random_stream seeded = {seed};
    return (random_stream){scramble(random_bits(&seeded) + index)};
}

KERNEL double random_unit(random_stream *stream) {
    return (double)(random_bits(stream) >> 11) * 0x1p-53;
}

KERNEL int random_below(random_stream *stream, int bound) {
    return (int)((random_bits(stream) >> 17) * (uint64_t)bound >> 47);
}

/* For at most CHORDAL_MAX_NODES items, so that random_below cannot overflow. */
static inline void random_permutation(random_stream *stream, int *items, int count) {
    for (int i = 0; i < count; i++) {
        int j = random_below(stream, i + 1);
        items[i] = j < i ? items[j] : i;
        items[j] = i;
    }
}

#endif
