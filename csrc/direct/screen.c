#include "screen.h"

enum {
    MOST_STORED_TERMS = 5000, /* whose products take 200 MB */
    TILE_TERMS = 256,         /* of which two chunks stay in the cache */
    MOST_GIVEN_TERMS = 160
};

/* The multiplications that finer terms may cost: about a tenth of a second. */
static const double SPARE_WORK = 1e10;

/* A bend or a level needs about so many rows. */
static const double ROWS_A_TERM = 8;

static size_t choose_screened(gram_screen *s, int pieces) {
    const direct_table *table = s->table;
    for (int v = 0; v < table->count; v++) {
        int detail =
            table->columns[v].is_number
                ? power_of_two_within(table->weight / ROWS_A_TERM, 1, pieces)
                : power_of_two_within(table->weight / 3, 2, MIN(pieces * pieces / 2, MOST_GROUPS));
        s->factors[v] = chordal_factor(table, v, detail, true);
        s->starts[v + 1] = s->starts[v] + (size_t)s->factors[v].terms;
        s->own_at[v + 1] = s->own_at[v] + (size_t)(s->factors[v].terms * s->factors[v].terms);
    }
    return s->starts[table->count];
}

/* Over the screen's rows, which may be a sample of those that the tests have. */
static chordal_status sum_all_rows(const gram_screen *s, workspace *work,
                                   const design_factor *factors, int count, int height,
                                   double *products, double *sums) {
    const direct_table *tested = work->table;
    row_list all = {.count = s->table->rows, .strata = 1};
    work->table = s->table;
    chordal_status status = chordal_sum_products(work, factors, count, height, all, products, sums);
    work->table = tested;
    return status;
}

/* The products of the terms of the first `above` factors with those of all, in work->matrix. */
static chordal_status multiply(const gram_screen *s, workspace *work, const design_factor *factors,
                               int above, int count, bool stored, double **out) {
    int height = count_terms(factors, above);
    size_t width = (size_t)count_terms(factors, count);
    CLAIM(*out, work->matrix, height * width);
    if (s->table->correlations)
        chordal_copy_correlations(s->table, factors, above, count, width, *out);
    else if (!stored) return sum_all_rows(s, work, factors, count, height, *out, NULL);
    double *to = *out;
    for (int i = 0; i < above && stored; i++)
        for (int t = 0; t < factors[i].terms; t++) {
            const double *row =
                s->products + (s->starts[factors[i].column] + t) * s->starts[s->table->count];
            for (const design_factor *f = factors; f < factors + count; f++)
                for (int k = 0; k < f->terms; k++) *to++ = row[s->starts[f->column] + k];
        }
    return CHORDAL_OK;
}

static double weight_of(const gram_screen *s, const design_factor *f) {
    return f->presence ? s->sums[s->starts[f->column]] : s->table->weight;
}

/* What a term must have left so as not to count as determined. */
static void set_least(const gram_screen *s, const design_factor *f, double *least) {
    const double *own = s->own + s->own_at[f->column], *sums = s->sums + s->starts[f->column];
    for (int t = 0; t < f->terms; t++) {
        bool number = t == f->presence && s->table->columns[f->column].is_number;
        double square = own[t * f->terms + t], weight = MAX(weight_of(s, f), 1e-300);
        double scatter = t < f->presence ? square : square - sums[t] * sums[t] / weight;
        least[t] = (number ? LEAST_OF_NUMBER : LEAST_OF_TERM) * scatter + 1e-13 * square;
    }
}

/* The matrix of a column and its given ones against some candidates, swept. */
typedef struct regression {
    const double *matrix;
    size_t width;
    int given, height; /* terms; those between them are the column's, but for its presence */
    contrast_end end;
    double weight; /* of the rows that have the column */
    bool smooth;
} regression;

/* The candidate's terms start at `at`, and `together` is the weight of the rows that have both. */
static float weigh_candidate(const gram_screen *s, const regression *fit, const design_factor *f,
                             size_t at, double together, double least_strength, double *room) {
    int a = fit->height - fit->given, b = f->terms;
    size_t width = (size_t)(a + b);
    double least[MOST_GROUPS];
    const double *own = s->own + s->own_at[f->column], *sums = s->sums + s->starts[f->column];
    for (int j = 0; j < b; j++) {
        for (int k = j; k < b; k++)
            room[j * width + k] = own[j * b + k] - sums[j] * sums[k] / s->table->weight;
        for (int i = 0; i < a; i++)
            room[j * width + b + i] = fit->matrix[(fit->given + i) * fit->width + at + j];
    }
    for (int i = 0; i < fit->given; i++) {
        const double *row = fit->matrix + i * fit->width + at;
        for (int j = 0; j < b; j++)
            for (int k = j; k < b; k++) room[j * width + k] -= row[j] * row[k];
    }
    set_least(s, f, least);
    chordal_sweep(room, b, width, 0, b, least);
    double *first = room + f->presence * width;
    contrast c = {
        {fit->end, end_of(s->table, *f, first + f->presence, width + 1)}, first + b, width};
    /* Zeros in the gaps dilute a correlation by this. */
    double dilution = together * together / (fit->weight * weight_of(s, f)), best = 0;
    bool smooth = fit->smooth && is_smooth(&s->table->columns[f->column]);
    for (int i = 0; i <= LOOK_KINDS; i++) {
        look how = i < LOOK_KINDS ? ALL_LOOKS[i] : BOTH_BENT;
        if (!adds_terms(&c, how) || (i == LOOK_KINDS && !smooth)) continue;
        trace found = trace_of(&c, how);
        found.sum /= dilution;
        if (found.sum < least_strength * least_strength) continue;
        double evidence = evidence_of(ratio_of(found, together), found.df);
        best = MAX(best, evidence + 2 * log(how.share / ALL_LOOKS[0].share));
    }
    return (float)best;
}

static chordal_status centre(const gram_screen *s, workspace *work, const design_factor *factors,
                             int count, int height, double *matrix) {
    size_t width = (size_t)count_terms(factors, count);
    double *sums, *next;
    CLAIM(sums, work->sums, width);
    next = sums;
    for (const design_factor *f = factors; f < factors + count; next += f++->terms)
        memcpy(next, s->sums + s->starts[f->column], (size_t)f->terms * sizeof *next);
    for (int i = 0; i < height; i++)
        chordal_add_scaled(matrix + i * width + i, sums + i, -sums[i] / s->table->weight,
                           width - (size_t)i);
    return CHORDAL_OK;
}

/* The factors are those of the given columns, that of the column at `own`, and the candidates'. */
static chordal_status weigh_all(const gram_screen *s, workspace *work, const design_factor *factors,
                                int own, int count, double *matrix, double least_strength,
                                float *evidence) {
    const design_factor *f = factors + own;
    int start = count_terms(factors, own), height = start + f->terms;
    size_t width = (size_t)count_terms(factors, count);
    double *least, *together, *room;
    CLAIM(least, work->original, height + count);
    TRY(RESERVE(work->cross.bytes, work->cross.capacity,
                2 * MOST_GROUPS * MOST_GROUPS * sizeof *room));
    room = (double *)work->cross.bytes;
    together = least + height;
    for (int i = 0, at = 0; i < count; at += factors[i++].terms) {
        if (i <= own) set_least(s, factors + i, least + at);
        else if (f->presence && factors[i].presence) together[i] = matrix[start * width + at];
        else together[i] = MIN(weight_of(s, f), weight_of(s, factors + i));
    }
    TRY(centre(s, work, factors, count, height, matrix));
    chordal_sweep(matrix, height, width, 0, height, least);
    regression fit = {matrix, width, start + f->presence, height, .weight = weight_of(s, f)};
    fit.smooth = is_smooth(&s->table->columns[f->column]);
    fit.end = end_of(s->table, *f, matrix + fit.given * (width + 1), width + 1);
    for (int i = own + 1, at = height; i < count; at += factors[i++].terms)
        *evidence++ = together[i] > 2 && height > fit.given
                          ? weigh_candidate(s, &fit, factors + i, (size_t)at, together[i],
                                            least_strength, room)
                          : 0;
    return chordal_pace(work, (double)width * (height * height + 100));
}

chordal_status chordal_screen_column(const gram_screen *s, workspace *work, int column,
                                     const int *given, int size, const int *candidates, int count,
                                     double least_strength, float *evidence) {
    design_factor *factors;
    double *matrix, room = MIN(MOST_GIVEN_TERMS, s->table->weight / 2);
    int own = 0;
    CLAIM(factors, work->factors, size + 1 + count);
    for (int i = 0; i < size; i++) {
        if (own && s->factors[given[i]].terms > room) continue;
        factors[own] = s->factors[given[i]];
        room -= factors[own++].terms;
    }
    factors[own] = s->factors[column];
    for (int i = 0; i < count; i++) factors[own + 1 + i] = s->factors[candidates[i]];
    TRY(multiply(s, work, factors, own + 1, own + 1 + count, s->products != NULL, &matrix));
    return weigh_all(s, work, factors, own, own + 1 + count, matrix, least_strength, evidence);
}

/* The columns are cut into tiles. Tile i has those from firsts[i] to before firsts[i + 1]. */
typedef struct tiling {
    gram_screen *screen;
    workspace *work;
    int *firsts, count;
} tiling;

static chordal_status measure_tile(const tiling *t, workspace *work, int tile) {
    gram_screen *s = t->screen;
    int first = t->firsts[tile], count = t->firsts[tile + 1] - first;
    size_t start = s->starts[first], width = s->starts[first + count] - start;
    double *products, *sums;
    CLAIM(products, work->matrix, width * width);
    CLAIM(sums, work->sums, width + 1);
    if (s->table->correlations)
        chordal_copy_correlations(s->table, s->factors + first, count, count, width, products);
    else TRY(sum_all_rows(s, work, s->factors + first, count, (int)width, products, sums));
    memcpy(s->sums + start, sums, width * sizeof *sums);
    for (int v = first; v < first + count; v++) {
        size_t at = s->starts[v] - start, terms = (size_t)s->factors[v].terms;
        for (size_t i = 0; i < terms; i++)
            memcpy(s->own + s->own_at[v] + i * terms, products + (at + i) * width + at,
                   terms * sizeof *products);
    }
    for (size_t i = 0, all = s->starts[s->table->count]; s->products && i < width; i++)
        for (size_t j = i; j < width; j++)
            s->products[(start + i) * all + start + j] =
                s->products[(start + j) * all + start + i] = products[i * width + j];
    return CHORDAL_OK;
}

/* Leaves in `out` the products of one tile's terms with another's, in rows of their joint width,
 * and the other's factors after the one's. */
static chordal_status multiply_tiles(const tiling *t, workspace *work, int one, int other,
                                     double **out) {
    int above = t->firsts[one + 1] - t->firsts[one];
    int beside = t->firsts[other + 1] - t->firsts[other];
    design_factor *factors;
    CLAIM(factors, work->factors, above + beside);
    memcpy(factors, t->screen->factors + t->firsts[one], (size_t)above * sizeof *factors);
    memcpy(factors + above, t->screen->factors + t->firsts[other],
           (size_t)beside * sizeof *factors);
    return multiply(t->screen, work, factors, above, above + beside, false, out);
}

static size_t tile_width(const tiling *t, int tile) {
    return t->screen->starts[t->firsts[tile + 1]] - t->screen->starts[t->firsts[tile]];
}

static chordal_status store_products(const tiling *t, workspace *work, int one) {
    gram_screen *s = t->screen;
    size_t all = s->starts[s->table->count], top = s->starts[t->firsts[one]];
    for (int other = one + 1; other < t->count; other++) {
        size_t height = tile_width(t, one), width = tile_width(t, other);
        size_t left = s->starts[t->firsts[other]];
        double *products;
        TRY(multiply_tiles(t, work, one, other, &products));
        for (size_t i = 0; i < height; i++)
            for (size_t j = 0; j < width; j++)
                s->products[(top + i) * all + left + j] = s->products[(left + j) * all + top + i] =
                    products[i * (height + width) + height + j];
    }
    return CHORDAL_OK;
}

static chordal_status list_partners(const tiling *t, workspace *work, int one) {
    gram_screen *s = t->screen;
    size_t height = tile_width(t, one), top = s->starts[t->firsts[one]];
    for (int other = 0; other < t->count; other++) {
        int first = t->firsts[other], count = t->firsts[other + 1] - first;
        size_t width = tile_width(t, other);
        double *products, *matrix;
        design_factor *factors;
        float *evidence;
        TRY(multiply_tiles(t, work, one, other, &products));
        CLAIM(factors, work->factors, count + 1);
        CLAIM(evidence, work->candidates, count);
        memcpy(factors + 1, s->factors + first, (size_t)count * sizeof *factors);
        for (int v = t->firsts[one]; v < t->firsts[one + 1]; v++) {
            size_t terms = (size_t)(factors[0] = s->factors[v]).terms;
            CLAIM(matrix, work->moments, terms * (terms + width));
            for (size_t i = 0; i < terms; i++) {
                double *row = matrix + i * (terms + width);
                memcpy(row, s->own + s->own_at[v] + i * terms, terms * sizeof *row);
                memcpy(row + terms, products + (s->starts[v] - top + i) * (height + width) + height,
                       width * sizeof *row);
            }
            TRY(weigh_all(s, work, factors, 0, count + 1, matrix, 0, evidence));
            for (int i = 0; i < count; i++)
                if (first + i != v && evidence[i] > 0)
                    shortlist_offer(&s->partners[v], (proposal){first + i, evidence[i]});
        }
    }
    return CHORDAL_OK;
}

static void measure_task(void *context, int worker, size_t tile) {
    const tiling *t = context;
    chordal_status status = measure_tile(t, t->work + worker, (int)tile);
    if (status) chordal_pool_cancel(t->work->threads, status);
}

static void relate_task(void *context, int worker, size_t tile) {
    const tiling *t = context;
    chordal_status status =
        (t->screen->products ? store_products : list_partners)(t, t->work + worker, (int)tile);
    if (status) chordal_pool_cancel(t->work->threads, status);
}

chordal_status chordal_screen_open(gram_screen *s, const direct_table *table, workspace *work,
                                   arena *memory) {
    int n = table->count;
    *s = (gram_screen){.table = table};
    s->factors = TAKE(memory, design_factor, n);
    s->starts = TAKE(memory, size_t, n + 1);
    s->own_at = TAKE(memory, size_t, n + 1);
    tiling tiles = {s, work, TAKE(memory, int, n + 1), 0};
    TRY(arena_status(memory));
    /* The sweeps over a term's products cost about as much as so many rows. */
    double cost = (table->weight + 20000) / 2, terms;
    int pieces = 2 * WINDING_PIECES;
    do terms = (double)choose_screened(s, pieces /= 2);
    while (pieces > BENT_PIECES && cost * terms * terms > SPARE_WORK);
    s->own = TAKE(memory, double, s->own_at[n]);
    s->sums = TAKE(memory, double, terms);
    if (terms <= MOST_STORED_TERMS) s->products = TAKE(memory, double, terms *terms);
    else s->partners = TAKE(memory, shortlist, n);
    TRY(arena_status(memory));
    for (int v = 1; v <= n; v++)
        if (v == n || s->starts[v + 1] - s->starts[tiles.firsts[tiles.count]] > TILE_TERMS)
            tiles.firsts[++tiles.count] = v;
    TRY(chordal_pool_run(work->threads, measure_task, &tiles, (size_t)tiles.count, work->clock));
    return chordal_pool_run(work->threads, relate_task, &tiles, (size_t)tiles.count, work->clock);
}
