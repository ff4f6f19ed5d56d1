/* A fitted model: a conditional for each node, given its earlier neighbours in a perfect order. All
 * of this folder serves the Python package, and is no part of the interface.
 *
 * A conditional starts with a table, which has a row for each cell of some categories, the last of
 * them fastest. With k numbers that have slopes there, a row is:
 *
 *   of a category, k = 0   the probability of each level
 *   of a category, k > 0   for each level a probability, an intercept and k slopes; the probability
 *                          is tilted by the exponential of that line, and then normalised. Only
 *                          models that were stored before format 4 have this.
 *   of a number            a variance, an intercept and k slopes: a normal regression
 *
 * Effects may follow, which add up whatever the cell: an intercept for each level, or one for a
 * number, and then `width` values for each level of a parent, or for each unit of it. Their sum
 * moves a number's mean, or the log-odds of each level of a category. With a width of 1, that of
 * level j moves by j times the sum, so that the levels have an order.
 *
 * Two forests may follow those (forest.h). The first adds to the effects, and so a category that
 * has one has a width. The second, of a number, adds to the logarithm of its standard deviation.
 *
 * A row of data has a double for each node: a level, a score, or NaN if it is not observed. Within
 * the library it has as many again, for the coordinates of the numbers that have them. */
#ifndef CHORDAL_NETWORK_H
#define CHORDAL_NETWORK_H

#include "../family/cholesky.h"
#include "../family/normal.h"
#include "forest.h"
#include "scale.h"

enum { MOST_TABLE_CELLS = 1 << 24, MOST_REGRESSED_LEVELS = 64 };
enum { ROW_WEIGHT, ROW_INTERCEPT, ROW_SLOPES };

/* How a number departs from a normal regression. A line with no knots is the identity. */
typedef struct departure {
    scale coordinate;     /* from its score to what its children see */
    const double *masses; /* by piece of that line: not 0 if all of the piece is one value */
    scale noise;          /* from a standard normal to its residual, in standard deviations */
} departure;

/* While a part of a row is solved, the effects of the observed parents are summed only once. */
typedef struct observed_effects {
    double *sums;                  /* MOST_REGRESSED_LEVELS for each node */
    int *hidden, *hidden_end;      /* the other parents' places, laid out as the families are */
    double *tree_sums;             /* MOST_REGRESSED_LEVELS for each forest */
    open_split **open, **open_end; /* what is left of each forest */
} observed_effects;

/* Borrowed arrays. Nodes are numbered in the perfect order. */
typedef struct network {
    int nodes;
    const int *levels; /* 0 for a number */
    /* A family is the categories of its table, the parents with effects, those that its trees split
     * on, the numbers with slopes, and the node itself. A number has slopes on all its earlier
     * neighbours that are numbers. */
    const int *family_start, *first_effect, *first_split, *first_number, *families;
    const int *inputs;        /* by place in the families: where in a row the parent is read */
    const int *widths;        /* 0 for a node without effects */
    const int64_t *effect_at; /* by place: a parent's effects, and at the node's, its intercepts */
    const int64_t *table_start, *moment_start;
    const departure *departures;
    const forest *forests; /* two for each node */
    bool is_plain;         /* it has no effects, trees or departures */
    const double *tables, *log_tables;
    const observed_effects *observed; /* or NULL */
} network;

#define FOR_MEMBERS(at, model, v)                                                                  \
    for (int at = (model)->family_start[v]; at < (model)->family_start[(v) + 1]; at++)
#define FOR_PARENTS(at, model, v)                                                                  \
    for (int at = (model)->family_start[v]; at < (model)->family_start[(v) + 1] - 1; at++)
#define FOR_CATEGORY_PARENTS(at, model, v)                                                         \
    for (int at = (model)->family_start[v]; at < (model)->first_effect[v]; at++)
#define FOR_EFFECTS(at, model, v)                                                                  \
    for (int at = (model)->first_effect[v]; at < (model)->first_split[v]; at++)
#define FOR_NUMBER_PARENTS(at, model, v)                                                           \
    for (int at = (model)->first_number[v]; at < (model)->family_start[(v) + 1] - 1; at++)

static inline bool is_number(const network *model, int v) { return !model->levels[v]; }

/* A parent may have several places in a family. */
static inline bool is_listed_before(const network *model, int v, int at) {
    int first = model->family_start[v];
    int end = model->first_split[v] < model->first_number[v] ? at : MIN(at, model->first_effect[v]);
    for (int earlier = first; earlier < end; earlier++)
        if (model->families[earlier] == model->families[at]) return true;
    return false;
}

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

/* Where the table ends. */
static inline int64_t intercepts_at(const network *model, int v) {
    return model->effect_at[model->family_start[v + 1] - 1];
}

static inline size_t parent_cells(const network *model, int v) {
    return (size_t)(intercepts_at(model, v) - model->table_start[v]) / row_size(model, v);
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

KERNEL void add_effect(const network *model, int at, int width, const double *row, double *sums) {
    const double *effects = model->tables + model->effect_at[at];
    double input = row[model->inputs[at]];
    if (model->levels[model->families[at]]) effects += (size_t)input * (size_t)width, input = 1;
    for (int j = 0; j < width; j++) sums[j] += effects[j] * input;
}

enum { MEAN_FOREST, SPREAD_FOREST };

static inline bool has_trees(const network *model, int v) {
    return model->first_split[v] < model->first_number[v];
}

/* Adds what one of a node's forests gives. */
INTERNAL void chordal_add_trees(const network *model, int v, int which, const double *row,
                                double *sums);

KERNEL void sum_effects(const network *model, int v, int width, const double *row, double *sums) {
    const observed_effects *known = model->observed;
    for (int j = 0; j < width; j++)
        sums[j] = known ? known->sums[v * MOST_REGRESSED_LEVELS + j] : 0;
    if (!known) {
        FOR_EFFECTS(at, model, v) add_effect(model, at, width, row, sums);
        return;
    }
    for (int at = model->first_effect[v]; at < known->hidden_end[v]; at++)
        add_effect(model, known->hidden[at], width, row, sums);
}

static inline double line_at(const network *model, int v, const double *entry, const double *row) {
    const int *parents = model->inputs + model->first_number[v];
    double sum = entry[ROW_INTERCEPT], effects;
    for (int j = 0, k = slope_count(model, v); j < k; j++)
        sum += entry[ROW_SLOPES + j] * row[parents[j]];
    if (has_trees(model, v)) chordal_add_trees(model, v, MEAN_FOREST, row, &sum);
    if (!model->widths[v]) return sum;
    sum_effects(model, v, 1, row, &effects);
    return sum + model->tables[intercepts_at(model, v)] + effects;
}

/* The logarithm of the factor by which a number's trees multiply its variance. */
static inline double log_spread_at(const network *model, int v, const double *row) {
    double sum = 0;
    if (has_trees(model, v)) chordal_add_trees(model, v, SPREAD_FOREST, row, &sum);
    return 2 * sum;
}

static inline double variance_at(const network *model, int v, const double *entry,
                                 const double *row) {
    return has_trees(model, v) ? *entry * exp(log_spread_at(model, v, row)) : *entry;
}

static inline bool has_coordinate(const network *model, int v) {
    return model->departures[v].coordinate.knots;
}

static inline bool has_shaped_noise(const network *model, int v) {
    return model->departures[v].noise.knots;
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

/* Writes the scores between which a piece of a number's coordinate lies, and returns whether it is
 * a mass. The first and the last piece have no outer end. */
INTERNAL bool chordal_piece_ends(const departure *of, int piece, double ends[2]);

/* The same, for the piece that has a score. */
INTERNAL bool chordal_is_on_mass(const network *model, int v, double score, double ends[2]);

/* Gives a node a value. On a mass, that becomes the middle of the mass. */
INTERNAL void chordal_set_value(const network *model, int v, double value, double *row);

/* The standard normal that gives a residual, which is in standard deviations. */
static inline double noise_for(const network *model, int v, double residual) {
    if (!has_shaped_noise(model, v) || isinf(residual)) return residual;
    scale back = inverse_of(&model->departures[v].noise);
    return chordal_value_of(&back, residual);
}

/* Writes the probability of each level of a category, given its parents. */
INTERNAL void chordal_level_chances(const network *model, int v, const double *row, double *out);

/* Of a node given its parents: a probability for a level or a mass, and otherwise a density. The
 * whole family must have values. */
INTERNAL double chordal_log_conditional(const network *model, int v, const double *row);

/* A value of a node given its parents', from noise that is standard normal for a number and
 * uniform for a category. */
INTERNAL double chordal_value_from_noise(const network *model, int v, const double *row,
                                         double noise);

#endif
