#include "counting.h"

#include "../base/cpu.h"

enum {
    MOST_DENSE_CELLS = 65536, /* so that a cell's index fits 16 bits */
    MOST_COUNTED_AXES = 16,   /* follows, as a column that counts has two levels or more */
    BLOCK_WORDS = 256,
    COUNTED_ROWS = 2048,
    TALLY_COPIES = 4
};

void chordal_counter_open(counter *c, const coded_table *table, arena *memory) {
    *c = (counter){.table = table, .popcount = chordal_popcounter(), .slot_bits = 1};
    c->dense_limit = MIN(MOST_DENSE_CELLS, 4 * table->rows + 256);
    while ((size_t)1 << c->slot_bits < 2 * table->rows) c->slot_bits++;
    c->cells = TAKE_UNSET(memory, double, MAX(c->dense_limit, table->rows));
    c->tallies = TAKE_UNSET(memory, uint32_t, MAX(TALLY_COPIES * c->dense_limit, table->rows));
    c->partial = TAKE_UNSET(memory, word, MOST_COUNTED_AXES * BLOCK_WORDS);
    c->slots = TAKE_UNSET(memory, uint32_t, (size_t)1 << c->slot_bits);
    c->keys = TAKE_UNSET(memory, uint64_t, table->rows);
}

typedef struct count_shape {
    int axes;
    const coded_column *column[MOST_COUNTED_AXES];
    size_t stride[MOST_COUNTED_AXES], cells;
} count_shape;

/* Adds to each cell the rows of one block that match it, with level 0 standing for "any". Rare
 * levels soon have no row in common, and whole branches are skipped. */
static void intersect_levels(counter *c, const count_shape *s, int first_axis, const word *rows,
                             size_t cell, size_t start, size_t words) {
    for (int axis = first_axis; axis < s->axes; axis++) {
        const word *bitset = s->column[axis]->bitsets + start;
        word *both = c->partial + axis * BLOCK_WORDS;
        for (uint32_t l = 1; l < s->column[axis]->levels; l++, bitset += c->table->row_words) {
            size_t here = cell + l * s->stride[axis];
            uint64_t found = rows ? c->popcount.and_count(rows, bitset, both, words) : 1;
            c->cells[here] =
                rows ? c->cells[here] + (double)(int64_t)found : s->column[axis]->totals[l];
            if (found && axis + 1 < s->axes)
                intersect_levels(c, s, axis + 1, rows ? both : bitset, here, start, words);
        }
    }
}

static void count_by_bitsets(counter *c, const count_shape *s) {
    c->cells[0] = (double)c->table->rows;
    for (size_t start = 0; start < c->table->row_words; start += BLOCK_WORDS)
        intersect_levels(c, s, 0, NULL, 0, start, MIN(BLOCK_WORDS, c->table->row_words - start));
    /* Along each axis, "any" less the other levels leaves level 0. */
    for (int axis = 0; axis < s->axes; axis++) {
        size_t stride = s->stride[axis], span = stride * s->column[axis]->levels;
        for (double *slab = c->cells; slab < c->cells + s->cells; slab += span)
            for (size_t other = stride; other < span; other += stride)
                for (size_t i = 0; i < stride; i++) slab[i] -= slab[other + i];
    }
}

KERNEL void count_each_row(counter *c, const count_shape *s) {
    const coded_table *table = c->table;
    /* With several copies of a small table, a run of rows in one cell need not wait on memory. */
    size_t copy = 16 * s->cells < table->rows ? s->cells : 0;
    uint32_t *tallies = c->tallies;
    if (!table->weights)
        memset(tallies, 0, (s->cells + (TALLY_COPIES - 1) * copy) * sizeof *tallies);
    for (size_t start = 0; start < table->rows; start += COUNTED_ROWS) {
        size_t rows = MIN(COUNTED_ROWS, table->rows - start), r = 0;
        uint16_t cell[COUNTED_ROWS];
        memset(cell, 0, rows * sizeof *cell);
        for (int axis = 0; axis < s->axes; axis++) {
            const uint16_t *codes = s->column[axis]->codes + start,
                           stride = (uint16_t)s->stride[axis];
            for (size_t i = 0; i < rows; i++) cell[i] = (uint16_t)(cell[i] + codes[i] * stride);
        }
        if (table->weights) {
            for (; r < rows; r++) c->cells[cell[r]] += table->weights[start + r];
            continue;
        }
        for (; r + TALLY_COPIES <= rows; r += TALLY_COPIES)
            for (size_t k = 0; k < TALLY_COPIES; k++) tallies[k * copy + cell[r + k]]++;
        for (; r < rows; r++) tallies[cell[r]]++;
    }
    for (size_t k = 0; !table->weights && k < (copy ? TALLY_COPIES : 1); k++)
        for (size_t i = 0; i < s->cells; i++) c->cells[i] += (int32_t)tallies[k * copy + i];
}

static void by_rows_portable(counter *c, const count_shape *s) { count_each_row(c, s); }
FOR_AVX2 static void by_rows_avx2(counter *c, const count_shape *s) { count_each_row(c, s); }

static bool bitsets_win(const counter *c, const count_shape *s) {
    for (int axis = 0; axis < s->axes; axis++)
        if (!s->column[axis]->bitsets) return false;
    double each = 6 + (double)c->table->row_words * c->popcount.nanoseconds_per_word;
    return (double)s->cells * each < (double)c->table->rows * (0.9 + 0.08 * s->axes);
}

size_t chordal_count_dense(counter *c, const int *columns, int count) {
    count_shape s;
    s.axes = 0;
    s.cells = 1;
    for (int i = 0; i < count; i++) {
        const coded_column *column = &c->table->columns[columns[i]];
        if (column->levels == 1) continue;
        if ((s.cells *= column->levels) > c->dense_limit) return 0;
        s.column[s.axes++] = column;
    }
    for (int axis = s.axes - 1; axis >= 0; axis--)
        s.stride[axis] = axis == s.axes - 1 ? 1 : s.stride[axis + 1] * s.column[axis + 1]->levels;
    memset(c->cells, 0, s.cells * sizeof *c->cells);
    if (!c->table->weights && bitsets_win(c, &s)) count_by_bitsets(c, &s);
    else if (chordal_cpu_level() >= CPU_AVX2) by_rows_avx2(c, &s);
    else by_rows_portable(c, &s);
    return s.cells;
}

/* One pass of chordal_group_rows, for columns whose codes fit one key together with the group. */
static size_t group_once(counter *c, const uint32_t *from, const int *columns, int count,
                         uint32_t *to, double *sizes) {
    const coded_table *table = c->table;
    size_t groups = 0, mask = ((size_t)1 << c->slot_bits) - 1;
    memset(c->slots, 0, (mask + 1) * sizeof *c->slots);
    for (size_t start = 0; start < table->rows; start += COUNTED_ROWS) {
        size_t rows = MIN(COUNTED_ROWS, table->rows - start);
        uint64_t key[COUNTED_ROWS];
        for (size_t r = 0; r < rows; r++) key[r] = from ? from[start + r] : 0;
        for (int i = 0; i < count; i++) {
            const coded_column *column = &table->columns[columns[i]];
            for (size_t r = 0; r < rows; r++)
                key[r] = key[r] * column->levels + column->codes[start + r];
        }
        for (size_t r = 0; r < rows; r++) {
            size_t slot = key[r] * 0x9e3779b97f4a7c15u >> (64 - c->slot_bits);
            while (c->slots[slot] && c->keys[c->slots[slot] - 1] != key[r])
                slot = (slot + 1) & mask;
            if (!c->slots[slot]) {
                c->keys[groups] = key[r];
                sizes[groups] = 0;
                c->slots[slot] = (uint32_t)++groups;
            }
            to[start + r] = c->slots[slot] - 1;
            sizes[c->slots[slot] - 1] += table->weights ? table->weights[start + r] : 1;
        }
    }
    return groups;
}

size_t chordal_group_rows(counter *c, const uint32_t *from, size_t groups, const int *columns,
                          int count, uint32_t *to, double *sizes) {
    do {
        int taken = 0;
        for (double keys = (double)groups; taken < count; taken++)
            if ((keys *= c->table->columns[columns[taken]].levels) > 0x1p63) break;
        groups = group_once(c, from, columns, taken, to, sizes);
        from = to;
        columns += taken;
        count -= taken;
    } while (count);
    return groups;
}
