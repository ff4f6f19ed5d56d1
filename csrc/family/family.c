#include "family.h"

#include <math.h>

#include "../base/watch.h"
#include "../graph/graph.h"

/* A search on n columns comes back to a few thousand sets for each. */
enum { CACHE_PAIRS_PER_COLUMN = 1024 };

chordal_status chordal_data_begin(const data_family *family, size_t size, int columns, size_t rows,
                                  const double *weights, double alpha, chordal_oracle **out) {
    REQUIRE_AT_LEAST(columns, 0);
    REQUIRE_RANGE(alpha, 0, 1);
    REQUIRE_SIZE_LIMIT(columns, CHORDAL_MAX_COLUMNS);
    REQUIRE_SIZE_LIMIT(rows, CHORDAL_MAX_ROWS);
    FAIL_UNLESS(rows, CHORDAL_TOO_FEW_ROWS, "rows is 0");
    double weight = weights ? 0 : (double)rows;
    for (size_t r = 0; weights && r < rows; r++) {
        REQUIRE(weights[r] >= 0 && isfinite(weights[r]),
                "weights[%zu] is %g, and must be finite and at least 0", r, weights[r]);
        weight += weights[r];
    }
    FAIL_UNLESS(weight > 0, CHORDAL_TOO_FEW_ROWS, "weights are all 0");
    FAIL_UNLESS(weight <= CHORDAL_MAX_WEIGHT, CHORDAL_TOO_LARGE,
                "weights add up to %g, and the limit is %g", weight, CHORDAL_MAX_WEIGHT);
    TRY(chordal_oracle_begin(&family->kind, size, columns, out));
    data_oracle *oracle = (data_oracle *)*out;
    oracle->family = family;
    oracle->base.alpha = alpha;
    oracle->weight = weight;
    oracle->keys = TAKE(&oracle->base.memory, column_key, columns);
    return chordal_oracle_finish(out, CHORDAL_OK);
}

void chordal_data_open(data_session *opened, const chordal_oracle *oracle, arena *memory) {
    chordal_test_session_open(&opened->base, oracle, memory);
    opened->oracle = (const data_oracle *)oracle;
    size_t most = MIN(opened->oracle->cache_bytes / (2 * sizeof(cached_fit)),
                      (size_t)oracle->nodes * CACHE_PAIRS_PER_COLUMN);
    for (size_t pairs = 1; pairs <= most; pairs *= 2) opened->cache_pairs = pairs;
}

static int by_key(const void *left, const void *right) {
    const column_key *a = left, *b = right;
    if (a->first != b->first) return a->first < b->first ? -1 : 1;
    if (a->second != b->second) return a->second < b->second ? -1 : 1;
    return a->column - b->column;
}

int chordal_oracle_has_gaps(const chordal_oracle *oracle) {
    return oracle->kind->on_data && ((const data_oracle *)oracle)->has_gaps;
}

chordal_status chordal_oracle_break_ties(chordal_oracle *oracle, const int *order) {
    TRY(chordal_require_data(oracle));
    int n = oracle->nodes;
    TRY(chordal_require_distinct_nodes("order", order, n, n));
    column_key *keys = ((data_oracle *)oracle)->keys;
    column_key *ranked = chordal_malloc((size_t)n * sizeof *ranked);
    if (!ranked) return CHORDAL_NO_MEMORY;
    for (int at = 0; at < n; at++)
        ranked[at] = (column_key){keys[order[at]].first, keys[order[at]].second, at};
    chordal_sort(ranked, (size_t)n, sizeof *ranked, by_key);
    for (int place = 0; place < n; place++) keys[order[ranked[place].column]].first = place;
    chordal_free(ranked);
    return CHORDAL_OK;
}

int *chordal_order_columns(const data_oracle *oracle, arena *memory) {
    size_t n = (size_t)oracle->base.nodes;
    column_key *keys = TAKE(memory, column_key, n);
    int *columns = TAKE(memory, int, n);
    if (memory->failed) return NULL;
    memcpy(keys, oracle->keys, n * sizeof *keys);
    chordal_sort(keys, n, sizeof *keys, by_key);
    for (size_t v = 0; v < n; v++) columns[v] = keys[v].column;
    return columns;
}

/* Each clique counts, less what it shares with its parent, which it lists first. */
static chordal_status sum_over_tree(data_session *s, const chordal_tree *tree, watch *clock,
                                    double *log_likelihood, double *parameters) {
    const data_family *family = s->oracle->family;
    int *seen = s->base.nodes;
    memset(seen, 0, (size_t)s->oracle->base.nodes * sizeof *seen);
    *log_likelihood = *parameters = 0;
    for (int c = 0; c < chordal_tree_cliques(tree); c++) {
        int size, shared = 0;
        const int *clique = chordal_tree_clique(tree, c, &size);
        for (int i = 0; i < size; i++) shared += seen[clique[i]]++ > 0;
        double whole, part;
        TRY(watch_step(clock));
        TRY(family->fit(s, clique, size, &whole));
        TRY(family->fit(s, clique, shared, &part));
        *log_likelihood += (whole - part) / 2;
        double all = family->parameters(s->oracle, clique, size);
        *parameters += isinf(all) ? all : all - family->parameters(s->oracle, clique, shared);
    }
    return CHORDAL_OK;
}

chordal_status chordal_oracle_fit(const chordal_oracle *oracle, const chordal_graph *graph,
                                  const chordal_monitor *monitor, double *log_likelihood,
                                  double *parameters) {
    TRY(chordal_require_data(oracle));
    REQUIRE_POINTER(graph);
    REQUIRE_POINTER(log_likelihood);
    REQUIRE_POINTER(parameters);
    TRY(chordal_require_graph_on("graph", graph, oracle->nodes));
    chordal_tree *tree;
    session *s;
    TRY(chordal_tree_new(graph, monitor, &tree));
    chordal_status status = chordal_session_borrow(oracle, &s);
    if (!status) {
        watch clock = chordal_watch_start(monitor, INFINITY, oracle->question_cost);
        status = sum_over_tree((data_session *)s, tree, &clock, log_likelihood, parameters);
        chordal_session_return(oracle, s);
    }
    chordal_tree_free(tree);
    return chordal_explain_test_error(oracle, status);
}
