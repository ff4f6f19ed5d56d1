/* Joint effects, such as a sum modulo 3, in which no two columns show a dependence by themselves.
 */
#include "../family/association.h"
#include "../family/tails.h"
#include "search.h"

enum { LARGEST_SET = MOST_PARTNERS + 2, MOST_LEVELS = 12 };

/* Sets of one size are gone through if they are few, or cost at most so many passes over a row.
 * Triples get the most, about a tenth of a second. Every set of 13 columns counts as few. */
static const double FEW_SETS = 1800, TRIPLE_WORK = 4e8, LARGER_WORK = 4e7, ROWS_A_SET = 3000;

static const double ROWS_A_CELL = 3;

typedef struct scan {
    const chordal_direct *d;
    watch *clock;
    joint_effect_fn *report;
    void *context;
    cross_table cross;
    stratum_totals totals;
    int *columns, count; /* the categories with few levels */
    bool *eligible;      /* by column: whether it is one of them */
    double level;
} scan;

/* Of the first two columns, given the others but the one at `skipped`. */
static association associate(scan *s, const int *set, int size, int skipped) {
    int sources[LARGEST_SET], count = 0;
    for (int i = 0; i < size; i++)
        if (i != skipped) sources[count++] = s->d->table.columns[set[i]].source;
    chordal_cross_tabulate(&s->cross,
                           (cross_axes){sources + 2, count - 2, NO_AXIS, sources[0], sources[1]});
    return chordal_measure_association(&s->cross, &s->totals, false);
}

static bool stands_out(const scan *s, double statistic, double df) {
    return evidence_of(statistic, df) > -log(s->level) &&
           chordal_chi_squared_tail(statistic, df) <= s->level &&
           strength_of(statistic, df, s->d->table.weight) >= s->d->least_strength;
}

/* A set is reported if the dependence of two members needs each of the others. */
static chordal_status try_set(scan *s, const int *set, int size) {
    double cells = 1;
    for (int i = 0; i < size; i++) cells *= s->d->table.columns[set[i]].levels;
    if (cells * ROWS_A_CELL > s->d->table.weight) return CHORDAL_OK;
    TRY(watch_work(s->clock, (double)s->d->table.categories->rows + 100 * cells));
    association whole = associate(s, set, size, -1);
    if (!stands_out(s, whole.x2, whole.df)) return CHORDAL_OK;
    for (int i = 2; i < size; i++) {
        association part = associate(s, set, size, i);
        if (whole.g2 < 2 * part.g2 || !stands_out(s, whole.g2 - part.g2, whole.df - part.df))
            return CHORDAL_OK;
    }
    return s->report(s->context, set, size);
}

static chordal_status try_all_sets(scan *s, int *set, int filled, int size, int first) {
    if (filled == size) return try_set(s, set, size);
    for (int i = first; i < s->count; i++) {
        set[filled] = s->columns[i];
        TRY(try_all_sets(s, set, filled + 1, size, i + 1));
    }
    return CHORDAL_OK;
}

static double count_sets(const scan *s, int size) {
    double sets = 1;
    for (int i = 0; i < size; i++) sets *= (s->count - i) / (i + 1.0);
    return sets;
}

static bool is_affordable(const scan *s, double sets, double work) {
    return sets <= FEW_SETS || sets * (s->d->table.weight + ROWS_A_SET) <= work;
}

static chordal_status scan_all(scan *s) {
    int set[LARGEST_SET];
    for (int size = 3; size <= MIN(MIN(LARGEST_SET, s->count), s->d->most_given + 2); size++) {
        double sets = count_sets(s, size);
        if (!is_affordable(s, sets, size == 3 ? TRIPLE_WORK : LARGER_WORK)) continue;
        s->level = s->d->level / MAX(sets / count_sets(s, 2), 1);
        TRY(try_all_sets(s, set, 0, size, 0));
    }
    return CHORDAL_OK;
}

/* A third column is any, if that is affordable, or else another neighbour of the middle one. */
static chordal_status scan_around_edges(scan *s) {
    const neighbours *near = s->d->near;
    double ends = 0;
    for (int i = 0; i < s->count; i++) ends += (double)near[s->columns[i]].count;
    bool any = is_affordable(s, ends * s->count, TRIPLE_WORK);
    s->level = s->d->level / s->count;
    for (const int *middle = s->columns; middle < s->columns + s->count; middle++) {
        const int *around = near[*middle].nodes, *thirds = any ? s->columns : around;
        size_t degree = MIN(near[*middle].count, MOST_GIVEN);
        for (size_t i = 0; i < degree && s->d->most_given; i++)
            for (size_t k = 0; k < (any ? (size_t)s->count : i); k++) {
                int set[] = {around[i], thirds[k], *middle};
                if (s->eligible[set[0]] && s->eligible[set[1]] && set[1] != set[0] &&
                    set[1] != *middle)
                    TRY(try_set(s, set, 3));
            }
    }
    return CHORDAL_OK;
}

chordal_status chordal_find_joint_effects(const chordal_direct *d, bool around_edges, watch *clock,
                                          joint_effect_fn *report, void *context) {
    const direct_table *table = &d->table;
    arena memory = {0};
    scan s = {d, clock, report, context, .columns = TAKE(&memory, int, table->count)};
    s.eligible = TAKE(&memory, bool, table->count);
    for (int v = 0; v < table->count && !memory.failed; v++) {
        const direct_column *column = &table->columns[v];
        s.eligible[v] = !column->is_number && column->levels > 1 && column->levels <= MOST_LEVELS;
        if (s.eligible[v]) s.columns[s.count++] = v;
    }
    bool needed =
        s.count >= 3 && !(around_edges && is_affordable(&s, count_sets(&s, 3), TRIPLE_WORK));
    if (needed) {
        chordal_cross_table_open(&s.cross, table->categories, table->count, &memory);
        chordal_totals_open(&s.totals, table->categories, table->count, &memory);
    }
    chordal_status status = arena_status(&memory);
    if (needed && !status) status = around_edges ? scan_around_edges(&s) : scan_all(&s);
    chordal_arena_free(&memory);
    return status;
}
