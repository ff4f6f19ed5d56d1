/* Importance sampling of a part, node by node in the perfect order.
 *
 * Each hidden node is drawn from its own conditional times the lookahead, and a category also times
 * the families that it completes. The weights undo the lookahead, so it decides only how many draws
 * are needed. Within a batch the draws of each node are stratified. */
#include "inference.h"

/* Times that the lookahead is found, each about the values that the last made likeliest. */
enum { LOOKS = 2, LEAST_STRATA = 8 };

/* So many of a category's draws ignore the lookahead, which bounds the weights if it is wrong. */
static const double UNGUIDED_SHARE = 0.05;

/* So does one in so many of a number's, where evidence with long tails may be an outlier, or
 * where a child that bends may allow it values far apart. */
enum { DRAWS_FOR_ONE_UNGUIDED = 8 };

/* A piece of a number's density is passed over if its logarithm is this far below the best. */
static const double NEGLIGIBLE_PIECE = 25;

/* In standard deviations, of the even grid that serves when there is one hidden number. */
static const double GRID_REACH = 5.5;

/* The share that asks for the likeliest level, or for the median of a number. */
static const double LIKELIEST = -1;

/* The linear term of a feature, given those of the earlier nodes. */
static double pull_on(const lookahead *ahead, int v, int feature) {
    const double *row = ahead->precisions + triangle_start(feature);
    double pull = ahead->pulls[feature];
    for (int j = 0; j < ahead->first[v]; j++) pull -= row[j] * ahead->features[j];
    return pull;
}

static double precision_of(const lookahead *ahead, int feature) {
    return ahead->precisions[triangle_start(feature + 1) - 1];
}

static double log_completed(const inference *s, int v) {
    double sum = 0;
    for (int at = s->child_start[v]; at < s->child_start[v + 1]; at++)
        if (completes(s, v, at)) sum += chordal_log_conditional(s->model, s->children[at], s->row);
    return sum;
}

/* Turns logarithms into chances, and returns the logarithm of their total. */
static double normalise(double *terms, int count) {
    double top = -INFINITY, sum = 0;
    for (int j = 0; j < count; j++) top = MAX(top, terms[j]);
    if (top == -INFINITY) return top;
    for (int j = 0; j < count; j++) sum += terms[j] = exp(terms[j] - top);
    for (int j = 0; j < count; j++) terms[j] /= sum;
    return top + log(sum);
}

/* The logarithm of each level's chance and of its own evidence. */
static void own_logarithms(const inference *s, int v, double *out) {
    chordal_level_chances(s->model, v, s->row, out);
    for (int level = 0; level < s->model->levels[v]; level++)
        out[level] =
            log(out[level]) + (has_likelihoods(s, v) ? s->asking->log_likelihoods[v][level] : 0);
}

/* This and the next return the logarithm of the draw's weight. */
static double draw_level(inference *s, int v, double share) {
    const lookahead *ahead = &s->ahead;
    int levels = s->model->levels[v], first = ahead->first[v], count = ahead->count[v], chosen = 0;
    double *own = s->chances, *guided = own + levels;
    double pull = count == 1 ? pull_on(ahead, v, first) : 0, below = 0;
    own_logarithms(s, v, own);
    for (int level = 0; level < levels; level++) {
        s->row[v] = level;
        if (own[level] > -INFINITY) own[level] += log_completed(s, v);
        guided[level] = own[level];
        if (count == 1) guided[level] += level * (pull - level * precision_of(ahead, first) / 2);
        if (count > 1)
            guided[level] +=
                pull_on(ahead, v, first + level) - precision_of(ahead, first + level) / 2;
    }
    double log_total = normalise(own, levels);
    if (log_total == -INFINITY) return log_total;
    normalise(guided, levels);
    for (int level = 0; level < levels; level++) {
        guided[level] += UNGUIDED_SHARE * (own[level] - guided[level]);
        if (share == LIKELIEST ? guided[level] > guided[chosen]
                               : guided[level] > 0 && below <= share)
            chosen = level;
        below += guided[level];
    }
    s->row[v] = chosen;
    return log_total + log(own[chosen] / guided[chosen]);
}

/* A stretch of a number's standard normal noise, over which its coordinate is a straight line. With
 * the lookahead, that noise is normal about `mean`, and the ends are standardised by it. */
typedef struct stretch {
    double low, high, mean, deviation, log_height;
} stretch;

/* Goes through the stretches of a number within its range. */
typedef struct stretches {
    const network *model;
    int v, noise_piece, piece;
    double mean, deviation, centre, precision; /* of the regression, and of the lookahead */
    double at, end;
} stretches;

static double noise_at(const stretches *all, double score) {
    return noise_for(all->model, all->v, (score - all->mean) / all->deviation);
}

static bool next_stretch(stretches *all, stretch *out) {
    const departure *of = &all->model->departures[all->v];
    if (!(all->at < all->end)) return false;
    double start = all->mean, slope = all->deviation, noise_end = INFINITY, piece_end = INFINITY;
    if (of->noise.knots) {
        start += slope * value_on(&of->noise, all->noise_piece, 0);
        slope *= slope_of(&of->noise, all->noise_piece);
        if (all->noise_piece < of->noise.knots - 2)
            noise_end = of->noise.scores[all->noise_piece + 1];
    }
    if (of->coordinate.knots) {
        double ends[2];
        bool is_mass = chordal_piece_ends(of, all->piece, ends);
        start = is_mass ? middle_of(of->coordinate.values, all->piece)
                        : value_on(&of->coordinate, all->piece, start);
        slope *= is_mass ? 0 : slope_of(&of->coordinate, all->piece);
        piece_end = noise_at(all, ends[1]);
    }
    double low = all->at, high = MAX(low, MIN(MIN(noise_end, piece_end), all->end));
    all->at = high, all->noise_piece += noise_end <= high, all->piece += piece_end <= high;
    double variance = 1 / (1 + all->precision * slope * slope), miss = all->centre - start;
    out->mean = variance * all->precision * slope * miss, out->deviation = sqrt(variance);
    out->low = (low - out->mean) / out->deviation, out->high = (high - out->mean) / out->deviation;
    out->log_height = -variance * all->precision * miss * miss / 2;
    return true;
}

static double log_peak(const stretch *of) {
    double distance = MAX(MAX(of->low, -of->high), 0);
    return of->log_height - distance * distance / 2;
}

/* Relative to the highest peak. */
static double chance_of(const stretch *of, double highest) {
    if (log_peak(of) < highest - NEGLIGIBLE_PIECE) return 0;
    double between = normal_between(of->low, of->high);
    return between > 0 ? exp(of->log_height - highest + log(between * of->deviation)) : 0;
}

/* Writes a draw of the noise, and returns the logarithm of its density's integral. */
static double draw_noise(const stretches *start, double share, double *chances, double *noise) {
    stretch each;
    double highest = -INFINITY, total = 0;
    int count = 0;
    for (stretches all = *start; next_stretch(&all, &each);)
        highest = MAX(highest, log_peak(&each));
    for (stretches all = *start; next_stretch(&all, &each);)
        total += chances[count++] = chance_of(&each, highest);
    double left = share * total;
    for (stretches all = *start; left >= 0 && next_stretch(&all, &each); left -= *chances++)
        if (*chances > 0 && left <= *chances * (1 + 1e-9))
            *noise = each.mean + each.deviation * normal_within(each.low, each.high,
                                                                MIN(left / *chances, 1 - 1e-12));
    return total > 0 ? highest + log(total) : -INFINITY;
}

/* `unguided` is the share of its draws that ignore the lookahead, of which this may be one. */
static double draw_number(inference *s, int v, double share, double unguided, bool is_unguided) {
    const network *model = s->model;
    const lookahead *ahead = &s->ahead;
    const departure *of = &model->departures[v];
    const double *entry = model->tables + row_start(model, v, s->row);
    stretches all = {model,
                     v,
                     .mean = line_at(model, v, entry, s->row),
                     .deviation = sqrt(variance_at(model, v, entry, s->row)),
                     .at = -INFINITY,
                     .end = INFINITY};
    if (ahead->count[v] && precision_of(ahead, ahead->first[v]) > 1e-9) {
        all.precision = precision_of(ahead, ahead->first[v]);
        all.centre = pull_on(ahead, v, ahead->first[v]) / all.precision;
    }
    if (has_range(s, v)) {
        all.at = noise_at(&all, s->asking->low[v]), all.end = noise_at(&all, s->asking->high[v]);
        if (of->noise.knots) all.noise_piece = chordal_piece_of(&of->noise, all.at);
        if (of->coordinate.knots) all.piece = chordal_piece_of(&of->coordinate, s->asking->low[v]);
    }
    double noise = 0, log_weight = 0;
    share = share == LIKELIEST ? 0.5 : MIN(MAX(share, 1e-12), 1 - 1e-12);
    if (all.precision || has_range(s, v)) log_weight = draw_noise(&all, share, s->chances, &noise);
    if (is_unguided || !(all.precision || has_range(s, v))) noise = normal_quantile(share);
    if (of->noise.knots) noise = chordal_value_of(&of->noise, noise);
    chordal_set_value(model, v, all.mean + all.deviation * noise, s->row);
    double miss = s->row[of->coordinate.knots ? model->nodes + v : v] - all.centre;
    log_weight += all.precision * miss * miss / 2;
    if (unguided) log_weight = -log(unguided + (1 - unguided) * exp(-log_weight));
    return log_weight + log_completed(s, v);
}

static void take_likeliest(inference *s) {
    for (const int *v = s->families; v < s->families + s->family_count; v++) {
        if (!s->hidden[*v]) continue;
        if (is_number(s->model, *v)) draw_number(s, *v, LIKELIEST, 0, false);
        else draw_level(s, *v, LIKELIEST);
        chordal_note_features(s, *v);
    }
}

static bool may_be_misled(const inference *s, int v) {
    if (!is_number(s->model, v) || has_range(s, v)) return false;
    for (int at = s->child_start[v]; at < s->child_start[v + 1]; at++) {
        int child = s->children[at];
        if (!s->hidden[child] && has_shaped_noise(s->model, child)) return true;
        if (child != v && s->informed[child] && has_trees(s->model, child)) return true;
    }
    return false;
}

/* A point in a stratum. On a grid they are evenly spread over the normal scores, which integrates a
 * smooth function of one number far better than even shares would. */
static double draw_in_stratum(inference *s, int v, int stratum, double within, int strata,
                              bool on_grid) {
    if (!is_number(s->model, v)) return draw_level(s, v, (stratum + within) / strata);
    int unguided = may_be_misled(s, v) ? strata / DRAWS_FOR_ONE_UNGUIDED : 0;
    double part = (double)unguided / strata, log_width = 0;
    if (stratum < unguided) return draw_number(s, v, (stratum + within) / unguided, part, true);
    double share = (stratum - unguided + within) / (strata - unguided);
    if (on_grid) {
        double score = GRID_REACH * (2 * share - 1);
        share = normal_below(score), log_width = log(2 * GRID_REACH * normal_density(score));
    }
    return log_width + draw_number(s, v, share, part, false);
}

/* Leaves the logarithms of the weights. */
static void draw_batch(inference *s, int start, int strata, bool on_grid) {
    particles *p = &s->drawn;
    for (int i = 0; i < p->size; i++)
        random_permutation(&s->stream, s->strata + i * MOST_STRATA, strata);
    double offset = random_unit(&s->stream);
    for (int draw = 0; draw < strata; draw++) {
        double log_weight = 0;
        for (int i = 0; i < p->size && log_weight > -INFINITY; i++) {
            double within = on_grid ? offset : random_unit(&s->stream);
            int stratum = s->strata[i * MOST_STRATA + draw];
            log_weight += draw_in_stratum(s, p->nodes[i], stratum, within, strata, on_grid);
            chordal_note_features(s, p->nodes[i]);
        }
        p->weights[start + draw] = log_weight > -INFINITY ? log_weight : -INFINITY;
        chordal_store_particle(s, start + draw);
    }
}

static double effective_count(const double *weights, int count) {
    double squares = 0;
    for (int i = 0; i < count; i++) squares += weights[i] * weights[i];
    return 1 / squares;
}

chordal_status chordal_draw_guided(inference *s, elimination how) {
    const question *q = s->asking;
    particles *p = &s->drawn;
    int strata = q->enough ? MIN(MAX(q->enough, LEAST_STRATA), MOST_STRATA) : MOST_STRATA,
        count = 0;
    TRY(chordal_open_lookahead(s));
    for (int look = 0; look < LOOKS && s->ahead.size; look++) {
        take_likeliest(s);
        TRY(chordal_look_ahead(s));
    }
    TRY(chordal_reserve_particles(s, q->draws + strata));
    bool on_grid = p->size == 1 && is_number(s->model, *p->nodes);
    double *weights = p->weights + p->count, effective = 0;
    /* Doubling keeps the cost of the checks small. */
    for (int wanted = strata; count < q->draws; wanted = MIN(2 * count, q->draws)) {
        for (; count < wanted; count += strata) {
            draw_batch(s, count, strata, on_grid);
            TRY(watch_work(&s->clock, 1000.0 * strata * s->family_count));
        }
        memcpy(weights, p->weights, (size_t)count * sizeof *weights);
        s->log_evidence = normalise(weights, count) - log(count);
        effective = s->log_evidence > -INFINITY ? effective_count(weights, count) : 0;
        /* An even grid has about 0.3 effective draws for each point, and needs no more. */
        if (q->enough && effective >= (on_grid ? 0.2 : 0.7) * q->enough) break;
    }
    p->count = count, p->weights = weights;
    s->error = !effective ? 0 : on_grid ? 0.3 / effective : 1 / sqrt(effective);
    if (how == MAXIMISE) take_likeliest(s);
    return CHORDAL_OK;
}

/* Given all else in the row but the nodes that no evidence informs. */
static chordal_status visit_levels(inference *s, int v, double weight, family_visitor *visit,
                                   void *context) {
    double *chances = s->chances, drawn = s->row[v];
    int levels = s->model->levels[v];
    own_logarithms(s, v, chances);
    for (int level = 0; level < levels && s->informed[v]; level++) {
        s->row[v] = level;
        for (int at = s->child_start[v]; at < s->child_start[v + 1]; at++) {
            int child = s->children[at];
            if (child != v && s->informed[child] && is_new_child(s, v, at))
                chances[level] += chordal_log_conditional(s->model, child, s->row);
        }
    }
    normalise(chances, levels);
    for (int level = 0; level < levels; level++) {
        s->row[v] = level;
        TRY(visit(context, s, v, weight * chances[level]));
    }
    s->row[v] = drawn;
    return CHORDAL_OK;
}

/* A number that no evidence informs is normal given its parents, and that has no sampling error. */
static chordal_status visit_number(inference *s, int v, double weight, family_visitor *visit,
                                   void *context) {
    const double *entry = s->model->tables + row_start(s->model, v, s->row);
    bool is_normal = !s->informed[v] && !has_shaped_noise(s->model, v);
    double drawn = s->row[v];
    s->variances[v] = is_normal ? variance_at(s->model, v, entry, s->row) : 0;
    if (is_normal) s->row[v] = line_at(s->model, v, entry, s->row);
    chordal_status status = visit(context, s, v, weight);
    s->row[v] = drawn;
    return status;
}

chordal_status chordal_visit_guided(inference *s, family_visitor *visit, void *context) {
    const particles *p = &s->drawn;
    for (int i = 0; i < p->count; i++) {
        if (!(p->weights[i] > 0)) continue;
        chordal_load_particle(s, i);
        for (const int *v = p->nodes; v < p->nodes + p->size; v++)
            if (is_asked(s, *v))
                TRY((is_number(s->model, *v) ? visit_number : visit_levels)(s, *v, p->weights[i],
                                                                            visit, context));
        TRY(watch_work(&s->clock, 500.0 * s->family_count));
    }
    return CHORDAL_OK;
}
