/* The pairs that a sample cannot rule out as direct edges of the whole table. */
#include "../graph/graph.h"
#include "all_rows.h"
#include "search.h"

/* A strength that is this many standard errors short in the sample is short in all rows. */
static const double STANDARD_ERRORS_SHORT = 4;

/* The screen may not propose a pair of the least strength if that is fewer standard errors from 0.
 */
static const double SCREENED_SCORE = 8;

/* Of such pairs only the most promising are taken, or a wide table would take for ever: all among
 * 30 columns, and then a few for each. */
enum { UNSCREENED_PAIRS = 400, UNSCREENED_A_COLUMN = 2 };

typedef struct close_calls {
    const chordal_direct *d;
    double min_strength, rows;
    chordal_graph *found;
    struct unscreened_pair {
        float evidence;
        int ends[2];
    } * unscreened;
    size_t count, capacity;
} close_calls;

static chordal_status add_call(close_calls *c, const int *ends) {
    const direct_column *columns = c->d->table.columns;
    return chordal_graph_add_edge(c->found, columns[ends[0]].source, columns[ends[1]].source);
}

static bool may_reach(double strength, double least, double df, double rows) {
    double shortfall = rows * (least * least - strength * strength);
    return shortfall <= STANDARD_ERRORS_SHORT * sqrt(2 * df + 4 * rows * least * least);
}

static bool is_close_call(const close_calls *c, const pair_record *pair) {
    const direct_answer *found = &pair->found;
    double rows = c->rows * found->test.rows / c->d->table.weight;
    if (pair->required) return true;
    if (isnan(found->test.p_value)) return false;
    for (int e = 0; e < 2; e++)
        if (c->d->table.columns[pair->ends[e]].rarest * rows < FEWEST_SAMPLED) return true;
    return may_reach(found->test.strength, c->min_strength, found->test.df, rows) ||
           may_reach(found->doubted, MAX(c->min_strength, LEAK_OF_CURVES), WINDING_PIECES, rows);
}

static bool may_be_unscreened(const close_calls *c, int u, int v) {
    const direct_table *table = &c->d->table;
    const direct_column *a = &table->columns[u], *b = &table->columns[v];
    if (a->levels < 2 || b->levels < 2 || chordal_find_record(c->d, u, v)) return false;
    double share = MIN(a->weight, b->weight) / table->weight;
    if (a->present && b->present) {
        size_t together = 0;
        for (size_t i = 0; i < table->row_words; i++)
            together += (size_t)count_bits(a->present[i] & b->present[i]);
        share = (double)together / (double)table->rows;
    }
    return share > 0 && c->min_strength * sqrt(share * c->rows) < SCREENED_SCORE;
}

static int more_promising(const void *left, const void *right) {
    const struct unscreened_pair *a = left, *b = right;
    if (a->evidence != b->evidence) return a->evidence > b->evidence ? -1 : 1;
    return a->ends[0] != b->ends[0] ? a->ends[0] - b->ends[0] : a->ends[1] - b->ends[1];
}

/* The screen is opened only if there is such a pair, and asked only if it holds all products. */
static chordal_status list_unscreened(close_calls *c, workspace *work, arena *memory) {
    const chordal_direct *d = c->d;
    gram_screen screen = {0};
    int *others = TAKE(memory, int, d->table.count);
    float *evidence = TAKE(memory, float, d->table.count);
    TRY(arena_status(memory));
    for (int v = 0; v < d->table.count; v++) {
        int count = 0, given = (int)MIN(d->near[v].count, (size_t)d->most_given);
        for (int u = 0; u < v; u++)
            if (may_be_unscreened(c, u, v)) others[count++] = u;
        TRY(chordal_pace(work, (double)v * (double)d->table.row_words));
        if (!count) continue;
        if (!screen.table) TRY(chordal_screen_open(&screen, &d->table, work, memory));
        if (!screen.products) break;
        TRY(chordal_screen_column(&screen, work, v, d->near[v].nodes, given, others, count, 0,
                                  evidence));
        TRY(RESERVE(c->unscreened, c->capacity, c->count + (size_t)count));
        for (int i = 0; i < count; i++)
            c->unscreened[c->count++] = (struct unscreened_pair){evidence[i], {others[i], v}};
    }
    if (c->count) chordal_sort(c->unscreened, c->count, sizeof *c->unscreened, more_promising);
    return CHORDAL_OK;
}

static chordal_status find_close_calls(close_calls *c, workspace *work, arena *memory) {
    int n = c->d->table.count;
    TRY(chordal_graph_new(n, &c->found));
    for (size_t i = 0; i < c->d->record_count; i++)
        if (is_close_call(c, &c->d->records[i])) TRY(add_call(c, c->d->records[i].ends));
    TRY(chordal_pool_new(1, &work->threads));
    TRY(list_unscreened(c, work, memory));
    size_t most = UNSCREENED_PAIRS + UNSCREENED_A_COLUMN * (size_t)n;
    for (size_t i = 0; i < MIN(c->count, most); i++) TRY(add_call(c, c->unscreened[i].ends));
    return CHORDAL_OK;
}

chordal_status chordal_direct_close_calls(const chordal_direct *d, double min_strength, double rows,
                                          const chordal_monitor *monitor, chordal_graph **out) {
    close_calls c = {d, min_strength, MIN(rows, d->table.weight), .found = NULL};
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    workspace work = {.table = &d->table, .clock = &clock};
    arena memory = {0};
    chordal_status status = find_close_calls(&c, &work, &memory);
    chordal_pool_free(work.threads);
    chordal_workspace_free(&work);
    chordal_arena_free(&memory);
    chordal_free(c.unscreened);
    if (status) chordal_graph_free(c.found);
    *out = status ? NULL : c.found;
    return status;
}
