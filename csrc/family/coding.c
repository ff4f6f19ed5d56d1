/* From the caller's codes to a coded_table. */
#include "counting.h"

enum { ALL_CODES = 65536, MOST_LEVELS_WITH_BITSETS = 33, FEW_LEVELS = 5 };

typedef struct level {
    double total;
    uint32_t appearance;
    uint16_t code;
} level;

/* Ties go by first appearance, so that what the levels are called makes no difference. */
static int heavier_level_first(const void *left, const void *right) {
    const level *a = left, *b = right;
    if (a->total != b->total) return a->total > b->total ? -1 : 1;
    return a->appearance < b->appearance ? -1 : 1;
}

typedef struct coder {
    size_t rows;
    const double *weights;
    bool gaps;
    level *levels;
    uint32_t *place; /* by code: 1 + its index in `levels`, or 0; all 0 between columns */
    uint16_t *room;  /* for the codes of the columns to come, zeroed */
} coder;

/* Each column starts on a cache line. The spare one keeps them out of each other's cache sets. */
static size_t padded_codes(const coded_table *table) { return (table->rows / 32 + 2) * 32; }

/* The rows that have a code, in a table without weights. */
KERNEL size_t rows_with(const uint16_t *codes, size_t rows, uint16_t code) {
    size_t total = 0;
    for (size_t start = 0; start < rows; start += UINT16_MAX) {
        uint16_t found = 0;
        for (size_t r = start; r < MIN(start + UINT16_MAX, rows); r++) found += codes[r] == code;
        total += found;
    }
    return total;
}

/* With few levels, a vectorised pass for each is quicker than one pass for all. Returns how many
 * there are, or 0 if there are more. */
static uint32_t list_few_levels(coder *c, const uint16_t *codes) {
    uint32_t count = 0;
    size_t left = c->rows;
    for (size_t r = 0; left && count < FEW_LEVELS; r++) {
        if (c->place[codes[r]]) continue;
        size_t total = rows_with(codes + r, c->rows - r, codes[r]);
        c->levels[count] = (level){(double)total, count, codes[r]};
        c->place[codes[r]] = ++count;
        left -= total;
    }
    for (uint32_t i = 0; i < count && left; i++) c->place[c->levels[i].code] = 0;
    return left ? 0 : count;
}

static uint32_t rank_levels(coder *c, const uint16_t *codes) {
    uint32_t count = c->weights ? 0 : list_few_levels(c, codes);
    for (size_t r = count ? c->rows : 0; r < c->rows; r++) {
        double weight = c->weights ? c->weights[r] : 1;
        if (weight == 0) continue;
        if (!c->place[codes[r]]) {
            c->levels[count] = (level){0, count, codes[r]};
            c->place[codes[r]] = ++count;
        }
        c->levels[c->place[codes[r]] - 1].total += weight;
    }
    chordal_sort(c->levels, count, sizeof *c->levels, heavier_level_first);
    for (uint32_t i = 0; i < count; i++) c->place[c->levels[i].code] = i + 1;
    return count;
}

/* The multiplication gathers the lowest bit of each of eight bytes. */
static word bits_of_level(const uint16_t *codes, uint16_t code) {
    uint8_t flags[64];
    word bits = 0;
    for (int r = 0; r < 64; r++) flags[r] = codes[r] == code;
    for (int byte = 0; byte < 8; byte++) {
        word eight = 0;
        for (int i = 0; i < 8; i++) eight |= (word)flags[8 * byte + i] << 8 * i;
        bits |= (eight * 0x0102040810204080u >> 56) << 8 * byte;
    }
    return bits;
}

static void fill_bitsets(word *bitsets, const uint16_t *codes, uint32_t levels,
                         const coded_table *table) {
    size_t start = 0;
    for (; levels <= FEW_LEVELS && start + 64 <= table->rows; start += 64)
        for (uint16_t l = 1; l < levels; l++)
            bitsets[(l - 1u) * table->row_words + start / 64] = bits_of_level(codes + start, l);
    for (; start < table->rows; start += 64) {
        word bits[MOST_LEVELS_WITH_BITSETS];
        memset(bits, 0, levels * sizeof *bits);
        for (size_t r = start; r < MIN(start + 64, table->rows); r++)
            bits[codes[r]] |= bit_of((int)(r & 63));
        for (uint32_t l = 1; l < levels; l++)
            bitsets[(l - 1) * table->row_words + start / 64] = bits[l];
    }
}

static chordal_status code_column(coder *c, const uint16_t *given, const coded_table *table,
                                  arena *memory, coded_column *column) {
    uint32_t levels = rank_levels(c, given);
    bool with_bitsets = !table->weights && levels <= MOST_LEVELS_WITH_BITSETS;
    uint16_t *restrict codes = c->room;
    c->room += padded_codes(table);
    double *totals = TAKE(memory, double, levels);
    uint16_t *given_codes = TAKE(memory, uint16_t, levels);
    word *bitsets = with_bitsets ? TAKE(memory, word, (levels - 1) * table->row_words) : NULL;
    TRY(arena_status(memory));
    bool few = !c->weights && levels <= FEW_LEVELS;
    for (uint16_t l = 1; few && l < levels; l++) {
        uint16_t code = c->levels[l].code;
        for (size_t r = 0, rows = c->rows; r < rows; r++) codes[r] |= given[r] == code ? l : 0;
    }
    for (size_t r = 0, kept = 0; !few && r < c->rows; r++)
        if (!c->weights || c->weights[r] > 0) codes[kept++] = (uint16_t)(c->place[given[r]] - 1);
    uint32_t gap = c->gaps ? c->place[CHORDAL_MISSING_CODE] : 0;
    for (uint32_t l = 0; l < levels; l++) {
        totals[l] = c->levels[l].total;
        given_codes[l] = c->levels[l].code;
        c->place[c->levels[l].code] = 0;
    }
    if (bitsets) fill_bitsets(bitsets, codes, levels, table);
    *column =
        (coded_column){levels, gap > 0, (uint16_t)(gap - 1), codes, bitsets, totals, given_codes};
    return CHORDAL_OK;
}

chordal_status chordal_code_table(coded_table *table, int columns, size_t rows,
                                  const uint16_t *const *codes, const double *weights, bool gaps,
                                  watch *clock, arena *memory) {
    double *kept = weights ? TAKE(memory, double, rows) : NULL;
    *table =
        (coded_table){.rows = weights ? 0 : rows, .columns = TAKE(memory, coded_column, columns)};
    TRY(arena_status(memory));
    for (size_t r = 0; weights && r < rows; r++) {
        if (weights[r] > 0) kept[table->rows++] = weights[r];
        if (weights[r] > 0 && weights[r] != 1) table->weights = kept;
    }
    table->row_words = (table->rows + 64 * VECTOR_WORDS - 1) / (64 * VECTOR_WORDS) * VECTOR_WORDS;

    arena scratch = {0};
    coder c = {rows, weights, gaps, TAKE(&scratch, level, MIN(rows, ALL_CODES)), NULL, NULL};
    c.place = TAKE(&scratch, uint32_t, ALL_CODES);
    size_t coded = 0;
    for (int v = 0; v < columns; v++) coded += codes[v] != NULL;
    c.room = chordal_arena_take(memory, coded, padded_codes(table) * sizeof *c.room);
    chordal_prefer_huge_pages(c.room, coded * padded_codes(table) * sizeof *c.room);
    chordal_status status = c.room ? arena_status(&scratch) : CHORDAL_NO_MEMORY;
    for (int v = 0; v < columns && !status && !(status = watch_step(clock)); v++)
        if (codes[v]) status = code_column(&c, codes[v], table, memory, &table->columns[v]);
    chordal_arena_free(&scratch);
    return status;
}

coded_table chordal_view_codes(const code_table *table, arena *memory) {
    coded_table view = {.rows = table->rows,
                        .weights = table->weights,
                        .columns = TAKE(memory, coded_column, table->columns)};
    for (int v = 0; v < table->columns && view.columns; v++)
        view.columns[v] =
            (coded_column){.levels = (uint32_t)table->levels[v], .codes = table->codes[v]};
    return view;
}
