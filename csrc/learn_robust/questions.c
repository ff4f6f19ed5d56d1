/* Asking questions in batches, and never twice. What goes into a batch does not depend on the
 * number of workers, so neither does the result. */
#include <math.h>

#include "steps.h"

/* Bounds what waits on an executor at once, and what a stop can leave unfinished. */
enum { LARGEST_BATCH = 1024 };

answer_id chordal_recall(const robust *b, int u, int v, const int *given, int size) {
    if (!pair_of(b, u, v)->newest) return 0;
    const answer *known = chordal_answers_find(&b->answers, MIN(u, v), MAX(u, v), given, size);
    return known ? (answer_id)(known - b->answers.items) + 1 : 0;
}

answer_id chordal_queue(robust *b, int u, int v, const int *given, int size) {
    if (size > b->inquiry->max_order) return b->withheld = true, 0;
    answer_id id = chordal_recall(b, u, v, given, size);
    if (id) return id;
    if (has_ended(b->inquiry, RESERVE(b->older, b->older_capacity, b->answers.count + 1)) ||
        has_ended(b->inquiry, chordal_answers_add(&b->answers, MIN(u, v), MAX(u, v), given, size)))
        return 0;
    id = (answer_id)b->answers.count;
    b->older[id - 1] = pair_of(b, u, v)->newest;
    return pair_of(b, u, v)->newest = id;
}

answer_id chordal_find_small_witness(const robust *b, int u, int v, const int *common, int size,
                                     int largest) {
    for (answer_id id = pair_of(b, u, v)->newest; id; id = b->older[id - 1]) {
        const answer *a = answer_of(b, id);
        if (!is_independent(b, id) || a->size > largest) continue;
        const int *given = given_in(&b->answers, a);
        int found = 0;
        for (int i = 0; i < a->size && found < size; i++) found += given[i] == common[found];
        if (found == size) return id;
    }
    return 0;
}

/* Yes and no become p-values of 1 and 0. After a failure the p-value stays NAN. */
static chordal_status ask_one(robust *b, struct asker *asker, answer *a) {
    const int *given = given_in(&b->answers, a);
    if (!b->has_p_values) {
        set_clear(asker->set, WORDS(b));
        for (int i = 0; i < a->size; i++) set_add(asker->set, given[i], WORDS(b));
        int said = asker->session->independent(asker->session, a->x, a->y, asker->set);
        if (said >= 0) a->test.p_value = said;
        return said < 0 ? (chordal_status)-said : CHORDAL_OK;
    }
    test_session *s = (test_session *)asker->session;
    chordal_test test;
    memcpy(s->nodes, given, (size_t)a->size * sizeof *given);
    s->nodes[a->size] = a->x;
    s->nodes[a->size + 1] = a->y;
    TRY(s->oracle->kind->test(s, s->nodes, a->size + 2, &test));
    a->test = test;
    return CHORDAL_OK;
}

static void ask_on_worker(void *context, int worker, size_t index) {
    robust *b = context;
    chordal_pool_cancel(b->threads,
                        ask_one(b, &b->askers[worker], &b->answers.items[b->answered + index]));
}

/* Progress includes the answers that are ready, though they are counted only when asked for. */
static int poll_ahead(void *context, uint64_t ready, int order) {
    inquiry *q = context;
    (void)order;
    q->clock.done += ready;
    chordal_status status = chordal_watch_look(&q->clock);
    q->clock.done -= ready;
    return reply_for_status(status);
}

static void take_stock(robust *b, const answer *a) {
    int *least = &pair_of(b, a->x, a->y)->least_witness;
    if (a->test.p_value > b->level && (!*least || a->size < *least)) *least = 1 + a->size;
    if (a->size && a->test.p_value == 0 && !isfinite(a->test.statistic)) b->blind_answers++;
}

static void ask_batch(robust *b, size_t count) {
    inquiry *q = b->inquiry;
    const chordal_learner *options = b->r->options;
    answer *batch = b->answers.items + b->answered;
    if (options->prefetch) {
        chordal_monitor monitor = {poll_ahead, q};
        int returned =
            options->prefetch(options->prefetch_context, &b->answers, b->answered, count, &monitor);
        if (returned != CHORDAL_CONTINUE) has_ended(q, status_of_refusal(returned));
    }
    bool side_by_side = b->threads && count > 1;
    if (side_by_side && !q->status) {
        has_ended(q, chordal_pool_run(b->threads, ask_on_worker, b, count, &q->clock));
        for (size_t i = 0; i < count; i++)
            if (!isnan(batch[i].test.p_value)) count_tests(q, batch[i].size, 1);
    }
    for (size_t i = 0; !side_by_side && i < count && may_ask(q, batch[i].size); i++) {
        has_ended(q, ask_one(b, b->askers, &batch[i]));
        count_tests(q, batch[i].size, 1);
    }
    for (size_t i = 0; i < count; i++) take_stock(b, &batch[i]);
    b->answered += count;
}

bool chordal_ask_queued(robust *b) {
    inquiry *q = b->inquiry;
    while (b->answered < b->answers.count && !q->status) {
        uint64_t room = MIN(q->max_tests - q->clock.done, LARGEST_BATCH);
        if (room) ask_batch(b, MIN(b->answers.count - b->answered, room));
        else has_ended(q, CHORDAL_STOPPED);
    }
    return !q->status;
}
