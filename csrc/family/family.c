#include "family.h"

#include <math.h>

#include "../base/watch.h"

/* A search on n columns comes back to a few thousand sets for each. */
enum { CACHE_PAIRS_PER_COLUMN = 1024 };

chordal_status chordal_data_begin(const data_family *family, size_t size, int columns, size_t rows,
                                  const double *weights, double alpha, chordal_oracle **out) {
    if (columns < 0 || !(alpha >= 0 && alpha <= 1)) return CHORDAL_INVALID;
    if (columns > CHORDAL_MAX_COLUMNS || rows > CHORDAL_MAX_ROWS) return CHORDAL_TOO_LARGE;
    double weight = weights ? 0 : (double)rows;
    for (size_t r = 0; weights && r < rows; r++) {
        if (!(weights[r] >= 0 && isfinite(weights[r]))) return CHORDAL_INVALID;
        weight += weights[r];
    }
    if (weight == 0) return CHORDAL_TOO_FEW_ROWS;
    if (weight > CHORDAL_MAX_WEIGHT) return CHORDAL_TOO_LARGE;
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
    if (!oracle || !oracle->kind->on_data || !graph || !log_likelihood || !parameters ||
        chordal_graph_nodes(graph) != oracle->nodes)
        return CHORDAL_INVALID;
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
    return status;
}
