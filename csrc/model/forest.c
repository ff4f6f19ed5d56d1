#include "forest.h"

static bool is_within_split(double value, double low, double high) {
    return (value >= low) & (value <= high);
}

void chordal_add_forest(const forest *of, const double *tables, const int *inputs,
                        const double *row, double *sums) {
    const double *at = tables + of->start;
    for (int tree = 0; tree < of->trees; tree++) {
        int leaf = 0;
        for (int level = 0; level < of->depth; level++, at += SPLIT_SIZE)
            leaf = 2 * leaf + is_within_split(row[inputs[(int)at[SPLIT_PARENT]]], at[SPLIT_LOW],
                                              at[SPLIT_HIGH]);
        for (int j = 0; j < of->width; j++) sums[j] += at[leaf * of->width + j];
        at += of->width << of->depth;
    }
}

open_split *chordal_narrow_forest(const forest *of, const double *tables, const int *parents,
                                  const int *inputs, const bool *hidden, const double *row,
                                  double *sums, open_split *out) {
    const double *at = tables + of->start;
    for (int tree = 0; tree < of->trees; tree++) {
        const open_split *first = out;
        int offset = 0;
        for (int step = of->width << of->depth; step > of->width; at += SPLIT_SIZE) {
            int place = (int)at[SPLIT_PARENT];
            open_split split = {inputs[place], step /= 2, at[SPLIT_LOW], at[SPLIT_HIGH], NULL};
            if (hidden[parents[place]]) *out++ = split;
            else offset += step * is_within_split(row[split.input], split.low, split.high);
        }
        if (out > first) out[-1].leaves = at + offset;
        for (int j = 0; j < of->width && out == first; j++) sums[j] += at[offset + j];
        at += of->width << of->depth;
    }
    return out;
}

void chordal_add_open_trees(const open_split *split, const open_split *end, int width,
                            const double *row, double *sums) {
    double only = 0; /* in a register, for the commonest width */
    for (int offset = 0; split < end; split++) {
        offset += split->step * is_within_split(row[split->input], split->low, split->high);
        if (!split->leaves) continue;
        only += split->leaves[offset];
        for (int j = 1; j < width; j++) sums[j] += split->leaves[offset + j];
        offset = 0;
    }
    *sums += only;
}

typedef struct newton_sums {
    double gradient, curvature;
} newton_sums;

static double newton_gain(double gradient, double curvature, double ridge) {
    return gradient * gradient / (curvature + ridge);
}

/* Adds what a split at each bin would gain in one leaf. */
static void add_split_gains(const newton_sums *bins, int count, bool has_order, double ridge,
                            double *gains) {
    newton_sums all = {0}, within = {0};
    for (int b = 0; b < count; b++)
        all.gradient += bins[b].gradient, all.curvature += bins[b].curvature;
    if (!(all.curvature > 0)) return;
    double gain = newton_gain(all.gradient, all.curvature, ridge);
    for (int b = count - 1; b >= 0; b--) {
        if (!has_order) within = (newton_sums){0};
        within.gradient += bins[b].gradient, within.curvature += bins[b].curvature;
        if (bins[b].curvature || !has_order)
            gain = newton_gain(within.gradient, within.curvature, ridge) +
                   newton_gain(all.gradient - within.gradient,
                               MAX(all.curvature - within.curvature, 0), ridge);
        gains[b] += gain;
    }
}

chordal_status chordal_grow_tree(const binned_parents *parents, const double *terms, int depth,
                                 double ridge, int *splits, uint8_t *leaves) {
    arena memory = {0};
    newton_sums *histogram = TAKE(&memory, newton_sums, MOST_TREE_BINS << (depth - 1));
    TRY(arena_status(&memory));
    size_t rows = parents->rows;
    memset(leaves, 0, rows);
    for (int level = 0; level < depth; level++, splits += 2) {
        double most = -1;
        for (int u = 0; u < parents->count; u++) {
            const uint8_t *bins = parents->bins[u];
            int count = parents->bin_counts[u];
            double gains[MOST_TREE_BINS] = {0};
            memset(histogram, 0, (size_t)(count << level) * sizeof *histogram);
            for (size_t r = 0; r < rows; r++) {
                newton_sums *own = histogram + leaves[r] * count + bins[r];
                double gradient = own->gradient + terms[2 * r];
                *own = (newton_sums){gradient, own->curvature + terms[2 * r + 1]};
            }
            for (int leaf = 0; leaf < 1 << level; leaf++)
                add_split_gains(histogram + leaf * count, count, parents->has_order[u], ridge,
                                gains);
            /* A clear lead keeps rounding from choosing between splits that are the same. */
            for (int b = 0; b < count; b++)
                if (!(gains[b] <= most * (1 + 1e-7))) most = gains[b], splits[0] = u, splits[1] = b;
        }
        const uint8_t *bins = parents->bins[splits[0]];
        int low = splits[1], high = parents->has_order[splits[0]] ? MOST_TREE_BINS : low;
        for (size_t r = 0; r < rows; r++)
            leaves[r] = (uint8_t)(2 * leaves[r] + (bins[r] >= low && bins[r] <= high));
    }
    chordal_arena_free(&memory);
    return CHORDAL_OK;
}
