/* The worth of an edge, from cached fits of sets of columns. */
#include <math.h>

#include "search.h"

/* Handing work to other threads pays from about this many word operations. */
static const double WORTH_SHARING = 3e5;
enum { STRIPE = 32, PAIRS_A_TASK = 256, MOST_WANTED = 16384 };

/* A set is S with u, v, both or neither, by these bits. */
enum { WITH_U = 1, WITH_V = 2, WITH_BOTH = 3 };

struct wanted_fit {
    fingerprint print;
    int u, v, with;
    double fit; /* NAN after an error, which the search then meets for itself */
};

static cached_fit *slots_for(const search *s, fingerprint print) {
    const data_session *own = s->sessions[0];
    return own->cache_pairs ? own->cache + 2 * (print.low & (own->cache_pairs - 1)) : NULL;
}

static bool look_up(const search *s, fingerprint print, double *fit) {
    const cached_fit *slots = slots_for(s, print);
    for (int i = 0; slots && i < 2; i++)
        if (fingerprint_equal(slots[i].set, print)) return *fit = slots[i].fit, true;
    return false;
}

static void remember(search *s, fingerprint print, double fit) {
    cached_fit *slots = slots_for(s, print);
    if (!slots) return;
    if (!fingerprint_equal(slots[0].set, print)) slots[1] = slots[0];
    slots[0] = (cached_fit){print, fit};
}

static fingerprint print_of(const search *s, const int *nodes, int size) {
    fingerprint print = {1, 1}; /* an empty slot is all zero */
    for (int i = 0; i < size; i++) print = fingerprint_sum(print, s->prints[nodes[i]]);
    return print;
}

static fingerprint print_with(const search *s, fingerprint given, int u, int v, int with) {
    if (with & WITH_U) given = fingerprint_sum(given, s->prints[u]);
    return with & WITH_V ? fingerprint_sum(given, s->prints[v]) : given;
}

static int insert_in_order(int *nodes, int size, int v) {
    int at = size;
    for (; at && nodes[at - 1] > v; at--) nodes[at] = nodes[at - 1];
    nodes[at] = v;
    return size + 1;
}

/* Fits the `size` nodes in the session's list, with u or v. The columns go in node order, so that a
 * set's fit is the same to the last bit however it was reached. */
static chordal_status compute(const search *s, data_session *own, int size, int u, int v, int with,
                              double *fit) {
    if (with & WITH_U) size = insert_in_order(own->columns, size, u);
    if (with & WITH_V) size = insert_in_order(own->columns, size, v);
    for (int i = 0; i < size; i++) own->columns[i] = s->column[own->columns[i]];
    return own->fit(own, own->columns, size, fit);
}

static double fit_with(search *s, fingerprint print, const int *given, int size, int u, int v,
                       int with) {
    double fit = 0;
    if (look_up(s, print, &fit) || s->inquiry.status) return fit;
    memcpy(s->sessions[0]->columns, given, (size_t)size * sizeof *given);
    if (failed(s, compute(s, s->sessions[0], size, u, v, with, &fit))) return 0;
    remember(s, print, fit);
    failed(s, watch_work(&s->inquiry.clock, s->data->column_cost * (size + 2)));
    return fit;
}

double chordal_fit_of(search *s, const int *nodes, int size) {
    return fit_with(s, print_of(s, nodes, size), nodes, size, 0, 0, 0);
}

double chordal_worth(search *s, int u, int v, const int *given, int size) {
    if (!may_ask(&s->inquiry, 0)) return 0;
    count_tests(&s->inquiry, size, 1);
    s->work += 40 + (1 << MIN(size + 3, 10));
    fingerprint base = print_of(s, given, size), prints[4];
    double fits[4];
    for (int with = 0; with < 4; with++) {
        prints[with] = print_with(s, base, u, v, with);
        __builtin_prefetch(slots_for(s, prints[with]));
    }
    for (int with = 0; with < 4; with++)
        fits[with] = fit_with(s, prints[with], given, size, u, v, with);
    if (s->inquiry.status) return 0;
    return (fits[WITH_BOTH] + fits[0]) - (fits[WITH_U] + fits[WITH_V]) -
           price_of(s, u, v, given, size);
}

static void compute_wanted(void *context, int worker, size_t index) {
    const search *s = context;
    struct wanted_fit *wanted = &s->wanted[index];
    data_session *own = s->sessions[worker];
    int size = chordal_common_neighbours(s, wanted->u, wanted->v, own->columns);
    if (compute(s, own, size, wanted->u, wanted->v, wanted->with, &wanted->fit)) wanted->fit = NAN;
}

static int by_print(const void *left, const void *right) {
    const struct wanted_fit *a = left, *b = right;
    return (a->print.high > b->print.high) - (a->print.high < b->print.high);
}

/* Steps the search's clock for tasks whose cost varies. */
static chordal_status share_out(search *s, pool_task *task, void *context, size_t count) {
    watch *clock = &s->inquiry.clock;
    int longest = clock->longest_stride;
    clock->countdown = clock->stride = 1;
    clock->longest_stride = (int)MAX(1, MIN(16, 1e5 / s->data->column_cost));
    chordal_status status = chordal_pool_run(s->threads, task, context, count, clock);
    clock->longest_stride = longest;
    return status;
}

void chordal_prefetch_pending(search *s) {
    if (s->workers == 1 || !s->sessions[0]->cache_pairs) return;
    if ((double)s->pending.count * s->data->column_cost < WORTH_SHARING) return;
    size_t count = 0, distinct = 0;
    for (size_t i = 0; i < s->pending.count && count < MOST_WANTED; i++) {
        int u = s->pending.items[i].u, v = s->pending.items[i].v;
        fingerprint base = print_of(s, s->common, chordal_common_neighbours(s, u, v, s->common));
        if (failed(s, RESERVE(s->wanted, s->wanted_capacity, count + 4))) return;
        for (int with = 0; with < 4; with++) {
            struct wanted_fit next = {print_with(s, base, u, v, with), u, v, with, 0};
            if (!look_up(s, next.print, &next.fit)) s->wanted[count++] = next;
        }
    }
    if (count < 2) return;
    qsort(s->wanted, count, sizeof *s->wanted, by_print);
    for (size_t i = 0; i < count; i++)
        if (!i || by_print(&s->wanted[i], &s->wanted[distinct - 1]))
            s->wanted[distinct++] = s->wanted[i];
    if (failed(s, share_out(s, compute_wanted, s, distinct))) return;
    for (size_t i = 0; i < distinct; i++)
        if (!isnan(s->wanted[i].fit)) remember(s, s->wanted[i].print, s->wanted[i].fit);
}

/* The fits of STRIPE nodes, each with every later node. They would only crowd the cache. */
typedef struct stripe {
    const search *s;
    int first, last, span;
    double *fits; /* by later node, then by place in the stripe */
} stripe;

static void compute_stripe(void *context, int worker, size_t index) {
    const stripe *job = context;
    const search *s = job->s;
    size_t end = MIN((index + 1) * job->span, (size_t)(s->nodes - job->first) * STRIPE);
    for (size_t at = index * job->span; at < end; at++) {
        int u = job->first + (int)(at % STRIPE), v = job->first + (int)(at / STRIPE);
        if (u >= v || u >= job->last || is_marked(s, s->forbidden, u, v)) continue;
        if (compute(s, s->sessions[worker], 0, u, v, WITH_BOTH, &job->fits[at]))
            job->fits[at] = NAN;
    }
}

static void record_stripe(search *s, const stripe *job, const double *alone) {
    for (int v = job->first + 1; v < s->nodes; v++) {
        for (int u = job->first; u < MIN(v, job->last); u++) {
            if (is_marked(s, s->forbidden, u, v)) continue;
            if (!may_ask(&s->inquiry, 0)) return;
            count_tests(&s->inquiry, 0, 1);
            double fit = job->fits[(v - job->first) * STRIPE + u - job->first];
            if (isnan(fit) && failed(s, compute(s, s->sessions[0], 0, u, v, WITH_BOTH, &fit)))
                return;
            double gain = fit - (alone[u] + alone[v]) - price_of(s, u, v, NULL, 0);
            if (gain <= s->tolerance) continue;
            link_pair(s->promising, u, v, s->words);
            keep_best(partners_of(s, u), PARTNERS_KEPT, (move){gain, u, v});
            keep_best(partners_of(s, v), PARTNERS_KEPT, (move){gain, v, u});
        }
    }
}

void chordal_score_pairs(search *s) {
    double *alone = calloc((size_t)s->nodes * (1 + STRIPE) + 1, sizeof *alone);
    if (failed(s, alone ? CHORDAL_OK : CHORDAL_NO_MEMORY)) {
        free(alone);
        return;
    }
    for (int v = 0; v < s->nodes && !s->inquiry.status; v++)
        failed(s, compute(s, s->sessions[0], 0, v, v, WITH_U, &alone[v]));
    stripe job = {s, 0, 0, (int)MAX(1, MIN(PAIRS_A_TASK, 1e6 / s->data->column_cost)),
                  alone + s->nodes};
    for (; job.first < s->nodes && !s->inquiry.status; job.first = job.last) {
        job.last = MIN(job.first + STRIPE, s->nodes);
        size_t tasks = ((size_t)(s->nodes - job.first) * STRIPE + job.span - 1) / job.span;
        if (!failed(s, share_out(s, compute_stripe, &job, tasks))) record_stripe(s, &job, alone);
    }
    free(alone);
}
