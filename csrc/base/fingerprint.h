/* 128-bit fingerprints of sets: the sum of their members'. Among a billion sets, the chance that
 * two share one is below 1e-20. */
#ifndef CHORDAL_FINGERPRINT_H
#define CHORDAL_FINGERPRINT_H

#include "random.h"

typedef struct fingerprint {
    uint64_t low, high;
} fingerprint;

KERNEL fingerprint fingerprint_of(uint64_t member) {
    random_stream stream = {member};
    uint64_t low = random_bits(&stream);
    return (fingerprint){low, random_bits(&stream)};
}

KERNEL fingerprint fingerprint_sum(fingerprint a, fingerprint b) {
    return (fingerprint){a.low + b.low, a.high + b.high};
}

KERNEL bool fingerprint_equal(fingerprint a, fingerprint b) {
    return a.low == b.low && a.high == b.high;
}

#endif
