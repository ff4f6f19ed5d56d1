#include "scale.h"

#include "../family/normal.h"

/* Standard deviations beyond which a normal has no weight in double precision. */
static const double REACH = 9;

int chordal_piece_of(const scale *line, double score) {
    int low = 0, high = line->knots - 2;
    while (low < high) {
        int middle = (low + high + 1) / 2;
        if (line->scores[middle] <= score) low = middle;
        else high = middle - 1;
    }
    return low;
}

double chordal_value_of(const scale *line, double score) {
    return value_on(line, chordal_piece_of(line, score), score);
}

component chordal_in_own_units(const scale *line, component scores) {
    double mean = scores.mean, deviation = sqrt(MAX(scores.variance, 0));
    int first = chordal_piece_of(line, mean - REACH * deviation),
        last = chordal_piece_of(line, mean + REACH * deviation);
    double centre = value_on(line, chordal_piece_of(line, mean), mean), shift = 0, square = 0;
    if (first == last) square = pow(slope_of(line, first) * deviation, 2);
    for (int i = first; i <= last && first < last; i++) {
        normal_slice slice =
            normal_slice_of(i == first ? -INFINITY : (line->scores[i] - mean) / deviation,
                            i == last ? INFINITY : (line->scores[i + 1] - mean) / deviation);
        double a = value_on(line, i, mean) - centre, b = slope_of(line, i) * deviation;
        shift += a * slice.mass + b * slice.first;
        square += a * a * slice.mass + 2 * a * b * slice.first + b * b * slice.second;
    }
    return (component){scores.weight, centre + shift, MAX(square - shift * shift, 0)};
}

double chordal_mixture_quantile(const component *terms, size_t count, double chance) {
    double low = INFINITY, high = -INFINITY;
    for (const component *c = terms; c < terms + count; c++) {
        double reach = REACH * sqrt(MAX(c->variance, 0));
        low = MIN(low, c->mean - reach), high = MAX(high, c->mean + reach);
    }
    for (int i = 0; i < 52; i++) {
        double middle = (low + high) / 2, below = 0;
        for (const component *c = terms; c < terms + count; c++)
            below +=
                c->weight * (c->variance > 0 ? normal_below((middle - c->mean) / sqrt(c->variance))
                                             : c->mean <= middle);
        if (below < chance) low = middle;
        else high = middle;
    }
    return high;
}
