/* Likelihoods for the search of a model's graph, where the parents' effects add up.
 *
 * A node is a block of features, and all features are taken as jointly normal. So an edge costs the
 * product of its ends' sizes whatever else they are joined to, and no fit goes back to the rows. */
#include "../family/cholesky.h"
#include "../family/family.h"
#include "../family/tails.h"
#include "estimates.h"

enum { CACHE_BYTES = 32 << 20 };

typedef struct block_oracle {
    data_oracle base;
    int *starts;
    double *covariance; /* a lower triangle */
} block_oracle;

typedef struct block_session {
    data_session base;
    int *features;
    double *factor;
} block_session;

static int block_size(const data_oracle *self, int v) {
    const int *starts = ((const block_oracle *)self)->starts;
    return starts[v + 1] - starts[v];
}

static chordal_status fit_blocks(data_session *self, const int *columns, int count, double *out) {
    const block_oracle *oracle = (const block_oracle *)self->oracle;
    block_session *s = (block_session *)self;
    int size = 0;
    for (const int *v = columns; v < columns + count; v++)
        for (int j = oracle->starts[*v]; j < oracle->starts[*v + 1]; j++) s->features[size++] = j;
    *out = 0;
    for (int i = 0; i < size; i++) {
        double *row = s->factor + triangle_start(i);
        for (int j = 0; j <= i; j++) {
            int a = s->features[i], b = s->features[j];
            row[j] = oracle->covariance[triangle_start(MAX(a, b)) + (size_t)MIN(a, b)];
        }
        double rest = cholesky_row(s->factor, i, LEAST_RESIDUAL);
        *out -= oracle->base.weight * (log(TWO_PI * MAX(rest, LEAST_RESIDUAL)) + 1);
    }
    return CHORDAL_OK;
}

static double block_parameters(const data_oracle *self, const int *columns, int count) {
    double size = 0;
    for (int i = 0; i < count; i++) size += block_size(self, columns[i]);
    return size * (size + 3) / 2;
}

static double block_edge_df(const data_oracle *self, const int *columns, int count) {
    return (double)block_size(self, columns[count - 2]) * block_size(self, columns[count - 1]);
}

/* A line in the degrees of freedom that lies just above chi-squared's critical values. */
static void block_penalty(const data_oracle *self, double alpha, double *per_df, double *per_edge) {
    int n = self->base.nodes;
    *per_df = 2;
    for (int size = 0; size < n; size++)
        per_edge[size] = MAX(-2 * log(alpha / MAX(1, n * (n - 1.0) / 2)) - 3, 0);
}

/* A search by penalised likelihood asks for no tests. */
static chordal_status refuse_test(test_session *self, const int *columns, int count,
                                  chordal_test *out) {
    (void)self, (void)columns, (void)count, (void)out;
    return chordal_fail(CHORDAL_INVALID, "blocks of features have no test");
}

static session *open_blocks(const chordal_oracle *source, arena *memory) {
    int features = ((const block_oracle *)source)->starts[source->nodes];
    block_session *s = TAKE(memory, block_session, 1);
    if (!s) return NULL;
    chordal_data_open(&s->base, source, memory);
    s->features = TAKE(memory, int, features);
    s->factor = TAKE(memory, double, triangle_start(features));
    return &s->base.base.base;
}

static const data_family BLOCKS = {
    .kind = {.open = open_blocks, .test = refuse_test, .on_data = true},
    .fit = fit_blocks,
    .parameters = block_parameters,
    .edge_df = block_edge_df,
    .familywise_penalty = block_penalty};

chordal_status chordal_block_oracle(int nodes, const int *starts, const double *covariance,
                                    double rows, chordal_oracle **out) {
    CLEAR_OUT(out);
    TRY(chordal_data_begin(&BLOCKS, sizeof(block_oracle), nodes, 1, &rows, 0.05, out));
    block_oracle *oracle = (block_oracle *)*out;
    data_oracle *data = &oracle->base;
    size_t size = (size_t)starts[nodes];
    oracle->starts = TAKE(&data->base.memory, int, nodes + 1);
    oracle->covariance = TAKE(&data->base.memory, double, triangle_start((int)size));
    TRY(chordal_oracle_finish(out, CHORDAL_OK));
    memcpy(oracle->starts, starts, ((size_t)nodes + 1) * sizeof *starts);
    for (int v = 0; v < nodes; v++) {
        data->keys[v].column = v;
        for (int i = starts[v]; i < starts[v + 1]; i++) {
            const double *row = covariance + (size_t)i * size;
            memcpy(oracle->covariance + triangle_start(i), row, ((size_t)i + 1) * sizeof *row);
            /* Rounded down, the sums are exact, and so the same in any order. */
            for (size_t j = 0; j < size; j++) data->keys[v].first -= floor(0x1p24 * fabs(row[j]));
        }
    }
    /* Near as many columns as rows, anything fits well by chance. */
    data->largest_set = (int)MIN(nodes, MAX(2, rows / 2));
    data->column_cost = 50 * pow((double)size / MAX(nodes, 1), 2);
    data->cache_bytes = CACHE_BYTES;
    data->base.question_cost = pow((double)size, 3);
    return CHORDAL_OK;
}
