/* Sums and products of a set's numbers over its own rows, by cell. This is the hot loop. */
#include "../base/cpu.h"
#include "lanes.h"
#include "mixed.h"

enum { BLOCK_ROWS = 512, BLOCK_LANES = BLOCK_ROWS / LANES };

/* With copies of a small table, a run of rows in one cell need not wait on memory. */
enum { COPIES = LANES, MOST_COPIED = 1024 };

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

#define LANE_BITS(n)                                                                               \
    { n & 1, n >> 1 & 1, n >> 2 & 1, n >> 3 }
#define FOUR_FROM(n) LANE_BITS(n), LANE_BITS((n + 1)), LANE_BITS((n + 2)), LANE_BITS((n + 3))
static const lanes BITS_OF[16] = {FOUR_FROM(0), FOUR_FROM(4), FOUR_FROM(8), FOUR_FROM(12)};

/* The weights of a block of rows, with 0 for those that lack a column. */
KERNEL void mask_weights(const mixed_session *s, int masks, size_t start, lanes *out) {
    for (size_t w = 0; w < BLOCK_ROWS / 64; w++) {
        word present = ~(word)0;
        for (int i = 0; i < masks; i++) present &= s->masks[i][start / 64 + w];
        for (size_t i = 0; i < 64 / LANES; i++)
            out[w * 64 / LANES + i] = BITS_OF[present >> i * LANES & 15];
    }
    /* The weights are also what leaves out the padding after the last row. */
    if (!s->view.weights && start + BLOCK_ROWS <= s->view.rows) return;
    for (size_t at = 0; at < BLOCK_LANES; at++)
        out[at] *= ((const lanes *)(s->oracle->weights + start))[at];
}

static inline const lanes *block_of(const mixed_session *s, int number, size_t start) {
    return (const lanes *)(number_at(s, number)->values + start);
}

/* The next block is fetched meanwhile: the processor does not foresee reads across pages. */
KERNEL void weigh_block(const lanes *weights, const lanes *values, lanes *out) {
    for (int at = 0; at < BLOCK_LANES; at += 2) {
        PREFETCH((const void *)((uintptr_t)(values + at) + sizeof(double[BLOCK_ROWS])));
        out[at] = weights[at] * values[at];
        out[at + 1] = weights[at + 1] * values[at + 1];
    }
}

KERNEL double block_sum(const lanes *a, const lanes *b) {
    lanes sums[4] = {{0}};
    for (int at = 0; at < BLOCK_LANES; at += 4)
        for (int i = 0; i < 4; i++) {
            if (b) sums[i] += a[at + i] * b[at + i];
            else sums[i] += a[at + i];
        }
    lanes all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    return LANE_SUM(all);
}

/* Adds each row's LANES terms to its cell, whose sums for these terms start at `sums`. */
KERNEL void add_by_cell(const mixed_session *s, lanes *const terms[LANES], size_t start,
                        double *sums, size_t copy) {
    const uint32_t *labels = s->cross.labels + start;
    size_t rows = MIN(BLOCK_ROWS, s->view.rows - start), stride = sums_per_cell(s), r = 0;
    for (; r + LANES <= rows; r += LANES) {
        lanes by_row[LANES];
        TRANSPOSE(by_row, terms[0][r / LANES], terms[1][r / LANES], terms[2][r / LANES],
                  terms[3][r / LANES]);
        for (size_t i = 0; i < LANES; i++)
            *(loose_lanes *)(sums + i * copy + labels[r + i] * stride) += by_row[i];
    }
    for (; r < rows; r++)
        for (size_t i = 0; i < LANES; i++)
            sums[labels[r] * stride + i] += terms[i][r / LANES][r % LANES];
}

/* Term 0 of a row is its weight, and term i + 1 is that times number i. */
KERNEL void moments_of_rows(mixed_session *s, int masks, size_t copy) {
    lanes room[LANES + 1][BLOCK_LANES] = {{{0}}}, *weights = room[LANES];
    bool one_cell = s->cross.label_count == 1;
    for (size_t start = 0; start < s->view.rows; start += BLOCK_ROWS) {
        mask_weights(s, masks, start, weights);
        lanes *terms[LANES] = {weights, room[1], room[2], room[3]};
        for (int i = -1; i < s->number_count; i++) {
            int place = (i + 1) % LANES;
            if (i >= 0) weigh_block(weights, block_of(s, i, start), terms[place] = room[place]);
            const lanes *term = terms[place];
            for (int j = 0; masks && j <= i; j++)
                s->products[triangle_start(i) + j] += block_sum(term, block_of(s, j, start));
            if (one_cell) s->sums[i + 1] += block_sum(term, NULL);
            else if (place == LANES - 1 || i == s->number_count - 1)
                add_by_cell(s, terms, start, s->sums + (i + 1 - place), copy);
        }
    }
}

static void pass_portably(mixed_session *s, int masks, size_t copy) {
    moments_of_rows(s, masks, copy);
}
FOR_AVX2 static void pass_with_avx2(mixed_session *s, int masks, size_t copy) {
    moments_of_rows(s, masks, copy);
}

static double complete_product(const mixed_session *s, int i, int j) {
    int a = number_at(s, i)->place, b = number_at(s, j)->place;
    double correlation = i == j ? number_at(s, i)->shape.scale > 0
                                : s->oracle->triangle[triangle_start(MAX(a, b)) + MIN(a, b)];
    return correlation * s->oracle->base.weight;
}

chordal_status chordal_gather_moments(mixed_session *s) {
    int k = s->number_count, masks = list_masks(s);
    chordal_label_rows(&s->cross, s->axes);
    size_t stride = sums_per_cell(s), size = s->cross.label_count * stride,
           copy = size <= MOST_COPIED ? size : 0;
    size_t all = size + (COPIES - 1) * copy;
    TRY(make_room(s, &s->sums, &s->sums_capacity, all));
    TRY(make_room(s, &s->products, &s->products_capacity, triangle_start(k)));
    TRY(make_room(s, &s->factor, &s->factor_capacity, 4 * triangle_start(k)));
    memset(s->sums, 0, all * sizeof *s->sums);
    for (int i = 0; i < k; i++)
        for (int j = 0; j <= i; j++)
            s->products[triangle_start(i) + j] = masks ? 0 : complete_product(s, i, j);

    if (!masks && s->cross.label_count == 1) s->sums[0] = s->oracle->base.weight;
    else (chordal_cpu_level() >= CPU_AVX2 ? pass_with_avx2 : pass_portably)(s, masks, copy);
    for (size_t start = size; start < all; start += size)
        for (size_t i = 0; i < size; i++) s->sums[i] += s->sums[start + i];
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
