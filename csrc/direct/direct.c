/* The public interface to the direct edges. */
#include "direct.h"

#include "../graph/graph.h"
#include "all_rows.h"
#include "search.h"

/* A partial correlation below this explains under a quarter of a percent of what is left of a
 * column. Rounding to a rating, or a curve that is slightly off, can leave as much. */
static const double NEGLIGIBLE_STRENGTH = 0.05;

chordal_direct_options chordal_direct_defaults(void) {
    return (chordal_direct_options){.alpha = 0.05,
                                    .min_strength = NEGLIGIBLE_STRENGTH,
                                    .timeout = INFINITY,
                                    .max_order = CHORDAL_MAX_DIRECT_GIVEN,
                                    .workers = 1};
}

static chordal_status check_direct_options(const chordal_oracle *oracle,
                                           const chordal_direct_options *options) {
    TRY(chordal_require_data(oracle));
    REQUIRE_RANGE(options->alpha, 0, 1);
    REQUIRE_RANGE(options->min_strength, 0, 1);
    REQUIRE_AT_LEAST(options->timeout, 0);
    REQUIRE_AT_LEAST(options->max_order, 0);
    REQUIRE_RANGE(options->workers, 1, CHORDAL_MAX_WORKERS);
    TRY(chordal_require_graph_on("options->required", options->required, oracle->nodes));
    return chordal_require_graph_on("options->forbidden", options->forbidden, oracle->nodes);
}

static chordal_status fill_in(chordal_direct *d, const chordal_oracle *oracle,
                              const chordal_direct_options *options,
                              const chordal_monitor *monitor) {
    int n = oracle->nodes;
    d->level = options->alpha / MAX((double)pair_count(n), 1);
    d->least_strength = MIN(options->min_strength, NEGLIGIBLE_STRENGTH);
    d->most_given = MIN(options->max_order, MOST_GIVEN);
    d->near = TAKE(&d->memory, neighbours, n);
    TRY(arena_status(&d->memory));
    TRY(chordal_graph_new(n, &d->graph));
    TRY(chordal_graph_new(n, &d->weak));
    watch clock = chordal_watch_start(monitor, INFINITY, WORK_STEP);
    return chordal_read_direct_table((const data_oracle *)oracle, &clock, &d->memory, &d->table);
}

static chordal_status free_on_failure(chordal_direct **out, chordal_status status) {
    if (status) chordal_direct_free(*out), *out = NULL;
    return status;
}

chordal_status chordal_direct_begin(const chordal_oracle *oracle,
                                    const chordal_direct_options *options,
                                    const chordal_monitor *monitor, chordal_direct **out) {
    CLEAR_OUT(out);
    TRY(check_direct_options(oracle, options));
    arena memory = {0};
    if (!(*out = TAKE(&memory, chordal_direct, 1))) return CHORDAL_NO_MEMORY;
    (*out)->memory = memory;
    return free_on_failure(out, fill_in(*out, oracle, options, monitor));
}

static bool has_pair(const chordal_graph *graph, int u, int v) {
    return graph && chordal_graph_has_edge(graph, u, v);
}

static chordal_status join_required(chordal_direct *d, const chordal_direct_options *options) {
    const direct_column *columns = d->table.columns;
    for (int u = 0; options->required && u < d->table.count; u++)
        for (int v = 0; v < u; v++) {
            pair_record *pair;
            if (!has_pair(options->required, columns[u].source, columns[v].source)) continue;
            if (has_pair(options->forbidden, columns[u].source, columns[v].source))
                return chordal_explain_constraints(options->required, options->forbidden);
            TRY(chordal_add_record(d, u, v, &pair));
            pair->required = true;
            pair->affinity = INFINITY;
            TRY(chordal_join_pair(d, pair));
        }
    return CHORDAL_OK;
}

/* A forbidden edge is left out only here. Were it no neighbour in the search, the dependence that
 * it carries would show as false edges around it. */
static chordal_status draw_graphs(chordal_direct *d, const chordal_direct_options *options) {
    for (size_t i = 0; i < d->record_count; i++) {
        const pair_record *pair = &d->records[i];
        int u = d->table.columns[pair->ends[0]].source, v = d->table.columns[pair->ends[1]].source;
        bool strong = pair->found.test.strength >= options->min_strength;
        if (has_pair(options->forbidden, u, v)) continue;
        if (pair->required) TRY(chordal_graph_add_edge(d->graph, u, v));
        else if ((pair->joined || d->finished) && is_significant(d, &pair->found))
            TRY(chordal_graph_add_edge(strong ? d->graph : d->weak, u, v));
    }
    return CHORDAL_OK;
}

chordal_status chordal_direct_find(const chordal_oracle *oracle,
                                   const chordal_direct_options *given,
                                   const chordal_monitor *monitor, chordal_direct **out) {
    chordal_direct_options options = given ? *given : chordal_direct_defaults();
    watch clock = chordal_watch_start(monitor, options.timeout, WORK_STEP);
    TRY(chordal_direct_begin(oracle, &options, monitor, out));
    chordal_status status = join_required(*out, &options);
    if (!status) status = chordal_watch_look(&clock);
    if (!status) status = chordal_search_direct(*out, options.workers, &clock);
    (*out)->finished = !status;
    if (!status || status == CHORDAL_STOPPED) status = draw_graphs(*out, &options);
    return free_on_failure(out, status);
}

void chordal_direct_free(chordal_direct *d) {
    if (!d) return;
    for (int v = 0; d->near && v < d->table.count; v++) chordal_free(d->near[v].nodes);
    chordal_free(d->records);
    chordal_free(d->slots);
    chordal_graph_free(d->graph);
    chordal_graph_free(d->weak);
    chordal_arena_free(&d->memory);
}

const chordal_graph *chordal_direct_graph(const chordal_direct *d) { return d->graph; }
const chordal_graph *chordal_direct_weak(const chordal_direct *d) { return d->weak; }
int chordal_direct_finished(const chordal_direct *d) { return d->finished; }

static int ascending(const void *left, const void *right) {
    return *(const int *)left - *(const int *)right;
}

static void give_test(const chordal_direct *d, const pair_record *pair, chordal_direct_test *test) {
    *test = pair->found.test;
    for (int i = 0; i < test->size; i++) test->given[i] = d->table.columns[test->given[i]].source;
    chordal_sort(test->given, (size_t)test->size, sizeof *test->given, ascending);
}

chordal_status chordal_direct_pair(const chordal_direct *d, int u, int v,
                                   chordal_direct_test *test) {
    REQUIRE(d, "direct is NULL");
    REQUIRE_POINTER(test);
    REQUIRE_PAIR(u, v, d->table.count);
    int a = d->table.place[u], b = d->table.place[v];
    const pair_record *known = chordal_find_record(d, a, b);
    pair_record pair = {.ends = {MIN(a, b), MAX(a, b)}};
    if (known && known->context && (has_pair(d->graph, u, v) || has_pair(d->weak, u, v))) {
        pair = *known;
    } else {
        workspace work = {.table = &d->table};
        chordal_status status = chordal_judge_pair(d, &work, &pair, false);

        chordal_workspace_free(&work);
        TRY(status);
    }
    give_test(d, &pair, test);
    return CHORDAL_OK;
}

chordal_status chordal_direct_retest(const chordal_direct *d, int u, int v, double weight,
                                     const sums_source *all_rows, chordal_direct_test *test,
                                     bool *significant) {
    REQUIRE_PAIR(u, v, d->table.count);
    direct_table sample = d->table;
    sample.is_long = weight > MANY_ROWS, sample.has_spare_level = true;
    int a = sample.place[u], b = sample.place[v];
    const pair_record *known = chordal_find_record(d, a, b);
    pair_record pair = known ? *known : (pair_record){.ends = {MIN(a, b), MAX(a, b)}};
    pair.context = 0;
    workspace work = {.table = &sample, .all_rows = all_rows};
    chordal_status status = chordal_judge_pair(d, &work, &pair, false);
    chordal_workspace_free(&work);
    TRY(status);
    give_test(d, &pair, test);
    *significant = is_significant(d, &pair.found);
    return CHORDAL_OK;
}

int chordal_direct_neighbours(const chordal_direct *d, int column, int *nodes) {
    const neighbours *near = &d->near[d->table.place[column]];
    for (size_t i = 0; i < near->count; i++) nodes[i] = d->table.columns[near->nodes[i]].source;
    return (int)near->count;
}

chordal_status chordal_direct_set_neighbours(chordal_direct *d, int column, const int *nodes,
                                             int count) {
    REQUIRE_NODE(column, d->table.count);
    for (int i = 0; i < count; i++) REQUIRE_PAIR(nodes[i], column, d->table.count);
    neighbours *near = &d->near[d->table.place[column]];
    TRY(RESERVE(near->nodes, near->capacity, (size_t)count));
    for (int i = 0; i < count; i++) near->nodes[i] = d->table.place[nodes[i]];
    near->count = (size_t)count;
    return CHORDAL_OK;
}

bool chordal_direct_gives_all(const chordal_direct *d) { return d->gives_all; }

void chordal_direct_give_all(chordal_direct *d) {
    d->gives_all = d->table.count - 2 <= d->most_given;
}
