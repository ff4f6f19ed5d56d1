#include "normal_scores.h"

#include <math.h>

#include "../family/normal.h"

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, QUANTILE_BISECTIONS = 40 };

typedef struct ranked {
    uint64_t key;
    size_t row;
} ranked;

/* Keys are in the order of the numbers, and -0 is 0. */
static uint64_t sort_key_of(double value) {
    uint64_t bits;
    value += 0;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

/* Returns whichever of the two arrays ends up sorted. */
static ranked *radix_sort(ranked *items, ranked *spare, size_t count) {
    for (int shift = 0; shift < 64 && count; shift += DIGIT_BITS) {
        uint32_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++) starts[(items[i].key >> shift) % DIGITS + 1]++;
        if (starts[(items[0].key >> shift) % DIGITS + 1] == count) continue;
        for (int digit = 0; digit < DIGITS; digit++) starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++)
            spare[starts[(items[i].key >> shift) % DIGITS]++] = items[i];
        ranked *sorted = spare;
        spare = items;
        items = sorted;
    }
    return items;
}

/* By parts, a jump in the scores at z adds this much to their covariance with each polynomial. */
static void add_jump(latent_link *link, double z, double jump_times_density) {
    double lower = 0, polynomial = 1;
    for (int k = 0; k < HERMITE_TERMS; k++) {
        link->hermite[k] += jump_times_density * polynomial;
        double higher = z * polynomial - k * lower;
        lower = polynomial;
        polynomial = higher;
    }
}

static void score_in_order(const ranked *items, size_t count, const double *weights, double *scores,
                           latent_link *link) {
    double total = 0, below = 0, z = 0, density = 0, previous = 0, squares = 0, factorial = 1;
    for (size_t i = 0; i < count; i++) total += weights ? weights[items[i].row] : 1;
    for (size_t first = 0, end; first < count; first = end) {
        double weight = 0;
        for (end = first; end < count && items[end].key == items[first].key; end++)
            weight += weights ? weights[items[end].row] : 1;
        below += weight;
        double share = weight / total, tail = MIN(below, total - below) / total;
        double next = tail > 0 ? normal_quantile_near(tail, -fabs(z)) : -INFINITY;
        if (2 * below > total) next = -next;
        double next_density = normal_density(next),
               score = share > 1e-10 ? (density - next_density) / share : z;
        if (first) add_jump(link, z, (score - previous) * density);
        for (size_t i = first; i < end; i++) scores[items[i].row] = score;
        squares += share * score * score;
        link->runner_up = MAX(link->runner_up, MIN(link->commonest, share));
        if (share > link->commonest) link->commonest = share, link->commonest_score = score;
        if (isfinite(next)) z = next;
        density = next_density;
        previous = score;
    }
    for (int k = 0; k < HERMITE_TERMS && squares > 0; k++)
        link->hermite[k] /= sqrt(squares * (factorial *= k + 1));
}

chordal_status chordal_normal_scores(const double *values, size_t rows, const double *weights,
                                     double *scores, latent_link *link) {
    ranked *items = chordal_malloc((2 * rows + 1) * sizeof *items);
    if (!items) return CHORDAL_NO_MEMORY;
    size_t count = 0;
    for (size_t r = 0; r < rows; r++) {
        if (!isnan(values[r]) && !(weights && weights[r] == 0))
            items[count++] = (ranked){sort_key_of(values[r]), r};
        else scores[r] = NAN;
    }
    *link = (latent_link){.commonest = 0};
    score_in_order(radix_sort(items, items + rows, count), count, weights, scores, link);
    chordal_free(items);
    return CHORDAL_OK;
}

double chordal_latent_correlation(const latent_link *a, const latent_link *b, double observed) {
    double low = -1, high = 1;
    for (int i = 0; i < QUANTILE_BISECTIONS; i++) {
        double middle = (low + high) / 2, implied = 0;
        for (int k = HERMITE_TERMS - 1; k >= 0; k--)
            implied = (implied + a->hermite[k] * b->hermite[k]) * middle;
        *(implied < observed ? &low : &high) = middle;
    }
    return (low + high) / 2;
}
