/* Shares a range of graphs among workers. Each keeps a report of its own, and since chunks are
 * handed out in order, the first failures overall are among the first of each. */
#include <math.h>

#include "../base/pool.h"
#include "graph_family.h"
#include "report.h"
#include "trial.h"

enum { CHUNKS_A_WORKER = 64, LARGEST_CHUNK = 1024 };

typedef struct job job;

typedef struct worker {
    job *job;
    trial trial;
    chordal_report *own;
    _Alignas(64) char apart; /* so that no two workers share a cache line */
} worker;

struct job {
    const chordal_family *family;
    uint64_t first, count, chunk;
    int keep, worker_count;
    worker *workers;
    pool *threads;
    chordal_monitor monitor; /* the caller's */
    watch clock;
    _Atomic uint64_t done;
};

static int poll_caller(void *context, uint64_t tests, int order) {
    job *j = context;
    (void)tests;
    return j->monitor.poll ? j->monitor.poll(j->monitor.context, j->done, order) : CHORDAL_CONTINUE;
}

/* How a long run learns that the job is over. The pool keeps the real reason. */
static int poll_job(void *context, uint64_t tests, int order) {
    worker *w = context;
    job *j = w->job;
    if (w == j->workers && !chordal_pool_status(j->threads)) {
        int returned = poll_caller(j, tests, order);
        if (returned != CHORDAL_CONTINUE)
            chordal_pool_cancel(j->threads, status_of_refusal(returned));
    }
    return chordal_pool_status(j->threads) ? CHORDAL_FAIL : CHORDAL_CONTINUE;
}

static void give_up(job *j, chordal_status status) {
    if (!chordal_pool_status(j->threads)) chordal_pool_cancel(j->threads, status);
}

static chordal_status verify_one(worker *w, uint64_t index) {
    const chordal_family *family = w->job->family;
    trial *t = &w->trial;
    TRY(chordal_trial_resize(t, chordal_family_nodes(family, index)));
    chordal_family_fill(family, index, t->hidden.adjacent, t->scratch);
    TRY(chordal_trial_run(t));
    w->own->chordal += t->is_chordal;
    if (t->verdict.fault && w->own->failures++ < (uint64_t)w->job->keep)
        w->own->counterexamples[w->own->kept++] =
            (chordal_counterexample){index, NULL, t->verdict.fault, t->verdict.u, t->verdict.v};
    return CHORDAL_OK;
}

static void verify_chunk(void *context, int number, size_t chunk) {
    job *j = context;
    uint64_t start = chunk * j->chunk, count = MIN(j->chunk, j->count - start);
    chordal_status status = CHORDAL_OK;
    for (uint64_t i = 0; i < count && !status; i++)
        status = verify_one(&j->workers[number], j->first + start + i);
    j->done += count;
    give_up(j, status);
}

static int by_index(const void *left, const void *right) {
    const chordal_counterexample *a = left, *b = right;
    return (a->index > b->index) - (a->index < b->index);
}

static void merge(const job *j, chordal_report *report) {
    for (int w = 0; w < j->worker_count; w++) {
        const chordal_report *own = j->workers[w].own;
        report->chordal += own->chordal;
        report->failures += own->failures;
        for (int order = 0; order < own->orders; order++) {
            report->tests_by_order[order] += own->tests_by_order[order];
            report->tests += own->tests_by_order[order];
        }
        for (int i = 0; i < own->kept; i++)
            report->counterexamples[report->kept++] = own->counterexamples[i];
        qsort(report->counterexamples, (size_t)report->kept, sizeof *report->counterexamples,
              by_index);
        report->kept = MIN(report->kept, j->keep);
    }
    report->graphs = j->count;
}

static chordal_status shrink_all(job *j, chordal_report *report) {
    for (int i = 0; i < report->kept; i++) {
        chordal_counterexample *example = &report->counterexamples[i];
        verdict why = {example->fault, example->u, example->v};
        chordal_graph *graph;
        TRY(chordal_family_graph(j->family, example->index, &graph));
        chordal_status status = chordal_shrink(&j->workers[0].trial, &graph, &why);
        *example = (chordal_counterexample){example->index, graph, why.fault, why.u, why.v};
        TRY(status);
    }
    return CHORDAL_OK;
}

static chordal_status run_job(job *j, trial settings, chordal_report *report) {
    for (int w = 0; w < j->worker_count; w++) {
        worker *next = &j->workers[w];
        TRY(chordal_report_new(report->orders, (size_t)j->keep, &next->own));
        settings.monitor = (chordal_monitor){poll_job, next};
        settings.tests_by_order = next->own->tests_by_order;
        next->trial = settings;
        next->job = j;
    }
    TRY(chordal_pool_new(j->worker_count, &j->threads));
    j->chunk = MIN(LARGEST_CHUNK, 1 + j->count / CHUNKS_A_WORKER / (uint64_t)j->worker_count);
    j->clock = chordal_watch_start(&(chordal_monitor){poll_caller, j}, INFINITY, INFINITY);
    TRY(chordal_pool_run(j->threads, verify_chunk, j, (j->count + j->chunk - 1) / j->chunk,
                         &j->clock));
    merge(j, report);
    give_up(j, shrink_all(j, report));
    return chordal_pool_status(j->threads);
}

chordal_status chordal_verify(const chordal_learner *learner, const chordal_family *family,
                              chordal_claim claim, uint64_t first, uint64_t count, int keep,
                              int workers, const chordal_monitor *monitor, chordal_report **out) {
    CLEAR_OUT(out);
    if (!learner || chordal_method_of(learner->method)->needs_data || isfinite(learner->timeout) ||
        !family || (unsigned)claim > CHORDAL_CLAIM_CHORDAL || first > family->size ||
        count > family->size - first || keep < 0 || workers < 1 || workers > CHORDAL_MAX_WORKERS)
        return CHORDAL_INVALID;
    arena memory = {0};
    job j = {.family = family,
             .first = first,
             .count = count,
             .keep = (int)MIN((uint64_t)keep, count),
             .worker_count = (int)MIN((uint64_t)workers, MAX(count, 1)),
             .monitor = monitor ? *monitor : (chordal_monitor){0}};
    j.workers = TAKE(&memory, worker, j.worker_count);
    TRY(arena_status(&memory));
    chordal_report *report;
    chordal_status status = chordal_report_new(family->nodes + 1, 2 * (size_t)j.keep, &report);
    if (!status) status = run_job(&j, (trial){.learner = learner, .claim = claim}, report);
    chordal_pool_free(j.threads);
    for (int w = 0; w < j.worker_count; w++) {
        chordal_trial_free(&j.workers[w].trial);
        chordal_report_free(j.workers[w].own);
    }
    chordal_arena_free(&memory);
    if (status) chordal_report_free(report);
    else *out = report;
    return status;
}
