/* Fits of sets of columns, cached, and the evidence on a pair.
 *
 * Lists of nodes are ascending. A figure is the same whoever computes it, so the number of
 * workers changes nothing. Errors go to the inquiry's status, after which all figures are 0. */
#ifndef CHORDAL_SCORES_H
#define CHORDAL_SCORES_H

#include "../base/pool.h"
#include "../family/family.h"
#include "../run/inquiry.h"

typedef struct set_scores {
    const data_oracle *data;
    const int *column;   /* by node */
    fingerprint *prints; /* by node */
    inquiry *inquiry;
    cached_fit *cache;
    size_t cache_pairs;

    pool *threads;
    int workers;
    data_session **sessions; /* by worker */

    /* Sets to be fitted ahead, and their members. */
    struct wanted_fit *wanted;
    size_t wanted_count, wanted_capacity;
    int *members;
    size_t member_count, member_capacity;
} set_scores;

/* It must be closed even if this fails. */
INTERNAL chordal_status chordal_scores_open(set_scores *c, const data_oracle *data,
                                            const int *column, int workers, inquiry *q,
                                            arena *memory);
INTERNAL void chordal_scores_close(set_scores *c);

/* A view for one of the workers, which shares the cache and needs no closing. */
INTERNAL set_scores chordal_scores_for_worker(const set_scores *c, int worker, inquiry *q);

/* Runs tasks on the workers, under the inquiry's clock. `task_cost` is in word operations. */
INTERNAL chordal_status chordal_share_out(set_scores *c, pool_task *task, void *context,
                                          size_t count, double task_cost);

/* Twice the log-likelihood of the saturated model. */
INTERNAL double chordal_fit_of(set_scores *c, const int *nodes, int size);

/* What can be known of u against v given some nodes. */
typedef enum measure {
    LIKELIHOOD_RATIO, /* from four fits; or with gaps, on the rows that have all the nodes */
    SURPRISE          /* -2 log p of the calibrated test; where p underflows, it goes on rising */
} measure;

typedef struct evidence {
    double value;
    double weight; /* of the rows that a likelihood ratio is from */
} evidence;

INTERNAL evidence chordal_evidence(set_scores *c, measure of, int u, int v, const int *given,
                                   int size);

/* To have the workers compute some of that ahead: if chordal_prefetch_pays, name each pair until
 * chordal_want_evidence is false, and call chordal_prefetch. */
INTERNAL bool chordal_prefetch_pays(const set_scores *c, size_t pairs);
INTERNAL bool chordal_want_evidence(set_scores *c, measure of, int u, int v, const int *given,
                                    int size);
INTERNAL void chordal_prefetch(set_scores *c);

/* Hands `visit` the evidence on each pair u < v given nothing, but for those in the matrix
 * `skipped`, which may be NULL. These would only crowd the cache, so they are kept out of it. */
typedef void pair_visitor(void *context, int u, int v, evidence found);
INTERNAL void chordal_visit_pairs(set_scores *c, measure of, const word *skipped,
                                  pair_visitor *visit, void *context);

#endif
