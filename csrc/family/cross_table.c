#include "cross_table.h"

void chordal_cross_table_open(cross_table *t, const coded_table *table, int columns,
                              arena *memory) {
    chordal_counter_open(&t->counter, table, memory);
    t->cells = TAKE_UNSET(memory, cell, table->rows);
    t->labels = TAKE_UNSET(memory, uint32_t, table->rows);
    t->strata = TAKE_UNSET(memory, uint32_t, table->rows);
    t->columns = TAKE(memory, int, columns + 1);
}

static int list_columns(cross_table *t, cross_axes axes) {
    int count = 0, last[] = {axes.bin, axes.x, axes.y};
    for (; count < axes.count; count++) t->columns[count] = axes.given[count];
    for (int i = 0; i < 3; i++)
        if (last[i] != NO_AXIS) t->columns[count++] = last[i];
    return count;
}

static void label_by_groups(cross_table *t, cross_axes axes, int count) {
    counter *c = &t->counter;
    size_t strata = chordal_group_rows(c, NULL, 1, t->columns, axes.count, t->strata, c->cells);
    t->label_count = chordal_group_rows(c, t->strata, strata, t->columns + axes.count,
                                        count - axes.count, t->labels, c->cells);
}

void chordal_label_cells(cross_table *t, cross_axes axes) {
    const coded_table *table = t->counter.table;
    int count = t->column_count = list_columns(t, axes);
    double size = 1;
    for (int i = 0; i < count; i++) size *= table->columns[t->columns[i]].levels;
    if ((t->dense = size <= (double)t->counter.dense_limit)) t->label_count = (size_t)size;
    else label_by_groups(t, axes, count);
}

/* Reads one axis of a cell: from its row, or else as the last digit of `rest`. */
static uint16_t take_code(const cross_table *t, int axis, size_t row, uint32_t *rest,
                          bool *missing) {
    if (axis == NO_AXIS) return 0;
    const coded_column *column = &t->counter.table->columns[axis];
    uint16_t code = t->dense ? (uint16_t)(*rest % column->levels) : column->codes[row];
    *rest /= column->levels;
    *missing |= column->has_gaps && code == column->gap;
    return code;
}

static void list_cell(cross_table *t, cross_axes axes, uint32_t label, size_t row, double weight) {
    cell next = {.weight = weight, .label = label};
    bool missing = false;
    next.y = take_code(t, axes.y, row, &label, &missing);
    next.x = take_code(t, axes.x, row, &label, &missing);
    next.bin = take_code(t, axes.bin, row, &label, &missing);
    next.stratum = t->dense ? label : t->strata[row];
    for (int i = axes.count - 1; i >= 0; i--) take_code(t, axes.given[i], row, &label, &missing);
    if (!missing) t->cells[t->count++] = next;
}

static int by_stratum(const void *left, const void *right) {
    const cell *a = left, *b = right;
    if (a->stratum != b->stratum) return a->stratum < b->stratum ? -1 : 1;
    return a->bin != b->bin ? a->bin - b->bin : a->label < b->label ? -1 : 1;
}

void chordal_list_cells(cross_table *t, cross_axes axes, const double *weights, size_t stride) {
    t->count = 0;
    /* Groups are numbered by first row, so a row opens a group when it has the next number. */
    for (size_t label = 0, row = 0; label < t->label_count; label++) {
        while (!t->dense && t->labels[row] != label) row++;
        if (weights[label * stride] > 0)
            list_cell(t, axes, (uint32_t)label, row, weights[label * stride]);
    }
    if (!t->dense) chordal_sort(t->cells, t->count, sizeof *t->cells, by_stratum);
}

void chordal_cross_tabulate(cross_table *t, cross_axes axes) {
    int count = list_columns(t, axes);
    t->label_count = chordal_count_dense(&t->counter, t->columns, count);
    if (!(t->dense = t->label_count > 0)) label_by_groups(t, axes, count);
    chordal_list_cells(t, axes, t->counter.cells, 1);
}
