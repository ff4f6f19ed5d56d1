/* A fitted model: a table for each node, given its earlier neighbours in a perfect order. All of
 * this folder serves the Python package, and is no part of the interface.
 *
 * A table has a row for each cell of the parents that are categories, the last of them fastest.
 * With k parents that are numbers, a row is:
 *
 *   of a category, k = 0   the probability of each level
 *   of a category, k > 0   for each level a probability, an intercept and k slopes; the probability
 *                          is tilted by the exponential of that line, and then normalised
 *   of a number            a variance, an intercept and k slopes: a normal regression
 *
 * A row of data has a double for each node: a level, a number, or NaN if it is not observed. */
#ifndef CHORDAL_NETWORK_H
#define CHORDAL_NETWORK_H

#include "../family/cholesky.h"
#include "../family/normal.h"

enum { MOST_TABLE_CELLS = 1 << 24 };
enum { ROW_WEIGHT, ROW_INTERCEPT, ROW_SLOPES };

/* Borrowed arrays. Nodes are numbered in the perfect order. */
typedef struct network {
    int nodes;
    const int *levels; /* 0 for a number */
    /* A family is its parents that are categories, those that are numbers, and the node itself. */
    const int *family_start, *first_number, *families;
    const int64_t *table_start, *moment_start;
    const double *tables, *log_tables;
} network;

#define FOR_MEMBERS(at, model, v)                                                                  \
    for (int at = (model)->family_start[v]; at < (model)->family_start[(v) + 1]; at++)
#define FOR_CATEGORY_PARENTS(at, model, v)                                                         \
    for (int at = (model)->family_start[v]; at < (model)->first_number[v]; at++)
#define FOR_NUMBER_PARENTS(at, model, v)                                                           \
    for (int at = (model)->first_number[v]; at < (model)->family_start[(v) + 1] - 1; at++)

static inline bool is_number(const network *model, int v) { return !model->levels[v]; }

static inline int slope_count(const network *model, int v) {
    return model->family_start[v + 1] - 1 - model->first_number[v];
}

/* The doubles of one regression, or of one level. */
static inline size_t entry_size(const network *model, int v) {
    int slopes = slope_count(model, v);
    return slopes || is_number(model, v) ? ROW_SLOPES + (size_t)slopes : 1;
}

static inline size_t row_size(const network *model, int v) {
    return entry_size(model, v) * (size_t)MAX(model->levels[v], 1);
}

static inline size_t parent_cells(const network *model, int v) {
    return (size_t)(model->table_start[v + 1] - model->table_start[v]) / row_size(model, v);
}

static inline size_t parent_cell(const network *model, int v, const double *row) {
    size_t cell = 0;
    FOR_CATEGORY_PARENTS (at, model, v)
        cell = cell * (size_t)model->levels[model->families[at]] + (size_t)row[model->families[at]];
    return cell;
}

/* The place in the tables of the row that the parents' levels choose. */
static inline size_t row_start(const network *model, int v, const double *row) {
    return (size_t)model->table_start[v] + parent_cell(model, v, row) * row_size(model, v);
}

static inline double line_at(const network *model, int v, const double *entry, const double *row) {
    const int *parents = model->families + model->first_number[v];
    double sum = entry[ROW_INTERCEPT];
    for (int j = 0, k = slope_count(model, v); j < k; j++)
        sum += entry[ROW_SLOPES + j] * row[parents[j]];
    return sum;
}

static inline double log_normal(double deviation, double variance, double log_variance) {
    return -(log(TWO_PI) + log_variance + deviation * deviation / variance) / 2;
}

/* A family's moments are, for each cell of its categories, the weighted products of 1 and its
 * numbers, as a lower triangle. With no numbers they are its contingency table. */
static inline int family_numbers(const network *model, int v) {
    return slope_count(model, v) + is_number(model, v);
}

static inline size_t moment_size(const network *model, int v) {
    return triangle_start(family_numbers(model, v) + 1);
}

/* Of a node given its parents. The whole family must have values. */
INTERNAL double chordal_log_conditional(const network *model, int v, const double *row);

/* A value of a node given its parents', from noise that is standard normal for a number and
 * uniform for a category. */
INTERNAL double chordal_value_from_noise(const network *model, int v, const double *row,
                                         double noise);

#endif
