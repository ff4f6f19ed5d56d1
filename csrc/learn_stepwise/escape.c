/* Leaving local optima.
 *
 * Nodes are perturbed in turn, and again whenever their edges have changed, until all are at rest
 * or the budget is spent. Cheap perturbations go first, as they gain the most for their work.
 *
 * A batch of nodes is perturbed side by side, each from the same graph. What gained is then made
 * again on the graph itself, in the order of the nodes, if it is still legal and still gains. So
 * the result does not depend on the number of workers. */
#include <math.h>

#include "search.h"

enum { MOST_BATCH = 32, NODES_FOR_EACH_IN_BATCH = 12, JOINS_PER_EFFORT = 4 };
enum { EDGES_A_PART = 40, MOST_PARTS = 8, MOST_ATTEMPTS = MOST_BATCH + MOST_PARTS };
enum { MOST_SHAKEN_NODES = 20, SWAPS_A_SHAKE = 3, FRUITLESS_SHAKES_A_NODE = 6 };

static const double BASE_BUDGET = 4e6, BUDGET_PER_NODE = 1.1e5;

/* Shaking asks for many new sets, so it gets less of its budget where a set costs more than this.
 */
static const double SHAKING_BUDGET = 2e7, CHEAP_COLUMN = 5e3;

/* A copy of the search for one worker. */
typedef struct escape_helper {
    search s;
    struct escape *owner;
    size_t moves_followed;
    char apart[64]; /* keeps two workers' counters off one cache line */
} escape_helper;

typedef struct attempt {
    node_part of;
    move_list kept;
    double work;
    chordal_status status;
} attempt;

typedef struct escape {
    search *s;
    escape_helper *helpers;
    move_list history; /* every flip since the helpers were made */
    bool *unsettled;
    reach how;
    double limit;
    attempt batch[MOST_ATTEMPTS];
    attempt *longest_first[MOST_ATTEMPTS];
} escape;

static int poll_for_helper(void *context, uint64_t done, int order) {
    escape_helper *h = context;
    search *main = h->owner->s;
    if (h == h->owner->helpers) {
        chordal_monitor monitor = chordal_monitor_of(&main->inquiry);
        int reply = monitor.poll(monitor.context, done, order);
        if (reply != CHORDAL_CONTINUE)
            chordal_pool_cancel(main->scores.threads, status_of_refusal(reply));
    }
    return reply_for_status(chordal_pool_status(main->scores.threads));
}

static chordal_status open_helper(escape *e, int worker, arena *memory) {
    const search *main = e->s;
    escape_helper *h = &e->helpers[worker];
    search *s = &h->s;
    int n = main->graph.nodes;
    h->owner = e;
    chordal_open_search(s, n, memory);
    s->inquiry = main->inquiry;
    s->inquiry.tests_by_order = TAKE(memory, uint64_t, n + 16);
    s->inquiry.clock = chordal_watch_start(&(chordal_monitor){poll_for_helper, h}, INFINITY, 1000);
    s->scores = chordal_scores_for_worker(&main->scores, worker, &s->inquiry);
    s->penalty = main->penalty, s->penalty.listed = TAKE(memory, int, n + 16);
    s->promising = main->promising, s->partners = main->partners;
    s->graph.max_width = main->graph.max_width;
    s->graph.required = main->graph.required, s->graph.forbidden = main->graph.forbidden;
    TRY(arena_status(memory));
    memcpy(s->graph.adjacent, main->graph.adjacent,
           (size_t)n * (size_t)s->graph.words * sizeof(word));
    return chordal_list_edges(&s->graph);
}

static void attempt_node(void *context, int worker, size_t index) {
    escape *e = context;
    attempt *a = e->longest_first[index];
    escape_helper *h = &e->helpers[worker];
    search *s = &h->s;
    for (; h->moves_followed < e->history.count && !s->inquiry.status; h->moves_followed++) {
        move made = e->history.items[h->moves_followed];
        failed(s, chordal_flip_edge(&s->graph, made.u, made.v));
    }
    move_list kept = a->kept;
    s->graph.work = 0;
    if (!s->inquiry.status)
        chordal_perturb_node(s, a->of, e->how, (e->limit - e->s->graph.work) / a->of.parts, &kept);
    for (size_t i = kept.count; i--;)
        if (kept.items[i].u != kept.items[i].v)
            chordal_flip_edge(&s->graph, kept.items[i].u, kept.items[i].v);
    *a = (attempt){a->of, kept, s->graph.work, s->inquiry.status};
}

static void collect_tests(escape *e, escape_helper *h) {
    inquiry *own = &h->s.inquiry;
    for (int order = 0; own->clock.done; order++) {
        count_tests(&e->s->inquiry, order, own->tests_by_order[order]);
        own->clock.done -= own->tests_by_order[order], own->tests_by_order[order] = 0;
    }
}

/* A hub takes the longest. Begun last, it would keep the other workers waiting. */
static void order_by_degree(escape *e, size_t count) {
    const node_list *neighbours = e->s->graph.neighbours;
    for (size_t i = 0; i < count; i++) {
        size_t at = i, degree = neighbours[e->batch[i].of.node].count;
        for (; at && neighbours[e->longest_first[at - 1]->of.node].count < degree; at--)
            e->longest_first[at] = e->longest_first[at - 1];
        e->longest_first[at] = &e->batch[i];
    }
}

/* Under a limit on tests the nodes take turns, each with what is left of it. */
static void attempt_batch(escape *e, size_t count) {
    search *s = e->s;
    order_by_degree(e, count);
    if (s->inquiry.max_tests == UINT64_MAX) {
        failed(s, chordal_share_out(&s->scores, attempt_node, e, count, 1e5));
        for (int worker = 0; worker < s->scores.workers; worker++)
            collect_tests(e, &e->helpers[worker]);
        return;
    }
    for (size_t i = 0; i < count && !failed(s, watch_work(&s->inquiry.clock, 1e5)); i++) {
        e->helpers->s.inquiry.max_tests = s->inquiry.max_tests - s->inquiry.clock.done;
        attempt_node(e, 0, i);
        collect_tests(e, e->helpers);
    }
}

/* Keeps the journal's moves, and wakes their nodes. */
static void commit_journal(escape *e) {
    search *s = e->s;
    for (size_t i = 0; i < s->journal.count; i++) {
        move made = s->journal.items[i];
        failed(s, append_move(&e->history, 0, made.u, made.v));
        e->unsettled[made.u] = e->unsettled[made.v] = true;
    }
    s->journal.count = 0;
}

/* A node whose moves no longer work is tried again, if that is because the graph has changed. */
static void replay(escape *e, const attempt *a, size_t history_before) {
    search *s = e->s;
    bool legal = true;
    for (size_t i = 0; i < a->kept.count && !s->inquiry.status; i++) {
        move made = a->kept.items[i];
        if (made.u != made.v) {
            legal = legal && chordal_may_move(s, made.u, made.v) &&
                    chordal_record_move(s, made.u, made.v, chordal_move_gain(s, made.u, made.v));
            continue;
        }
        if (legal && chordal_journal_gains(s)) commit_journal(e);
        else e->unsettled[a->of.node] |= e->history.count > history_before;
        chordal_undo_moves(s);
        legal = true;
    }
    chordal_undo_moves(s);
}

static bool escape_goes_on(const escape *e) {
    return !e->s->inquiry.status && e->s->graph.work < e->limit;
}

static size_t add_to_batch(escape *e, size_t count, int u) {
    size_t edges = e->how.removals ? e->s->graph.neighbours[u].count : 0;
    int parts = (int)MIN(1 + edges / EDGES_A_PART, MOST_PARTS);
    for (int part = 0; part < parts; part++) {
        attempt *a = &e->batch[count++];
        a->of = (node_part){u, part, parts}, a->kept.count = 0, a->work = 0;
    }
    e->unsettled[u] = false;
    return count;
}

static void perturb_until_rest(escape *e, reach how) {
    search *s = e->s;
    int n = s->graph.nodes, next = 0;
    size_t most = (size_t)MIN(1 + n / NODES_FOR_EACH_IN_BATCH, MOST_BATCH);
    if (s->inquiry.status) return;
    e->how = how;
    for (int u = 0; u < n; u++) e->unsettled[u] = true;
    while (escape_goes_on(e)) {
        size_t count = 0, history_before = e->history.count;
        for (int looked = 0; looked < n && count < most; looked++, next = (next + 1) % n) {
            if (!e->unsettled[next]) continue;
            count = add_to_batch(e, count, next);
        }
        if (!count) return;
        attempt_batch(e, count);
        for (size_t i = 0; i < count; i++)
            failed(s, e->batch[i].status), s->graph.work += e->batch[i].work;
        for (size_t i = 0; i < count; i++) replay(e, &e->batch[i], history_before);
    }
}

/* Of the whole graph, but for what all graphs have alike. It takes the graph apart and puts it
 * back. */
static double score_of_graph(search *s) {
    double score = 0;
    for (size_t before = SIZE_MAX; before != s->journal.count && !s->inquiry.status;) {
        before = s->journal.count;
        for (int u = 0; u < s->graph.nodes; u++)
            for (int v = 0; v < u; v++) {
                if (!is_edge(&s->graph, u, v) || !chordal_may_move(s, u, v)) continue;
                double gain = chordal_move_gain(s, u, v);
                score -= gain;
                chordal_record_move(s, u, v, gain);
            }
    }
    chordal_undo_moves(s);
    return score;
}

/* Tells the helpers how the graph differs from an earlier one, of one word a node. */
static void record_changes(escape *e, const word *earlier) {
    search *s = e->s;
    for (int u = 0; u < s->graph.nodes; u++)
        for (int v = 0; v < u; v++)
            if (is_edge(&s->graph, u, v) != set_has(&earlier[u], v, 1))
                failed(s, append_move(&e->history, 0, u, v));
}

/* A small graph comes to rest long before the budget is spent. It is then shaken: a few of its
 * nodes change places, which keeps it chordal, and the search starts again from there. */
static void shake(escape *e, reach how) {
    search *s = e->s;
    int n = s->graph.nodes;
    word best[MOST_SHAKEN_NODES], earlier[MOST_SHAKEN_NODES];
    size_t bytes = (size_t)n * sizeof(word);
    double top = score_of_graph(s);
    random_stream stream = {0};
    memcpy(best, s->graph.adjacent, bytes);
    for (int fruitless = 0; fruitless < FRUITLESS_SHAKES_A_NODE * n && escape_goes_on(e);
         fruitless++) {
        int place[MOST_SHAKEN_NODES];
        for (int v = 0; v < n; v++) place[v] = v;
        for (int i = 0; i < SWAPS_A_SHAKE; i++) {
            int u = random_below(&stream, n), v = random_below(&stream, n), was = place[u];
            place[u] = place[v], place[v] = was;
        }
        memcpy(earlier, s->graph.adjacent, bytes);
        renumber(&s->graph, best, place, memset(s->graph.adjacent, 0, bytes));
        if (!memcmp(best, s->graph.adjacent, bytes)) {
            memcpy(s->graph.adjacent, earlier, bytes);
            continue;
        }
        if (failed(s, chordal_list_edges(&s->graph))) break;
        chordal_climb(s);
        record_changes(e, earlier);
        perturb_until_rest(e, how);
        double score = score_of_graph(s);
        if (s->inquiry.status || score <= top + n * s->penalty.tolerance + 1e-12 * fabs(top))
            continue;
        top = score, fruitless = 0;
        memcpy(best, s->graph.adjacent, bytes);
    }
    memcpy(s->graph.adjacent, best, bytes);
    failed(s, chordal_list_edges(&s->graph));
}

void chordal_leave_local_optima(search *s, double effort, arena *memory) {
    int n = s->graph.nodes, joins = (int)MIN(ceil(JOINS_PER_EFFORT * effort), 1000);
    escape e = {s, TAKE(memory, escape_helper, s->scores.workers),
                .unsettled = TAKE(memory, bool, n),
                .limit = s->graph.work + effort * (BASE_BUDGET + BUDGET_PER_NODE * n)};
    failed(s, arena_status(memory));
    for (int worker = 0; worker < s->scores.workers && !s->inquiry.status; worker++)
        failed(s, open_helper(&e, worker, memory));
    reach nearby = {joins, .removals = 0, .loss = 2}, cheap = {joins, .removals = 2, .loss = 10},
          thorough = {joins, .removals = 12, .loss = 30, .thorough = true};
    perturb_until_rest(&e, nearby);
    perturb_until_rest(&e, cheap);
    perturb_until_rest(&e, thorough);
    if (n <= MOST_SHAKEN_NODES && effort >= 1 && has_score(s) && !s->graph.required &&
        !s->graph.forbidden && !s->inquiry.status) {
        e.limit = s->graph.work +
                  effort * SHAKING_BUDGET * MIN(1, CHEAP_COLUMN / s->scores.data->column_cost);
        shake(&e, cheap);
    }
    for (int worker = 0; e.helpers && worker < s->scores.workers; worker++)
        chordal_close_search(&e.helpers[worker].s);
    for (int i = 0; i < MOST_ATTEMPTS; i++) chordal_free(e.batch[i].kept.items);
    chordal_free(e.history.items);
}
