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

/* What is made of the evidence on each pair u < v given nothing. Any worker may `judge` a pair, and
 * the calling thread then hands `visit` the judgements in order. */
typedef struct pair_visitor {
    double (*judge)(const void *context, int u, int v, evidence found);
    void (*visit)(void *context, int u, int v, double judgement);
    void *context;
} pair_visitor;

/* It leaves out the pairs in the matrix `skipped`, which may be NULL. Pairs would only crowd the
 * cache, so they are kept out of it. */
INTERNAL void chordal_visit_pairs(set_scores *c, measure of, const word *skipped,
                                  pair_visitor visitor);

#endif
