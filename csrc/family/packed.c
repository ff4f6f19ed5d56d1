#include "packed.h"

#include "../base/cpu.h"

enum { MOST_BITS = 16, RING_WORDS = 1 << 20, INDEX_SLOTS = 1 << 15, TALLIED_ROWS = 1024 };

/* The sets of one intersection must all fit the part of the ring that is safe. */
enum { MOST_PROJECTED_WORDS = RING_WORDS / 4 / MOST_BITS };

/* A missing smaller table is counted first if its column is uncommon in at most this share of rows.
 */
static const double WORTH_SUBTRACTING = 0.7;

/* Roughly, in cycles. They only decide how a table is counted. */
static const double ROW_COST = 10, SCAN_COST = 12, INTERSECTION_COST = 12, WORD_COST = 0.6;

typedef uint32_t MAY_ALIAS tally;

static ring open_ring(arena *memory) {
    ring_entry *index = TAKE(memory, ring_entry, INDEX_SLOTS);
    word *words = TAKE_UNSET(memory, word, RING_WORDS);
    chordal_prefer_huge_pages(words, RING_WORDS * sizeof *words);
    return (ring){index, words, RING_WORDS};
}

void chordal_store_open(table_store *store, const packed_table *table, arena *memory) {
    *store = (table_store){.table = table};
    if (!table->rows) return;
    store->tables = open_ring(memory);
    store->projections = open_ring(memory);
    store->chosen =
        TAKE(memory, word,
             table->row_words + (MOST_BITS + 1) * MIN(table->row_words, MOST_PROJECTED_WORDS));
    store->list = TAKE(memory, uint32_t, 2 * (TALLIED_ROWS + 72));
}

/* What is found stays there until a quarter of the ring has been written again. */
static word *find_block(const ring *r, fingerprint print) {
    const ring_entry *entry = &r->index[print.low % INDEX_SLOTS];
    bool there =
        fingerprint_equal(entry->print, print) && r->written - entry->start <= RING_WORDS / 2;
    return there ? r->words + entry->start % RING_WORDS : NULL;
}

static word *new_block(ring *r, fingerprint print, size_t words) {
    size_t left = RING_WORDS - r->written % RING_WORDS;
    if (left < words) r->written += left;
    r->index[print.low % INDEX_SLOTS] = (ring_entry){print, r->written};
    word *block = r->words + r->written % RING_WORDS;
    r->written += words;
    return memset(block, 0, words * sizeof *block);
}

/* Columns in ascending order. The first takes the lowest bits of a cell's index. */
typedef struct axes {
    int count, bits;
    const packed_column *column[MOST_BITS];
    fingerprint print;
    const tally *smaller[MOST_BITS]; /* the table without each, if it is to be subtracted from */
} axes;

static void add_packed_axis(axes *of, const packed_column *own) {
    int at = of->count++;
    for (; at && of->column[at - 1] > own; at--) of->column[at] = of->column[at - 1];
    of->column[at] = own;
    of->bits += own->bits;
    of->print = fingerprint_sum(of->print, own->print);
}

static const tally *find_without(const table_store *store, const axes *of, int axis) {
    fingerprint part = of->column[axis]->print;
    return (tally *)find_block(&store->tables,
                               (fingerprint){of->print.low - part.low, of->print.high - part.high});
}

/* The bits of a word that a mask chooses, moved together. */
typedef word bit_extractor(word bits, word mask);

KERNEL word extract_portable(word bits, word mask) {
    word found = 0;
    for (int at = 0; mask; mask &= mask - 1, at++)
        found |= (word)((bits & mask & -mask) != 0) << at;
    return found;
}

#ifdef X86_KERNELS
FOR_AVX2 static inline word extract_avx2(word bits, word mask) { return _pext_u64(bits, mask); }
#else
#define extract_avx2 extract_portable
#endif

KERNEL void tally_rows(table_store *store, const axes *of, size_t count, bit_extractor *extract,
                       tally *table) {
    const packed_table *packed = store->table;
    const uint32_t *rows = store->list, *weights = packed->weights;
    uint32_t *cells = memset(store->list + TALLIED_ROWS + 72, 0, count * sizeof *cells);
    for (int axis = 0, offset = 0; axis < of->count;) {
        int own_lane = of->column[axis]->lane;
        const word *lane = packed->lanes + (size_t)own_lane * packed->rows;
        word mask = 0;
        for (; axis < of->count && of->column[axis]->lane == own_lane; axis++)
            mask |= (bit_of(of->column[axis]->bits) - 1) << of->column[axis]->shift;
        for (size_t i = 0; i < count; i++)
            cells[i] |= (uint32_t)extract(lane[rows[i]], mask) << offset;
        offset += count_bits(mask);
    }
    for (size_t i = 0; i < count; i++) table[cells[i]] += weights ? weights[rows[i]] : 1;
}

/* Rows are listed four at a time, past the end if need be, which spares most branches. */
KERNEL void count_by_rows(table_store *store, const axes *of, bit_extractor *extract,
                          tally *table) {
    size_t count = 0, words = store->table->row_words;
    word *restrict chosen = memset(store->chosen, 0xff, words * sizeof *chosen);
    chosen[words - 1] >>= -store->table->rows % 64;
    for (int axis = 0; axis < of->count; axis++) {
        const word *restrict uncommon = of->column[axis]->uncommon;
        if (of->smaller[axis])
            for (size_t at = 0; at < words; at++) chosen[at] &= uncommon[at];
    }
    for (size_t at = 0; at < words; at++) {
        word bits = chosen[at];
        uint32_t *next = store->list + count;
        count += (size_t)count_bits(bits);
        while (bits)
            for (int i = 0; i < 4; i++, bits &= bits - 1)
                *next++ = (uint32_t)(64 * at) + (uint32_t)lowest_bit(bits | bit_of(63));
        if (count >= TALLIED_ROWS) tally_rows(store, of, count, extract, table), count = 0;
    }
    tally_rows(store, of, count, extract, table);
}

static size_t projected_words(const packed_column *pivot) {
    return (pivot->uncommon_rows / 64 / VECTOR_WORDS + 1) * VECTOR_WORDS;
}

/* A column's planes, on the uncommon rows of a pivot alone. */
KERNEL const word *project_planes(table_store *store, const packed_column *own,
                                  const packed_column *pivot, bit_extractor *extract) {
    fingerprint print = {own->print.low + 2 * pivot->print.high,
                         own->print.high + 2 * pivot->print.low};
    word *planes = find_block(&store->projections, print);
    if (planes) return planes;
    size_t words = store->table->row_words, length = projected_words(pivot);
    planes = new_block(&store->projections, print, (size_t)own->bits * length);
    for (size_t bit = 0; bit < (size_t)own->bits; bit++) {
        word *to = planes + bit * length, begun = 0;
        const word *from = own->planes + bit * words, *masks = pivot->uncommon;
        for (size_t at = 0, filled = 0; at < words; at++) {
            word bits = extract(from[at], masks[at]);
            *to = begun |= bits << filled;
            size_t now = filled + (size_t)count_bits(masks[at]);
            begun = now < 64 ? begun : bits >> 1 >> (63 - filled);
            to += now / 64, filled = now % 64;
        }
        *to = begun;
    }
    return planes;
}

typedef uint64_t intersector(const word *a, const word *b, word *both, size_t words);

/* First each cell gets the rows that have at least its bits. Binary columns that are subtracted are
 * 1 in all rows that count, so they need no choice. */
KERNEL void count_by_planes(table_store *store, const axes *of, const packed_column *pivot,
                            bit_extractor *extract, intersector *intersect, tally *table) {
    size_t length = projected_words(pivot), fixed = 0, place[MOST_BITS], cell[MOST_BITS + 1];
    const word *planes[MOST_BITS];
    word *sets = memset(store->chosen, 0xff, length * sizeof *sets);
    uint32_t rows = (uint32_t)pivot->uncommon_rows;
    int free_bits = 0, choice[MOST_BITS + 1];
    for (int axis = 0, offset = 0; axis < of->count; offset += of->column[axis++]->bits) {
        const packed_column *own = of->column[axis];
        bool is_fixed = of->smaller[axis] && own->bits == 1;
        fixed |= (size_t)is_fixed << offset;
        if (is_fixed && own == pivot) continue;
        const word *own_planes = project_planes(store, own, pivot, extract);
        if (is_fixed) {
            rows = (uint32_t)intersect(sets, own_planes, sets, length);
        }
        for (int bit = 0; bit < own->bits && !is_fixed; bit++) {
            planes[free_bits] = own_planes + (size_t)bit * length;
            place[free_bits++] = (size_t)1 << (offset + bit);
        }
    }
    table[cell[0] = fixed] = rows;
    choice[0] = 0;
    for (int depth = 0; depth >= 0 && rows;) {
        int bit = choice[depth]++;
        if (bit == free_bits) {
            depth--;
            continue;
        }
        word *set = sets + (size_t)depth * length;
        cell[depth + 1] = cell[depth] + place[bit];
        tally *found = &table[cell[depth + 1]];
        if (bit + 1 == free_bits) *found = (uint32_t)intersect(set, planes[bit], NULL, length);
        else if ((*found = (uint32_t)intersect(set, planes[bit], set + length, length)))
            choice[++depth] = bit + 1;
    }
    size_t all_free = (((size_t)1 << of->bits) - 1) ^ fixed;
    for (int bit = 0; bit < free_bits && rows; bit++)
        for (size_t others = all_free ^ place[bit], with = others;; with = (with - 1) & others) {
            table[fixed + with] -= table[fixed + with + place[bit]];
            if (!with) break;
        }
}

/* Level 0 of an axis gets what the smaller table has, less the other levels. */
KERNEL void subtract(tally *restrict table, const tally *restrict smaller, int bits, int offset,
                     int own_bits) {
    size_t inner = (size_t)1 << offset, levels = (size_t)1 << own_bits;
    if (levels == 2 && inner < 8) {
        for (size_t i = 0; i < (size_t)1 << (bits - 1); i++) {
            size_t cell = i + (i & -inner);
            table[cell] = smaller[i] - table[cell + inner];
        }
        return;
    }
    for (const tally *end = table + ((size_t)1 << bits); table < end;
         table += inner * levels, smaller += inner) {
        for (size_t i = 0; i < inner; i++) table[i] = smaller[i] - table[inner + i];
        for (size_t level = 2; level < levels; level++)
            for (size_t i = 0; i < inner; i++) table[i] -= table[level * inner + i];
    }
}

/* Returns the rarest column that is to be subtracted, if planes are the quicker way. */
static const packed_column *pivot_for(const packed_table *packed, const axes *of) {
    const packed_column *pivot = NULL;
    double rows = (double)packed->rows, sets = (double)((size_t)1 << of->bits);
    for (int axis = 0; axis < of->count; axis++) {
        const packed_column *own = of->column[axis];
        if (!of->smaller[axis]) continue;
        rows *= MIN(1, (pivot ? 2.0 : 1.0) * (double)own->uncommon_rows / (double)packed->rows);
        sets /= own->bits == 1 ? 2 : 1;
        if (!pivot || own->uncommon_rows < pivot->uncommon_rows) pivot = own;
    }
    if (!pivot || packed->weights ||
        projected_words(pivot) >= MIN(packed->row_words, MOST_PROJECTED_WORDS))
        return NULL;
    double by_planes = sets * (INTERSECTION_COST + WORD_COST * (double)projected_words(pivot));
    return by_planes < ROW_COST * rows + SCAN_COST * (double)packed->row_words ? pivot : NULL;
}

KERNEL const tally *count_table(table_store *store, const axes *of, bit_extractor *extract,
                                intersector *intersect) {
    tally *table = (tally *)new_block(&store->tables, of->print, ((size_t)1 << of->bits) / 2 + 1);
    const packed_column *pivot = pivot_for(store->table, of);
    if (pivot) count_by_planes(store, of, pivot, extract, intersect, table);
    else count_by_rows(store, of, extract, table);
    for (int axis = 0, offset = 0; axis < of->count; offset += of->column[axis++]->bits)
        if (of->smaller[axis])
            subtract(table, of->smaller[axis], of->bits, offset, of->column[axis]->bits);
    return table;
}

FOR_AVX2 INLINE_CALLEES static const tally *count_table_avx2(table_store *store, const axes *of) {
    return count_table(store, of, extract_avx2, bits_in_both_avx2);
}

static const tally *find_or_count(table_store *store, axes *of) {
    for (int axis = 0; axis < of->count; axis++)
        PREFETCH(&store->tables.index[(of->print.low - of->column[axis]->print.low) % INDEX_SLOTS]);
    const tally *found = (tally *)find_block(&store->tables, of->print);
    if (found) return found;
    int rarest = 0;
    for (int axis = 0; axis < of->count; axis++) {
        if ((of->smaller[axis] = find_without(store, of, axis))) found = of->smaller[axis];
        if (of->column[axis]->uncommon_rows < of->column[rarest]->uncommon_rows) rarest = axis;
    }
    if (of->count && !found &&
        (double)of->column[rarest]->uncommon_rows <
            WORTH_SUBTRACTING * (double)store->table->rows) {
        axes rest;
        rest.count = rest.bits = 0, rest.print = (fingerprint){1, 1};
        for (int axis = 0; axis < of->count; axis++)
            if (axis != rarest) add_packed_axis(&rest, of->column[axis]);
        of->smaller[rarest] = find_or_count(store, &rest);
    }
    return chordal_cpu_level() >= CPU_AVX2
               ? count_table_avx2(store, of)
               : count_table(store, of, extract_portable, bits_in_both_portable);
}

const uint32_t *chordal_count_packed(table_store *store, const int *columns, int count,
                                     size_t *cells) {
    if (!store->table->rows) return NULL;
    axes of;
    of.count = of.bits = 0, of.print = (fingerprint){1, 1};
    for (int i = 0; i < count; i++) {
        const packed_column *own = &store->table->columns[columns[i]];
        if (of.bits + own->bits > MOST_BITS) return NULL;
        if (own->bits) add_packed_axis(&of, own);
    }
    *cells = (size_t)1 << of.bits;
    return find_or_count(store, &of);
}
