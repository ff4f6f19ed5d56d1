/* G2 and X2 tests, and multinomial likelihoods. */
#include "discrete.h"

#include <math.h>

#include "association.h"
#include "family.h"
#include "linear_penalty.h"
#include "marginals.h"
#include "packed.h"
#include "tails.h"

enum { MOST_TABULATED = 65536 };

/* From this many levels on, the linear penalty can be far from the null distribution either way. */
enum { MANY_LEVELS = 5 };

typedef struct discrete_oracle {
    data_oracle base;
    coded_table table;
    packed_table packed;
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
    table_store store;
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

static double fit_of_counts(const discrete_oracle *oracle, const uint32_t *counts, size_t cells) {
    double sums[2] = {0};
    for (size_t i = 0; i < cells; i += 2)
        for (size_t j = 0; j < 2; j++) {
            uint32_t count = i + j < cells ? counts[i + j] : 0;
            sums[j] +=
                UNLIKELY(count >= oracle->tabulated) ? term(oracle, count) : oracle->terms[count];
        }
    return 2 * (sums[0] + sums[1] - oracle->term_of_all);
}

/* Small tables of well-filled cells are quicker from bitsets, and very sparse ones by hashing. */
static bool packing_pays(const discrete_oracle *oracle, const int *columns, int count) {
    const packed_table *packed = &oracle->packed;
    if (!packed->rows) return false;
    double cells = 1, padded = 1, rows = (double)packed->rows;
    for (int i = 0; i < count; i++) {
        cells *= oracle->levels[columns[i]];
        padded *= (double)(1 << packed->columns[columns[i]].bits);
        if (i < 2) rows *= (double)packed->columns[columns[i]].uncommon_rows / (double)packed->rows;
    }
    if (padded > 16 * (double)oracle->table.rows) return false;
    return oracle->table.weights || cells * (double)oracle->table.row_words > rows;
}

/* Of two binary columns, which a search asks for by the million. */
static size_t count_binary_pair(counter *c, const coded_column *a, const coded_column *b) {
    double both =
        (double)(int64_t)c->popcount.count_both(a->bitsets, b->bitsets, c->table->row_words);
    c->cells[0] = a->totals[0] - b->totals[1] + both, c->cells[1] = b->totals[1] - both;
    c->cells[2] = a->totals[1] - both, c->cells[3] = both;
    return 4;
}

/* Returns the weights of at least those cells that have any. They are whole numbers in *whole if
 * that is set, and otherwise in the counter's cells. */
static size_t count_cells(discrete_session *s, const int *columns, int count,
                          const uint32_t **whole) {
    counter *c = &s->cross.counter;
    const coded_column *all = c->table->columns;
    size_t cells;
    *whole = NULL;
    if (count == 2 && !c->table->weights && all[columns[0]].levels == 2 &&
        all[columns[1]].levels == 2)
        return count_binary_pair(c, all + columns[0], all + columns[1]);
    if (packing_pays(s->oracle, columns, count) &&
        (*whole = chordal_count_packed(&s->store, columns, count, &cells)))
        return cells;
    cells = chordal_count_dense(c, columns, count);
    return cells ? cells : chordal_group_rows(c, NULL, 1, columns, count, c->tallies, c->cells);
}

static chordal_status discrete_fit(data_session *self, const int *columns, int count, double *out) {
    discrete_session *s = (discrete_session *)self;
    const uint32_t *whole;
    size_t cells = count_cells(s, columns, count, &whole);
    *out = whole ? fit_of_counts(s->oracle, whole, cells)
                 : fit_of_cells(s->oracle, s->cross.counter.cells, cells);
    return CHORDAL_OK;
}

typedef struct subset_fits {
    const discrete_oracle *oracle;
    const bool *wanted;
    double *fits;
} subset_fits;

static void fit_marginal(void *context, unsigned subset, const uint32_t *counts, size_t cells) {
    const subset_fits *job = context;
    if (job->wanted[subset]) job->fits[subset] = fit_of_counts(job->oracle, counts, cells);
}

static chordal_status discrete_fit_subsets(data_session *self, const int *columns, int count,
                                           const bool *wanted, double *fits, bool *done) {
    subset_fits job = {((discrete_session *)self)->oracle, wanted, fits};
    const coded_table *table = &job.oracle->table;
    /* A table is packed just if its weights are counts that fit. */
    *done = job.oracle->packed.rows && chordal_marginals_pay(table, columns, count);
    return *done ? chordal_visit_marginals(table, columns, count, fit_marginal, &job) : CHORDAL_OK;
}

/* The Dirichlet prior spreads the pseudo-count evenly over the cells. A cell's share may underflow,
 * so gamma(share) is taken as gamma(1 + share) / share. */
static chordal_status discrete_marginal(data_session *self, const int *columns, int count,
                                        double pseudo_count, double *out) {
    discrete_session *s = (discrete_session *)self;
    const uint32_t *whole;
    double log_share = log(pseudo_count);
    for (int i = 0; i < count; i++) log_share -= log(s->oracle->levels[columns[i]]);
    double share = exp(log_share), of_prior = chordal_log_gamma(1 + share) - log_share;
    *out = chordal_log_gamma(pseudo_count) - chordal_log_gamma(pseudo_count + self->oracle->weight);
    for (size_t i = 0, cells = count_cells(s, columns, count, &whole); i < cells; i++) {
        double weight = whole ? whole[i] : s->cross.counter.cells[i];
        if (weight > 0) *out += chordal_log_gamma(weight + share) - of_prior;
    }
    return CHORDAL_OK;
}

static chordal_status discrete_test(test_session *self, const int *columns, int count,
                                    chordal_test *out) {
    discrete_session *s = (discrete_session *)self;
    *out = chordal_test_categories(&s->cross, &s->totals, columns, count, s->oracle->statistic,
                                   s->oracle->df_rule);
    return CHORDAL_OK;
}

static chordal_status discrete_calibrated_test(data_session *self, const int *columns, int count,
                                               chordal_test *out) {
    discrete_session *s = (discrete_session *)self;
    *out = chordal_test_categories(&s->cross, &s->totals, columns, count, CHORDAL_G2,
                                   CHORDAL_DF_CALIBRATED);
    return CHORDAL_OK;
}

static session *open_discrete(const chordal_oracle *source, arena *memory) {
    const discrete_oracle *oracle = (const discrete_oracle *)source;
    discrete_session *s = TAKE(memory, discrete_session, 1);
    if (!s) return NULL;
    s->oracle = oracle;
    chordal_data_open(&s->base, source, memory);
    chordal_cross_table_open(&s->cross, &oracle->table, source->nodes, memory);
    chordal_totals_open(&s->totals, &oracle->table, source->nodes, memory);
    chordal_store_open(&s->store, &oracle->packed, memory);
    return &s->base.base.base;
}

static double discrete_parameters(const data_oracle *self, const int *columns, int count) {
    double cells = 1;
    for (int i = 0; i < count; i++) cells *= ((const discrete_oracle *)self)->levels[columns[i]];
    return cells - 1;
}

static double discrete_edge_df(const data_oracle *self, const int *columns, int count) {
    const double *levels = ((const discrete_oracle *)self)->levels;
    double df = (levels[columns[count - 2]] - 1) * (levels[columns[count - 1]] - 1);
    for (int i = 0; i < count - 2; i++) df = MIN(df * levels[columns[i]], MOST_DF);
    return df;
}

static void discrete_penalty(const data_oracle *self, double alpha, double *per_df,
                             double *per_edge) {
    chordal_linear_penalty(self, ((const discrete_oracle *)self)->levels, alpha, per_df, per_edge);
}

static const data_family DISCRETE = {
    .kind = {.open = open_discrete, .test = discrete_test, .on_data = true},
    .fit = discrete_fit,
    .fit_subsets = discrete_fit_subsets,
    .marginal_likelihood = discrete_marginal,
    .calibrated_test = discrete_calibrated_test,
    .parameters = discrete_parameters,
    .edge_df = discrete_edge_df,
    .familywise_penalty = discrete_penalty};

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
        data->keys[v] = (column_key){fit_of_cells(oracle, column->totals, column->levels), 0, v};
    }
    TRY(chordal_break_key_ties(data, table, NULL, clock));
    if (whole_counts && data->weight < 0x1p31)
        TRY(chordal_pack_table(&oracle->packed, table, data->base.nodes, clock,
                               &data->base.memory));
    data->fits_are_entropies = true;
    data->largest_set = data->base.nodes;
    data->column_cost =
        oracle->packed.rows ? 50 + oracle->packed.plain_rows / 8 : (double)table->rows;
    data->base.question_cost = 50.0 * (double)table->rows;
    return CHORDAL_OK;
}

chordal_status chordal_discrete_oracle(int columns, size_t rows, const uint16_t *codes,
                                       const double *weights, chordal_statistic statistic,
                                       chordal_df_rule df_rule, double alpha, size_t cache_bytes,
                                       const chordal_monitor *monitor, chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_ARRAY(codes, columns);
    TRY(require_test(statistic, df_rule));
    TRY(chordal_data_begin(&DISCRETE, sizeof(discrete_oracle), columns, rows, weights, alpha, out));
    discrete_oracle *oracle = (discrete_oracle *)*out;
    oracle->statistic = statistic;
    oracle->df_rule = df_rule;
    oracle->base.cache_bytes = cache_bytes;
    oracle->base.categories = &oracle->table;
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)rows);
    const uint16_t **starts = TAKE(&(*out)->memory, const uint16_t *, columns);
    TRY(chordal_oracle_finish(out, CHORDAL_OK));
    for (int v = 0; v < columns; v++) starts[v] = codes + (size_t)v * rows;
    chordal_status status = chordal_code_table(&oracle->table, columns, rows, starts, weights,
                                               false, &clock, &(*out)->memory);
    return chordal_oracle_finish(out, status ? status : summarise(oracle, &clock));
}
