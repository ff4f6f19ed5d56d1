/* The search for the Markov graph of a table: neighbourhoods grow and shrink until nothing changes.
 * Columns have the numbers of table.h throughout. */
#ifndef CHORDAL_DIRECT_SEARCH_H
#define CHORDAL_DIRECT_SEARCH_H

#include "question.h"
#include "screen.h"

enum { MOST_PARTNERS = 4 };

/* A sample with fewer rows of a column's rarest level could miss a dependence among them. */
enum { FEWEST_SAMPLED = 50 };

/* An end that keeps less of its variance than this is nearly a copy or a sum of its neighbours. */
#define NEARLY_DETERMINED 0.04

/* A pair that has been proposed or required. */
typedef struct pair_record {
    int ends[2];                                /* ascending */
    int partners[MOST_PARTNERS], partner_count; /* with which it was proposed for a joint effect */
    bool joined, required;
    int removals;
    int sweep;           /* in which it was last proposed */
    float proposed_with; /* the evidence of the screen then */
    float affinity;      /* that of the screen with nothing given */
    uint64_t context;    /* a hash of the question that `found` answers; 0 before there is one */
    direct_answer found;
    bool sampled; /* whether that rests on the sample */
} pair_record;

typedef struct neighbours {
    int *
        nodes; /* by falling affinity, so that a test depends on the graph and not on its history */
    size_t count, capacity;
} neighbours;

struct chordal_direct {
    arena memory; /* holds the object itself */
    direct_table table;
    const direct_table *sample; /* of a long table while it is searched, and otherwise NULL */
    double level;               /* for one pair */
    double least_strength;      /* of an edge that the search keeps */
    int most_given;
    bool gives_all; /* whether a test is given all columns, and not only the neighbours */
    bool settled;   /* whether the tests now give the final figures */
    neighbours *near;

    pair_record *records;
    size_t record_count, record_capacity;
    uint32_t *slots; /* a hash table of 1 + a record's index */
    size_t slot_count;

    chordal_graph *graph, *weak; /* on the oracle's columns */
    bool finished;
};

/* records.c */

/* NULL if the pair has none. Adding a record may move the others. */
INTERNAL pair_record *chordal_find_record(const chordal_direct *d, int u, int v);
INTERNAL chordal_status chordal_add_record(chordal_direct *d, int u, int v, pair_record **out);
INTERNAL chordal_status chordal_join_pair(chordal_direct *d, pair_record *pair);
INTERNAL void chordal_part_pair(chordal_direct *d, pair_record *pair);

/* judge.c */

static inline bool is_significant(const chordal_direct *d, const direct_answer *found) {
    return found->test.p_value <= d->level;
}

static inline bool is_kept(const chordal_direct *d, const direct_answer *found) {
    return is_significant(d, found) && found->test.strength >= d->least_strength;
}

/* Tests the pair given its neighbours, unless that is what `found` has. With `sparing`, a pair that
 * a few of them clearly separate gets only that test. */
INTERNAL chordal_status chordal_judge_pair(const chordal_direct *d, workspace *work,
                                           pair_record *pair, bool sparing);

/* joint.c */

typedef chordal_status joint_effect_fn(void *context, const int *columns, int count);

/* Reports sets of categories whose members depend on one another more together than in pairs: with
 * `around_edges` those in which two are joined, and otherwise any, as far as the work allows. */
INTERNAL chordal_status chordal_find_joint_effects(const chordal_direct *d, bool around_edges,
                                                   watch *clock, joint_effect_fn *report,
                                                   void *context);

/* search.c: the edges are then the joined records, each with its final figures */
INTERNAL chordal_status chordal_search_direct(chordal_direct *d, int workers, watch *clock);

#endif
