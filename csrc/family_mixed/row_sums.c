#include "row_sums.h"

#include "../base/cpu.h"
#include "../family/cholesky.h"

enum { BLOCK_ROWS = 512, BLOCK_LANES = BLOCK_ROWS / LANES, CODES_A_LINE = 32 };

/* A block of one cell is summed in so many interleaved parts, as it was for stored results. */
enum { STRANDS = 4 };

#define LANE_BITS(n)                                                                               \
    { n & 1, n >> 1 & 1, n >> 2 & 1, n >> 3 }
#define FOUR_FROM(n) LANE_BITS(n), LANE_BITS((n + 1)), LANE_BITS((n + 2)), LANE_BITS((n + 3))
static const lanes BITS_OF[16] = {FOUR_FROM(0), FOUR_FROM(4), FOUR_FROM(8), FOUR_FROM(12)};

/* The weights of a block of rows, with 0 for those that lack a column. */
KERNEL void mask_weights(const row_sums *job, size_t start, lanes *out) {
    for (size_t w = 0; w < BLOCK_ROWS / 64; w++) {
        word present = ~(word)0;
        for (int i = 0; i < job->mask_count; i++) present &= job->masks[i][start / 64 + w];
        for (size_t i = 0; i < 64 / LANES; i++)
            out[w * 64 / LANES + i] = BITS_OF[present >> i * LANES & 15];
    }
    /* The weights are also what leaves out the padding after the last row. */
    const coded_table *table = job->cross->counter.table;
    if (!table->weights && start + BLOCK_ROWS <= table->rows) return;
    for (size_t at = 0; at < BLOCK_LANES; at++)
        out[at] *= ((const lanes *)(job->weights + start))[at];
}

/* Whole blocks are summed. Rows after the last have no weight, and go to the first cell. */
KERNEL const uint32_t *labels_of_block(const cross_table *cross, size_t start, uint32_t *room) {
    size_t rows = MIN(BLOCK_ROWS, cross->counter.table->rows - start);
    const uint32_t *labels = labels_of_rows(cross, start, rows, room);
    for (int i = 0; cross->dense && i < cross->column_count; i++) {
        const uint16_t *codes = cross->counter.table->columns[cross->columns[i]].codes + start;
        for (size_t r = 0; r < BLOCK_ROWS; r += CODES_A_LINE)
            PREFETCH((const void *)((uintptr_t)(codes + r) + sizeof(uint16_t[BLOCK_ROWS])));
    }
    if (rows == BLOCK_ROWS) return labels;
    memmove(room, labels, rows * sizeof *room);
    memset(room + rows, 0, (BLOCK_ROWS - rows) * sizeof *room);
    return room;
}

typedef struct row_block {
    const row_sums *job;
    size_t start, copy;
    const lanes *weights;
    const uint32_t *labels; /* NULL for one cell */
} row_block;

KERNEL const lanes *numbers_in(const row_block *block, int i) {
    return (const lanes *)(block->job->numbers[i] + block->start);
}

typedef struct group_sums {
    lanes totals[LANES], products[NUMBERS_A_GROUP][NUMBERS_A_GROUP];
} group_sums;

/* All that concerns `count` numbers from `first` on, in one loop whose sums stay in registers. It
 * takes every vector by cell, and otherwise each STRANDS-th from `strand` on. The arguments from
 * `count` on are constants. A row's terms are its weight, and that times each number. */
KERNEL group_sums sum_strand(const row_block *block, int first, size_t strand, int count,
                             bool by_cell, bool multiply) {
    const row_sums *job = block->job;
    const lanes *values[NUMBERS_A_GROUP], *weights = block->weights, zeros = {0};
    for (int i = 0; i < count; i++) values[i] = numbers_in(block, first + i);
    const uint32_t *labels = block->labels;
    size_t stride = padded_terms(job->count), copy = block->copy;
    /* A later group's weight would fall on the last number of the group before. */
    lane_mask is_first = (lane_mask){0} - (first == 0);
    group_sums found = {{{0}}, {{{0}}}};
    double *sums = job->sums + first;
    for (size_t at = strand; at < BLOCK_LANES; at += by_cell ? 1 : STRANDS) {
        lanes weight = weights[at], terms[LANES] = {SELECT(is_first, weight, zeros)};
        lanes own[NUMBERS_A_GROUP], by_row[LANES];
        for (int i = 0; i < count; i++) {
            /* The processor does not foresee reads across pages. */
            PREFETCH((const void *)((uintptr_t)(values[i] + at) + sizeof(double[BLOCK_ROWS])));
            own[i] = values[i][at], terms[i + 1] = weight * own[i];
            for (int j = 0; multiply && j <= i; j++) found.products[i][j] += terms[i + 1] * own[j];
        }
        for (int i = 0; !by_cell && i <= count; i++) found.totals[i] += terms[i];
        if (!by_cell) continue;
        TRANSPOSE(by_row, terms[0], terms[1], terms[2], terms[3]);
        for (size_t i = 0; i < LANES; i++)
            *(loose_lanes *)(sums + i * copy + labels[at * LANES + i] * stride) += by_row[i];
    }
    return found;
}

#define OF_STRANDS(each, part)                                                                     \
    (((each)[0].part + (each)[1].part) + ((each)[2].part + (each)[3].part))

KERNEL void sum_group(const row_block *block, int first, int count, bool by_cell, bool multiply) {
    group_sums each[STRANDS];
    for (size_t strand = 0; strand < (by_cell ? 1 : STRANDS); strand++)
        each[strand] = sum_strand(block, first, strand, count, by_cell, multiply);
    for (int i = 0; !by_cell && i <= count; i++) {
        lanes total = OF_STRANDS(each, totals[i]);
        block->job->sums[first + i] += LANE_SUM(total);
    }
    for (int i = 0; multiply && i < count; i++)
        for (int j = 0; j <= i; j++) {
            lanes sum = each[0].products[i][j];
            if (!by_cell) sum = OF_STRANDS(each, products[i][j]);
            block->job->products[triangle_start(first + i) + first + j] += LANE_SUM(sum);
        }
}

KERNEL void sum_group_of(const row_block *block, int first, int count) {
    bool by_cell = block->labels != NULL, multiply = block->job->products != NULL;
    if (by_cell && multiply) sum_group(block, first, count, true, true);
    else if (by_cell) sum_group(block, first, count, true, false);
    else if (multiply) sum_group(block, first, count, false, true);
    else sum_group(block, first, count, false, false);
}

/* The products of number i with those of an earlier group. */
KERNEL void multiply_with_group(const row_block *block, int i, int first) {
    lanes products[NUMBERS_A_GROUP] = {{0}};
    for (size_t at = 0; at < BLOCK_LANES; at++) {
        lanes term = block->weights[at] * numbers_in(block, i)[at];
        for (int j = 0; j < NUMBERS_A_GROUP; j++)
            products[j] += term * numbers_in(block, first + j)[at];
    }
    for (int j = 0; j < NUMBERS_A_GROUP; j++)
        block->job->products[triangle_start(i) + first + j] += LANE_SUM(products[j]);
}

KERNEL void sum_blocks(const row_sums *job, size_t copy) {
    const coded_table *table = job->cross->counter.table;
    lanes weights[BLOCK_LANES];
    uint32_t label_room[BLOCK_ROWS];
    bool plain = !job->mask_count && !table->weights;
    for (size_t start = 0; start < table->rows; start += BLOCK_ROWS) {
        row_block block = {job, start, copy, weights, NULL};
        if (job->cross->label_count > 1)
            block.labels = labels_of_block(job->cross, start, label_room);
        if (!plain || !start || start + BLOCK_ROWS > table->rows) mask_weights(job, start, weights);
        for (int first = 0; first < job->count; first += NUMBERS_A_GROUP) {
            if (job->count - first == 1) sum_group_of(&block, first, 1);
            else if (job->count - first == 2) sum_group_of(&block, first, 2);
            else sum_group_of(&block, first, NUMBERS_A_GROUP);
        }
        for (int i = NUMBERS_A_GROUP; job->products && i < job->count; i++)
            for (int first = 0; first + NUMBERS_A_GROUP <= i; first += NUMBERS_A_GROUP)
                multiply_with_group(&block, i, first);
    }
}

static void sum_blocks_portably(const row_sums *job, size_t copy) { sum_blocks(job, copy); }
FOR_AVX2 static void sum_blocks_with_avx2(const row_sums *job, size_t copy) {
    sum_blocks(job, copy);
}

void chordal_sum_rows(const row_sums *job) {
    size_t cells = job->cross->label_count, size = cells * padded_terms(job->count);
    size_t all = copies_of_cells(cells) * size;
    memset(job->sums, 0, all * sizeof *job->sums);
    if (job->products) memset(job->products, 0, triangle_start(job->count) * sizeof(double));
    (chordal_cpu_level() >= CPU_AVX2 ? sum_blocks_with_avx2
                                     : sum_blocks_portably)(job, all > size ? size : 0);
    for (size_t start = size; start < all; start += size)
        for (size_t i = 0; i < size; i++) job->sums[i] += job->sums[start + i];
}
