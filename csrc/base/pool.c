#include "pool.h"

/* While the caller waits for its helpers, it looks at the clock this often, so that a stop is
 * heard. */
enum { WAIT_MILLISECONDS = 10 };

/* Waking a thread takes as long as a short round, so it first yields this often before it sleeps.
 */
enum { PATIENCE = 400 };

typedef struct helper {
    pool *owner;
    int number;
    system_thread thread;
} helper;

struct pool {
    thread_lock lock;
    thread_signal posted, finished;
    /* Under the lock. A helper joins a round only while it is open. */
    atomic_uint round; /* these two may be glanced at without it */
    atomic_int busy;
    bool open, closing;
    /* Fixed during a round. */
    pool_task *task;
    void *context;
    size_t count;

    atomic_size_t next;
    atomic_int status;
    int helper_count;
    helper helpers[];
};

chordal_status chordal_pool_status(const pool *threads) {
    return (chordal_status)atomic_load_explicit(&((pool *)threads)->status, memory_order_relaxed);
}

void chordal_pool_cancel(pool *threads, chordal_status why) {
    if (!why) return;
    int seen = CHORDAL_OK;
    if (!atomic_compare_exchange_strong(&threads->status, &seen, (int)why) &&
        seen == CHORDAL_STOPPED)
        atomic_compare_exchange_strong(&threads->status, &seen, (int)why);
}

static bool run_one(pool *threads, int worker) {
    if (chordal_pool_status(threads)) return false;
    size_t index = atomic_fetch_add_explicit(&threads->next, 1, memory_order_relaxed);
    if (index < threads->count) threads->task(threads->context, worker, index);
    return index < threads->count;
}

static void help(void *argument) {
    const helper *self = argument;
    pool *threads = self->owner;
    chordal_lock(&threads->lock);
    for (unsigned joined = 0; !threads->closing;) {
        if (!threads->open || threads->round == joined) {
            chordal_signal_wait(&threads->posted, &threads->lock);
            continue;
        }
        joined = threads->round;
        threads->busy++;
        chordal_unlock(&threads->lock);
        while (run_one(threads, self->number)) continue;
        chordal_lock(&threads->lock);
        if (--threads->busy == 0) chordal_signal_all(&threads->finished);
        chordal_unlock(&threads->lock);
        for (int i = 0; i < PATIENCE && threads->round == joined; i++) chordal_thread_yield();
        chordal_lock(&threads->lock);
    }
    chordal_unlock(&threads->lock);
}

chordal_status chordal_pool_new(int workers, pool **out) {
    pool *threads = *out = chordal_calloc(1, sizeof *threads + (size_t)workers * sizeof(helper));
    if (!threads) return CHORDAL_NO_MEMORY;
    chordal_lock_open(&threads->lock);
    chordal_signal_open(&threads->posted);
    chordal_signal_open(&threads->finished);
    while (threads->helper_count < workers - 1) {
        helper *next = &threads->helpers[threads->helper_count];
        *next = (helper){.owner = threads, .number = threads->helper_count + 1};
        if (!chordal_thread_start(&next->thread, help, next)) break;
        threads->helper_count++;
    }
    return CHORDAL_OK;
}

void chordal_pool_free(pool *threads) {
    if (!threads) return;
    chordal_lock(&threads->lock);
    threads->closing = true;
    threads->round++;
    chordal_signal_all(&threads->posted);
    chordal_unlock(&threads->lock);
    for (int i = 0; i < threads->helper_count; i++)
        chordal_thread_join(&threads->helpers[i].thread);
    chordal_signal_close(&threads->posted);
    chordal_signal_close(&threads->finished);
    chordal_lock_close(&threads->lock);
    chordal_free(threads);
}

static void wait_for_helpers(pool *threads, watch *clock) {
    for (int i = 0; i < PATIENCE && threads->busy; i++) chordal_thread_yield();
    chordal_lock(&threads->lock);
    threads->open = false;
    while (threads->busy) {
        if (chordal_signal_wait_for(&threads->finished, &threads->lock, WAIT_MILLISECONDS))
            continue;
        chordal_unlock(&threads->lock);
        if (!chordal_pool_status(threads)) chordal_pool_cancel(threads, chordal_watch_look(clock));
        chordal_lock(&threads->lock);
    }
    chordal_unlock(&threads->lock);
}

chordal_status chordal_pool_run(pool *threads, pool_task *task, void *context, size_t count,
                                watch *clock) {
    chordal_lock(&threads->lock);
    threads->task = task;
    threads->context = context;
    threads->count = count;
    atomic_store(&threads->next, 0);
    threads->round++;
    threads->open = true;
    chordal_signal_all(&threads->posted);
    chordal_unlock(&threads->lock);
    while (run_one(threads, 0) && !chordal_pool_status(threads))
        chordal_pool_cancel(threads, watch_step(clock));
    wait_for_helpers(threads, clock);
    return chordal_pool_status(threads);
}
