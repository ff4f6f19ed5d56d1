/* Sums and products of a set's numbers over its own rows, by cell.
 *
 * Tests share these through the oracle's store. Where no row is left out, the products are known
 * from the start, and the sums of a number by some categories serve every set that has both. With
 * gaps, only tests of the same set have the same rows. */
#include "mixed.h"

/* Blocks stay in the session's arena, so each is at least twice the last. */
static chordal_status make_room(mixed_session *s, double **block, size_t *capacity, size_t count) {
    if (count < *capacity) return CHORDAL_OK;
    arena *memory = &s->base.base.base.memory;
    double *larger = TAKE(memory, double, 2 * count + 1);
    memory->failed = false;
    if (!larger) return CHORDAL_NO_MEMORY;
    *block = larger;
    *capacity = 2 * count + 1;
    return CHORDAL_OK;
}

chordal_status chordal_clear_room(mixed_session *s, size_t count) {
    TRY(make_room(s, &s->room, &s->room_capacity, count));
    memset(s->room, 0, count * sizeof *s->room);
    return CHORDAL_OK;
}

void chordal_sort_columns(mixed_session *s, const int *columns, int count, bool pair) {
    int given = pair ? count - 2 : count;
    s->axes = (cross_axes){s->categories, 0, NO_AXIS, NO_AXIS, NO_AXIS};
    s->number_count = s->given_numbers = 0;
    s->off_atoms = false;
    for (int i = 0; i < count; i++) {
        if (s->oracle->columns[columns[i]].values) {
            s->numbers[s->number_count++] = columns[i];
            s->given_numbers += i < given;
        } else if (i < given) {
            s->categories[s->axes.count++] = columns[i];
        } else {
            s->axes.x = s->axes.y;
            s->axes.y = columns[i];
        }
    }
}

/* Fills s->masks, and returns how many they are. */
static int list_masks(mixed_session *s) {
    const mixed_column *columns = s->oracle->columns;
    int count = 0;
    for (int i = 0; i < s->number_count; i++) {
        const mixed_column *number = number_at(s, i);
        bool off_atom = s->off_atoms && i < s->given_numbers && number->off_atom;
        if ((s->masks[count] = off_atom ? number->off_atom : number->present)) count++;
    }
    for (int i = -2; i < s->axes.count; i++) {
        int v = i == -2 ? s->axes.x : i == -1 ? s->axes.y : s->categories[i];
        if (v != NO_AXIS && columns[v].present) s->masks[count++] = columns[v].present;
    }
    return count;
}

static double complete_product(const mixed_session *s, int i, int j) {
    int a = number_at(s, i)->place, b = number_at(s, j)->place;
    double correlation = i == j ? number_at(s, i)->shape.scale > 0
                                : s->oracle->triangle[triangle_start(MAX(a, b)) + MIN(a, b)];
    return correlation * s->oracle->base.weight;
}

/* Of a list, in which the order counts. */
static fingerprint print_followed_by(fingerprint print, int item) {
    fingerprint next = fingerprint_of(print.low + (uint64_t)item);
    return (fingerprint){next.low, scramble(print.high + next.high)};
}

static fingerprint print_of_cells(const mixed_session *s) {
    fingerprint print = {0};
    for (int i = 0; i < s->cross.column_count; i++)
        print = print_followed_by(print, s->cross.columns[i]);
    return print_followed_by(print, -1);
}

/* Bins are made anew for each test, and labels by groups would have to be as well. */
static bool may_share_sums(const mixed_session *s) {
    return s->cross.dense && s->axes.bin == NO_AXIS && !s->off_atoms;
}

/* The products go behind the sums, so that one block of the store has both. */
static void sum_own_rows(mixed_session *s, int masks) {
    int k = s->number_count;
    size_t size = s->cross.label_count * sums_per_cell(s), products = masks ? triangle_start(k) : 0;
    fingerprint print = print_of_cells(s);
    for (int i = 0; i < k; i++) {
        print = print_followed_by(print, s->numbers[i]);
        s->values[i] = number_at(s, i)->values;
    }
    if (may_share_sums(s) &&
        chordal_recall_sums(s->oracle->store, print, s->sums, size + products)) {
        memcpy(s->products, s->sums + size, products * sizeof *s->sums);
        return;
    }
    chordal_sum_rows(&(row_sums){&s->cross, s->oracle->weights, s->masks, masks, s->values, k,
                                 s->sums, masks ? s->products : NULL});
    memcpy(s->sums + size, s->products, products * sizeof *s->sums);
    if (may_share_sums(s)) chordal_keep_sums(s->oracle->store, print, s->sums, size + products);
}

/* The complete numbers are summed in fixed groups, as the others of a group are likely to be wanted
 * too. */
static chordal_status sum_complete_rows(mixed_session *s) {
    const mixed_oracle *oracle = s->oracle;
    size_t cells = s->cross.label_count, stride = sums_per_cell(s);
    TRY(make_room(s, &s->room, &s->room_capacity, copies_of_cells(cells) * cells * LANES));
    fingerprint of_cells = print_followed_by(print_of_cells(s), -1);
    for (int i = 0; i < s->number_count; i++) {
        int place = number_at(s, i)->place, first = place - place % NUMBERS_A_GROUP;
        fingerprint print = print_followed_by(of_cells, first);
        if (!chordal_recall_sums(oracle->store, print, s->room, cells * LANES)) {
            chordal_sum_rows(
                &(row_sums){&s->cross, oracle->weights, NULL, 0, oracle->complete + first,
                            MIN(NUMBERS_A_GROUP, oracle->complete_count - first), s->room, NULL});
            chordal_keep_sums(oracle->store, print, s->room, cells * LANES);
        }
        for (size_t c = 0; c < cells; c++) {
            s->sums[c * stride] = s->room[c * LANES];
            s->sums[c * stride + 1 + (size_t)i] = s->room[c * LANES + 1 + (size_t)(place - first)];
        }
    }
    return CHORDAL_OK;
}

chordal_status chordal_gather_moments(mixed_session *s) {
    int k = s->number_count, masks = list_masks(s);
    chordal_label_cells(&s->cross, s->axes);
    size_t stride = sums_per_cell(s), cells = s->cross.label_count;
    TRY(make_room(s, &s->sums, &s->sums_capacity,
                  copies_of_cells(cells) * cells * stride + triangle_start(k)));
    TRY(make_room(s, &s->products, &s->products_capacity, triangle_start(k)));
    TRY(make_room(s, &s->factor, &s->factor_capacity, 4 * triangle_start(k)));
    for (int i = 0; i < k && !masks; i++)
        for (int j = 0; j <= i; j++) s->products[triangle_start(i) + j] = complete_product(s, i, j);
    if (!masks && cells == 1) {
        memset(s->sums, 0, stride * sizeof *s->sums);
        s->sums[0] = s->oracle->base.weight;
    } else if (!masks && may_share_sums(s) && cells <= MOST_COPIED_CELLS) {
        TRY(sum_complete_rows(s));
    } else {
        sum_own_rows(s, masks);
    }
    chordal_list_cells(&s->cross, s->axes, s->sums, stride);
    s->weight = 0;
    for (size_t c = 0; c < s->cross.count; c++) s->weight += s->cross.cells[c].weight;
    return CHORDAL_OK;
}

/* Takes a group's means out of the products, and empties its sums. */
static void subtract_group(int k, double *sums, double *triangle) {
    for (int i = 0; i < k; i++)
        for (int j = 0; j <= i; j++) *triangle++ -= sums[i + 1] * sums[j + 1] / sums[0];
    memset(sums, 0, ((size_t)k + 1) * sizeof *sums);
}

static size_t level_in(const cell *c, grouping by) {
    return by == BY_X ? c->x : by == BY_Y ? c->y : 0;
}

chordal_status chordal_scatter_within(mixed_session *s, grouping by, double *triangle,
                                      double *groups) {
    int k = s->number_count, axis = by == BY_X ? s->axes.x : by == BY_Y ? s->axes.y : NO_AXIS;
    size_t stride = (size_t)k + 1;
    TRY(chordal_clear_room(s, stride * (axis == NO_AXIS ? 1 : s->view.columns[axis].levels)));
    memcpy(triangle, s->products, triangle_start(k) * sizeof *triangle);
    *groups = 0;
    for (const cell *first = s->cross.cells, *last = first + s->cross.count, *end; first < last;
         first = end) {
        end = by == BY_CELL ? first + 1 : end_of_stratum(first, last, by == BY_BIN);
        for (const cell *c = first; c < end; c++)
            for (size_t i = 0; i < stride; i++)
                s->room[level_in(c, by) * stride + i] += sums_of(s, c)[i];
        for (const cell *c = first; c < end; c++) {
            double *sums = s->room + level_in(c, by) * stride;
            if (sums[0] > 0) subtract_group(k, sums, triangle), ++*groups;
        }
    }
    return CHORDAL_OK;
}

chordal_status chordal_factor_within(mixed_session *s, grouping by, double *df) {
    double groups;
    TRY(chordal_scatter_within(s, by, s->factor, &groups));
    *df = s->weight - groups;
    for (int i = 0; i < s->number_count; i++)
        *df -= cholesky_row(s->factor, i, least_pivot(s)) > least_pivot(s) && i < s->given_numbers;
    return CHORDAL_OK;
}
