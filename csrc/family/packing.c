/* From a coded table to a packed one. */
#include "../base/cpu.h"
#include "packed.h"

enum { PACKED_ROWS = 512 };

/* Planes are of no use with weights, so rows are merged only if that leaves at most this share. */
static const double MERGED_SHARE = 0.1;

/* Returns the number of words in a row. No code straddles a quarter of a word. */
static int place_columns(packed_table *packed, const coded_table *table, int columns) {
    int at = 0;
    for (int v = 0; v < columns; v++) {
        int bits = 0;
        while ((uint32_t)1 << bits < table->columns[v].levels) bits++;
        if (at % 16 + bits > 16) at += 16 - at % 16;
        packed->columns[v] =
            (packed_column){at / 64, at % 64, bits, .print = fingerprint_of((uint64_t)v)};
        at += bits;
    }
    return at / 64 + 1;
}

KERNEL void pack_block(const packed_table *packed, const coded_table *table, int columns,
                       size_t start, size_t rows, word *lanes) {
    for (int v = 0; v < columns;) {
        const packed_column *first = &packed->columns[v], *own = first;
        uint16_t quarter[PACKED_ROWS] = {0};
        for (; v < columns && own->lane == first->lane && own->shift / 16 == first->shift / 16;
             v++, own++) {
            const uint16_t *codes = table->columns[v].codes + start,
                           place = (uint16_t)(1 << own->shift % 16);
            for (size_t r = 0; r < rows; r++)
                quarter[r] = (uint16_t)(quarter[r] + codes[r] * place);
        }
        word *to = lanes + (size_t)first->lane * table->rows + start;
        for (size_t r = 0, shift = (size_t)first->shift / 16 * 16; r < rows; r++)
            to[r] |= (word)quarter[r] << shift;
    }
}

/* Writes, for each row, the first that is equal to it. Returns how many are their own. */
static size_t find_equal_rows(const word *lanes, int lane_count, size_t rows, uint32_t *first,
                              uint64_t *hashes, uint32_t *slots, size_t mask) {
    size_t distinct = 0;
    for (const word *lane = lanes; lane < lanes + (size_t)lane_count * rows; lane += rows)
        for (size_t r = 0; r < rows; r++) hashes[r] = scramble(hashes[r] + lane[r]);
    for (size_t r = 0; r < rows; r++) {
        for (size_t slot = hashes[r] & mask;; slot = (slot + 1) & mask) {
            if (!slots[slot]) slots[slot] = (uint32_t)r + 1, distinct++;
            size_t other = first[r] = slots[slot] - 1;
            bool same = hashes[other] == hashes[r];
            for (int i = 0; i < lane_count && same && other != r; i++)
                same = lanes[(size_t)i * rows + other] == lanes[(size_t)i * rows + r];
            if (same) break;
        }
    }
    return distinct;
}

/* Sets the rows and the weights, and moves the lanes together. */
static chordal_status merge_rows(packed_table *packed, const coded_table *table, word *lanes,
                                 int lane_count, arena *memory, arena *scratch) {
    size_t rows = packed->rows = table->rows, slot_count = 2;
    while (slot_count < 2 * rows) slot_count *= 2;
    uint32_t *first = TAKE(scratch, uint32_t, rows), *slots = TAKE(scratch, uint32_t, slot_count);
    uint64_t *hashes = TAKE(scratch, uint64_t, rows);
    TRY(arena_status(scratch));
    size_t distinct =
        find_equal_rows(lanes, lane_count, rows, first, hashes, slots, slot_count - 1);
    double weight = table->weights ? 0 : (double)rows;
    for (size_t r = 0; table->weights && r < rows; r++) weight += table->weights[r];
    bool pays = (double)distinct <= MERGED_SHARE * weight;
    packed->plain_rows = pays ? (double)distinct : weight;
    if (!table->weights && !pays) return CHORDAL_OK;
    uint32_t *weights = TAKE(memory, uint32_t, distinct), *new_place = slots, next = 0;
    TRY(arena_status(memory));
    for (size_t r = 0; r < rows; r++) {
        if (first[r] == r) new_place[r] = next++;
        weights[new_place[first[r]]] += table->weights ? (uint32_t)table->weights[r] : 1;
    }
    word *to = lanes;
    for (const word *lane = lanes; lane < lanes + (size_t)lane_count * rows; lane += rows)
        for (size_t r = 0; r < rows; r++)
            if (first[r] == r) *to++ = lane[r];
    packed->rows = distinct, packed->weights = weights;
    return CHORDAL_OK;
}

/* Of a 64 by 64 matrix of bits, by exchanging ever smaller blocks. */
KERNEL void transpose(word *matrix) {
    word mask = 0xffffffff;
    for (int half = 32; half; half /= 2, mask ^= mask << half)
        for (int block = 0; block < 64; block += 2 * half)
            for (int i = block; i < block + half; i++) {
                word differing = ((matrix[i] >> half) ^ matrix[i + half]) & mask;
                matrix[i] ^= differing << half, matrix[i + half] ^= differing;
            }
}

KERNEL void fill_planes(packed_table *packed, int columns, size_t at, word *sets) {
    word matrix[64];
    for (int v = 0, lane = -1; v < columns; v++) {
        packed_column *own = &packed->columns[v];
        if (own->lane != lane) {
            memset(matrix, 0, sizeof matrix);
            memcpy(matrix, packed->lanes + (size_t)(lane = own->lane) * packed->rows + 64 * at,
                   MIN(64, packed->rows - 64 * at) * sizeof(word));
            transpose(matrix);
        }
        word rows = 0;
        own->planes = sets;
        for (int bit = 0; bit < own->bits; bit++, sets += packed->row_words)
            rows |= sets[at] = matrix[own->shift + bit];
        own->uncommon = own->bits > 1 ? sets : own->planes;
        if (own->bits > 1) sets[at] = rows, sets += packed->row_words;
        own->uncommon_rows += (size_t)count_bits(rows);
    }
}

KERNEL chordal_status pack(packed_table *packed, const coded_table *table, int columns,
                           watch *clock, arena *memory, arena *scratch) {
    int lane_count = place_columns(packed, table, columns);
    word *lanes = TAKE(memory, word, (size_t)lane_count * table->rows);
    TRY(arena_status(memory));
    for (size_t start = 0; start < table->rows; start += PACKED_ROWS) {
        pack_block(packed, table, columns, start, MIN(PACKED_ROWS, table->rows - start), lanes);
        TRY(watch_step(clock));
    }
    TRY(merge_rows(packed, table, lanes, lane_count, memory, scratch));
    packed->lanes = lanes, packed->row_words = (packed->rows + 63) / 64;
    size_t set_count = 0;
    for (int v = 0; v < columns; v++)
        set_count += (size_t)packed->columns[v].bits + (packed->columns[v].bits > 1);
    word *sets = TAKE(memory, word, set_count * packed->row_words);
    TRY(arena_status(memory));
    for (size_t at = 0; at < packed->row_words; at++) fill_planes(packed, columns, at, sets);
    return CHORDAL_OK;
}

FOR_AVX2 static chordal_status pack_avx2(packed_table *packed, const coded_table *table,
                                         int columns, watch *clock, arena *memory, arena *scratch) {
    return pack(packed, table, columns, clock, memory, scratch);
}

chordal_status chordal_pack_table(packed_table *packed, const coded_table *table, int columns,
                                  watch *clock, arena *memory) {
    arena scratch = {0};
    packed->columns = TAKE(memory, packed_column, columns);
    TRY(arena_status(memory));
    chordal_status status = chordal_cpu_level() >= CPU_AVX2
                                ? pack_avx2(packed, table, columns, clock, memory, &scratch)
                                : pack(packed, table, columns, clock, memory, &scratch);
    chordal_arena_free(&scratch);
    return status;
}
