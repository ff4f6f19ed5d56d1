#include "data.h"

#include <math.h>

#include "../base/watch.h"

/* A search on n columns comes back to a few thousand sets for each. */
enum { CACHE_PAIRS_PER_COLUMN = 1024 };

chordal_status chordal_data_begin(const oracle_kind *kind, size_t size, int columns, size_t rows,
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
    TRY(chordal_oracle_begin(kind, size, columns, out));
    data_oracle *oracle = (data_oracle *)*out;
    oracle->alpha = alpha;
    oracle->weight = weight;
    oracle->keys = TAKE(&oracle->base.memory, column_key, columns);
    oracle->culprits = TAKE(&oracle->base.memory, int, columns);
    return chordal_oracle_finish(out, CHORDAL_OK);
}

static chordal_status run_test(data_session *s, int x, int y, const word *given,
                               chordal_test *out) {
    int count = set_to_list(given, s->columns, s->oracle->base.words);
    s->columns[count++] = MIN(x, y);
    s->columns[count++] = MAX(x, y);
    return s->test(s, s->columns, count, out);
}

static int independent(session *self, int x, int y, const word *given) {
    data_session *s = (data_session *)self;
    chordal_test test;
    chordal_status status = run_test(s, x, y, given, &test);
    return status ? -(int)status : test.p_value > s->oracle->alpha;
}

void chordal_data_open(data_session *opened, const chordal_oracle *oracle, arena *memory) {
    opened->base.independent = independent;
    opened->oracle = (const data_oracle *)oracle;
    opened->columns = TAKE(memory, int, oracle->nodes);
    size_t most = MIN(opened->oracle->cache_bytes / (2 * sizeof(cached_fit)),
                      (size_t)oracle->nodes * CACHE_PAIRS_PER_COLUMN);
    for (size_t pairs = 1; pairs <= most; pairs *= 2) opened->cache_pairs = pairs;
}

static data_oracle *lock_culprits(const void *oracle) {
    data_oracle *locked = (data_oracle *)oracle;
    while (atomic_exchange(&locked->blaming, true)) continue;
    return locked;
}

chordal_status chordal_data_blame(const data_oracle *oracle, const int *columns, int count,
                                  chordal_status error) {
    data_oracle *locked = lock_culprits(oracle);
    memcpy(locked->culprits, columns, (size_t)count * sizeof *columns);
    locked->culprit_count = count;
    atomic_store(&locked->blaming, false);
    return error;
}

int chordal_oracle_culprits(const chordal_oracle *oracle, int *columns) {
    if (!oracle->kind->on_data) return 0;
    data_oracle *locked = lock_culprits(oracle);
    int count = locked->culprit_count;
    if (count) memcpy(columns, locked->culprits, (size_t)count * sizeof *columns);
    atomic_store(&locked->blaming, false);
    return count;
}

chordal_status chordal_oracle_test(const chordal_oracle *oracle, int x, int y, const int *given,
                                   int size, chordal_test *test) {
    if (!oracle || !oracle->kind->on_data || !test) return CHORDAL_INVALID;
    word *set;
    session *s;
    TRY(chordal_question_set(oracle, x, y, given, size, &set));
    chordal_status status = chordal_session_borrow(oracle, &s);
    if (!status) {
        status = run_test((data_session *)s, x, y, set, test);
        chordal_session_return(oracle, s);
    }
    free(set);
    return status;
}

static double free_parameters(const data_oracle *oracle, const int *columns, int count) {
    double cells = 1, varying = 0;
    for (int i = 0; i < count; i++) {
        if (oracle->levels) cells *= oracle->levels[columns[i]];
        else varying += isfinite(oracle->log_variance[columns[i]]) != 0;
    }
    return oracle->levels ? cells - 1 : varying * (varying + 3) / 2;
}

/* Each clique counts, less what it shares with its parent, which it lists first. */
static chordal_status sum_over_tree(data_session *s, const chordal_tree *tree, watch *clock,
                                    double *log_likelihood, double *parameters) {
    int *seen = s->columns;
    memset(seen, 0, (size_t)s->oracle->base.nodes * sizeof *seen);
    *log_likelihood = *parameters = 0;
    for (int c = 0; c < chordal_tree_cliques(tree); c++) {
        int size, shared = 0;
        const int *clique = chordal_tree_clique(tree, c, &size);
        for (int i = 0; i < size; i++) shared += seen[clique[i]]++ > 0;
        double whole, part;
        TRY(watch_step(clock));
        TRY(s->fit(s, clique, size, &whole));
        TRY(s->fit(s, clique, shared, &part));
        *log_likelihood += (whole - part) / 2;
        double all = free_parameters(s->oracle, clique, size);
        *parameters += isinf(all) ? all : all - free_parameters(s->oracle, clique, shared);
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
