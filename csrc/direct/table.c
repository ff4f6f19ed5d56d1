#include "table.h"

#include <math.h>

#include "../family_mixed/mixed.h"

enum { TABLE_STEPS = 2 * HALF_RANGE + 1 };

/* A number with a cell this many standard deviations out would leave its bulk too few steps, and is
 * read by its ranks. */
static const double FARTHEST = 8;

/* Values on a lattice fall on halves, and shares of rows on simple fractions, where rounding errors
 * would decide. No lattice falls on this. */
static const double OFF_LATTICE = 0.41421356;

/* Whole sums are about this much quicker than weighted ones, so smaller counts become rows. */
static const double MOST_MEAN_REPEATS = 6;

typedef struct ranked_level {
    double total;
    uint16_t given_code, level;
} ranked_level;

typedef struct reader {
    const coded_table *from;
    direct_table *to;
    arena *memory;
    uint16_t *cells; /* of the column in hand, by the oracle's rows */
    double *scores, *totals;
    ranked_level *levels;
    uint16_t *rank;
} reader;

static int heavier_first(const void *left, const void *right) {
    const ranked_level *a = left, *b = right;
    if (a->total != b->total) return a->total > b->total ? -1 : 1;
    return a->given_code - b->given_code;
}

static double entropy_term(double share) { return share > 0 ? -share * log(share) : 0; }

static void read_category(reader *in, const coded_column *coded, direct_column *out) {
    double weight = 0;
    for (uint32_t l = 0; l < coded->levels; l++) {
        in->rank[l] = GAP;
        if (coded->has_gaps && l == coded->gap) continue;
        in->levels[out->levels++] =
            (ranked_level){coded->totals[l], coded->given_codes[l], (uint16_t)l};
        weight += coded->totals[l];
    }
    chordal_sort(in->levels, (size_t)out->levels, sizeof *in->levels, heavier_first);
    for (int i = 0; i < out->levels; i++) {
        in->rank[in->levels[i].level] = (uint16_t)i;
        out->entropy += entropy_term(in->levels[i].total / weight);
    }
    for (size_t r = 0; r < in->from->rows; r++) in->cells[r] = in->rank[coded->codes[r]];
    out->weight = weight;
    if (out->levels) out->rarest = in->levels[out->levels - 1].total / weight;
    if (out->levels == 2)
        out->direction = in->levels[1].given_code > in->levels[0].given_code ? 1 : -1;
}

/* Knots are evenly spaced in the mean of rank and value, so that both the bulk and the tails get
 * some. Each round halves the pieces. */
static void place_knots(const double *totals, double weight, direct_column *out) {
    int at[MOST_PIECES], next = 1, count = 0;
    double below = 0;
    for (int step = 0; step < TABLE_STEPS; step++) {
        if (!(totals[step] > 0)) continue;
        below += totals[step];
        double position = MOST_PIECES * (below / weight + step / (TABLE_STEPS - 1.0)) / 2;
        while (next < MOST_PIECES && next <= position + 1e-4 * OFF_LATTICE) at[next++] = step;
    }
    for (int round = 1, stride = MOST_PIECES / 2; stride; round++, stride /= 2) {
        for (int i = stride; i < next; i += 2 * stride) {
            int16_t knot = (int16_t)(at[i] - HALF_RANGE);
            bool known = abs(knot) == HALF_RANGE;
            for (int k = 0; k < count; k++) known |= out->knots[k] == knot;
            if (!known) out->knots[count++] = knot;
        }
        out->knots_for[round] = (uint8_t)count;
    }
}

/* A few ties in a small table do not make a number coarse. */
static void describe_number(const double *totals, column_shape shape, direct_column *out) {
    double commonest = 0, n = shape.weight;
    for (int step = 0; step < TABLE_STEPS; step++) {
        out->levels += totals[step] > 0;
        out->entropy += entropy_term(totals[step] / n);
        commonest = MAX(commonest, totals[step]);
    }
    out->coarse = out->levels < MAX(3, MIN(8, 0.6 * n)) || commonest > MAX(n / 4, 2);
    out->normal = !out->coarse && is_near_normal(shape.skewness, shape.kurtosis, n);
    out->rarest = 1 / (shape.kurtosis + 3);
    place_knots(totals, n, out);
}

static chordal_status read_number(reader *in, const mixed_column *column, direct_column *out) {
    size_t rows = in->from->rows;
    const double *weights = in->from->weights;
    double *values = in->scores, low = INFINITY, high = -INFINITY;
    column_shape shape = column->shape;
    for (size_t r = 0; r < rows; r++) {
        const double either[] = {NAN, column->values[r]};
        values[r] = either[!column->present || (column->present[r / 64] >> r % 64 & 1)];
    }
    if (shape.farthest > FARTHEST && !(column->link.commonest > 0)) {
        latent_link link;
        TRY(chordal_normal_scores(values, rows, weights, values, &link));
        TRY(chordal_measure_shape(values, rows, weights, &shape));
    }
    for (size_t r = 0; r < rows; r++) {
        low = values[r] < low ? values[r] : low;
        high = values[r] > high ? values[r] : high;
    }
    double scale = high > low ? (TABLE_STEPS - 1) / (high - low) : 0;
    memset(in->totals, 0, (TABLE_STEPS + 1) * sizeof *in->totals);
    for (size_t r = 0; r < rows; r++) {
        double place = (values[r] - low) * scale + OFF_LATTICE;
        int step = (int)(place < TABLE_STEPS ? place : TABLE_STEPS); /* which NaN is not */
        in->cells[r] = (uint16_t)(step < TABLE_STEPS ? step : GAP);
        in->totals[step] += weights ? weights[r] : 1;
    }
    out->is_number = true;
    out->weight = shape.weight;
    out->direction = 1;
    if (column->tied) out->noise = 1 / (column->link.hermite[0] * column->link.hermite[0]) - 1;
    if (scale > 0) describe_number(in->totals, shape, out);
    return CHORDAL_OK;
}

chordal_status chordal_set_cells(const direct_table *table, const uint16_t *cells, arena *memory,
                                 direct_column *out) {
    size_t rows = table->rows;
    word *present = TAKE(memory, word, table->row_words), gaps = 0;
    TRY(arena_status(memory));
    for (size_t start = 0; start < rows; start += 64) {
        word bits = 0;
        size_t count = MIN(64, rows - start);
        for (size_t r = 0; r < count; r++) bits |= (word)(cells[start + r] != GAP) << r;
        present[start / 64] = bits;
        gaps |= ~bits << (64 - count);
    }
    out->cells = cells;
    out->present = gaps ? present : NULL;
    return CHORDAL_OK;
}

static chordal_status keep_cells(reader *in, direct_column *out) {
    size_t rows = in->to->rows;
    uint16_t *cells = TAKE(in->memory, uint16_t, rows);
    TRY(arena_status(in->memory));
    if (rows == in->from->rows) memcpy(cells, in->cells, rows * sizeof *cells);
    else
        for (size_t r = 0, at = 0; r < in->from->rows; r++)
            for (double k = 0; k < in->from->weights[r]; k++) cells[at++] = in->cells[r];
    return chordal_set_cells(in->to, cells, in->memory, out);
}

static bool has_small_counts(const coded_table *table, double weight) {
    bool small = table->weights && weight <= MOST_MEAN_REPEATS * (double)table->rows &&
                 weight <= CHORDAL_MAX_ROWS;
    for (size_t r = 0; small && r < table->rows; r++)
        small = table->weights[r] == floor(table->weights[r]);
    return small;
}

static chordal_status read_rows(const mixed_oracle *mixed, watch *clock, arena *memory,
                                arena *scratch, direct_table *out) {
    const coded_table *from = out->categories;
    size_t most_levels = MIN(from->rows, (size_t)GAP + 1);
    reader in = {.from = from, .to = out, .memory = memory};
    in.cells = TAKE(scratch, uint16_t, from->rows);
    in.scores = TAKE(scratch, double, from->rows);
    in.totals = TAKE(scratch, double, TABLE_STEPS + 1);
    in.levels = TAKE(scratch, ranked_level, most_levels);
    in.rank = TAKE(scratch, uint16_t, most_levels);
    TRY(arena_status(scratch));
    bool repeated = has_small_counts(from, out->weight);
    out->rows = repeated ? (size_t)out->weight : from->rows;
    out->weights = repeated ? NULL : from->weights;
    out->row_words = (out->rows + 63) / 64;
    for (direct_column *column = out->columns; column < out->columns + out->count; column++) {
        if (mixed && mixed->columns[column->source].values)
            TRY(read_number(&in, &mixed->columns[column->source], column));
        else read_category(&in, &from->columns[column->source], column);
        TRY(keep_cells(&in, column));
        TRY(watch_work(clock, 10.0 * (double)(out->rows + TABLE_STEPS)));
    }
    return CHORDAL_OK;
}

/* Entropies are rounded, so that those of recoded copies tie. */
static int by_entropy(const void *left, const void *right) {
    const direct_column *a = left, *b = right;
    if ((float)a->entropy != (float)b->entropy) return a->entropy < b->entropy ? -1 : 1;
    return a->tie_break - b->tie_break;
}

chordal_status chordal_read_direct_table(const data_oracle *oracle, watch *clock, arena *memory,
                                         direct_table *out) {
    const mixed_oracle *mixed = chordal_as_mixed(oracle);
    *out = (direct_table){.count = oracle->base.nodes,
                          .weight = oracle->weight,
                          .categories = mixed ? &mixed->table : oracle->categories,
                          .correlations = oracle->correlations};
    out->columns = TAKE(memory, direct_column, out->count);
    out->place = TAKE(memory, int, out->count);
    const int *order = chordal_order_columns(oracle, memory);
    TRY(arena_status(memory));
    for (int v = 0; v < out->count; v++) {
        direct_column *column = &out->columns[v];
        out->place[column->source = order[v]] = column->tie_break = v;
        if (!out->correlations) continue;
        column->is_number = column->normal = true;
        column->direction = 1;
        column->levels = isinf(out->correlations->log_variance[order[v]]) ? 1 : TABLE_STEPS;
    }
    if (out->correlations) return CHORDAL_OK;
    out->is_long = out->weight > MANY_ROWS;
    arena scratch = {0};
    chordal_status status = read_rows(mixed, clock, memory, &scratch, out);
    chordal_arena_free(&scratch);
    chordal_sort(out->columns, (size_t)out->count, sizeof *out->columns, by_entropy);
    for (int v = 0; v < out->count; v++) {
        out->place[out->columns[v].source] = v;
        out->gaps += (1 - out->columns[v].weight / out->weight) / out->count;
    }
    return status;
}
