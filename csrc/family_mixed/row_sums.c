#include "row_sums.h"

#include "../base/cpu.h"
#include "../family/cholesky.h"

enum { BLOCK_ROWS = 512, BLOCK_LANES = BLOCK_ROWS / LANES };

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
KERNEL void add_by_cell(const lanes *const terms[LANES], const uint32_t *labels, size_t rows,
                        double *sums, size_t stride, size_t copy) {
    const lanes *a = terms[0], *b = terms[1], *c = terms[2], *d = terms[3];
    size_t r = 0;
    for (; r + LANES <= rows; r += LANES) {
        lanes by_row[LANES];
        TRANSPOSE(by_row, a[r / LANES], b[r / LANES], c[r / LANES], d[r / LANES]);
        for (size_t i = 0; i < LANES; i++)
            *(loose_lanes *)(sums + i * copy + labels[r + i] * stride) += by_row[i];
    }
    for (; r < rows; r++)
        for (size_t i = 0; i < LANES; i++)
            sums[labels[r] * stride + i] += terms[i][r / LANES][r % LANES];
}

/* Term 0 of a row is its weight, and term i + 1 is that times number i. */
KERNEL void sum_blocks(const row_sums *job, size_t copy) {
    const coded_table *table = job->cross->counter.table;
    lanes room[LANES + 1][BLOCK_LANES], *weights = room[LANES];
    uint32_t label_room[BLOCK_ROWS];
    bool one_cell = job->cross->label_count == 1, plain = !job->mask_count && !table->weights;
    for (size_t start = 0; start < table->rows; start += BLOCK_ROWS) {
        size_t rows = MIN(BLOCK_ROWS, table->rows - start);
        const uint32_t *labels =
            one_cell ? NULL : labels_of_rows(job->cross, start, rows, label_room);
        if (!plain || !start || rows < BLOCK_ROWS) mask_weights(job, start, weights);
        const lanes *terms[LANES] = {weights, weights, weights, weights};
        for (int i = -1; i < job->count; i++) {
            int place = (i + 1) % LANES;
            if (i >= 0) terms[place] = (const lanes *)(job->numbers[i] + start);
            if (i >= 0 && !plain) {
                weigh_block(weights, terms[place], room[place]);
                terms[place] = room[place];
            }
            for (int j = 0; job->products && j <= i; j++)
                job->products[triangle_start(i) + j] +=
                    block_sum(terms[place], (const lanes *)(job->numbers[j] + start));
            if (one_cell) job->sums[i + 1] += block_sum(terms[place], NULL);
            else if (place == LANES - 1 || i == job->count - 1)
                add_by_cell(terms, labels, rows, job->sums + (i + 1 - place),
                            padded_terms(job->count), copy);
        }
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
