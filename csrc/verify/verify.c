/* Shares a family among workers. Each keeps a report of its own, and since chunks are
 * handed out in order, the first failures overall are among the first of each. */
#include <math.h>

#include "../base/pool.h"
#include "distinct.h"
#include "report.h"
#include "trial.h"

/* Many small chunks, so that the workers end together and the count of progress moves. */
enum { CHUNKS_A_WORKER = 64, LARGEST_CHUNK = 1024 };

typedef struct verification verification;

typedef struct verifier {
    verification *job;
    trial trial;
    chordal_report *own;
    _Alignas(64) char apart; /* so that no two workers share a cache line */
} verifier;

struct verification {
    const chordal_family *family;
    uint64_t first, count, chunk;
    int shrink, keep, worker_count;
    bool distinct; /* whether a counterexample is dropped if an earlier one is isomorphic to it */
    verifier *workers;
    pool *threads;
    chordal_monitor monitor; /* the caller's */
    watch clock;
    _Atomic uint64_t done;
};

static int poll_caller(void *context, uint64_t tests, int order) {
    verification *j = context;
    (void)tests;
    return j->monitor.poll ? j->monitor.poll(j->monitor.context, j->done, order) : CHORDAL_CONTINUE;
}

/* How a long run learns that the job is over. The pool keeps the real reason. */
static int poll_job(void *context, uint64_t tests, int order) {
    verifier *w = context;
    verification *j = w->job;
    if (w == j->workers && !chordal_pool_status(j->threads)) {
        int returned = poll_caller(j, tests, order);
        if (returned != CHORDAL_CONTINUE)
            chordal_pool_cancel(j->threads, status_of_refusal(returned));
    }
    return chordal_pool_status(j->threads) ? CHORDAL_FAIL : CHORDAL_CONTINUE;
}

static void give_up(verification *j, chordal_status status) {
    if (!chordal_pool_status(j->threads)) chordal_pool_cancel(j->threads, status);
}

static chordal_status verify_one(verifier *w, uint64_t index) {
    trial *t = &w->trial;
    TRY(chordal_trial_run_member(t, w->job->family, index));
    w->own->chordal += t->is_chordal;
    if (t->verdict.fault && w->own->failures++ < (uint64_t)w->job->shrink)
        w->own->counterexamples[w->own->kept++] = (chordal_counterexample){
            .index = index, .fault = t->verdict.fault, .u = t->verdict.u, .v = t->verdict.v};
    return CHORDAL_OK;
}

static void verify_chunk(void *context, int number, size_t chunk) {
    verification *j = context;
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

static void merge_reports(const verification *j, chordal_report *report) {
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
        chordal_sort(report->counterexamples, (size_t)report->kept, sizeof *report->counterexamples,
                     by_index);
        report->kept = MIN(report->kept, j->shrink);
    }
    report->graphs = j->count;
}

/* The report has the first failures, and is left with the counterexamples that they lead to. */
static chordal_status shrink_all(verification *j, chordal_report *report) {
    watch clock = chordal_watch_start(&j->workers[0].trial.monitor, INFINITY, WORK_STEP);
    distinct_set seen;
    chordal_status status = chordal_distinct_open(&seen, (uint64_t)j->keep, &clock);
    int failures = report->kept;
    report->kept = 0;
    for (int i = 0; i < failures && report->kept < j->keep && !status; i++) {
        chordal_counterexample example = report->counterexamples[i];
        example.failures_before = (uint64_t)i;
        status = chordal_shrink(&j->workers[0].trial, j->family, &example);
        bool is_new = true;
        if (!status && j->distinct) {
            specimen shrunk = {example.graph->nodes, example.arcs != NULL, rows_of(&example)};
            status = chordal_distinct_add(&seen, shrunk, &is_new);
        }
        if (!status && is_new) report->counterexamples[report->kept++] = example;
        else chordal_example_clear(&example);
    }
    chordal_distinct_free(&seen);
    return status;
}

static chordal_status run_job(verification *j, trial settings, chordal_report *report) {
    for (int w = 0; w < j->worker_count; w++) {
        verifier *next = &j->workers[w];
        TRY(chordal_report_new(report->orders, (size_t)j->shrink, &next->own));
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
    merge_reports(j, report);
    give_up(j, shrink_all(j, report));
    return chordal_pool_status(j->threads);
}

static void name_culprit(const verification *j, const chordal_conjecture *conjecture) {
    for (int w = 0; conjecture->blame && w < j->worker_count; w++) {
        if (!j->workers[w].trial.blamed) continue;
        chordal_case tried = case_of(&j->workers[w].trial);
        conjecture->blame(conjecture->context, &tried);
        return;
    }
}

static chordal_status check_trial(const chordal_conjecture *conjecture, int shrink, int keep,
                                  int workers) {
    const chordal_learner *learner = conjecture->learner;
    chordal_claim claim = conjecture->claim;
    REQUIRE(learner || conjecture->judge,
            "conjecture->learner and conjecture->judge are both NULL");
    REQUIRE(!learner || !chordal_method_of(learner->method)->needs_data,
            "learner is %s, which needs data and cannot be verified",
            chordal_learner_name(learner));
    REQUIRE(!learner || !isfinite(learner->timeout),
            "learner has a timeout of %g, with which a report would depend on the clock",
            learner->timeout);
    if (!conjecture->judge) REQUIRE_ENUM(claim, CHORDAL_CLAIM_CHORDAL);
    REQUIRE_AT_LEAST(keep, 0);
    REQUIRE_AT_LEAST(shrink, 0);
    REQUIRE_RANGE(workers, 1, CHORDAL_MAX_WORKERS);
    return CHORDAL_OK;
}

/* A worker's message stays on its thread, so this gives it again. */
static chordal_status explain_refusal(const chordal_learner *learner,
                                      const chordal_family *family) {
    REQUIRE(!learner->function,
            "learner changed the number of nodes of the graph that it was lent");
    TRY(chordal_require_constraints_on(learner, family->nodes));
    return chordal_fail(CHORDAL_INVALID,
                        "learner has constraints on %d nodes, and a graph that was tried has fewer",
                        family->nodes);
}

/* `j` has what the caller asked for. */
static chordal_status try_all(verification j, trial settings, const chordal_monitor *monitor,
                              chordal_report **out) {
    const chordal_conjecture *conjecture = &settings.conjecture;
    TRY(check_trial(conjecture, j.shrink, j.keep, j.worker_count));
    settings.only_chordal |= !conjecture->judge && conjecture->claim == CHORDAL_CLAIM_RECOVERY;
    j.shrink = (int)MIN((uint64_t)j.shrink, j.count);
    j.keep = MIN(j.keep, j.shrink);
    j.worker_count = (int)MIN((uint64_t)j.worker_count, MAX(j.count, 1));
    if (monitor) j.monitor = *monitor;
    arena memory = {0};
    j.workers = TAKE(&memory, verifier, j.worker_count);
    TRY(arena_status(&memory));
    chordal_report *report;
    chordal_status status = chordal_report_new(j.family->nodes + 1, 2 * (size_t)j.shrink, &report);
    if (!status) status = run_job(&j, settings, report);
    chordal_pool_free(j.threads);
    name_culprit(&j, conjecture);
    for (int w = 0; w < j.worker_count; w++) {
        chordal_trial_free(&j.workers[w].trial);
        chordal_report_free(j.workers[w].own);
    }
    chordal_arena_free(&memory);
    if (status) chordal_report_free(report);
    else *out = report;
    if (status == CHORDAL_UNSATISFIED)
        return chordal_explain_constraints(conjecture->learner->required,
                                           conjecture->learner->forbidden);
    return status == CHORDAL_INVALID ? explain_refusal(conjecture->learner, j.family) : status;
}

chordal_status chordal_verify(const chordal_learner *learner, const chordal_family *family,
                              chordal_claim claim, uint64_t first, uint64_t count, int keep,
                              int workers, const chordal_monitor *monitor, chordal_report **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(learner);
    REQUIRE_POINTER(family);
    REQUIRE(first <= family->size && count <= family->size - first,
            "first is %llu and count is %llu, and the family has %llu graphs",
            (unsigned long long)first, (unsigned long long)count, (unsigned long long)family->size);
    verification j = {.family = family,
                      .first = first,
                      .count = count,
                      .shrink = keep,
                      .keep = keep,
                      .worker_count = workers};
    return try_all(j, (trial){.conjecture = {.learner = learner, .claim = claim}}, monitor, out);
}

chordal_status chordal_check(const chordal_conjecture *conjecture, const chordal_family *family,
                             int shrink, int keep, int workers, const chordal_monitor *monitor,
                             chordal_report **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(conjecture);
    REQUIRE_POINTER(family);
    verification j = {.family = family,
                      .count = family->size,
                      .shrink = shrink,
                      .keep = keep,
                      .worker_count = workers,
                      .distinct = true};
    trial settings = {.conjecture = *conjecture, .only_chordal = family->only_chordal};
    return try_all(j, settings, monitor, out);
}
