#include "scores.h"

#include <math.h>

enum { STRIPE = 32, PAIRS_A_TASK = 256 };

/* What is computed from some given nodes and a pair: the fit of those with u, v, both or neither,
 * by the first two bits; or a figure that does not come from fits. */
enum { WITH_U = 1, WITH_V = 2, WITH_BOTH = 3, OWN_ROWS_RATIO, CALIBRATED_SURPRISE };

static const double LEAST_P_VALUE = 1e-300;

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
    if (!own->cache) {
        own->cache = TAKE(&own->base.base.memory, cached_fit, 2 * own->cache_pairs);
        chordal_prefer_huge_pages(own->cache, 2 * own->cache_pairs * sizeof(cached_fit));
    }
    own->base.base.memory.failed = false;
    c->cache = own->cache, c->cache_pairs = own->cache_pairs;
    return own->cache ? chordal_pool_new(workers, &c->threads) : CHORDAL_NO_MEMORY;
}

set_scores chordal_scores_for_worker(const set_scores *c, int worker, inquiry *q) {
    return (set_scores){c->data,  c->column,      c->prints,    q,
                        c->cache, c->cache_pairs, .workers = 1, .sessions = c->sessions + worker};
}

void chordal_scores_close(set_scores *c) {
    chordal_pool_free(c->threads);
    for (int w = c->workers - 1; c->sessions && w >= 0; w--)
        if (c->sessions[w]) chordal_session_return(&c->data->base, &c->sessions[w]->base.base);
}

static cached_fit *slots_for(const set_scores *c, fingerprint print) {
    return c->cache_pairs ? c->cache + 2 * (print.low & (c->cache_pairs - 1)) : NULL;
}

KERNEL uint64_t word_in(cached_fit *slot, int i) {
    return atomic_load_explicit(&slot->words[i], memory_order_relaxed);
}

KERNEL bool look_up(const set_scores *c, fingerprint print, evidence *found) {
    cached_fit *slots = slots_for(c, print);
    for (int i = 0; slots && i < 2; i++) {
        uint64_t figures[2] = {word_in(slots + i, 2), word_in(slots + i, 3)};
        if ((word_in(slots + i, 0) ^ figures[0]) == print.low &&
            (word_in(slots + i, 1) ^ figures[1]) == print.high)
            return memcpy(found, figures, sizeof figures), true;
    }
    return false;
}

static void remember(set_scores *c, fingerprint print, evidence found) {
    cached_fit *slots = slots_for(c, print);
    uint64_t words[4];
    memcpy(words + 2, &found, sizeof found);
    words[0] = print.low ^ words[2], words[1] = print.high ^ words[3];
    for (int i = 0; slots && i < 4; i++) {
        atomic_store_explicit(&slots[1].words[i], word_in(slots, i), memory_order_relaxed);
        atomic_store_explicit(&slots[0].words[i], words[i], memory_order_relaxed);
    }
}

static fingerprint print_of(const set_scores *c, const int *nodes, int size) {
    fingerprint print = {1, 1}; /* an empty slot is all zero */
    for (int i = 0; i < size; i++) print = fingerprint_sum(print, c->prints[nodes[i]]);
    return print;
}

/* A pair's own figures take their fingerprints from numbers that no column has. */
KERNEL fingerprint print_with(const set_scores *c, fingerprint given, int u, int v, int what) {
    if (what > WITH_BOTH)
        return fingerprint_sum(
            given,
            fingerprint_of((uint64_t)what << 32 | (uint64_t)MIN(u, v) << 16 | (uint64_t)MAX(u, v)));
    if (what & WITH_U) given = fingerprint_sum(given, c->prints[u]);
    return what & WITH_V ? fingerprint_sum(given, c->prints[v]) : given;
}

/* What a measure is computed as, if not from fits; else WITH_BOTH. */
static int computed_as(const set_scores *c, measure of) {
    return of == SURPRISE ? CALIBRATED_SURPRISE : c->data->has_gaps ? OWN_ROWS_RATIO : WITH_BOTH;
}

static int insert_in_order(int *nodes, int size, int v) {
    int at = size;
    for (; at && nodes[at - 1] > v; at--) nodes[at] = nodes[at - 1];
    nodes[at] = v;
    return size + 1;
}

/* The columns go in node order, so that a figure is the same to the last bit however it was
 * reached. */
static chordal_status compute(const set_scores *c, int worker, const int *given, int size, int u,
                              int v, int what, evidence *out) {
    const data_family *family = c->data->family;
    data_session *own = c->sessions[worker];
    int *columns = own->base.nodes;
    for (int i = 0; i < size; i++) columns[i] = given[i];
    if (what > WITH_BOTH) {
        columns[size++] = MIN(u, v);
        columns[size++] = MAX(u, v);
    } else {
        if (what & WITH_U) size = insert_in_order(columns, size, u);
        if (what & WITH_V) size = insert_in_order(columns, size, v);
    }
    for (int i = 0; i < size; i++) columns[i] = c->column[columns[i]];
    out->weight = c->data->weight;
    if (what <= WITH_BOTH) return family->fit(own, columns, size, &out->value);
    if (what == OWN_ROWS_RATIO)
        return family->ratio_on_own_rows(own, columns, size, &out->value, &out->weight);
    chordal_test test;
    TRY(family->calibrated_test(own, columns, size, &test));
    out->value = -2 * log(MAX(test.p_value, LEAST_P_VALUE)) +
                 (test.p_value < LEAST_P_VALUE ? fabs(test.statistic) : 0);
    return CHORDAL_OK;
}

static evidence compute_and_remember(set_scores *c, fingerprint print, const int *given, int size,
                                     int u, int v, int what) {
    evidence found = {0, c->data->weight};
    if (c->inquiry->status) return found;
    if (has_ended(c->inquiry, compute(c, 0, given, size, u, v, what, &found)))
        return (evidence){0, c->data->weight};
    remember(c, print, found);
    has_ended(c->inquiry, watch_work(&c->inquiry->clock, c->data->column_cost * (size + 2)));
    return found;
}

KERNEL evidence recall_or_compute(set_scores *c, fingerprint print, const int *given, int size,
                                  int u, int v, int what) {
    evidence found;
    return look_up(c, print, &found) ? found
                                     : compute_and_remember(c, print, given, size, u, v, what);
}

double chordal_fit_of(set_scores *c, const int *nodes, int size) {
    return recall_or_compute(c, print_of(c, nodes, size), nodes, size, 0, 0, 0).value;
}

evidence chordal_evidence(set_scores *c, measure of, int u, int v, const int *given, int size) {
    fingerprint base = print_of(c, given, size), prints[4];
    int what = computed_as(c, of);
    if (what > WITH_BOTH)
        return recall_or_compute(c, print_with(c, base, u, v, what), given, size, u, v, what);
    double fits[4];
    for (int with = 0; with < 4; with++) {
        prints[with] = print_with(c, base, u, v, with);
        PREFETCH(slots_for(c, prints[with]));
    }
    for (int with = 0; with < 4; with++)
        fits[with] = recall_or_compute(c, prints[with], given, size, u, v, with).value;
    double ratio = (fits[WITH_BOTH] + fits[0]) - (fits[WITH_U] + fits[WITH_V]);
    return (evidence){c->inquiry->status ? 0 : ratio, c->data->weight};
}

chordal_status chordal_share_out(set_scores *c, pool_task *task, void *context, size_t count,
                                 double task_cost) {
    watch *clock = &c->inquiry->clock;
    int longest = clock->longest_stride;
    clock->countdown = clock->stride = 1;
    clock->longest_stride = (int)MAX(1, MIN(16, 1e5 / task_cost));
    chordal_status status = chordal_pool_run(c->threads, task, context, count, clock);
    clock->longest_stride = longest;
    return status;
}

/* The pairs of STRIPE nodes, each with every later node. */
typedef struct stripe {
    set_scores *scores;
    const word *skipped;
    pair_visitor visitor;
    int what, nodes, first, last, span;
    double *alone; /* the fit of each node, or 0 if the pairs' figures do not come from fits */
    double *found; /* judgements, by later node, then by place in the stripe; NAN after an error */
} stripe;

static bool is_skipped(const stripe *job, int u, int v) {
    return job->skipped && linked(job->skipped, u, v, words_for(job->nodes));
}

static chordal_status compute_pair(const stripe *job, int worker, int u, int v, double *out) {
    evidence found;
    TRY(compute(job->scores, worker, NULL, 0, u, v, job->what, &found));
    found.value -= job->alone[u] + job->alone[v];
    *out = job->visitor.judge(job->visitor.context, u, v, found);
    return CHORDAL_OK;
}

static void compute_stripe(void *context, int worker, size_t index) {
    const stripe *job = context;
    size_t end = MIN((index + 1) * job->span, (size_t)(job->nodes - job->first) * STRIPE);
    for (size_t at = index * job->span; at < end; at++) {
        int u = job->first + (int)(at % STRIPE), v = job->first + (int)(at / STRIPE);
        if (u >= v || u >= job->last || is_skipped(job, u, v)) continue;
        if (compute_pair(job, worker, u, v, &job->found[at])) job->found[at] = NAN;
    }
}

static void visit_stripe(const stripe *job) {
    inquiry *q = job->scores->inquiry;
    for (int v = job->first + 1; v < job->nodes; v++) {
        for (int u = job->first; u < MIN(v, job->last) && !q->status; u++) {
            if (is_skipped(job, u, v)) continue;
            double found = job->found[(v - job->first) * STRIPE + u - job->first];
            if (isnan(found) && has_ended(q, compute_pair(job, 0, u, v, &found))) return;
            job->visitor.visit(job->visitor.context, u, v, found);
        }
    }
}

void chordal_visit_pairs(set_scores *c, measure of, const word *skipped, pair_visitor visitor) {
    inquiry *q = c->inquiry;
    int n = c->data->base.nodes, what = computed_as(c, of);
    double *alone = chordal_calloc((size_t)n * (1 + STRIPE) + 1, sizeof *alone);
    if (!alone) {
        has_ended(q, CHORDAL_NO_MEMORY);
        return;
    }
    for (int v = 0; v < n && what == WITH_BOTH && !q->status; v++) {
        evidence found = {0};
        has_ended(q, compute(c, 0, NULL, 0, v, v, WITH_U, &found));
        alone[v] = found.value;
    }
    int span = (int)MAX(1, MIN(PAIRS_A_TASK, 1e6 / c->data->column_cost));
    for (stripe job = {c, skipped, visitor, what, n, 0, 0, span, alone, alone + n};
         job.first < n && !q->status; job.first = job.last) {
        job.last = MIN(job.first + STRIPE, n);
        size_t tasks = ((size_t)(n - job.first) * STRIPE + span - 1) / span;
        if (!has_ended(q, chordal_share_out(c, compute_stripe, &job, tasks, c->data->column_cost)))
            visit_stripe(&job);
    }
    chordal_free(alone);
}
