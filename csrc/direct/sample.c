/* A sample of a long table's rows, which their cells decide. So it is the same for any order of the
 * rows, and for counts in place of repeated rows, and a row more or less hardly changes it. */
#include "table.h"

/* A strength of 0.05 is ten standard errors in so many rows, even if a fifth of them have gaps. */
static const double SAMPLE_ROWS = 50000;

enum { SAMPLED_AT_ONCE = 1024 };

/* Rows with the same cells, and the weight of those that have been met. */
typedef struct distinct_row {
    uint64_t hash;
    double weight;
} distinct_row;

typedef struct row_sampler {
    const direct_table *table;
    distinct_row *slots;
    size_t slot_count;
    uint32_t *rows; /* one that is drawn twice is here twice */
    size_t count, capacity;
} row_sampler;

/* Equal rows are drawn at even steps of their weight, from a start that their hash gives. */
static chordal_status draw_row(row_sampler *s, size_t row, uint64_t hash) {
    size_t at = hash % s->slot_count;
    while (s->slots[at].weight > 0 && s->slots[at].hash != hash) at = (at + 1) % s->slot_count;
    random_stream lot = {hash};
    double start = random_unit(&lot), share = SAMPLE_ROWS / s->table->weight;
    double before = s->slots[at].weight;
    double after = before + (s->table->weights ? s->table->weights[row] : 1);
    s->slots[at] = (distinct_row){hash, after};
    size_t draws = (size_t)(start + share * after) - (size_t)(start + share * before);
    TRY(RESERVE(s->rows, s->capacity, s->count + draws));
    while (draws--) s->rows[s->count++] = (uint32_t)row;
    return CHORDAL_OK;
}

static chordal_status draw_rows(row_sampler *s, watch *clock) {
    const direct_table *table = s->table;
    for (size_t start = 0; start < table->rows; start += SAMPLED_AT_ONCE) {
        uint64_t hashes[SAMPLED_AT_ONCE] = {0};
        size_t length = MIN(SAMPLED_AT_ONCE, table->rows - start);
        for (int v = 0; v < table->count; v++) {
            const uint16_t *cells = table->columns[v].cells + start;
            for (size_t r = 0; r < length; r++) hashes[r] = scramble(hashes[r] + cells[r] + 1);
        }
        for (size_t r = 0; r < length; r++) TRY(draw_row(s, start + r, hashes[r]));
        TRY(watch_work(clock, (double)length * (table->count + 50)));
    }
    return CHORDAL_OK;
}

static chordal_status copy_rows(const row_sampler *s, arena *memory, direct_table *out) {
    direct_table sample = *s->table;
    sample.weight = (double)(sample.rows = s->count);
    sample.row_words = (s->count + 63) / 64;
    sample.weights = NULL;
    sample.columns = TAKE(memory, direct_column, sample.count);
    TRY(arena_status(memory));
    for (int v = 0; v < sample.count; v++) {
        const direct_column *whole = &s->table->columns[v];
        uint16_t *cells = TAKE(memory, uint16_t, sample.rows);
        TRY(arena_status(memory));
        for (size_t r = 0; r < sample.rows; r++) cells[r] = whole->cells[s->rows[r]];
        sample.columns[v] = *whole;
        TRY(chordal_set_cells(&sample, cells, memory, &sample.columns[v]));
    }
    *out = sample;
    return CHORDAL_OK;
}

chordal_status chordal_sample_rows(const direct_table *table, watch *clock, arena *memory,
                                   direct_table *out) {
    row_sampler s = {table, .slot_count = table->rows + table->rows / 2 + 1};
    if (!(s.slots = chordal_calloc(s.slot_count, sizeof *s.slots))) return CHORDAL_NO_MEMORY;
    chordal_status status = draw_rows(&s, clock);
    if (!status) status = copy_rows(&s, memory, out);
    chordal_free(s.slots);
    chordal_free(s.rows);
    return status;
}
