#include "mixed_columns.h"

#include <math.h>

#include "../base/pool.h"

/* Scores are taken for those of a latent variable if one value is this common. */
static const double COMMON_VALUE = 0.1;

/* Columns lie a little further apart than their length, or they would share their cache lines. */
enum { COLUMN_GAP = 24 };

/* Below this many cells, threads take longer to start than the work does. */
static const double CELLS_FOR_THREADS = 1e5;

/* Arenas are for one thread, so each column's memory is taken before the workers start. */
typedef struct column_room {
    double *values; /* NULL for categories */
    word *present, *off_atom;
    chordal_status status;
} column_room;

typedef struct column_job {
    mixed_oracle *oracle;
    size_t rows;
    const chordal_column *given;
    const double *weights;
    column_room *rooms;
} column_job;

static size_t padded_rows(const mixed_oracle *oracle) { return 64 * oracle->table.row_words; }

static chordal_status copy_numbers(const column_job *job, int v) {
    const double *given = job->given[v].values, *weights = job->weights;
    double *values = job->rooms[v].values;
    size_t kept = 0;
    for (size_t r = 0; r < job->rows; r++) {
        REQUIRE(!isinf(given[r]),
                "table[%d].values[%zu] is %g, and must be finite, or NaN for a gap", v, r,
                given[r]);
        if (!weights || weights[r] > 0) values[kept++] = given[r];
    }
    memset(values + kept, 0, (padded_rows(job->oracle) - kept) * sizeof *values);
    return CHORDAL_OK;
}

static void mark_rows_off_atom(mixed_column *column, size_t rows, word *off) {
    for (size_t r = 0; r < rows; r++) {
        double value = column->values[r];
        off[r / 64] |= (word)(!isnan(value) && value != column->link.commonest_score) << r % 64;
    }
    column->off_atom = off;
}

/* Moves the gaps into a bitset, and returns how many they are. */
static size_t standardise_numbers(column_shape by, size_t rows, double *values, word *present) {
    size_t gaps = rows;
    for (size_t start = 0; start < rows; start += 64) {
        double *own = values + start;
        size_t count = MIN(64, rows - start);
        word there = 0;
        for (size_t r = 0; r < count; r++) there |= (word)(own[r] == own[r]) << r;
        for (size_t r = 0; r < count; r++) own[r] = (own[r] * by.shrink - by.mean) * by.scale;
        for (word missing = ~there; missing; missing &= missing - 1) own[lowest_bit(missing)] = 0;
        present[start / 64] = there, gaps -= (size_t)count_bits(there);
    }
    return gaps;
}

static chordal_status prepare_numbers(const column_job *job, int v) {
    const coded_table *table = &job->oracle->table;
    mixed_column *column = &job->oracle->columns[v];
    column_room room = job->rooms[v];
    TRY(copy_numbers(job, v));
    column->values = room.values;
    column->link.hermite[0] = 1;
    if (job->given[v].kind == CHORDAL_RANKS)
        TRY(chordal_normal_scores(room.values, table->rows, table->weights, room.values,
                                  &column->link));
    TRY(chordal_measure_shape(room.values, table->rows, table->weights, &column->shape));
    column_shape by = column->shape;
    column->tied = by.scale > 0 && column->link.commonest >= MAX(COMMON_VALUE, 2 / by.weight);
    if (column->tied && column->link.runner_up < COMMON_VALUE / 2)
        mark_rows_off_atom(column, table->rows, room.off_atom);
    if (standardise_numbers(by, table->rows, room.values, room.present))
        column->present = room.present;
    job->oracle->levels[v] = 1 + (by.scale > 0);
    return CHORDAL_OK;
}

static void prepare_categories(const column_job *job, int v) {
    const coded_column *coded = &job->oracle->table.columns[v];
    word *present = job->rooms[v].present;
    job->oracle->levels[v] = real_levels(coded);
    if (!coded->has_gaps) return;
    for (size_t r = 0; r < job->oracle->table.rows; r++)
        present[r / 64] |= (word)(coded->codes[r] != coded->gap) << r % 64;
    job->oracle->columns[v].present = present;
}

static void prepare_mixed_column(void *context, int worker, size_t index) {
    const column_job *job = context;
    (void)worker;
    if (job->rooms[index].values) job->rooms[index].status = prepare_numbers(job, (int)index);
    else prepare_categories(job, (int)index);
}

static chordal_status take_column_rooms(const column_job *job) {
    mixed_oracle *oracle = job->oracle;
    arena *memory = &oracle->base.base.memory;
    int n = oracle->base.base.nodes;
    size_t numbers = 0, stride = padded_rows(oracle) + COLUMN_GAP, words = oracle->table.row_words;
    for (int v = 0; v < n; v++) numbers += job->given[v].kind != CHORDAL_CATEGORIES;
    if (numbers > SIZE_MAX / stride) return CHORDAL_NO_MEMORY;
    double *values = TAKE_UNSET(memory, double, numbers *stride);
    double *weights = TAKE(memory, double, padded_rows(oracle));
    word *sets = TAKE(memory, word, ((size_t)n + numbers) * words);
    oracle->columns = TAKE(memory, mixed_column, n);
    oracle->levels = TAKE(memory, double, n);
    TRY(arena_status(memory));
    chordal_prefer_huge_pages(values, numbers * stride * sizeof *values);
    for (size_t r = 0; r < oracle->table.rows; r++)
        weights[r] = oracle->table.weights ? oracle->table.weights[r] : 1;
    oracle->weights = weights;
    for (int v = 0; v < n; v++) {
        job->rooms[v].present = sets, sets += words;
        if (job->given[v].kind == CHORDAL_CATEGORIES) continue;
        job->rooms[v].off_atom = sets, sets += words;
        job->rooms[v].values = values, values += stride;
    }
    return CHORDAL_OK;
}

chordal_status chordal_prepare_mixed_columns(mixed_oracle *oracle, size_t rows,
                                             const chordal_column *given, const double *weights,
                                             watch *clock) {
    int n = oracle->base.base.nodes;
    int workers = (double)rows * n < CELLS_FOR_THREADS ? 1 : MAX(oracle->options.workers, 1);
    column_job job = {oracle, rows, given, weights,
                      chordal_calloc((size_t)n + 1, sizeof *job.rooms)};
    pool *threads = NULL;
    chordal_status status = job.rooms ? take_column_rooms(&job) : CHORDAL_NO_MEMORY;
    if (!status) status = chordal_pool_new(workers, &threads);
    if (!status) status = chordal_pool_run(threads, prepare_mixed_column, &job, (size_t)n, clock);
    for (int v = 0; v < n && !status; v++) {
        status = job.rooms[v].status;
        /* A message stays with the thread that met the fault, so this one meets it too. */
        if (status == CHORDAL_INVALID) status = prepare_numbers(&job, v);
        oracle->base.has_gaps |= oracle->columns[v].present != NULL;
    }
    chordal_pool_free(threads);
    chordal_free(job.rooms);
    return status;
}
