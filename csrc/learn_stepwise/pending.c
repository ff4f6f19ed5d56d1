/* Weighing the pending pairs, side by side if they are many.
 *
 * Workers only read the graph. The calling thread then counts their tests and their work pair by
 * pair, as if it had done all itself, so budgets and limits do not depend on the workers. */
#include <math.h>

#include "search.h"

/* In word operations: what a pair costs beyond its columns, from how much work it pays to wake
 * other threads, and how much makes a task. */
static const double PAIR_COST = 500, LEAST_SHARED_WORK = 4e4, TASK_WORK = 1e4;

typedef struct weighed_pair {
    double gain; /* NAN after an error, which the caller then meets for itself */
    double work;
    int size; /* of the set given, or -1 if no test was made */
} weighed_pair;

/* A worker's view of the search, with its own counters and scratch. */
typedef struct weigher {
    search view;
    int *common, *listed;
    uint64_t *tests_by_order;
    char apart[64]; /* keeps two workers' counters off one cache line */
} weigher;

typedef struct pending_job {
    search *s;
    size_t pairs_a_task;
} pending_job;

/* Returns the size, as in a weighed_pair. */
static int weigh_pair(search *s, move pair, double *gain) {
    *gain = 0;
    if (is_frozen(s, pair.u, pair.v)) return -1;
    int size = chordal_check_move_locally(&s->graph, pair.u, pair.v, s->common);
    if (size >= 0) *gain = chordal_edge_gain(s, pair.u, pair.v, s->common, size);
    if (is_edge(&s->graph, pair.u, pair.v)) *gain = -*gain;
    return size;
}

static void weigh_some(void *context, int worker, size_t index) {
    const pending_job *job = context;
    search *view = &job->s->weighers[worker].view;
    size_t first = index * job->pairs_a_task;
    for (size_t i = first; i < MIN(first + job->pairs_a_task, view->pending.count); i++) {
        weighed_pair *out = &view->weighed[i];
        view->graph.work = 0, view->inquiry.status = CHORDAL_OK;
        out->size = weigh_pair(view, view->pending.items[i], &out->gain);
        out->work = view->graph.work;
        if (view->inquiry.status) out->gain = NAN;
    }
}

static chordal_status make_weighers(search *s) {
    int n = s->graph.nodes;
    weigher *all = TAKE(s->memory, weigher, s->scores.workers);
    for (int worker = 0; all && worker < s->scores.workers; worker++) {
        all[worker].common = TAKE(s->memory, int, n);
        all[worker].listed = TAKE(s->memory, int, n);
        all[worker].tests_by_order = TAKE(s->memory, uint64_t, n);
    }
    TRY(arena_status(s->memory));
    s->weighers = all;
    return CHORDAL_OK;
}

static chordal_status weigh_side_by_side(search *s, double pair_cost) {
    if (!s->weighers) TRY(make_weighers(s));
    TRY(RESERVE(s->weighed, s->weighed_capacity, s->pending.count));
    for (int worker = 0; worker < s->scores.workers; worker++) {
        weigher *own = &s->weighers[worker];
        search *view = &own->view;
        *view = *s;
        view->common = own->common, view->penalty.listed = own->listed;
        view->inquiry.tests_by_order = own->tests_by_order, view->inquiry.max_tests = UINT64_MAX;
        view->inquiry.clock = chordal_watch_start(NULL, INFINITY, WORK_STEP);
        view->scores = chordal_scores_for_worker(&s->scores, worker, &view->inquiry);
    }
    pending_job job = {s, (size_t)ceil(TASK_WORK / pair_cost)};
    size_t tasks = (s->pending.count + job.pairs_a_task - 1) / job.pairs_a_task;
    return chordal_share_out(&s->scores, weigh_some, &job, tasks, MAX(pair_cost, TASK_WORK));
}

static double adopt_weighing(search *s, weighed_pair done) {
    s->graph.work += done.work;
    if (done.size < 0 || !may_ask(&s->inquiry, 0)) return 0;
    count_tests(&s->inquiry, done.size, 1);
    return done.gain;
}

void chordal_weigh_pending(search *s) {
    size_t count = s->pending.count, kept = 0;
    double pair_cost = PAIR_COST + s->scores.data->column_cost;
    bool shared = s->scores.workers > 1 && count > 1 && !s->inquiry.status &&
                  (double)count * pair_cost >= LEAST_SHARED_WORK;
    if (shared) failed(s, weigh_side_by_side(s, pair_cost));
    for (size_t i = 0; i < count && !s->inquiry.status; i++) {
        move pair = s->pending.items[i];
        if (shared && !isnan(s->weighed[i].gain)) pair.gain = adopt_weighing(s, s->weighed[i]);
        else weigh_pair(s, pair, &pair.gain);
        if (pair.gain > s->penalty.tolerance) s->pending.items[kept++] = pair;
    }
    s->pending.count = kept;
}
