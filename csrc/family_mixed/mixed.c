/* Making a mixed oracle, and its place in the family interface. */
#include "mixed.h"

#include <math.h>

#include "../base/pool.h"
#include "../family/correlation.h"
#include "../family/linear_penalty.h"
#include "keys.h"
#include "mixed_columns.h"

enum { MIXED_CACHE_BYTES = 32 << 20 };

static session *open_mixed(const chordal_oracle *source, arena *memory) {
    const mixed_oracle *oracle = (const mixed_oracle *)source;
    int n = source->nodes;
    mixed_session *s = TAKE(memory, mixed_session, 1);
    if (!s) return NULL;
    s->oracle = oracle;
    s->view = oracle->table;
    s->view.columns = TAKE(memory, coded_column, n + 1);
    s->bins = TAKE(memory, uint16_t, oracle->table.rows);
    s->categories = TAKE(memory, int, n);
    s->numbers = TAKE(memory, int, n);
    s->masks = TAKE(memory, const word *, n);
    s->values = TAKE(memory, const double *, n);
    if (memory->failed) return NULL;
    memcpy(s->view.columns, oracle->table.columns, (size_t)n * sizeof *s->view.columns);
    chordal_data_open(&s->base, source, memory);
    chordal_cross_table_open(&s->cross, &s->view, n, memory);
    chordal_totals_open(&s->totals, &s->view, n, memory);
    return &s->base.base.base;
}

static chordal_status mixed_test(test_session *self, const int *columns, int count,
                                 chordal_test *out) {
    mixed_session *s = (mixed_session *)self;
    return chordal_mixed_test(s, columns, count, s->oracle->options, out);
}

static const mixed_options CALIBRATED = {.statistic = CHORDAL_G2, .df_rule = CHORDAL_DF_CALIBRATED};

static chordal_status mixed_calibrated_test(data_session *self, const int *columns, int count,
                                            chordal_test *out) {
    return chordal_mixed_test((mixed_session *)self, columns, count, CALIBRATED, out);
}

typedef struct dimensions {
    double cells, numbers;
} dimensions;

static dimensions with_column(const mixed_oracle *oracle, dimensions d, int column) {
    if (!oracle->columns[column].values) d.cells = MIN(d.cells * oracle->levels[column], MOST_DF);
    else d.numbers += oracle->levels[column] - 1;
    return d;
}

static dimensions dimensions_of(const mixed_oracle *oracle, const int *columns, int count) {
    dimensions d = {1, 0};
    for (int i = 0; i < count; i++) d = with_column(oracle, d, columns[i]);
    return d;
}

static double parameters_of(dimensions d) {
    return d.cells - 1 + d.cells * d.numbers + d.numbers * (d.numbers + 1) / 2;
}

static double mixed_parameters(const data_oracle *self, const int *columns, int count) {
    dimensions d = dimensions_of((const mixed_oracle *)self, columns, count);
    return d.cells < MOST_DF ? parameters_of(d) : INFINITY;
}

/* Near as many means as rows, anything fits well by chance. No gain can pay for this surcharge. */
static double charged_parameters(const data_oracle *self, dimensions d) {
    bool crowded = d.numbers > 0 && d.cells > 1 && d.cells + d.numbers > self->weight / 2;
    return parameters_of(d) + (crowded ? 100 * self->weight * (d.cells - 1) * d.numbers : 0);
}

static double mixed_edge_df(const data_oracle *self, const int *columns, int count) {
    const mixed_oracle *oracle = (const mixed_oracle *)self;
    dimensions given = dimensions_of(oracle, columns, count - 2);
    dimensions u = with_column(oracle, given, columns[count - 2]),
               v = with_column(oracle, given, columns[count - 1]);
    dimensions both = with_column(oracle, u, columns[count - 1]);
    if (both.cells > 1e15) return MOST_DF;
    return MAX(0, (charged_parameters(self, both) - charged_parameters(self, u)) -
                      (charged_parameters(self, v) - charged_parameters(self, given)));
}

/* On few rows the likelihood ratio of numbers runs above chi-squared by Bartlett's factor. */
static void mixed_penalty(const data_oracle *self, double alpha, double *per_df, double *per_edge) {
    chordal_linear_penalty(self, ((const mixed_oracle *)self)->levels, alpha, per_df, per_edge);
    for (int size = 0; size < self->base.nodes; size++) {
        double factor = MAX(1, self->weight / MAX(self->weight - size - 2.5, 1));
        per_edge[size] += (factor - 1) * (*per_df + per_edge[size]);
    }
}

/* A sample has every so many rows. It grows with the root of their number, so that it sees ever
 * weaker edges, and it pays only if it is a small share: from about 37,000 rows on. */
static const double SAMPLED_ROWS_A_ROOT = 32;
enum { LEAST_SAMPLING_STEP = 6 };

typedef struct thinning {
    const mixed_oracle *oracle;
    size_t step, rows;
    double **values; /* by column; each has one of the two */
    uint16_t **codes;
} thinning;

static void thin_column(void *context, int worker, size_t v) {
    const thinning *job = context;
    const mixed_column *column = &job->oracle->columns[v];
    const uint16_t *codes = job->oracle->table.columns[v].codes;
    (void)worker;
    for (size_t r = 0, from = 0; r < job->rows; r++, from += job->step) {
        bool there = !column->present || column->present[from / 64] >> from % 64 & 1;
        if (column->values) job->values[v][r] = there ? column->values[from] : NAN;
        else job->codes[v][r] = there ? codes[from] : CHORDAL_MISSING_CODE;
    }
}

static chordal_status thin_columns(thinning job, int workers, const chordal_monitor *monitor,
                                   arena *memory, chordal_column *out) {
    int n = job.oracle->base.base.nodes;
    job.values = TAKE(memory, double *, n), job.codes = TAKE(memory, uint16_t *, n);
    for (int v = 0; v < n && !memory->failed; v++) {
        if (job.oracle->columns[v].values) job.values[v] = TAKE_UNSET(memory, double, job.rows);
        else job.codes[v] = TAKE_UNSET(memory, uint16_t, job.rows);
        out[v] = (chordal_column){.kind = job.values[v] ? CHORDAL_NUMBERS : CHORDAL_CATEGORIES,
                                  .codes = job.codes[v],
                                  .values = job.values[v]};
    }
    TRY(arena_status(memory));
    pool *threads;
    TRY(chordal_pool_new(workers, &threads));
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)job.rows);
    chordal_status status = chordal_pool_run(threads, thin_column, &job, (size_t)n, &clock);
    chordal_pool_free(threads);
    return status;
}

static chordal_status mixed_sample(const data_oracle *self, int workers,
                                   const chordal_monitor *monitor, chordal_oracle **out) {
    const mixed_oracle *oracle = (const mixed_oracle *)self;
    size_t step = (size_t)(sqrt((double)oracle->table.rows) / SAMPLED_ROWS_A_ROOT);
    *out = NULL;
    if (step < LEAST_SAMPLING_STEP) return CHORDAL_OK;
    size_t rows = oracle->table.rows / step;
    int n = self->base.nodes;
    arena scratch = {0};
    chordal_column *columns = TAKE(&scratch, chordal_column, n);
    double *weights = oracle->table.weights ? TAKE(&scratch, double, rows) : NULL;
    for (size_t r = 0; weights && r < rows; r++) weights[r] = oracle->table.weights[r * step];
    mixed_options options = oracle->options;
    options.workers = workers;
    chordal_status status = thin_columns((thinning){oracle, step, rows, NULL, NULL}, workers,
                                         monitor, &scratch, columns);
    if (!status)
        status = chordal_mixed_oracle(n, rows, columns, weights, options, self->base.alpha, monitor,
                                      out);
    chordal_arena_free(&scratch);
    return status;
}

static const data_family MIXED = {.kind = {.open = open_mixed, .test = mixed_test, .on_data = true},
                                  .fit = chordal_mixed_fit,
                                  .parameters = mixed_parameters,
                                  .edge_df = mixed_edge_df,
                                  .familywise_penalty = mixed_penalty,
                                  .calibrated_test = mixed_calibrated_test,
                                  .ratio_on_own_rows = chordal_mixed_ratio,
                                  .sample = mixed_sample};

const mixed_oracle *chordal_as_mixed(const data_oracle *oracle) {
    return oracle->family == &MIXED ? (const mixed_oracle *)oracle : NULL;
}

/* With these, a set of complete columns needs a pass over the rows only for its cells' means. */
static chordal_status correlate_complete(mixed_oracle *oracle, arena *scratch,
                                         const chordal_monitor *monitor) {
    int n = oracle->base.base.nodes;
    const double **complete = oracle->complete = TAKE(&oracle->base.base.memory, const double *, n);
    if (!complete) return CHORDAL_NO_MEMORY;
    correlations found = {.log_variance = TAKE(scratch, double, n)};
    TRY(arena_status(scratch));
    for (mixed_column *column = oracle->columns; column < oracle->columns + n; column++)
        if (column->values && !column->present)
            complete[column->place = found.columns++] = column->values;
    oracle->complete_count = found.columns;
    oracle->triangle = found.triangle =
        TAKE(&oracle->base.base.memory, double, triangle_start(found.columns));
    if (!found.triangle) return CHORDAL_NO_MEMORY;
    return chordal_correlate(&found, oracle->table.rows, complete, oracle->table.weights,
                             oracle->base.weight, monitor);
}

static chordal_status read_table(mixed_oracle *oracle, size_t rows, const chordal_column *given,
                                 const double *weights, arena *scratch,
                                 const chordal_monitor *monitor) {
    data_oracle *data = &oracle->base;
    arena *memory = &data->base.memory;
    int n = data->base.nodes;
    const uint16_t **codes = TAKE(scratch, const uint16_t *, n);
    TRY(arena_status(scratch));
    bool has_numbers = false;
    for (int v = 0; v < n; v++) {
        if (given[v].kind == CHORDAL_CATEGORIES) codes[v] = given[v].codes;
        else has_numbers = true;
    }
    watch clock = chordal_watch_start(monitor, INFINITY, 100.0 * (double)rows);
    TRY(chordal_code_table(&oracle->table, n, rows, codes, weights, true, &clock, memory));
    TRY(chordal_prepare_mixed_columns(oracle, rows, given, weights, &clock));
    if (!(oracle->store = chordal_sum_store_new(n, memory))) return CHORDAL_NO_MEMORY;
    TRY(chordal_key_mixed_columns(data, monitor));
    data->largest_set = has_numbers ? (int)MIN(n, MAX(2, data->weight / 2)) : n;
    data->column_cost = 2.0 * (double)rows;
    data->cache_bytes = MIXED_CACHE_BYTES;
    data->review = REVIEW_MOVES;
    data->base.question_cost = 100.0 * (double)rows;
    return correlate_complete(oracle, scratch, monitor);
}

static chordal_status check_column(const chordal_column *given, int v) {
    REQUIRE((unsigned)given->kind <= CHORDAL_RANKS,
            "table[%d].kind is %d, which names no kind of column", v, (int)given->kind);
    if (given->kind == CHORDAL_CATEGORIES) REQUIRE(given->codes, "table[%d].codes is NULL", v);
    else REQUIRE(given->values, "table[%d].values is NULL", v);
    return CHORDAL_OK;
}

chordal_status chordal_mixed_oracle(int columns, size_t rows, const chordal_column *table,
                                    const double *weights, mixed_options options, double alpha,
                                    const chordal_monitor *monitor, chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_ARRAY(table, columns);
    TRY(require_test(options.statistic, options.df_rule));
    TRY(chordal_data_begin(&MIXED, sizeof(mixed_oracle), columns, rows, weights, alpha, out));
    for (int v = 0; v < columns; v++) TRY(chordal_oracle_finish(out, check_column(&table[v], v)));
    mixed_oracle *oracle = (mixed_oracle *)*out;
    oracle->options = options;
    arena scratch = {0};
    chordal_status status = read_table(oracle, rows, table, weights, &scratch, monitor);
    chordal_arena_free(&scratch);
    return chordal_oracle_finish(out, status);
}

chordal_status chordal_oracle_from_columns(int columns, size_t rows, const chordal_column *table,
                                           const double *weights, double alpha,
                                           const chordal_monitor *monitor, chordal_oracle **out) {
    return chordal_mixed_oracle(columns, rows, table, weights, CALIBRATED, alpha, monitor, out);
}
