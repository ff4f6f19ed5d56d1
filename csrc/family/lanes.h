/* Four doubles side by side. The number is fixed, so that sums are the same on every CPU path.
 * These are macros because a vector's calling convention depends on the instruction set. */
#ifndef CHORDAL_LANES_H
#define CHORDAL_LANES_H

#include "../base/base.h"

enum { LANES = 4 };

typedef double lanes VECTOR(LANES * sizeof(double)) MAY_ALIAS;
typedef lanes loose_lanes ALIGNED_TO(sizeof(double));
typedef int64_t lane_mask VECTOR(LANES * sizeof(double));

#define SHUFFLE(a, b, ...) SHUFFLE_AS(lane_mask, a, b, __VA_ARGS__)
#define SELECT(mask, yes, no) ((lanes)(((mask) & (lane_mask)(yes)) | (~(mask) & (lane_mask)(no))))
#define LANE_SUM(v) (((v)[0] + (v)[1]) + ((v)[2] + (v)[3]))

/* out[i] gets lane i of each of a, b, c and d. */
#define TRANSPOSE(out, a, b, c, d)                                                                 \
    do {                                                                                           \
        lanes ab[2] = {SHUFFLE(a, b, 0, 4, 2, 6), SHUFFLE(a, b, 1, 5, 3, 7)};                      \
        lanes cd[2] = {SHUFFLE(c, d, 0, 4, 2, 6), SHUFFLE(c, d, 1, 5, 3, 7)};                      \
        (out)[0] = SHUFFLE(ab[0], cd[0], 0, 1, 4, 5);                                              \
        (out)[1] = SHUFFLE(ab[1], cd[1], 0, 1, 4, 5);                                              \
        (out)[2] = SHUFFLE(ab[0], cd[0], 2, 3, 6, 7);                                              \
        (out)[3] = SHUFFLE(ab[1], cd[1], 2, 3, 6, 7);                                              \
    } while (0)

/* Loads from items[at], with `filler` past the end. */
#define LOAD_PADDED(v, items, at, end, filler)                                                     \
    do {                                                                                           \
        double padded[LANES] = {filler, filler, filler, filler};                                   \
        bool whole = (at) + LANES <= (end);                                                        \
        if (UNLIKELY(!whole)) memcpy(padded, (items) + (at), ((end) - (at)) * sizeof *padded);     \
        memcpy(&(v), whole ? (items) + (at) : padded, sizeof(v));                                  \
    } while (0)

#endif
