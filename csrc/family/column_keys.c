/* Telling apart columns whose own distributions are alike, by the rows in which they take their
 * values. All sums are of integers, so the order of rows and columns cannot change them, and a row
 * with a count adds what its repeats would. Units do not enter, and the codes of levels only where
 * nothing else tells, as among columns that were all split at their medians. */
#include <math.h>

#include "family.h"

/* Standard scores are taken in steps so coarse that the rounding in a change of units moves none.
 * The offset keeps round scores, such as 1, off the edge of a step. */
static const double STEPS_A_DEVIATION = 64, STEP_OFFSET = 0.37;

static uint64_t steps_from_mean(double score) {
    return (uint64_t)(int64_t)(fabs(score) * STEPS_A_DEVIATION + STEP_OFFSET);
}

static uint64_t hash_of_value(double figure) {
    uint64_t bits;
    memcpy(&bits, &figure, sizeof bits);
    return scramble(bits);
}

/* Then it is quicker to visit only the rows of its second level. */
static bool is_sparse_binary(const coded_column *column) {
    return column->levels == 2 && column->bitsets && 3 * column->totals[1] < column->totals[0];
}

/* `tags` has room for the column's levels. Returns what is still to be added to every row. */
static uint64_t add_to_rows(const coded_column *column, const double *scores, double key,
                            size_t rows, bool by_code, uint64_t *tags, uint64_t *restrict marks) {
    uint64_t own = hash_of_value(key);
    if (scores) {
        for (size_t r = 0; r < rows; r++) marks[r] += (own | 1) * steps_from_mean(scores[r]);
        return 0;
    }
    for (uint32_t l = 0; l < column->levels; l++)
        tags[l] = scramble(own + hash_of_value(column->totals[l]) +
                           (by_code ? column->given_codes[l] : 0));
    if (!is_sparse_binary(column)) {
        for (size_t r = 0; r < rows; r++) marks[r] += tags[column->codes[r]];
        return 0;
    }
    for (size_t at = 0; 64 * at < rows; at++)
        for (word bits = column->bitsets[at]; bits; bits &= bits - 1)
            marks[64 * at + (size_t)lowest_bit(bits)] += tags[1] - tags[0];
    return tags[0];
}

static uint64_t sum_over_rows(const coded_column *column, const double *scores, size_t rows,
                              const uint64_t *marks, uint64_t all_marks, uint64_t *sums) {
    uint64_t sum = 0, in_second_level = 0;
    if (scores) {
        for (size_t r = 0; r < rows; r++) sum += marks[r] * steps_from_mean(scores[r]);
        return sum;
    }
    if (is_sparse_binary(column)) {
        for (size_t at = 0; 64 * at < rows; at++)
            for (word bits = column->bitsets[at]; bits; bits &= bits - 1)
                in_second_level += marks[64 * at + (size_t)lowest_bit(bits)];
        return scramble(all_marks - in_second_level) + scramble(in_second_level);
    }
    if (column->levels == 2) {
        /* Two sums in memory would each wait on the last row's. */
        for (size_t r = 0; r < rows; r++)
            sum += marks[r], in_second_level += marks[r] & -(uint64_t)column->codes[r];
        return scramble(sum - in_second_level) + scramble(in_second_level);
    }
    memset(sums, 0, column->levels * sizeof *sums);
    for (size_t r = 0; r < rows; r++) sums[column->codes[r]] += marks[r];
    for (uint32_t l = 0; l < column->levels; l++) sum += scramble(sums[l]);
    return sum;
}

static chordal_status break_ties(data_oracle *oracle, const coded_table *table,
                                 const double *const *scores, bool by_code, watch *clock,
                                 arena *scratch) {
    int n = oracle->base.nodes, *order = chordal_order_columns(oracle, scratch);
    bool *tied = TAKE(scratch, bool, n), any = false;
    TRY(arena_status(scratch));
    column_key *keys = oracle->keys;
    for (int at = 1; at < n; at++)
        if (keys[order[at - 1]].first == keys[order[at]].first &&
            keys[order[at - 1]].second == keys[order[at]].second)
            any = tied[order[at - 1]] = tied[order[at]] = true;
    if (!any) return CHORDAL_OK;

    uint64_t *marks = TAKE(scratch, uint64_t, table->rows);
    uint64_t *by_level = TAKE(scratch, uint64_t, MIN(table->rows, UINT16_MAX + 1));
    TRY(arena_status(scratch));
    uint64_t in_every_row = 0, all_marks = 0;
    for (int v = 0; v < n; v++) {
        TRY(watch_step(clock));
        in_every_row += add_to_rows(&table->columns[v], scores ? scores[v] : NULL, keys[v].first,
                                    table->rows, by_code, by_level, marks);
    }
    for (size_t r = 0; r < table->rows; r++) {
        uint64_t count = table->weights ? (uint64_t)ceil(table->weights[r]) : 1;
        all_marks += marks[r] = scramble(marks[r] + in_every_row) * count;
    }
    for (int v = 0; v < n; v++) {
        if (!tied[v]) continue;
        TRY(watch_step(clock));
        keys[v].second = sum_over_rows(&table->columns[v], scores ? scores[v] : NULL, table->rows,
                                       marks, all_marks, by_level);
    }
    return CHORDAL_OK;
}

chordal_status chordal_break_key_ties(data_oracle *oracle, const coded_table *table,
                                      const double *const *scores, watch *clock) {
    arena scratch = {0};
    chordal_status status = break_ties(oracle, table, scores, false, clock, &scratch);
    if (!status) status = break_ties(oracle, table, scores, true, clock, &scratch);
    chordal_arena_free(&scratch);
    return status;
}
