/* The search beyond the default. In each round every worker starts from the best order, and the
 * best of theirs is kept. A round is a fixed amount of work, so timing decides nothing. */
#include <limits.h>
#include <math.h>

#include "../base/pool.h"
#include "methods.h"
#include "search.h"

/* Rounds grow by this factor, since a long search needs long runs, up to a length in efforts. */
static const double ROUND_GROWTH = 1.15, LONGEST_ROUND = 500;

typedef struct worker {
    incumbent best, fresh;
} worker;

typedef struct team {
    order_search *s;
    pool *threads;
    worker *workers;
    double length; /* of this round, in work */
} team;

/* Local search cannot undo a poor first cut, so half of the work goes to a new start. */
static chordal_status run_round(worker *w, int enough, double length, job *task) {
    task->limit = length / 2;
    w->fresh.cost = (cost){INT_MAX, INFINITY};
    TRY(chordal_dissect_repeatedly(&w->fresh, enough, task->limit / 3, task));
    chordal_status status = chordal_improve(&w->fresh, enough, task);
    if (is_cheaper(task->aim, w->fresh.cost, w->best.cost)) adopt(&w->best, &w->fresh);
    TRY(status);
    task->limit = length;
    return chordal_improve(&w->best, enough, task);
}

static int poll_pool(void *threads, uint64_t done, int order) {
    (void)done, (void)order;
    return chordal_pool_status(threads) ? CHORDAL_STOP : CHORDAL_CONTINUE;
}

static void work(void *context, int thread, size_t index) {
    team *t = context;
    order_search *s = t->s;
    worker *w = &t->workers[index];
    watch own = chordal_watch_start(&(chordal_monitor){poll_pool, t->threads}, INFINITY, WORK_STEP);
    uint64_t stream = (uint64_t)s->rounds * CHORDAL_MAX_WORKERS + index;
    job task = {s->options.aim, thread ? &own : &s->clock,
                random_stream_at(s->options.seed, stream), 0, 0};
    if (!thread) s->running = &w->best;
    chordal_pool_cancel(t->threads, run_round(w, enough_for(s), t->length, &task));
    if (!thread) s->running = NULL;
}

static chordal_status run_rounds(team *t, double effort) {
    order_search *s = t->s;
    int count = s->options.workers;
    for (double length = 2; effort > 0 && !is_over(s); effort -= length) {
        length = MIN(length * ROUND_GROWTH, LONGEST_ROUND);
        t->length = s->unit * MIN(length, effort);
        s->rounds++;
        for (int i = 0; i < count; i++) adopt(&t->workers[i].best, &s->kernel);
        chordal_status status = chordal_pool_run(t->threads, work, t, (size_t)count, &s->clock);
        for (int i = 0; i < count; i++)
            if (!is_cheaper(s->options.aim, s->kernel.cost, t->workers[i].best.cost))
                adopt(&s->kernel, &t->workers[i].best);
        TRY(status);
    }
    return CHORDAL_OK;
}

chordal_status chordal_search_on(order_search *s, double effort) {
    if (effort <= 0) return CHORDAL_OK;
    arena memory = {0};
    team t = {.s = s, .workers = TAKE(&memory, worker, s->options.workers)};
    for (int i = 0; !memory.failed && i < s->options.workers; i++) {
        chordal_incumbent_open(s->kernel.graph, &memory, &t.workers[i].best);
        chordal_incumbent_open(s->kernel.graph, &memory, &t.workers[i].fresh);
    }
    chordal_status status = arena_status(&memory);
    if (!status) status = chordal_pool_new(s->options.workers, &t.threads);
    if (!status) status = run_rounds(&t, effort);
    chordal_pool_free(t.threads);
    chordal_arena_free(&memory);
    return status;
}
