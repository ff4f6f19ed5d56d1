#include "design.h"

#include <math.h>

#include "../base/cpu.h"
#include "../family/lanes.h"

/* Terms are multiplied in blocks of so many by so many, over rows that fill whole vectors. */
enum { BLOCK = 3, VECTOR_ROWS = 32 };

/* Defines `name`, which runs the copy of a KERNEL that suits the CPU. `result` is `return`, or
 * nothing for a function that has none. */
#define DISPATCH(type, result, name, parameters, kernel, arguments)                                \
    FOR_AVX512 static type name##_avx512 parameters { result kernel arguments; }                   \
    FOR_AVX2 static type name##_avx2 parameters { result kernel arguments; }                       \
    static type name##_portable parameters { result kernel arguments; }                            \
    type name parameters {                                                                         \
        cpu_level level = chordal_cpu_level();                                                     \
        result(level == CPU_AVX512 ? name##_avx512                                                 \
               : level == CPU_AVX2 ? name##_avx2                                                   \
                                   : name##_portable) arguments;                                   \
    }

design_factor chordal_factor(const direct_table *table, int v, int detail, bool presence) {
    const direct_column *column = &table->columns[v];
    design_factor made = {.column = v, .presence = presence && column->present, .times = NO_COLUMN};
    if (column->levels < 2) made.terms = 0;
    else if (column->is_number) made.terms = 1 + column->knots_for[lowest_bit((word)detail)];
    else made.terms = MIN(column->levels + table->has_spare_level, detail) - 1;
    made.terms += made.presence;
    return made;
}

void chordal_workspace_free(workspace *work) {
    for (size_t i = 0; i < sizeof work->all / sizeof *work->all; i++)
        chordal_free(work->all[i].bytes);
}

chordal_status chordal_pace(workspace *work, double operations) {
    if (work->threads) TRY(chordal_pool_status(work->threads));
    return work->clock ? watch_work(work->clock, operations) : CHORDAL_OK;
}

KERNEL size_t padded(size_t length) {
    return (length + VECTOR_ROWS - 1) / VECTOR_ROWS * VECTOR_ROWS;
}

/* The padding is gaps, whose terms are 0. */
KERNEL void gather(const uint16_t *cells, row_list list, size_t start, size_t length,
                   uint16_t *restrict out) {
    if (!list.rows) memcpy(out, cells + start, length * sizeof *out);
    else
        for (size_t r = 0; r < length; r++) out[r] = cells[list.rows[start + r]];
    for (size_t r = length; r < padded(length); r++) out[r] = GAP;
}

/* Each hinge is flat on the side of the middle, so that it differs from the number itself. */
KERNEL void expand_number(const direct_column *column, const uint16_t *restrict cells, int terms,
                          size_t length, int16_t *restrict out) {
    for (int t = 0; t < terms; t++, out += TERM_STRIDE) {
        int16_t knot = t ? column->knots[t - 1] : -HALF_RANGE;
        bool left = t && knot < column->knots[0];
        int16_t low = left ? -HALF_RANGE : knot, high = left ? knot : HALF_RANGE;
        for (size_t r = 0; r < length; r++) {
            int16_t value = (int16_t)(cells[r] - HALF_RANGE);
            value = MAX(value, low);
            value = MIN(value, high);
            out[r] = cells[r] == GAP ? 0 : value;
        }
    }
}

KERNEL void expand_category(const uint16_t *restrict cells, int terms, size_t length,
                            int16_t *restrict out) {
    for (uint16_t level = 1; level <= terms; level++, out += TERM_STRIDE) {
        uint16_t last = level < terms ? level : GAP - 1;
        for (size_t r = 0; r < length; r++) out[r] = (cells[r] >= level) & (cells[r] <= last);
    }
}

/* A product of two numbers is scaled back into their range. */
KERNEL void multiply_terms(const design_factor *f, bool by_number, const uint16_t *restrict cells,
                           size_t length, int16_t *restrict terms) {
    uint16_t level = (uint16_t)f->level;
    for (int t = 0; t < f->terms; t++, terms += TERM_STRIDE) {
        for (size_t r = 0; by_number && r < length; r++)
            terms[r] = (int16_t)(terms[r] * (cells[r] == GAP ? 0 : cells[r] - HALF_RANGE) /
                                 (HALF_RANGE + 1));
        for (size_t r = 0; !by_number && r < length; r++)
            terms[r] = cells[r] == level ? terms[r] : 0;
    }
}

KERNEL void expand(const direct_table *table, const design_factor *factors, int count,
                   row_list list, size_t start, size_t given_length, int16_t *chunk) {
    uint16_t cells[CHUNK_ROWS];
    size_t length = padded(given_length);
    for (const design_factor *f = factors; f < factors + count; f++) {
        const direct_column *column = &table->columns[f->column];
        int terms = f->terms - f->presence;
        gather(column->cells, list, start, given_length, cells);
        for (size_t r = 0; f->presence && r < length; r++) chunk[r] = cells[r] != GAP;
        chunk += f->presence * TERM_STRIDE;
        if (column->is_number) expand_number(column, cells, terms, length, chunk);
        else expand_category(cells, terms, length, chunk);
        if (f->times != NO_COLUMN) {
            gather(table->columns[f->times].cells, list, start, given_length, cells);
            multiply_terms(f, table->columns[f->times].is_number, cells, length, chunk);
        }
        chunk += (size_t)terms * TERM_STRIDE;
    }
}

DISPATCH(void, , chordal_expand,
         (const direct_table *table, const design_factor *factors, int count, row_list list,
          size_t start, size_t length, int16_t *chunk),
         expand, (table, factors, count, list, start, length, chunk))

KERNEL void add_scaled(double *restrict to, const double *restrict from, double scale,
                       size_t count) {
    for (size_t i = 0; i < count; i++) to[i] += scale * from[i];
}

DISPATCH(void, , chordal_add_scaled, (double *to, const double *from, double scale, size_t count),
         add_scaled, (to, from, scale, count))

KERNEL void widen(double *restrict to, const int16_t *restrict from, size_t count) {
    for (size_t i = 0; i < count; i++) to[i] = from[i];
}

DISPATCH(void, , chordal_widen, (double *to, const int16_t *from, size_t count), widen,
         (to, from, count))

/* Four terms at a time, so that the sums are loaded and stored less often. */
KERNEL void combine(double *restrict to, const double *restrict terms, size_t stride,
                    const double *scales, int count, size_t length) {
    int t = 0;
    for (const double *a = terms; t + 4 <= count; t += 4, a += 4 * stride)
        for (size_t r = 0; r < length; r++)
            to[r] += (scales[t] * a[r] + scales[t + 1] * a[stride + r]) +
                     (scales[t + 2] * a[2 * stride + r] + scales[t + 3] * a[3 * stride + r]);
    for (; t < count; t++) add_scaled(to, terms + t * stride, scales[t], length);
}

DISPATCH(void, , chordal_combine,
         (double *to, const double *terms, size_t stride, const double *scales, int count,
          size_t length),
         combine, (to, terms, stride, scales, count, length))

KERNEL double dot(const double *a, const double *b, size_t count) {
    lanes sums[4] = {{0}};
    size_t i = 0;
    for (; i + 4 * LANES <= count; i += 4 * LANES)
        for (size_t k = 0; k < 4; k++)
            sums[k] += *(const loose_lanes *)(a + i + k * LANES) *
                       *(const loose_lanes *)(b + i + k * LANES);
    lanes all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    double sum = LANE_SUM(all);
    for (; i < count; i++) sum += a[i] * b[i];
    return sum;
}

DISPATCH(double, return, chordal_dot, (const double *a, const double *b, size_t count), dot,
         (a, b, count))

KERNEL void multiply_whole(const int16_t *chunk, int height, int width, size_t length,
                           double *products) {
    for (int j = 0; j < width; j += BLOCK) {
        for (int i = 0; i < height && i <= j; i += BLOCK) {
            const int16_t *a = chunk + (size_t)i * TERM_STRIDE,
                          *b = chunk + (size_t)j * TERM_STRIDE;
            int32_t sums[BLOCK][BLOCK] = {{0}};
            for (size_t r = 0; r < padded(length); r++)
                for (size_t k = 0; k < BLOCK; k++)
                    for (size_t l = 0; l < BLOCK; l++)
                        sums[k][l] += a[k * TERM_STRIDE + r] * b[l * TERM_STRIDE + r];
            for (int k = 0; k < MIN(BLOCK, height - i); k++)
                for (int l = i == j ? k : 0; l < MIN(BLOCK, width - j); l++)
                    products[(size_t)(i + k) * width + j + l] += sums[k][l];
        }
    }
}

KERNEL void sum_whole(const int16_t *chunk, int width, size_t from, size_t to, double *sums) {
    for (int t = 0; t < width; t++, chunk += TERM_STRIDE) {
        int32_t sum = 0;
        for (size_t r = from; r < to; r++) sum += chunk[r];
        sums[t] += sum;
    }
    sums[width] += (double)(to - from);
}

/* `wide` has the terms, and then a row of weights and one of scratch. */
KERNEL void multiply_weighted(double *wide, int height, int width, size_t length,
                              double *products) {
    double *weights = wide + (size_t)width * length, *weighted = weights + length;
    for (int i = 0; i < height; i++) {
        for (size_t r = 0; r < length; r++) weighted[r] = weights[r] * wide[i * length + r];
        for (int j = i; j < width; j++)
            products[(size_t)i * width + j] += dot(weighted, wide + j * length, length);
    }
}

KERNEL void sum_weighted(const double *wide, int width, size_t length, size_t from, size_t to,
                         double *sums) {
    const double *weights = wide + (size_t)width * length;
    for (int t = 0; t < width; t++)
        sums[t] += dot(weights + from, wide + t * length + from, to - from);
    for (size_t r = from; r < to; r++) sums[width] += weights[r];
}

KERNEL chordal_status sum_products(workspace *work, const design_factor *factors, int count,
                                   int height, row_list list, double *products, double *sums) {
    const double *weights = work->table->weights;
    int width = count_terms(factors, count);
    size_t step = weights ? CHUNK_ROWS / 4 : CHUNK_ROWS, stratum = 0;
    int16_t *chunk;
    double *wide;
    CLAIM(chunk, work->chunk, (size_t)(width + BLOCK) * TERM_STRIDE);
    CLAIM(wide, work->wide_chunk, weights ? (size_t)(width + 2) * step : 0);
    for (size_t start = 0; start < list.count; start += step) {
        size_t length = MIN(step, list.count - start);
        chordal_expand(work->table, factors, count, list, start, length, chunk);
        if (weights) {
            for (size_t t = 0; t < (size_t)width; t++)
                widen(wide + t * length, chunk + t * TERM_STRIDE, length);
            for (size_t r = 0; r < length; r++)
                wide[width * length + r] = weights[row_at(list, start + r)];
            multiply_weighted(wide, height, width, length, products);
        } else {
            multiply_whole(chunk, height, width, length, products);
        }
        for (size_t from = 0, to; sums && from < length; from = to) {
            while (stratum_end(list, stratum) <= start + from) stratum++;
            to = MIN(stratum_end(list, stratum) - start, length);
            double *own = sums + stratum * (size_t)(width + 1);
            if (weights) sum_weighted(wide, width, length, from, to, own);
            else sum_whole(chunk, width, from, to, own);
        }
        TRY(chordal_pace(work, (double)length * width * (height + 16) / 16));
    }
    return CHORDAL_OK;
}

DISPATCH(chordal_status, return, chordal_sum_products,
         (workspace * work, const design_factor *factors, int count, int height, row_list list,
          double *products, double *sums),
         sum_products, (work, factors, count, height, list, products, sums))

void chordal_copy_correlations(const direct_table *table, const design_factor *factors, int above,
                               int count, size_t width, double *products) {
    for (int i = 0; i < above; products += factors[i++].terms * width) {
        int u = table->columns[factors[i].column].source;
        for (int j = 0, at = 0; j < count && factors[i].terms; at += factors[j++].terms) {
            int v = table->columns[factors[j].column].source;
            size_t place = triangle_start(MAX(u, v)) + (size_t)MIN(u, v);
            if (factors[j].terms)
                products[at] = table->weight * (u == v ? 1 : table->correlations->triangle[place]);
        }
    }
}

KERNEL int sweep(double *matrix, int height, size_t width, int first, int end,
                 const double *least) {
    int rank = 0;
    for (int i = first; i < end; i++) {
        double *row = matrix + i * width, scale = row[i] > least[i] ? 1 / sqrt(row[i]) : 0;
        for (size_t j = (size_t)i; j < width; j++) row[j] *= scale;
        rank += scale > 0;
        for (int k = i + 1; k < height; k++)
            if (row[k]) add_scaled(matrix + k * width + k, row + k, -row[k], width - (size_t)k);
    }
    return rank;
}

DISPATCH(int, return, chordal_sweep,
         (double *matrix, int height, size_t width, int first, int end, const double *least), sweep,
         (matrix, height, width, first, end, least))
