/* What the oracles that have p-values share. */
#include "oracle.h"

static chordal_status run_test(test_session *s, int x, int y, const word *given,
                               chordal_test *out) {
    int count = set_to_list(given, s->nodes, s->oracle->words);
    s->nodes[count++] = MIN(x, y);
    s->nodes[count++] = MAX(x, y);
    chordal_status status = s->oracle->kind->test(s, s->nodes, count, out);
    ASSERT(status || (out->p_value >= 0 && out->p_value <= 1));
    return status;
}

static int independent_by_test(session *self, int x, int y, const word *given) {
    test_session *s = (test_session *)self;
    chordal_test test;
    chordal_status status = run_test(s, x, y, given, &test);
    return status ? -(int)status : test.p_value > s->oracle->alpha;
}

void chordal_test_session_open(test_session *opened, const chordal_oracle *oracle, arena *memory) {
    opened->base.independent = independent_by_test;
    opened->oracle = oracle;
    opened->nodes = TAKE(memory, int, oracle->nodes);
}

static chordal_oracle *lock_culprits(const chordal_oracle *oracle) {
    chordal_oracle *locked = (chordal_oracle *)oracle;
    while (atomic_exchange(&locked->culprits_locked, true)) continue;
    return locked;
}

chordal_status chordal_oracle_error(const chordal_oracle *oracle, const int *nodes, int count,
                                    chordal_status error) {
    chordal_oracle *locked = lock_culprits(oracle);
    memcpy(locked->culprits, nodes, (size_t)count * sizeof *nodes);
    locked->culprit_count = count;
    atomic_store(&locked->culprits_locked, false);
    return error;
}

int chordal_oracle_culprits(const chordal_oracle *oracle, int *columns) {
    chordal_oracle *locked = lock_culprits(oracle);
    int count = locked->culprit_count;
    if (count) memcpy(columns, locked->culprits, (size_t)count * sizeof *columns);
    atomic_store(&locked->culprits_locked, false);
    return count;
}

chordal_status chordal_oracle_test(const chordal_oracle *oracle, int x, int y, const int *given,
                                   int size, chordal_test *test) {
    REQUIRE_POINTER(oracle);
    REQUIRE_POINTER(test);
    REQUIRE(oracle->kind->test, "oracle has no p-values, and says only yes or no");
    word *set;
    session *s;
    TRY(chordal_question_set(oracle, x, y, given, size, &set));
    chordal_status status = chordal_session_borrow(oracle, &s);
    if (!status) {
        status = run_test((test_session *)s, x, y, set, test);
        chordal_session_return(oracle, s);
    }
    chordal_free(set);
    return chordal_explain_test_error(oracle, status);
}

chordal_status chordal_explain_test_error(const chordal_oracle *oracle, chordal_status status) {
    if (status != CHORDAL_SINGULAR && status != CHORDAL_TOO_FEW_ROWS &&
        status != CHORDAL_BAD_P_VALUE)
        return status;
    chordal_oracle *locked = lock_culprits(oracle);
    chordal_fail(status, "%s", chordal_status_message(status));
    for (int i = 0; i < locked->culprit_count; i++)
        chordal_fail(status, "%s%s %d", chordal_error_message(status), i ? "," : ": nodes",
                     locked->culprits[i]);
    atomic_store(&locked->culprits_locked, false);
    return status;
}
