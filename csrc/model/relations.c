#include "relations.h"

#include <math.h>

/* How far a sum may be from a level's value, alone and for each unit of that. */
static const double LEVEL_SLACK = 1e-6, RELATIVE_LEVEL_SLACK = 1e-5;

/* A number is moved this far into its band, for each unit of the largest cut. */
static const double BAND_INSET = 1e-9;

size_t chordal_cuts_below(const double *cuts, size_t count, double value) {
    size_t low = 0, high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (cuts[middle] < value) low = middle + 1;
        else high = middle;
    }
    return low;
}

bool chordal_is_sound_relation(const exact_relation *of) {
    if (is_linear_relation(of)) return of->size == (size_t)of->count;
    double cells = 1;
    for (int i = 1; i < of->count; i++) cells *= of->members[i].levels;
    bool fits = of->kind == BY_BAND ? of->count > 1 && of->size % 2
                                    : cells > 0 && cells == (double)of->size;
    for (size_t i = 0; fits && i < (of->kind == BY_BAND ? of->size / 2 + 1 : of->size); i++) {
        double level = of->terms[i];
        fits = level >= -1 && level < of->members->levels && level == floor(level);
    }
    return fits && of->members->levels;
}

/* One row of a relation's members. */
typedef struct related_cells {
    const exact_relation *of;
    double *const *columns;
    size_t row;
} related_cells;

static double related_cell(const related_cells *in, int member) {
    return in->columns[in->of->members[member].node][in->row];
}

static bool has_known_level(const related_cells *in, int member) {
    double cell = related_cell(in, member);
    return cell >= 0 && cell < in->of->members[member].levels;
}

static double term_in_sum(const related_cells *in, int member) {
    const relation_member *own = in->of->members + member;
    double cell = related_cell(in, member);
    if (own->levels) return has_known_level(in, member) ? own->level_values[(int)cell] : NAN;
    return in->of->kind == BY_SUM ? cell : cell > 0 ? log(cell) : NAN;
}

static double solved_from_sum(const related_cells *in, int member) {
    const exact_relation *of = in->of;
    const relation_member *own = of->members + member;
    double others = 0;
    for (int i = 0; i < of->count; i++)
        if (i != member) others += (i ? of->terms[i] : -1) * term_in_sum(in, i);
    double found = (of->terms[0] + others) / (member ? -of->terms[member] : 1);
    if (!own->levels) return of->kind == BY_PRODUCT ? exp(found) : found;
    for (int level = 0; level < own->levels; level++) {
        double value = own->level_values[level];
        if (fabs(found - value) <= LEVEL_SLACK + RELATIVE_LEVEL_SLACK * fabs(value)) return level;
    }
    return NAN;
}

static double level_in_table(const related_cells *in) {
    size_t at = 0;
    for (int cause = 1; cause < in->of->count; cause++) {
        if (!has_known_level(in, cause)) return NAN;
        at = at * (size_t)in->of->members[cause].levels + (size_t)related_cell(in, cause);
    }
    return in->of->terms[at];
}

static double level_of_band(const related_cells *in) {
    const double *terms = in->of->terms;
    size_t cuts = in->of->size / 2;
    double number = related_cell(in, 1);
    return isnan(number) ? NAN : terms[chordal_cuts_below(terms + cuts + 1, cuts, number)];
}

/* The cause, moved just inside the node's band if it is not there. */
static double moved_into_band(const related_cells *in) {
    size_t count = in->of->size / 2, band = 0;
    const double *levels = in->of->terms, *cuts = levels + count + 1;
    double largest = 0;
    for (size_t i = 0; i < count; i++) largest = MAX(largest, fabs(cuts[i]));
    while (band <= count && levels[band] != related_cell(in, 0)) band++;
    if (band > count) return NAN;
    double inset = BAND_INSET * (largest ? largest : 1);
    return clipped_to(related_cell(in, 1), band ? cuts[band - 1] + inset : -INFINITY,
                      band < count ? cuts[band] - inset : INFINITY);
}

double chordal_solve_relation(const exact_relation *of, int member, double *const *columns,
                              size_t row) {
    related_cells in = {of, columns, row};
    if (is_linear_relation(of)) return solved_from_sum(&in, member);
    if (member) return moved_into_band(&in);
    double level = of->kind == BY_BAND ? level_of_band(&in) : level_in_table(&in);
    return level < 0 ? NAN : level;
}

/* What is kept while the relations are gone through. */
typedef struct obedience {
    size_t rows, *chosen;
    double *const *columns, *found;
    bool *is_solved; /* by row, for the relation in hand */
    const rounder *rounding;
} obedience;

static chordal_status solve_free_cells(const exact_relation *of, int member, const uint8_t *is_free,
                                       obedience *work) {
    const relation_member *own = of->members + member;
    size_t count = 0;
    for (size_t row = 0; row < work->rows; row++) {
        if (!is_free[row] || work->is_solved[row]) continue;
        work->found[count] = chordal_solve_relation(of, member, work->columns, row);
        if (!isnan(work->found[count])) work->chosen[count++] = row, work->is_solved[row] = true;
    }
    const rounder *rounding = own->levels ? NULL : work->rounding;
    if (rounding) TRY(rounding->round(rounding->context, own->node, work->found, count));
    for (size_t i = 0; i < count; i++) work->columns[own->node][work->chosen[i]] = work->found[i];
    return CHORDAL_OK;
}

chordal_status chordal_obey_relations(const exact_relation *relations, int count, int nodes,
                                      size_t rows, double *const *columns,
                                      const uint8_t *const *is_free, const rounder *rounding) {
    if (!count) return CHORDAL_OK;
    arena memory = {0};
    obedience work = {.rows = rows, .columns = columns, .rounding = rounding};
    work.chosen = TAKE(&memory, size_t, rows), work.found = TAKE(&memory, double, rows);
    work.is_solved = TAKE(&memory, bool, rows);
    bool *is_settled = TAKE(&memory, bool, nodes);
    chordal_status status = arena_status(&memory);
    for (const exact_relation *of = relations; of < relations + count && !status; of++) {
        memset(work.is_solved, 0, rows * sizeof *work.is_solved);
        for (int i = 0; i < of->count && !status; i++) {
            int v = of->members[i].node;
            if (is_free[v] && !is_settled[v] && !(i && of->members[i].levels))
                status = solve_free_cells(of, i, is_free[v], &work);
        }
        /* A later relation must not undo this one. */
        for (int i = 0; i < of->count; i++)
            is_settled[of->members[i].node] |= is_linear_relation(of);
    }
    chordal_arena_free(&memory);
    return status;
}
