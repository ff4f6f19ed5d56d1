#include "estimates.h"

#include "../family/cholesky.h"
#include "../family/correlation.h"
#include "../family/counting.h"

static void count_set(counter *c, const int *members, int size, double *table) {
    size_t cells = chordal_count_dense(c, members, size);
    if (cells) {
        memcpy(table, c->cells, cells * sizeof *table);
        return;
    }
    chordal_group_rows(c, NULL, 1, members, size, c->tallies, c->cells);
    /* Groups are numbered by first row, so a row opens a group when it has the next number. */
    for (size_t r = 0, next = 0; r < c->table->rows; r++) {
        if (c->tallies[r] != next) continue;
        size_t cell = 0;
        for (int i = 0; i < size; i++) {
            const coded_column *column = &c->table->columns[members[i]];
            cell = cell * column->levels + column->codes[r];
        }
        table[cell] = c->cells[next++];
    }
}

chordal_status chordal_count_sets(const code_table *table, int sets, const int *starts,
                                  const int *members, double *const *tables,
                                  const chordal_monitor *monitor) {
    arena memory = {0};
    coded_table coded = chordal_view_codes(table, &memory);
    counter c;
    chordal_counter_open(&c, &coded, &memory);
    chordal_status status = arena_status(&memory);
    watch clock = chordal_watch_start(monitor, INFINITY, 10.0 * (double)table->rows);
    for (int i = 0; i < sets && !status && !(status = watch_step(&clock)); i++)
        count_set(&c, members + starts[i], starts[i + 1] - starts[i], tables[i]);
    chordal_arena_free(&memory);
    return status;
}

enum { ROWS_SCORED_AT_ONCE = 1024 };

void chordal_add_set_scores(const code_table *table, int sets, const int *starts,
                            const int *members, const double *tables, double *scores) {
    for (int i = 0; i < sets; i++) {
        for (size_t first = 0; first < table->rows; first += ROWS_SCORED_AT_ONCE) {
            size_t count = MIN(table->rows - first, ROWS_SCORED_AT_ONCE);
            uint32_t cells[ROWS_SCORED_AT_ONCE] = {0};
            for (const int *v = members + starts[i]; v < members + starts[i + 1]; v++) {
                const uint16_t *codes = table->codes[*v] + first;
                uint32_t levels = (uint32_t)table->levels[*v];
                if (levels == 2)
                    for (size_t r = 0; r < count; r++) cells[r] = 2 * cells[r] + codes[r];
                else
                    for (size_t r = 0; r < count; r++) cells[r] = levels * cells[r] + codes[r];
            }
            for (size_t r = 0; r < count; r++) scores[first + r] += tables[cells[r]];
        }
        size_t size = 1;
        for (int at = starts[i]; at < starts[i + 1]; at++)
            size *= (size_t)table->levels[members[at]];
        tables += size;
    }
}

chordal_status chordal_covariances(int count, size_t rows, const double *const *columns,
                                   const double *weights, const chordal_monitor *monitor,
                                   double *mean, double *covariance) {
    arena memory = {0};
    correlations found = {
        .columns = count, .triangle = TAKE(&memory, double, triangle_start(count)), .mean = mean};
    double *scale = found.log_variance = TAKE(&memory, double, count);
    double weight = weights ? 0 : (double)rows;
    for (size_t r = 0; weights && r < rows; r++) weight += weights[r];
    chordal_status status = arena_status(&memory);
    if (!status) status = chordal_correlate(&found, rows, columns, weights, weight, monitor);
    for (size_t u = 0, n = (size_t)count; u < n && !status; u++) {
        scale[u] = exp(found.log_variance[u] / 2);
        for (size_t v = 0; v <= u; v++)
            covariance[u * n + v] = covariance[v * n + u] =
                scale[u] * scale[v] * (u == v ? 1 : found.triangle[triangle_start((int)u) + v]);
    }
    chordal_arena_free(&memory);
    return status;
}

void chordal_add_cell_moments(int count, size_t rows, const double *columns, const int64_t *cells,
                              const double *weights, double *moments) {
    for (size_t r = 0, size = triangle_start(count + 1); r < rows; r++, columns += count) {
        double *next = moments + (size_t)cells[r] * size;
        *next++ += weights[r];
        for (int i = 0; i < count; next += ++i) {
            double weighted = weights[r] * columns[i];
            *next++ += weighted;
            for (int j = 0; j <= i; j++) next[j] += weighted * columns[j];
        }
    }
}
