/* From a family's counts to its probabilities.
 *
 * A row of the table is its counts plus `strength` pseudo-counts, spread as the table for one
 * parent fewer would spread them. The parent to go is the one whose loss lowers the likelihood
 * least, and so on down to none. That last table is drawn towards the uniform one by one
 * pseudo-count. With a strength of 0 only empty rows back off. */
#include "fitting.h"

/* `inner` counts the doubles within one level of the axis. */
static void sum_over_axis(const double *counts, size_t size, size_t levels, size_t inner,
                          double *out) {
    memset(out, 0, size / levels * sizeof *out);
    for (const double *end = counts + size; counts < end; out += inner)
        for (size_t level = 0; level < levels; level++)
            for (size_t i = 0; i < inner; i++) out[i] += *counts++;
}

static double log_likelihood(const double *counts, size_t size, size_t levels) {
    double sum = 0;
    for (const double *end = counts + size; counts < end; counts += levels) {
        double total = 0;
        for (size_t i = 0; i < levels; i++)
            if (counts[i] > 0) total += counts[i], sum += counts[i] * log(counts[i]);
        if (total > 0) sum -= total * log(total);
    }
    return sum;
}

static void blend_row(const double *counts, const double *prior, size_t levels, double strength,
                      double *out) {
    double total = 0;
    for (size_t i = 0; i < levels; i++) total += counts[i];
    if (!(total > 0)) strength = 1;
    for (size_t i = 0; i < levels; i++)
        out[i] =
            (counts[i] + strength * (prior ? prior[i] : 1 / (double)levels)) / (total + strength);
}

/* Each step at least halves the table, so twice its size is room for all the smaller ones. */
static void smooth(const double *counts, shape parents, size_t levels, double strength,
                   double *room, double *table) {
    if (!parents.axes) {
        blend_row(counts, NULL, levels, MIN(strength, 1), table);
        return;
    }
    size_t size = parents.cells * levels, inner = size, best_inner = levels;
    int best = 0;
    double most = -INFINITY;
    for (int axis = 0; axis < parents.axes && parents.axes > 1; axis++) {
        size_t own = (size_t)parents.size[axis];
        sum_over_axis(counts, size, own, inner /= own, room);
        double found = log_likelihood(room, size / own, levels);
        if (!axis || found > most) most = found, best = axis, best_inner = inner;
    }
    size_t dropped = (size_t)parents.size[best], smaller = size / dropped;
    double *prior = room + smaller;
    sum_over_axis(counts, size, dropped, best_inner, room);
    parents.cells /= dropped, parents.axes--;
    memmove(parents.size + best, parents.size + best + 1,
            (size_t)(parents.axes - best) * sizeof *parents.size);
    smooth(room, parents, levels, strength, prior + smaller, prior);
    for (size_t at = 0; at < size; prior += best_inner)
        for (size_t level = 0; level < dropped; level++)
            for (size_t i = 0; i < best_inner; i += levels, at += levels)
                blend_row(counts + at, prior + i, levels, strength, table + at);
}

chordal_status chordal_smooth_counts(const double *counts, shape parents, size_t levels,
                                     double strength, double *table) {
    double *room = chordal_malloc(2 * parents.cells * levels * sizeof *room);
    if (!room) return CHORDAL_NO_MEMORY;
    smooth(counts, parents, levels, strength, room, table);
    chordal_free(room);
    return CHORDAL_OK;
}
