/* G2 and X2 tests, and multinomial likelihoods. */
#include <math.h>

#include "counting.h"
#include "family.h"
#include "linear_penalty.h"
#include "tails.h"

enum { MOST_TABULATED = 65536 };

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

/* For a table too large to hold: the groups of rows under Z, Z with x, Z with y, and all three. */
enum { BY_Z, BY_XZ, BY_YZ, BY_XYZ, GROUPINGS };

typedef struct discrete_session {
    data_session base;
    const discrete_oracle *oracle;
    counter counter;
    double *x_totals, *y_totals; /* within one stratum */
    uint32_t *group[GROUPINGS];
    double *size[GROUPINGS];
    size_t strata;
    int *stratified_by, stratified_count; /* the Z of the latest grouping, which is kept */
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

static chordal_status fit(data_session *self, const int *columns, int count, double *out) {
    discrete_session *s = (discrete_session *)self;
    counter *c = &s->counter;
    size_t cells = chordal_count_dense(c, columns, count);
    if (!cells) cells = chordal_group_rows(c, NULL, 1, columns, count, c->tallies, c->cells);
    *out = fit_of_cells(s->oracle, c->cells, cells);
    return CHORDAL_OK;
}

/* What a cell with rows in it adds. It is exactly 0 for a cell that is as expected. */
static double contribution(const discrete_oracle *oracle, double cell, double x_total,
                           double y_total, double stratum) {
    double excess = (cell * stratum - x_total * y_total) / (x_total * y_total);
    if (!isfinite(excess) || excess <= -1) return 0; /* weights so small that they underflow */
    return oracle->statistic == CHORDAL_G2 ? 2 * cell * log1p(excess) : cell * excess;
}

static void add_stratum(discrete_session *s, const double *cells, size_t x_levels, size_t y_levels,
                        chordal_test *out) {
    double total = 0, xs_seen = 0, ys_seen = 0;
    memset(s->y_totals, 0, y_levels * sizeof *s->y_totals);
    for (size_t x = 0; x < x_levels; x++) {
        s->x_totals[x] = 0;
        for (size_t y = 0; y < y_levels; y++) {
            s->x_totals[x] += cells[x * y_levels + y];
            s->y_totals[y] += cells[x * y_levels + y];
        }
        total += s->x_totals[x];
        xs_seen += s->x_totals[x] > 0;
    }
    for (size_t y = 0; y < y_levels; y++) ys_seen += s->y_totals[y] > 0;
    if (xs_seen < 2 || ys_seen < 2) return;
    out->df += (xs_seen - 1) * (ys_seen - 1);
    for (size_t x = 0; x < x_levels; x++)
        for (size_t y = 0; y < y_levels; y++, cells++)
            if (*cells > 0)
                out->statistic +=
                    contribution(s->oracle, *cells, s->x_totals[x], s->y_totals[y], total);
}

static void test_by_groups(discrete_session *s, const int *columns, int given, chordal_test *out) {
    counter *c = &s->counter;
    uint32_t **group = s->group;
    double **size = s->size;
    if (given != s->stratified_count ||
        memcmp(columns, s->stratified_by, given * sizeof *columns)) {
        s->strata = chordal_group_rows(c, NULL, 1, columns, given, group[BY_Z], size[BY_Z]);
        memcpy(s->stratified_by, columns, given * sizeof *columns);
        s->stratified_count = given;
    }
    const int *x = columns + given, *y = x + 1;
    size_t xz = chordal_group_rows(c, group[BY_Z], s->strata, x, 1, group[BY_XZ], size[BY_XZ]);
    chordal_group_rows(c, group[BY_Z], s->strata, y, 1, group[BY_YZ], size[BY_YZ]);
    chordal_group_rows(c, group[BY_XZ], xz, y, 1, group[BY_XYZ], size[BY_XYZ]);

    /* Groups are numbered by first row, so a row opens a group when it has the next number. */
    uint32_t *xs_seen = c->tallies, *ys_seen = c->slots, next[GROUPINGS] = {0};
    memset(xs_seen, 0, s->strata * sizeof *xs_seen);
    memset(ys_seen, 0, s->strata * sizeof *ys_seen);
    for (size_t r = 0; r < c->table->rows; r++) {
        if (group[BY_XYZ][r] != next[BY_XYZ]) continue;
        uint32_t z = group[BY_Z][r];
        if (group[BY_XZ][r] == next[BY_XZ]) next[BY_XZ]++, xs_seen[z]++;
        if (group[BY_YZ][r] == next[BY_YZ]) next[BY_YZ]++, ys_seen[z]++;
        out->statistic +=
            contribution(s->oracle, size[BY_XYZ][next[BY_XYZ]++], size[BY_XZ][group[BY_XZ][r]],
                         size[BY_YZ][group[BY_YZ][r]], size[BY_Z][z]);
    }
    for (size_t z = 0; z < s->strata; z++) out->df += (xs_seen[z] - 1.0) * (ys_seen[z] - 1.0);
}

static chordal_status test(test_session *self, const int *columns, int count, chordal_test *out) {
    discrete_session *s = (discrete_session *)self;
    const double *levels = s->oracle->levels;
    size_t x_levels = (size_t)levels[columns[count - 2]],
           y_levels = (size_t)levels[columns[count - 1]];
    size_t cells = chordal_count_dense(&s->counter, columns, count);
    *out = (chordal_test){0};
    if (!cells) test_by_groups(s, columns, count - 2, out);
    for (size_t at = 0; at < cells; at += x_levels * y_levels)
        add_stratum(s, s->counter.cells + at, x_levels, y_levels, out);
    if (out->df == 0 || out->statistic < 0) out->statistic = 0;
    if (s->oracle->df_rule == CHORDAL_DF_FULL) {
        out->df = (double)((x_levels - 1) * (y_levels - 1));
        for (int i = 0; i < count - 2; i++) out->df *= levels[columns[i]];
    }
    out->p_value = chordal_chi_squared_tail(out->statistic, out->df);
    return CHORDAL_OK;
}

static session *open_session(const chordal_oracle *source, arena *memory) {
    const discrete_oracle *oracle = (const discrete_oracle *)source;
    discrete_session *s = TAKE(memory, discrete_session, 1);
    if (!s) return NULL;
    chordal_data_open(&s->base, source, memory);
    chordal_counter_open(&s->counter, &oracle->table, memory);
    s->oracle = oracle;
    s->x_totals = TAKE(memory, double, s->counter.dense_limit);
    s->y_totals = TAKE(memory, double, s->counter.dense_limit);
    for (int g = 0; g < GROUPINGS; g++) {
        s->group[g] = TAKE(memory, uint32_t, oracle->table.rows);
        s->size[g] = TAKE(memory, double, oracle->table.rows);
    }
    s->stratified_by = TAKE(memory, int, source->nodes);
    s->stratified_count = -1;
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

    for (int v = 0; v < data->base.nodes; v++) {
        const coded_column *column = &table->columns[v];
        TRY(watch_step(clock));
        oracle->levels[v] = column->levels;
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
    if ((!codes && columns) || (unsigned)statistic > CHORDAL_X2 ||
        (unsigned)df_rule > CHORDAL_DF_FULL)
        return CHORDAL_INVALID;
    TRY(chordal_data_begin(&DISCRETE, sizeof(discrete_oracle), columns, rows, weights, alpha, out));
    discrete_oracle *oracle = (discrete_oracle *)*out;
    oracle->statistic = statistic;
    oracle->df_rule = df_rule;
    oracle->base.cache_bytes = cache_bytes;
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)rows);
    chordal_status status =
        chordal_code_table(&oracle->table, columns, rows, codes, weights, &clock, &(*out)->memory);
    return chordal_oracle_finish(out, status ? status : summarise(oracle, &clock));
}
