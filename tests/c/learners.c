#include "check.h"

enum { NODES = 70, RING = 7 };

static chordal_status learn_ring(int method, uint64_t max_tests) {
    chordal_status status;
    chordal_graph *graph = NULL;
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
    }
done:
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    chordal_graph_free(graph);
    return status;
}

chordal_status learning(int method) { return learn_ring(method, UINT64_MAX); }

chordal_status learning_cut_short(int method) {
    chordal_status status = CHORDAL_OK;
    for (uint64_t tests = 0; tests < 600 && !status; tests += 199)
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
