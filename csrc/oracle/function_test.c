/* An oracle that calls the user's statistical test, once for each question. */
#include "function_test.h"

#include <math.h>

#include "../base/watch.h"
#include "oracle.h"

typedef struct test_oracle {
    chordal_oracle base;
    chordal_test_fn function;
    void *context;
    thread_lock lock; /* for the answers; never held while the function runs */
    answer_table answers;
} test_oracle;

static test_oracle *lock_answers(const chordal_oracle *oracle) {
    test_oracle *locked = (test_oracle *)oracle;
    chordal_lock(&locked->lock);
    return locked;
}

bool chordal_test_recall(const chordal_oracle *oracle, int x, int y, const int *given, int size,
                         chordal_test *out) {
    test_oracle *locked = lock_answers(oracle);
    const answer *known = chordal_answers_find(&locked->answers, x, y, given, size);
    if (known) *out = known->test;
    chordal_unlock(&locked->lock);
    return known != NULL;
}

chordal_status chordal_test_remember(const chordal_oracle *oracle, int x, int y, const int *given,
                                     int size, chordal_test test) {
    test_oracle *locked = lock_answers(oracle);
    answer_table *table = &locked->answers;
    chordal_status status = CHORDAL_OK;
    if (!chordal_answers_find(table, x, y, given, size) &&
        !(status = chordal_answers_add(table, x, y, given, size)))
        table->items[table->count - 1].test = test;
    chordal_unlock(&locked->lock);
    return status;
}

bool chordal_test_answer(const chordal_oracle *oracle, size_t number, answer *out, int *given) {
    test_oracle *locked = lock_answers(oracle);
    bool exists = number < locked->answers.count;
    if (exists) {
        *out = locked->answers.items[number];
        memcpy(given, given_in(&locked->answers, out), (size_t)out->size * sizeof *given);
    }
    chordal_unlock(&locked->lock);
    return exists;
}

static chordal_status call_test(test_session *self, const int *nodes, int count,
                                chordal_test *out) {
    const test_oracle *oracle = (const test_oracle *)self->oracle;
    int size = count - 2, x = nodes[size], y = nodes[size + 1];
    if (chordal_test_recall(self->oracle, x, y, nodes, size, out)) return CHORDAL_OK;
    *out = (chordal_test){NAN, NAN, NAN};
    int returned = oracle->function(oracle->context, x, y, nodes, size, out);
    if (returned != CHORDAL_CONTINUE) return status_of_refusal(returned);
    if (!(out->p_value >= 0 && out->p_value <= 1))
        return chordal_oracle_error(self->oracle, nodes, count, CHORDAL_BAD_P_VALUE);
    return chordal_test_remember(self->oracle, x, y, nodes, size, *out);
}

static session *open_function_test(const chordal_oracle *oracle, arena *memory) {
    test_session *s = TAKE(memory, test_session, 1);
    if (!s) return NULL;
    chordal_test_session_open(s, oracle, memory);
    return &s->base;
}

static void release(chordal_oracle *self) {
    test_oracle *oracle = (test_oracle *)self;
    chordal_answers_free(&oracle->answers);
    chordal_lock_close(&oracle->lock);
}

static const oracle_kind FUNCTION_TEST_KIND = {
    .open = open_function_test, .test = call_test, .release = release};

chordal_status chordal_oracle_from_test(int nodes, chordal_test_fn function, void *context,
                                        double alpha, chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(function);
    REQUIRE_RANGE(alpha, 0, 1);
    TRY(chordal_oracle_begin(&FUNCTION_TEST_KIND, sizeof(test_oracle), nodes, out));
    test_oracle *oracle = (test_oracle *)*out;
    chordal_lock_open(&oracle->lock);
    oracle->base.alpha = alpha;
    /* A test may take seconds, so the clock is read after each. */
    oracle->base.question_cost = INFINITY;
    oracle->function = function;
    oracle->context = context;
    return chordal_oracle_finish(out, CHORDAL_OK);
}
