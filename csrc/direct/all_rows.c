/* Reading blocks as the sample was read, and adding them to the sums that tests ask for. */
#include "all_rows.h"

#include "search.h"

/* Searches that run side by side hide one another's waits for memory. */
enum { CUT_AT_ONCE = 16 };

void chordal_direct_cells(const chordal_direct *d, int column, uint16_t *cells) {
    const direct_column *own = &d->table.columns[d->table.place[column]];
    const coded_table *from = d->table.categories;
    const coded_column *coded = &from->columns[column];
    bool repeated = d->table.rows != from->rows;
    for (size_t r = 0, at = 0; r < from->rows; r++) {
        cells[own->is_number ? r : coded->given_codes[coded->codes[r]]] = own->cells[at];
        at += repeated ? (size_t)from->weights[r] : 1;
    }
}

void chordal_direct_outline(const chordal_direct *d, direct_column *columns) {
    for (int v = 0; v < d->table.count; v++) {
        columns[v] = d->table.columns[v];
        columns[v].cells = NULL, columns[v].present = NULL;
    }
}

void chordal_cut_numbers(const double *values, size_t rows, const double *cuts, uint16_t *cells) {
    for (size_t start = 0; start < rows; start += CUT_AT_ONCE) {
        size_t count = MIN(CUT_AT_ONCE, rows - start), reached[CUT_AT_ONCE] = {0};
        const double *own = values + start;
        for (size_t step = (CELL_CUTS + 1) / 2; step; step /= 2)
            for (size_t r = 0; r < count; r++)
                reached[r] += step * (own[r] >= cuts[reached[r] + step - 1]);
        for (size_t r = 0; r < count; r++)
            cells[start + r] = (uint16_t)(isnan(own[r]) ? GAP : MIN(reached[r], 2 * HALF_RANGE));
    }
}

chordal_status chordal_open_block(const void *outline, int columns, size_t rows,
                                  const uint16_t *cells, const double *weights, arena *memory,
                                  direct_table *out) {
    REQUIRE(rows <= CHORDAL_MAX_ROWS, "a block has %zu rows, which are too many", rows);
    *out = (direct_table){.count = columns,
                          .columns = TAKE(memory, direct_column, columns),
                          .rows = rows,
                          .row_words = (rows + 63) / 64,
                          .weights = weights};
    TRY(arena_status(memory));
    memcpy(out->columns, outline, (size_t)columns * sizeof *out->columns);
    for (direct_column *column = out->columns; column < out->columns + columns; column++)
        TRY(chordal_set_cells(out, cells + (size_t)column->source * rows, memory, column));
    return CHORDAL_OK;
}

static chordal_status add_rows_of_block(workspace *work, const char *request, size_t size,
                                        double *sums, size_t count) {
    pair_fit fit;
    sums_wanted wanted;
    TRY(chordal_read_request(work, request, size, &fit.plan, &wanted));
    REQUIRE(count == wanted.count, "count is %zu, and the request is for %zu", count, wanted.count);
    measure_terms(&fit);
    if (wanted.followed.guard || wanted.followed.spread || wanted.followed.joint)
        return chordal_sum_residuals(work, &fit, &wanted.followed, wanted.coefficients, sums);
    return chordal_sum_products(work, fit.plan.factors, fit.plan.count, fit.width, fit.plan.rows,
                                sums, sums + (size_t)fit.width * (size_t)fit.width);
}

chordal_status chordal_add_block(const direct_table *block, const char *request, size_t size,
                                 double *sums, size_t count) {
    workspace work = {.table = block};
    chordal_status status = add_rows_of_block(&work, request, size, sums, count);
    chordal_workspace_free(&work);
    return status;
}
