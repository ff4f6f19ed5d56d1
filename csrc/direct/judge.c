/* Which columns a pair is tested given. */
#include "search.h"

/* A walk that goes on for longer is taken to reach everything, which is safe. */
enum { LONGEST_WALK = 2000 };

/* A hub that keeps less than this has so many neighbours that each is weak beside the others. */
static const double CROWDED = 0.25;

/* A pair that is this far from significance given a few columns is not asked about again. */
static const double CLEARLY_INDEPENDENT = 0.02;

/* A sample decides a pair that is this many standard errors from the least strength. */
static const double CLEAR_SCORE = 3.5;

/* Marks of a node. Those that come in twos are shifted by the end. */
enum { NEAR = 1, BETWEEN = 4, SEEN = 16, PARTNER = 64 };

/* Marks those neighbours of one end that the other reaches without passing any of them. */
static void mark_between(const chordal_direct *d, const int *ends, int e, uint8_t *marks,
                         int *queue) {
    size_t count = 1, steps = 0;
    marks[queue[0] = ends[!e]] |= (uint8_t)(SEEN << e);
    marks[ends[e]] |= (uint8_t)(SEEN << e);
    for (size_t at = 0; at < count && steps <= LONGEST_WALK; at++) {
        const neighbours *list = &d->near[queue[at]];
        steps += list->count;
        for (size_t i = 0; i < list->count && steps <= LONGEST_WALK; i++) {
            int w = list->nodes[i];
            if (marks[w] & SEEN << e) continue;
            if (marks[w] & NEAR << e) marks[w] |= (uint8_t)(BETWEEN << e);
            else marks[queue[count++] = w] |= (uint8_t)(SEEN << e);
        }
    }
    for (size_t i = 0; steps > LONGEST_WALK && i < d->near[ends[e]].count; i++)
        marks[d->near[ends[e]].nodes[i]] |= (uint8_t)(BETWEEN << e);
}

/* Appends the neighbours of an end whose marks among `asked` are `wanted`. */
static void add_given(const chordal_direct *d, const uint8_t *marks, int e, int asked, int wanted,
                      direct_question *q) {
    const neighbours *list = &d->near[q->ends[e]];
    for (size_t i = 0; i < list->count && q->size < d->most_given; i++)
        if (list->nodes[i] != q->ends[!e] && (marks[list->nodes[i]] & (asked | PARTNER)) == wanted)
            q->given[q->size++] = list->nodes[i];
}

/* The end whose marked neighbours have fewer terms, or else the one with fewer neighbours. */
static int lesser_end(const chordal_direct *d, const int *ends, const uint8_t *marks, int mark) {
    double costs[2] = {0};
    for (int e = 0; e < 2; e++)
        for (size_t i = 0; i < d->near[ends[e]].count; i++) {
            int w = d->near[ends[e]].nodes[i];
            const direct_column *column = &d->table.columns[w];
            if (w != ends[!e] && marks[w] & mark << e)
                costs[e] += log(column->is_number ? BENT_PIECES : column->levels + 1);
            costs[e] += 1e-9 * (w != ends[!e]) * (1 + column->rarest);
        }
    return costs[1] < costs[0];
}

/* `mark` is NEAR for all the neighbours of both ends, or BETWEEN. */
static chordal_status frame_question(const chordal_direct *d, workspace *work,
                                     const pair_record *pair, int mark, direct_question *q) {
    uint8_t *marks;
    int *queue;
    CLAIM(marks, work->marks, d->table.count);
    CLAIM(queue, work->queue, LONGEST_WALK + 1);
    *q = (direct_question){.ends = {pair->ends[0], pair->ends[1]}};
    for (int e = 0; e < 2; e++)
        for (size_t i = 0; i < d->near[q->ends[e]].count; i++)
            marks[d->near[q->ends[e]].nodes[i]] |= (uint8_t)(NEAR << e);
    for (int e = 0; e < 2 && mark == BETWEEN; e++) mark_between(d, q->ends, e, marks, queue);
    for (int i = 0; i < MIN(pair->partner_count, d->most_given); i++)
        marks[q->given[q->size++] = pair->partners[i]] |= PARTNER;
    q->partners = q->size;
    int e = q->lesser_end = lesser_end(d, q->ends, marks, mark), both = NEAR | NEAR << 1;
    add_given(d, marks, e, both, both, q);
    q->shared = q->size;
    add_given(d, marks, e, mark << e | NEAR << !e, mark << e, q);
    q->lesser = q->size;
    add_given(d, marks, !e, mark << !e | NEAR << e, mark << !e, q);
    q->near = q->size;
    for (int w = 0; d->gives_all && mark == NEAR && w < d->table.count; w++)
        if (!(marks[w] & (both | PARTNER)) && w != q->ends[0] && w != q->ends[1])
            q->given[q->size++] = w;
    return CHORDAL_OK;
}

/* The order within a run, and which end's run comes first, are not worth a new test. */
static uint64_t hash_of(const direct_question *q) {
    uint64_t hash = 1;
    for (int i = 0; i < q->size; i++) {
        int run = i < q->partners ? 0 : i < q->shared ? 1 : 2 + ((i >= q->lesser) != q->lesser_end);
        if (i >= q->near) run = 4;
        hash += scramble(5 * (uint64_t)q->given[i] + (uint64_t)run + 1);
    }
    return hash;
}

static direct_question without_neighbours_of(const direct_question *q, int e) {
    direct_question fewer = *q;
    if (e == q->lesser_end) {
        memcpy(fewer.given + q->shared, q->given + q->lesser,
               (size_t)(q->near - q->lesser) * sizeof *q->given);
        fewer.lesser = q->shared + q->near - q->lesser;
    }
    fewer.size = fewer.near = fewer.lesser;
    fewer.lesser_end = !e;
    return fewer;
}

/* It is rounded, so that recoded copies tie. */
static float information_in(const direct_column *column) {
    return (float)(column->entropy * column->weight);
}

/* Chance would decide which of two near copies gets each of their edges. So the one that holds less
 * information gets no second look. Its copy is its closest neighbour. Of equals the earlier gets
 * the edges, as in the search for a chordal graph. */
static chordal_status has_better_copy(const chordal_direct *d, workspace *work, int column,
                                      int partner, bool *has) {
    const neighbours *list = &d->near[column];
    *has = false;
    if (!list->count || list->nodes[0] == partner) return CHORDAL_OK;
    int closest = list->nodes[0];
    float own = information_in(&d->table.columns[column]);
    float other = information_in(&d->table.columns[closest]);
    if (own != other ? own > other : column < closest) return CHORDAL_OK;
    direct_answer alone;
    TRY(chordal_answer_question(work, &(direct_question){.ends = {column, closest}}, &alone));
    *has = 1 - alone.test.strength * alone.test.strength < NEARLY_DETERMINED;
    return CHORDAL_OK;
}

/* A second look at a pair stands if it keeps the edge, or if the first had nothing to test. */
static void reconsider(const chordal_direct *d, direct_answer *found, direct_answer other) {
    other.test.p_value = other.test.p_value > 0.5 ? 1 : 2 * other.test.p_value;
    if (!is_kept(d, &other) && !isnan(found->test.p_value)) return;
    if (found->test.strength >= d->least_strength) other.test.strength = found->test.strength;
    if (!isnan(other.test.p_value)) *found = other;
}

/* Given its near copy, a column has nothing left to show, and the two would lose all their edges to
 * each other. So such an end is also tested given only the other end's neighbours. */
static chordal_status ask_one_sided(const chordal_direct *d, workspace *work,
                                    const direct_question *q, const double left[2],
                                    direct_answer *found) {
    for (int i = 0, e = left[1] < left[0]; i < 2 && !is_kept(d, found); i++, e = !e) {
        direct_question fewer = without_neighbours_of(q, e);
        direct_answer other;
        if (left[e] >= NEARLY_DETERMINED || fewer.size == q->size) continue;
        TRY(chordal_answer_question(work, &fewer, &other));
        /* Otherwise those neighbours were not the cause. */
        if (other.left[e] >= 2 * left[e]) reconsider(d, found, other);
    }
    return CHORDAL_OK;
}

/* As a rule the test given all neighbours decides, since it changes least with the rest of the
 * graph. That given only those between the ends is valid too, and has more power: it spares the
 * other where it clearly fails, and saves the edges of leaves and of crowded hubs. */
static chordal_status decide(const chordal_direct *d, workspace *work, const direct_question *all,
                             const direct_question *between, bool sparing, direct_answer *found) {
    direct_answer narrow;
    bool asked = sparing && 2 * between->size < all->size;
    if (asked) TRY(chordal_answer_question(work, between, &narrow));
    if (asked && narrow.test.p_value > CLEARLY_INDEPENDENT) return *found = narrow, CHORDAL_OK;
    TRY(chordal_answer_question(work, all, found));
    double left[2] = {found->left[0], found->left[1]};
    bool decided = is_kept(d, found);
    for (int e = 0; e < 2 && !decided; e++)
        if (left[e] < NEARLY_DETERMINED)
            TRY(has_better_copy(d, work, all->ends[e], all->ends[!e], &decided));
    if (decided) return CHORDAL_OK;
    bool leaf = !all->lesser, crowded = MIN(left[0], left[1]) < CROWDED;
    bool only_weak = is_significant(d, found) && !crowded;
    if (!only_weak && between->size < all->size && (leaf || crowded) && !d->gives_all) {
        if (!asked) TRY(chordal_answer_question(work, between, &narrow));
        if (crowded || found->test.strength >= d->least_strength) reconsider(d, found, narrow);
    }
    return ask_one_sided(d, work, all, left, found);
}

/* Whether all rows would say the same as the sample did. Final figures come from all of them. */
static bool sample_suffices(const chordal_direct *d, const pair_record *pair,
                            const direct_answer *found) {
    const chordal_direct_test *test = &found->test;
    for (int e = 0; e < 2; e++)
        if (d->table.columns[pair->ends[e]].rarest * test->rows < FEWEST_SAMPLED) return false;
    double borderline = test->rows * d->least_strength * d->least_strength;
    double score = (test->statistic - test->df - borderline) / sqrt(2 * test->df + 4 * borderline);
    if (d->settled)
        return score < -CLEAR_SCORE && test->p_value > CLEARLY_INDEPENDENT && !pair->required;
    return score < -CLEAR_SCORE || (score > CLEAR_SCORE && is_kept(d, found));
}

chordal_status chordal_judge_pair(const chordal_direct *d, workspace *work, pair_record *pair,
                                  bool sparing) {
    direct_question all, between;
    direct_answer found;
    TRY(frame_question(d, work, pair, NEAR, &all));
    TRY(frame_question(d, work, pair, BETWEEN, &between));
    /* The columns between the ends matter only to an answer that did without some of the others. */
    uint64_t wide = hash_of(&all), narrow = scramble(~hash_of(&between));
    bool clear = pair->found.test.p_value > CLEARLY_INDEPENDENT;
    bool known = pair->context == wide || pair->context == wide + narrow ||
                 (clear && pair->context == narrow);
    if (known && (!pair->sampled || (d->sample && sample_suffices(d, pair, &pair->found))))
        return CHORDAL_OK;
    bool sampled = d->sample && !known && !(d->settled && pair->joined);
    if (sampled) {
        work->table = d->sample;
        chordal_status status = decide(d, work, &all, &between, sparing, &found);
        work->table = &d->table;
        TRY(status);
        sampled = sample_suffices(d, pair, &found);
    }
    if (!sampled) TRY(decide(d, work, &all, &between, sparing, &found));
    pair->sampled = sampled;
    pair->found = found;
    clear = found.test.p_value > CLEARLY_INDEPENDENT && sparing && 2 * between.size < all.size &&
            found.test.size == between.size;
    pair->context = clear                                               ? narrow
                    : found.test.size == all.size && is_kept(d, &found) ? wide
                                                                        : wide + narrow;
    return CHORDAL_OK;
}
