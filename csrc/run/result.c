#include "result.h"

#include <math.h>

chordal_status chordal_result_new(chordal_method method, int nodes, chordal_result **out) {
    chordal_result *result = chordal_calloc(1, sizeof *result);
    if (!result) return CHORDAL_NO_MEMORY;
    result->method = method;
    result->ledger.nodes = nodes;
    result->tests_by_order = chordal_calloc((size_t)nodes + 1, sizeof(uint64_t));
    chordal_status status =
        result->tests_by_order ? chordal_graph_new(nodes, &result->graph) : CHORDAL_NO_MEMORY;
    if (status) chordal_result_free(result);
    else *out = result;
    return status;
}

void chordal_result_free(chordal_result *result) {
    if (!result) return;
    chordal_graph_free(result->graph);
    chordal_ledger_free(&result->ledger);
    chordal_free(result->decisions.of_pair);
    chordal_free(result->decisions.members);
    chordal_graph_free(result->decisions.direct);
    chordal_free(result->tests_by_order);
    chordal_free(result);
}

const chordal_graph *chordal_result_graph(const chordal_result *result) { return result->graph; }
int chordal_result_optimal(const chordal_result *result) { return result->optimal; }

int chordal_result_finished(const chordal_result *result) { return result->finished; }
uint64_t chordal_result_tests(const chordal_result *result) { return result->tests; }

uint64_t chordal_result_tests_of_order(const chordal_result *result, int order) {
    return is_node(result->graph, order) ? result->tests_by_order[order] : 0;
}

/* For an edge, the common neighbours. For any other pair, the minimal separator next to u. */
static chordal_status set_from_graph(const chordal_graph *graph, int u, int v, int *set,
                                     int *size) {
    int W = graph->words;
    word *found = chordal_calloc((size_t)3 * W, sizeof *found);
    if (!found) return CHORDAL_NO_MEMORY;
    if (linked(graph->adjacent, u, v, W))
        set_and(found, ROW(graph->adjacent, u, W), ROW(graph->adjacent, v, W), W);
    else separator_towards(graph->adjacent, u, v, found, found + W, found + 2 * W, W);
    *size = set_to_list(found, set, W);
    chordal_free(found);
    return CHORDAL_OK;
}

/* The ledger has the blanket of one of the pair, which for a direct edge holds the other. An empty
 * one reads like none, but leaves its node without any edge. */
static chordal_reason explain_by_blanket(const chordal_result *result, int u, int v, int *set,
                                         int *size) {
    int members = chordal_ledger_read(&result->ledger, u, v, set);
    *size = 0;
    for (int i = 0; i < members; i++)
        if (set[i] != u && set[i] != v) set[(*size)++] = set[i];
    if (!chordal_graph_has_edge(result->graph, u, v)) return CHORDAL_REASON_SEPARATED;
    if (chordal_graph_is_permanent(result->graph, u, v)) return CHORDAL_REASON_DEPENDENT;
    return members ? CHORDAL_REASON_FILL : CHORDAL_REASON_UNDECIDED;
}

chordal_status chordal_result_explain(const chordal_result *result, int u, int v,
                                      chordal_reason *reason, int *set, int *size) {
    REQUIRE_POINTER(result);
    REQUIRE_POINTER(reason);
    REQUIRE_POINTER(set);
    REQUIRE_POINTER(size);
    const chordal_graph *graph = result->graph;
    REQUIRE_PAIR(u, v, graph->nodes);
    if (result->decisions.of_pair) {
        const decision *made = &result->decisions.of_pair[pair_index(u, v)];
        *reason = made->reason;
        *size = MAX(made->size, 0);
        memcpy(set, result->decisions.members + made->start, (size_t)*size * sizeof *set);
        return CHORDAL_OK;
    }
    if (result->method == CHORDAL_STEPWISE) {
        *reason =
            chordal_graph_has_edge(graph, u, v) ? CHORDAL_REASON_CHOSEN : CHORDAL_REASON_REJECTED;
        return set_from_graph(graph, MIN(u, v), MAX(u, v), set, size);
    }
    if (result->method == CHORDAL_BLANKET) {
        *reason = explain_by_blanket(result, u, v, set, size);
        return CHORDAL_OK;
    }
    *size = chordal_ledger_read(&result->ledger, u, v, set);
    bool full_order = result->method == CHORDAL_FULL_ORDER;
    for (int w = 0; full_order && !chordal_graph_is_permanent(graph, u, v) && w < graph->nodes; w++)
        if (w != u && w != v) set[(*size)++] = w;
    if (!chordal_graph_has_edge(graph, u, v)) {
        *reason = CHORDAL_REASON_SEPARATED;
    } else if (chordal_graph_is_permanent(graph, u, v)) {
        *reason = *size ? CHORDAL_REASON_FIXED : CHORDAL_REASON_DEPENDENT;
    } else if (full_order && result->finished) {
        *reason = CHORDAL_REASON_FILL;
    } else {
        *reason = CHORDAL_REASON_UNDECIDED;
        *size = 0;
    }
    return CHORDAL_OK;
}

chordal_status chordal_result_direct(const chordal_result *result, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(result);
    if (result->decisions.direct) return chordal_graph_copy(result->decisions.direct, out);
    if (result->method != CHORDAL_FULL_ORDER && result->method != CHORDAL_BLANKET)
        return CHORDAL_OK;
    const chordal_graph *graph = result->graph;
    TRY(chordal_graph_new(graph->nodes, out));
    if (graph->permanent) memcpy((*out)->adjacent, graph->permanent, matrix_bytes(graph));
    return CHORDAL_OK;
}

int chordal_result_answer(const chordal_result *result, int u, int v, chordal_test *test) {
    const chordal_graph *graph = result->graph;
    if (u == v || !is_node(graph, u) || !is_node(graph, v)) return 0;
    if (result->method == CHORDAL_BLANKET) {
        if (test) *test = (chordal_test){NAN, NAN, NAN};
        return !chordal_graph_has_edge(graph, u, v) || chordal_ledger_has(&result->ledger, u, v);
    }
    if (!result->decisions.of_pair) return 0;
    const decision *made = &result->decisions.of_pair[pair_index(u, v)];
    if (test) *test = made->test;
    return made->size >= 0;
}
