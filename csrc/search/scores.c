#include "scores.h"

#include <math.h>

/* Handing work to other threads pays from about this many word operations. */
static const double LEAST_SHARED_WORK = 3e5;
enum { STRIPE = 32, PAIRS_A_TASK = 256, MOST_WANTED = 16384 };

/* A set is the given nodes with u, v, both or neither, by these bits. */
enum { WITH_U = 1, WITH_V = 2, WITH_BOTH = 3 };

struct wanted_fit {
    fingerprint print;
    size_t given; /* where the given nodes start in `members` */
    int size, u, v, with;
    double fit; /* NAN after an error, which the caller then meets for itself */
};

chordal_status chordal_scores_open(set_scores *c, const data_oracle *data, const int *column,
                                   int workers, inquiry *q, arena *memory) {
    *c = (set_scores){.data = data, .column = column, .inquiry = q, .workers = workers};
    c->prints = TAKE(memory, fingerprint, data->base.nodes);
    c->sessions = TAKE(memory, data_session *, workers);
    TRY(arena_status(memory));
    for (int v = 0; v < data->base.nodes; v++) c->prints[v] = fingerprint_of((uint64_t)column[v]);
    for (int w = 0; w < workers; w++) {
        session *borrowed;
        TRY(chordal_session_borrow(&data->base, &borrowed));
        c->sessions[w] = (data_session *)borrowed;
    }
    /* The cache stays with its session, for the next search on the same data. */
    data_session *own = c->sessions[0];
    if (!own->cache) own->cache = TAKE(&own->base.base.memory, cached_fit, 2 * own->cache_pairs);
    own->base.base.memory.failed = false;
    return own->cache ? chordal_pool_new(workers, &c->threads) : CHORDAL_NO_MEMORY;
}

void chordal_scores_close(set_scores *c) {
    chordal_pool_free(c->threads);
    for (int w = c->workers - 1; c->sessions && w >= 0; w--)
        if (c->sessions[w]) chordal_session_return(&c->data->base, &c->sessions[w]->base.base);
    free(c->wanted);
    free(c->members);
}

static cached_fit *slots_for(const set_scores *c, fingerprint print) {
    const data_session *own = c->sessions[0];
    return own->cache_pairs ? own->cache + 2 * (print.low & (own->cache_pairs - 1)) : NULL;
}

static bool look_up(const set_scores *c, fingerprint print, double *fit) {
    const cached_fit *slots = slots_for(c, print);
    for (int i = 0; slots && i < 2; i++)
        if (fingerprint_equal(slots[i].set, print)) return *fit = slots[i].fit, true;
    return false;
}

static void remember(set_scores *c, fingerprint print, double fit) {
    cached_fit *slots = slots_for(c, print);
    if (!slots) return;
    if (!fingerprint_equal(slots[0].set, print)) slots[1] = slots[0];
    slots[0] = (cached_fit){print, fit};
}

static fingerprint print_of(const set_scores *c, const int *nodes, int size) {
    fingerprint print = {1, 1}; /* an empty slot is all zero */
    for (int i = 0; i < size; i++) print = fingerprint_sum(print, c->prints[nodes[i]]);
    return print;
}

static fingerprint print_with(const set_scores *c, fingerprint given, int u, int v, int with) {
    if (with & WITH_U) given = fingerprint_sum(given, c->prints[u]);
    return with & WITH_V ? fingerprint_sum(given, c->prints[v]) : given;
}

static int insert_in_order(int *nodes, int size, int v) {
    int at = size;
    for (; at && nodes[at - 1] > v; at--) nodes[at] = nodes[at - 1];
    nodes[at] = v;
    return size + 1;
}

/* The columns go in node order, so that a set's fit is the same to the last bit however it was
 * reached. */
static chordal_status compute(const set_scores *c, int worker, const int *given, int size, int u,
                              int v, int with, double *fit) {
    data_session *own = c->sessions[worker];
    for (int i = 0; i < size; i++) own->base.nodes[i] = given[i];
    if (with & WITH_U) size = insert_in_order(own->base.nodes, size, u);
    if (with & WITH_V) size = insert_in_order(own->base.nodes, size, v);
    for (int i = 0; i < size; i++) own->base.nodes[i] = c->column[own->base.nodes[i]];
    return c->data->family->fit(own, own->base.nodes, size, fit);
}

static double fit_with(set_scores *c, fingerprint print, const int *given, int size, int u, int v,
                       int with) {
    double fit = 0;
    if (look_up(c, print, &fit) || c->inquiry->status) return fit;
    if (has_ended(c->inquiry, compute(c, 0, given, size, u, v, with, &fit))) return 0;
    remember(c, print, fit);
    has_ended(c->inquiry, watch_work(&c->inquiry->clock, c->data->column_cost * (size + 2)));
    return fit;
}

double chordal_fit_of(set_scores *c, const int *nodes, int size) {
    return fit_with(c, print_of(c, nodes, size), nodes, size, 0, 0, 0);
}

double chordal_likelihood_ratio(set_scores *c, int u, int v, const int *given, int size) {
    fingerprint base = print_of(c, given, size), prints[4];
    double fits[4];
    for (int with = 0; with < 4; with++) {
        prints[with] = print_with(c, base, u, v, with);
        __builtin_prefetch(slots_for(c, prints[with]));
    }
    for (int with = 0; with < 4; with++)
        fits[with] = fit_with(c, prints[with], given, size, u, v, with);
    return c->inquiry->status ? 0 : (fits[WITH_BOTH] + fits[0]) - (fits[WITH_U] + fits[WITH_V]);
}

/* Steps the inquiry's clock for tasks whose cost varies. */
static chordal_status share_out(set_scores *c, pool_task *task, void *context, size_t count) {
    watch *clock = &c->inquiry->clock;
    int longest = clock->longest_stride;
    clock->countdown = clock->stride = 1;
    clock->longest_stride = (int)MAX(1, MIN(16, 1e5 / c->data->column_cost));
    chordal_status status = chordal_pool_run(c->threads, task, context, count, clock);
    clock->longest_stride = longest;
    return status;
}

bool chordal_prefetch_pays(const set_scores *c, size_t ratios) {
    return c->workers > 1 && c->sessions[0]->cache_pairs &&
           (double)ratios * c->data->column_cost >= LEAST_SHARED_WORK;
}

bool chordal_want_ratio(set_scores *c, int u, int v, const int *given, int size) {
    size_t start = c->member_count, before = c->wanted_count;
    if (has_ended(c->inquiry, RESERVE(c->wanted, c->wanted_capacity, before + 4)) ||
        has_ended(c->inquiry, RESERVE(c->members, c->member_capacity, start + (size_t)size + 1)))
        return false;
    fingerprint base = print_of(c, given, size);
    for (int with = 0; with < 4; with++) {
        struct wanted_fit next = {print_with(c, base, u, v, with), start, size, u, v, with, 0};
        if (!look_up(c, next.print, &next.fit)) c->wanted[c->wanted_count++] = next;
    }
    for (int i = 0; c->wanted_count > before && i < size; i++)
        c->members[c->member_count++] = given[i];
    return c->wanted_count < MOST_WANTED;
}

static void compute_wanted(void *context, int worker, size_t index) {
    const set_scores *c = context;
    struct wanted_fit *w = &c->wanted[index];
    if (compute(c, worker, c->members + w->given, w->size, w->u, w->v, w->with, &w->fit))
        w->fit = NAN;
}

static int by_print(const void *left, const void *right) {
    const struct wanted_fit *a = left, *b = right;
    return (a->print.high > b->print.high) - (a->print.high < b->print.high);
}

void chordal_prefetch(set_scores *c) {
    size_t count = c->wanted_count, distinct = 0;
    c->wanted_count = c->member_count = 0;
    if (count < 2 || c->inquiry->status) return;
    qsort(c->wanted, count, sizeof *c->wanted, by_print);
    for (size_t i = 0; i < count; i++)
        if (!i || by_print(&c->wanted[i], &c->wanted[distinct - 1]))
            c->wanted[distinct++] = c->wanted[i];
    if (has_ended(c->inquiry, share_out(c, compute_wanted, c, distinct))) return;
    for (size_t i = 0; i < distinct; i++)
        if (!isnan(c->wanted[i].fit)) remember(c, c->wanted[i].print, c->wanted[i].fit);
}

/* The pairs of STRIPE nodes, each with every later node. */
typedef struct stripe {
    set_scores *scores;
    const word *skipped;
    int nodes, first, last, span;
    double *alone;  /* the fit of each node */
    double *ratios; /* by later node, then by place in the stripe; NAN after an error */
} stripe;

static bool is_skipped(const stripe *job, int u, int v) {
    return job->skipped && linked(job->skipped, u, v, words_for(job->nodes));
}

static chordal_status compute_pair(const stripe *job, int worker, int u, int v, double *ratio) {
    TRY(compute(job->scores, worker, NULL, 0, u, v, WITH_BOTH, ratio));
    *ratio -= job->alone[u] + job->alone[v];
    return CHORDAL_OK;
}

static void compute_stripe(void *context, int worker, size_t index) {
    const stripe *job = context;
    size_t end = MIN((index + 1) * job->span, (size_t)(job->nodes - job->first) * STRIPE);
    for (size_t at = index * job->span; at < end; at++) {
        int u = job->first + (int)(at % STRIPE), v = job->first + (int)(at / STRIPE);
        if (u >= v || u >= job->last || is_skipped(job, u, v)) continue;
        if (compute_pair(job, worker, u, v, &job->ratios[at])) job->ratios[at] = NAN;
    }
}

static void visit_stripe(const stripe *job, pair_visitor *visit, void *context) {
    inquiry *q = job->scores->inquiry;
    for (int v = job->first + 1; v < job->nodes; v++) {
        for (int u = job->first; u < MIN(v, job->last) && !q->status; u++) {
            if (is_skipped(job, u, v)) continue;
            double ratio = job->ratios[(v - job->first) * STRIPE + u - job->first];
            if (isnan(ratio) && has_ended(q, compute_pair(job, 0, u, v, &ratio))) return;
            visit(context, u, v, ratio);
        }
    }
}

void chordal_visit_pairs(set_scores *c, const word *skipped, pair_visitor *visit, void *context) {
    inquiry *q = c->inquiry;
    int n = c->data->base.nodes;
    double *alone = calloc((size_t)n * (1 + STRIPE) + 1, sizeof *alone);
    if (!alone) {
        has_ended(q, CHORDAL_NO_MEMORY);
        return;
    }
    for (int v = 0; v < n && !q->status; v++)
        has_ended(q, compute(c, 0, NULL, 0, v, v, WITH_U, &alone[v]));
    int span = (int)MAX(1, MIN(PAIRS_A_TASK, 1e6 / c->data->column_cost));
    for (stripe job = {c, skipped, n, 0, 0, span, alone, alone + n}; job.first < n && !q->status;
         job.first = job.last) {
        job.last = MIN(job.first + STRIPE, n);
        size_t tasks = ((size_t)(n - job.first) * STRIPE + span - 1) / span;
        if (!has_ended(q, share_out(c, compute_stripe, &job, tasks)))
            visit_stripe(&job, visit, context);
    }
    free(alone);
}
