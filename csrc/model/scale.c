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

/* Its square is still finite. */
static const double FARTHEST_SCORE = 1e100;

/* What a value's density is multiplied by for lying past a floor or a ceiling. */
static const double BEYOND_MASS = 1e-6;

/* In steps. The end of a range that is so near a step is on it. */
static const double NEARLY_ON_STEP = 5e-7;

/* In widths of a mass: how soon the line for means becomes level. */
static const double MASS_INSET = 1e-9;

static bool is_mass_piece(const number_scale *of, int piece) {
    return of->masses && of->masses[piece];
}

static double floor_value(const number_scale *of) {
    return is_mass_piece(of, 0) ? middle_of(of->line.values, 0) : -INFINITY;
}

static double ceiling_value(const number_scale *of) {
    int last = of->line.knots - 2;
    return is_mass_piece(of, last) ? middle_of(of->line.values, last) : INFINITY;
}

static double score_on_line(const number_scale *of, double value) {
    scale back = inverse_of(&of->line);
    return clipped_to(chordal_value_of(&back, value), -FARTHEST_SCORE, FARTHEST_SCORE);
}

static double within_ends(const number_scale *of, double value) {
    return clipped_to(value, floor_value(of), ceiling_value(of));
}

double chordal_to_score(const number_scale *of, double value) {
    return score_on_line(of, within_ends(of, value));
}

double chordal_to_coordinate(const number_scale *of, double value) {
    if (!of->coordinates) return chordal_to_score(of, value);
    scale seen = {of->line.knots, of->line.values, of->coordinates};
    return chordal_value_of(&seen, within_ends(of, value));
}

double chordal_log_slope(const number_scale *of, double value) {
    if (isnan(value)) return 0;
    scale back = inverse_of(&of->line);
    int piece = chordal_piece_of(&back, value);
    if (!is_mass_piece(of, piece)) return log(slope_of(&back, piece));
    return value < back.scores[0] || value > back.scores[back.knots - 1] ? log(BEYOND_MASS) : 0;
}

double chordal_to_value(const number_scale *of, double score) {
    double value = clipped_to(chordal_value_of(&of->line, score), of->bounds[0], of->bounds[1]);
    for (int i = 0; i < of->atom_count; i++)
        if (fabs(value - of->atoms[2 * i]) <= of->atoms[2 * i + 1]) value = of->atoms[2 * i];
    return value;
}

static double heaped_value(const number_scale *of, double value) {
    if (!of->heap_count) return value;
    /* The heaps start as the pieces of a line do, whose last knot is not read. */
    int at = chordal_piece_of(&(scale){of->heap_count + 1, of->heaps[0], NULL}, value);
    return of->heaps[0][at] <= value && value < of->heaps[1][at] ? of->heaps[2][at] : value;
}

/* Adding 0 clears the sign of a zero. */
static double whole_if_due(const number_scale *of, double value) {
    return of->is_whole ? rint(value) + 0.0 : value;
}

double chordal_to_drawn_value(const number_scale *of, double score) {
    return whole_if_due(of, heaped_value(of, chordal_to_value(of, score)));
}

double chordal_to_drawn_value_within(const number_scale *of, double score,
                                     const value_range *within) {
    double value = chordal_to_drawn_value(of, score);
    if (range_has(within, value)) return value;
    return clipped_to(whole_if_due(of, chordal_to_value(of, score)), within->low, within->high);
}

/* The upper or the lower end of the interval that a value stands for. */
static double edge_of_value(const number_scale *of, double value, bool above) {
    if (isinf(value)) return value;
    for (int i = 0; i < of->atom_count; i++) {
        double atom = of->atoms[2 * i], half_width = of->atoms[2 * i + 1];
        if (fabs(value - atom) <= half_width)
            return (value == atom ? above : value > atom) ? atom + half_width : atom - half_width;
    }
    double step = of->step ? of->step : of->is_whole, offset = of->step ? of->offset : 0;
    if (!step) return value;
    double steps = (value - offset) / step;
    if (fabs(steps - rint(steps)) < NEARLY_ON_STEP) steps = rint(steps);
    return offset + step * (above ? floor(steps) + 0.5 : ceil(steps) - 0.5);
}

void chordal_range_scores(const number_scale *of, value_range within, double ends[2]) {
    double low = edge_of_value(of, within.low, !within.has_low);
    double high = edge_of_value(of, within.high, within.has_high);
    ends[0] = ends[1] = score_on_line(of, low);
    if (high < floor_value(of) || low > ceiling_value(of)) return;
    if (low <= floor_value(of)) ends[0] = -FARTHEST_SCORE;
    ends[1] = high >= ceiling_value(of) ? FARTHEST_SCORE : MAX(ends[0], score_on_line(of, high));
}

chordal_status chordal_mean_line(const number_scale *of, arena *memory, scale *out) {
    const scale *line = &of->line;
    *out = *line;
    if (!of->masses && !of->wild_count) return CHORDAL_OK;
    size_t knots = (size_t)line->knots, most = 3 * knots; /* a mass adds two */
    double *scores = TAKE(memory, double, 2 * most + knots);
    TRY(arena_status(memory));
    double *values = scores + most;
    double *tamed = memcpy(values + most, line->values, knots * sizeof *tamed);
    for (int i = 0; i < of->wild_count; i++) {
        int piece = of->wild_pieces[i];
        tamed[piece] = tamed[piece + 1] = tamed[piece + !piece];
    }
    int count = 0;
    for (int i = 0; i < line->knots; i++) {
        scores[count] = line->scores[i], values[count++] = tamed[i];
        if (i == line->knots - 1 || !is_mass_piece(of, i)) continue;
        double low = line->scores[i], high = line->scores[i + 1], inset = (high - low) * MASS_INSET;
        scores[count] = low + inset, values[count++] = middle_of(line->values, i);
        scores[count] = high - inset, values[count++] = middle_of(line->values, i);
    }
    int first = is_mass_piece(of, 0), last = is_mass_piece(of, line->knots - 2);
    *out = (scale){count - first - last, scores + first, values + first};
    return CHORDAL_OK;
}
