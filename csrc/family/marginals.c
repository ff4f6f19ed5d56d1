#include "marginals.h"

/* Over all the tables. They take about a nanosecond each, and nothing can stop them. */
static const double MOST_MARGINAL_CELLS = 5e7;

typedef struct marginal_walk {
    const coded_table *table;
    const int *columns;
    int count;
    marginal_visitor *visit;
    void *context;
} marginal_walk;

bool chordal_marginals_pay(const coded_table *table, const int *columns, int count) {
    double all = 1, mean = 1;
    for (int i = 0; i < count; i++) {
        all *= table->columns[columns[i]].levels + 1.0;
        mean *= (table->columns[columns[i]].levels + 1.0) / 2;
    }
    return all <= MOST_MARGINAL_CELLS && mean <= (double)table->rows + 1000;
}

static void sum_out(const uint32_t *restrict from, size_t cells, size_t inner, size_t levels,
                    uint32_t *restrict to) {
    for (const uint32_t *end = from + cells; from < end; from += inner * levels, to += inner) {
        for (size_t i = 0; i < inner; i++) to[i] = from[i] + from[inner + i];
        for (size_t level = 2; level < levels; level++)
            for (size_t i = 0; i < inner; i++) to[i] += from[level * inner + i];
    }
}

/* The first column is the fastest. Those from `first` on are all there, and may go; the others have
 * `inner` cells together. A smaller table goes right behind this one. */
static void walk_marginals(const marginal_walk *walk, unsigned subset, uint32_t *counts,
                           size_t cells, int first, size_t inner) {
    walk->visit(walk->context, subset, counts, cells);
    for (int at = first; at < walk->count; at++) {
        size_t levels = walk->table->columns[walk->columns[at]].levels;
        uint32_t *smaller = levels > 1 ? counts + cells : counts;
        if (levels > 1) sum_out(counts, cells, inner, levels, smaller);
        walk_marginals(walk, subset ^ 1u << at, smaller, cells / levels, at + 1, inner);
        inner *= levels;
    }
}

chordal_status chordal_visit_marginals(const coded_table *table, const int *columns, int count,
                                       marginal_visitor *visit, void *context) {
    arena memory = {0};
    size_t cells = 1;
    uint32_t *cell_of = TAKE(&memory, uint32_t, table->rows);
    for (int i = 0; i < count && cell_of; i++) {
        const coded_column *column = &table->columns[columns[i]];
        for (size_t r = 0; r < table->rows; r++) cell_of[r] += (uint32_t)cells * column->codes[r];
        cells *= column->levels;
    }
    uint32_t *counts = TAKE(&memory, uint32_t, 2 * cells);
    chordal_status status = arena_status(&memory);
    for (size_t r = 0; r < table->rows && !status; r++)
        counts[cell_of[r]] += table->weights ? (uint32_t)table->weights[r] : 1;
    marginal_walk walk = {table, columns, count, visit, context};
    if (!status) walk_marginals(&walk, (1u << count) - 1, counts, cells, 0, 1);
    chordal_arena_free(&memory);
    return status;
}
