/* G2 and X2 tests, and multinomial likelihoods. */
#include <math.h>

#include "association.h"
#include "family.h"
#include "linear_penalty.h"
#include "tails.h"

enum { MOST_TABULATED = 65536 };

/* From this many levels on, the linear penalty can be far from the null distribution either way. */
enum { MANY_LEVELS = 5 };

typedef struct discrete_oracle {
    data_oracle base;
    coded_table table;
    double *levels; /* by column */
    chordal_statistic statistic;
    chordal_df_rule df_rule;
    double grid;                /* see term() */
    double term_of_all, *terms; /* by count */
    size_t tabulated;
} discrete_oracle;

typedef struct discrete_session {
    data_session base;
    const discrete_oracle *oracle;
    cross_table cross;
    stratum_totals totals;
} discrete_session;

/* c log c, rounded to a grid so coarse that sums of such terms are exact, in whatever order. */
static double term(const discrete_oracle *oracle, double count) {
    return count > 0 ? (count * log(count) + oracle->grid) - oracle->grid : 0;
}

static double fit_of_cells(const discrete_oracle *oracle, const double *cells, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += cells[i] < (double)oracle->tabulated ? oracle->terms[(int32_t)cells[i]]
                                                    : term(oracle, cells[i]);
    return 2 * (sum - oracle->term_of_all);
}

/* Leaves in c->cells the weights of at least those cells that have any. */
static size_t count_cells(counter *c, const int *columns, int count) {
    size_t cells = chordal_count_dense(c, columns, count);
    return cells ? cells : chordal_group_rows(c, NULL, 1, columns, count, c->tallies, c->cells);
}

static chordal_status fit(data_session *self, const int *columns, int count, double *out) {
    discrete_session *s = (discrete_session *)self;
    counter *c = &s->cross.counter;
    *out = fit_of_cells(s->oracle, c->cells, count_cells(c, columns, count));
    return CHORDAL_OK;
}

/* The Dirichlet prior spreads the pseudo-count evenly over the cells. A cell's share may underflow,
 * so gamma(share) is taken as gamma(1 + share) / share. */
static chordal_status marginal_likelihood(data_session *self, const int *columns, int count,
                                          double pseudo_count, double *out) {
    discrete_session *s = (discrete_session *)self;
    counter *c = &s->cross.counter;
    double log_share = log(pseudo_count);
    for (int i = 0; i < count; i++) log_share -= log(s->oracle->levels[columns[i]]);
    double share = exp(log_share), of_prior = chordal_log_gamma(1 + share) - log_share;
    *out = chordal_log_gamma(pseudo_count) - chordal_log_gamma(pseudo_count + self->oracle->weight);
    for (size_t i = 0, cells = count_cells(c, columns, count); i < cells; i++)
        if (c->cells[i] > 0) *out += chordal_log_gamma(c->cells[i] + share) - of_prior;
    return CHORDAL_OK;
}

static chordal_status test(test_session *self, const int *columns, int count, chordal_test *out) {
    discrete_session *s = (discrete_session *)self;
    *out = chordal_test_categories(&s->cross, &s->totals, columns, count, s->oracle->statistic,
                                   s->oracle->df_rule);
    return CHORDAL_OK;
}

static chordal_status calibrated_test(data_session *self, const int *columns, int count,
                                      chordal_test *out) {
    discrete_session *s = (discrete_session *)self;
    *out = chordal_test_categories(&s->cross, &s->totals, columns, count, CHORDAL_G2,
                                   CHORDAL_DF_CALIBRATED);
    return CHORDAL_OK;
}

static session *open_session(const chordal_oracle *source, arena *memory) {
    const discrete_oracle *oracle = (const discrete_oracle *)source;
    discrete_session *s = TAKE(memory, discrete_session, 1);
    if (!s) return NULL;
    s->oracle = oracle;
    chordal_data_open(&s->base, source, memory);
    chordal_cross_table_open(&s->cross, &oracle->table, source->nodes, memory);
    chordal_totals_open(&s->totals, &oracle->table, source->nodes, memory);
    return &s->base.base.base;
}

static double parameters(const data_oracle *self, const int *columns, int count) {
    double cells = 1;
    for (int i = 0; i < count; i++) cells *= ((const discrete_oracle *)self)->levels[columns[i]];
    return cells - 1;
}

static double edge_df(const data_oracle *self, const int *columns, int count) {
    const double *levels = ((const discrete_oracle *)self)->levels;
    double df = (levels[columns[count - 2]] - 1) * (levels[columns[count - 1]] - 1);
    for (int i = 0; i < count - 2; i++) df = MIN(df * levels[columns[i]], MOST_DF);
    return df;
}

static void familywise_penalty(const data_oracle *self, double alpha, double *per_df,
                               double *per_edge) {
    chordal_linear_penalty(self, ((const discrete_oracle *)self)->levels, alpha, per_df, per_edge);
}

static const data_family DISCRETE = {.kind = {.open = open_session, .test = test, .on_data = true},
                                     .fit = fit,
                                     .marginal_likelihood = marginal_likelihood,
                                     .calibrated_test = calibrated_test,
                                     .parameters = parameters,
                                     .edge_df = edge_df,
                                     .familywise_penalty = familywise_penalty};

static uint64_t hash_of_codes(const uint16_t *codes, size_t rows) {
    uint64_t hash = 0;
    for (size_t r = 0; r < rows; r++) hash += scramble(r << 16 | codes[r]);
    return hash;
}

static chordal_status summarise(discrete_oracle *oracle, watch *clock) {
    data_oracle *data = &oracle->base;
    const coded_table *table = &oracle->table;
    bool whole_counts = true;
    for (size_t r = 0; table->weights && r < table->rows; r++)
        whole_counts &= table->weights[r] == floor(table->weights[r]);
    oracle->tabulated = whole_counts ? (size_t)MIN(data->weight + 1, MOST_TABULATED) : 0;
    oracle->terms = TAKE(&data->base.memory, double, oracle->tabulated);
    oracle->levels = TAKE(&data->base.memory, double, data->base.nodes);
    TRY(arena_status(&data->base.memory));

    /* No sum of terms is larger in size than the weight times the log of it or of the rows. */
    int exponent;
    frexp(data->weight * (1 + fabs(log(data->weight)) + log((double)table->rows)), &exponent);
    oracle->grid = ldexp(3, exponent);
    oracle->term_of_all = term(oracle, data->weight);
    for (size_t c = 0; c < oracle->tabulated; c++) oracle->terms[c] = term(oracle, (double)c);

    data->review = REVIEW_EDGES;
    for (int v = 0; v < data->base.nodes; v++) {
        const coded_column *column = &table->columns[v];
        TRY(watch_step(clock));
        oracle->levels[v] = column->levels;
        if (column->levels >= MANY_LEVELS) data->review = REVIEW_MOVES;
        data->keys[v] = (column_key){fit_of_cells(oracle, column->totals, column->levels),
                                     hash_of_codes(column->codes, table->rows), v};
    }
    data->largest_set = data->base.nodes;
    data->column_cost = (double)table->rows;
    data->base.question_cost = 50.0 * (double)table->rows;
    return CHORDAL_OK;
}

chordal_status chordal_oracle_from_codes(int columns, size_t rows, const uint16_t *codes,
                                         const double *weights, chordal_statistic statistic,
                                         chordal_df_rule df_rule, double alpha, size_t cache_bytes,
                                         const chordal_monitor *monitor, chordal_oracle **out) {
    CLEAR_OUT(out);
    if ((!codes && columns) || !is_valid_test(statistic, df_rule)) return CHORDAL_INVALID;
    TRY(chordal_data_begin(&DISCRETE, sizeof(discrete_oracle), columns, rows, weights, alpha, out));
    discrete_oracle *oracle = (discrete_oracle *)*out;
    oracle->statistic = statistic;
    oracle->df_rule = df_rule;
    oracle->base.cache_bytes = cache_bytes;
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)rows);
    const uint16_t **starts = TAKE(&(*out)->memory, const uint16_t *, columns);
    TRY(chordal_oracle_finish(out, CHORDAL_OK));
    for (int v = 0; v < columns; v++) starts[v] = codes + (size_t)v * rows;
    chordal_status status = chordal_code_table(&oracle->table, columns, rows, starts, weights,
                                               false, &clock, &(*out)->memory);
    return chordal_oracle_finish(out, status ? status : summarise(oracle, &clock));
}
