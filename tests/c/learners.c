#include <stdatomic.h>

#include "check.h"

enum { NODES = 70, RING = 7 };

static chordal_status learn_ring(int method, uint64_t max_tests) {
    chordal_status status;
    chordal_graph *graph = NULL, *direct = NULL;
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL;
    chordal_reason reason;
    int set[NODES], size;
    OK(make_ring(NODES, RING, &graph));
    OK(chordal_oracle_from_graph(graph, &oracle));
    OK(chordal_learner_new((chordal_method)method, &learner));
    OK(chordal_learner_set_max_tests(learner, max_tests));
    OK(chordal_run(learner, oracle, NULL, &result));
    const chordal_graph *learned = chordal_result_graph(result);
    OK(chordal_graph_chordless_cycle(learned, NULL, set, &size));
    CHECK(size == 0 && chordal_result_finished(result) == (max_tests == UINT64_MAX));
    for (int v = 1; v < NODES; v++) CHECK(chordal_graph_has_edge(learned, v - 1, v));
    if (chordal_result_finished(result)) {
        CHECK(chordal_graph_edges(learned) == NODES + RING - 3);
        OK(chordal_result_explain(result, 0, NODES - 1, &reason, set, &size));
        CHECK(reason == CHORDAL_REASON_SEPARATED);
        OK(chordal_oracle_ask(oracle, 0, NODES - 1, set, size, &size));
        CHECK(size == 1);
        OK(chordal_result_direct(result, &direct));
        CHECK(!direct == (method < CHORDAL_FULL_ORDER));
        CHECK(!direct || chordal_graph_edges(direct) == NODES);
    }
done:
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    chordal_graph_free(direct);
    chordal_graph_free(graph);
    return status;
}

chordal_status learning(int method) { return learn_ring(method, UINT64_MAX); }

chordal_status learning_cut_short(int method) {
    chordal_status status = CHORDAL_OK;
    for (uint64_t tests = 0; tests < 300 && !status; tests += 99)
        status = learn_ring(method, tests);
    return status;
}

/* A path on the nodes, until *context says otherwise. */
static int path_oracle(void *context, int x, int y, const int *given, int size) {
    if (*(int *)context) return *(int *)context;
    for (int i = 0; i < size; i++)
        if ((given[i] < x) != (given[i] < y)) return CHORDAL_INDEPENDENT;
    return CHORDAL_DEPENDENT;
}

chordal_status learning_from_function(int method) {
    chordal_status status;
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL, *stopped = NULL;
    int forced = 7, answer;
    OK(chordal_oracle_from_function(9, path_oracle, &forced, &oracle));
    OK(chordal_learner_new((chordal_method)method, &learner));
    EXPECT(CHORDAL_INVALID, chordal_learner_set_timeout(learner, -1));
    EXPECT(CHORDAL_INVALID, chordal_oracle_ask(oracle, 0, 1, (int[]){1}, 1, &answer));
    EXPECT(CHORDAL_CALLBACK_FAILED, chordal_run(learner, oracle, NULL, &result));
    forced = CHORDAL_STOP;
    OK(chordal_run(learner, oracle, NULL, &stopped));
    CHECK(!chordal_result_finished(stopped) && chordal_result_tests(stopped) == 1);
    forced = 0;
    OK(chordal_run(learner, oracle, NULL, &result));
    CHECK(chordal_graph_edges(chordal_result_graph(result)) == 8);
    CHECK(chordal_result_tests_of_order(result, 0) == 36);
done:
    chordal_result_free(stopped);
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status;
}

static int noise(void *context, int x, int y, const int *given, int size) {
    uint64_t *state = context;
    (void)x, (void)y, (void)given;
    *state = *state * 6364136223846793005u + 1;
    return (int)(*state >> 58) < 2 * size;
}

chordal_status learning_from_noise(int method) {
    chordal_status status;
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL;
    uint64_t state = 1;
    int cycle[NODES], length;
    /* Noise makes Robust's graph dense, and every allocation in a long run is failed in turn. */
    int nodes = method == CHORDAL_ROBUST ? 12 : NODES;
    OK(chordal_oracle_from_function(nodes, noise, &state, &oracle));
    OK(chordal_learner_new((chordal_method)method, &learner));
    OK(chordal_run(learner, oracle, NULL, &result));
    OK(chordal_graph_chordless_cycle(chordal_result_graph(result), NULL, cycle, &length));
    CHECK(length == 0 && chordal_result_finished(result));
done:
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status;
}

chordal_status learning_from_arcs(int unused) {
    static const int ARCS[] = {0, 2, 1, 2, 2, 3, 3, 1};
    chordal_status status;
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL;
    int cycle[4], length = unused;
    EXPECT(CHORDAL_DIRECTED_CYCLE, chordal_oracle_from_arcs(4, ARCS, 4, cycle, &length, &oracle));
    CHECK(length == 3 && cycle[0] == 2 && cycle[2] == 1);
    OK(chordal_oracle_from_arcs(4, ARCS, 3, NULL, NULL, &oracle));
    OK(chordal_learner_new(CHORDAL_FULL_ORDER, &learner));
    OK(chordal_run(learner, oracle, NULL, &result));
    CHECK(chordal_graph_has_edge(chordal_result_graph(result), 0, 1));
    CHECK(chordal_result_tests(result) == 6);
done:
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status;
}

/* The model of a ring of six nodes. The context counts the calls. */
static int ring_test(void *context, int x, int y, const int *given, int size, chordal_test *test) {
    int inside = 0;
    for (int i = 0; i < size; i++) inside += x < given[i] && given[i] < y;
    if (y < 6) test->p_value = inside && inside < size ? 0.5 : 1e-9;
    atomic_fetch_add((atomic_int *)context, 1);
    return CHORDAL_CONTINUE;
}

chordal_status learning_from_test(int workers) {
    chordal_status status;
    chordal_oracle *oracle = NULL, *faulty = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL, *again = NULL, *narrow = NULL;
    chordal_graph *direct = NULL;
    chordal_reason reason;
    chordal_test test;
    atomic_int calls = 0;
    int set[7], size;
    OK(chordal_oracle_from_test(6, ring_test, &calls, 0.05, &oracle));
    OK(chordal_learner_new(CHORDAL_ROBUST, &learner));
    EXPECT(CHORDAL_INVALID, chordal_learner_set_criterion(learner, CHORDAL_AIC, 0));
    OK(chordal_learner_set_workers(learner, workers));
    OK(chordal_run(learner, oracle, NULL, &result));
    OK(chordal_run(learner, oracle, NULL, &again));
    CHECK(chordal_graph_edges(chordal_result_graph(result)) == 9);
    CHECK(chordal_result_tests(again) == (uint64_t)calls);
    OK(chordal_result_explain(result, 0, 1, &reason, set, &size));
    CHECK(reason == CHORDAL_REASON_DEPENDENT);
    CHECK(chordal_result_answer(result, 1, 0, &test) && test.p_value == 1e-9);
    OK(chordal_learner_set_max_width(learner, 1));
    OK(chordal_run(learner, oracle, NULL, &narrow));
    OK(chordal_result_direct(narrow, &direct));
    CHECK(chordal_graph_edges(chordal_result_graph(narrow)) == 5);
    CHECK(chordal_graph_edges(direct) == 6 && chordal_graph_has_edge(direct, 0, 5));
    OK(chordal_oracle_from_test(7, ring_test, &calls, 0.05, &faulty));
    EXPECT(CHORDAL_BAD_P_VALUE, chordal_oracle_test(faulty, 6, 2, (int[]){4}, 1, &test));
    CHECK(chordal_oracle_culprits(faulty, set) == 3 && set[0] == 4 && set[2] == 6);
done:
    chordal_graph_free(direct);
    chordal_result_free(narrow);
    chordal_result_free(again);
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(faulty);
    chordal_oracle_free(oracle);
    return status;
}
