/* Several searches on one piece, which take turns or run side by side, and share their bounds. */
#ifndef CHORDAL_WIDTH_RACE_H
#define CHORDAL_WIDTH_RACE_H

#include "../base/pool.h"
#include "minor_walk.h"

typedef struct race_lane race_lane;

typedef struct width_race {
    pool *threads;
    watch *clock;
    race_lane *lanes;
    int lane_count;
    size_t max_bytes;
    const graph_cover *cover; /* the best so far */
    int lower_bound;
} width_race;

/* The race must be zeroed, and stay where it is. It is closed after a failure too. */
INTERNAL chordal_status chordal_race_open(width_race *race, int workers, size_t max_bytes,
                                          uint64_t seed, watch *clock);

/* Gives every search a turn on the cover of a connected graph, and improves the cover and the
 * bound. CHORDAL_TOO_LARGE once the searches for a proof have all run out of memory. */
INTERNAL chordal_status chordal_race_round(width_race *race, graph_cover *cover, int *lower_bound);

/* Forgets the graph, so that the next round may have another. */
INTERNAL void chordal_race_clear(width_race *race);
INTERNAL void chordal_race_close(width_race *race);

#endif
