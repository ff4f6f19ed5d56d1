/* Setting a search up, running its stages, and handing back its graph. */
#include "stepwise.h"

#include "search.h"

/* So many nodes are searched exactly unasked: with some effort, and with the usual. */
enum { ALWAYS_EXACT = 10, USUALLY_EXACT = 12 };

static chordal_status set_up(search *s, const run *r, arena *memory) {
    const chordal_learner *options = r->options;
    const data_oracle *data = (const data_oracle *)r->oracle;
    move_graph *g = &s->graph;
    int n = r->graph->nodes, W = r->graph->words;
    FAIL_UNLESS(!options->exact || n <= CHORDAL_MAX_EXACT_NODES, CHORDAL_TOO_LARGE,
                "oracle has %d nodes, and the limit of an exact search is %d", n,
                CHORDAL_MAX_EXACT_NODES);
    REQUIRE(!options->exact || !data->has_gaps,
            "oracle has missing cells, and the learner is set to exact, which needs none");
    chordal_open_search(s, n, memory);
    int *column = chordal_order_columns(data, memory);
    s->partners = TAKE(memory, move, (size_t)n * PARTNERS_KEPT);
    s->promising = take_sets(memory, n, W);
    word *required = options->required ? take_sets(memory, n, W) : NULL;
    word *forbidden = options->forbidden ? take_sets(memory, n, W) : NULL;
    TRY(arena_status(memory));

    int *node_of = s->listed;
    for (int v = 0; v < n; v++) node_of[column[v]] = v;
    if (required) g->required = renumber(g, options->required->adjacent, node_of, required);
    if (forbidden) g->forbidden = renumber(g, options->forbidden->adjacent, node_of, forbidden);
    g->max_width = chordal_width_cap(options, r->oracle).width;
    TRY(chordal_penalty_open(&s->penalty, data, column, options->criterion,
                             options->criterion_value, memory));
    return chordal_scores_open(&s->scores, data, column, options->workers, &s->inquiry, memory);
}

/* `settled` is as for chordal_leave_local_optima. */
static void climb_and_escape(search *s, double effort, const word *settled, arena *memory) {
    chordal_climb(s);
    if (!(effort > 0)) return;
    double before = s->graph.work;
    chordal_leave_local_optima(s, effort, settled, memory);
    if (s->graph.work > before) chordal_climb(s);
}

static bool is_reviewed(const chordal_learner *options) {
    return options->criterion == CHORDAL_FWER && !options->exact;
}

/* Searches with the sample in place of the table. */
static void search_sample(search *s, const data_oracle *sample, double effort, arena *memory) {
    set_scores whole = s->scores;
    if (!failed(s, chordal_scores_open(&s->scores, sample, whole.column, whole.workers, &s->inquiry,
                                       memory))) {
        chordal_find_partners(s, s->graph.forbidden);
        climb_and_escape(s, effort, NULL, memory);
    }
    chordal_scores_close(&s->scores);
    s->scores = whole;
}

/* Most moves that a search weighs are settled by a small part of a long table. So it starts on a
 * sample, if the family offers one. All rows then decide each single move, and only the nodes for
 * which that changes something are perturbed again. */
static void search_by_score(search *s, const chordal_learner *options, double effort,
                            arena *memory) {
    const data_oracle *data = s->scores.data;
    chordal_oracle *sample = NULL;
    chordal_monitor monitor = chordal_monitor_of(&s->inquiry);
    if (data->family->sample &&
        failed(s, data->family->sample(data, s->scores.workers, &monitor, &sample)))
        return;
    if (!sample) {
        chordal_find_partners(s, s->graph.forbidden);
        climb_and_escape(s, effort, NULL, memory);
        return;
    }
    search_sample(s, (const data_oracle *)sample, effort, memory);
    chordal_oracle_free(sample);
    size_t words = (size_t)s->graph.nodes * (size_t)s->graph.words;
    word *settled = TAKE(memory, word, words);
    if (failed(s, arena_status(memory))) return;
    memcpy(settled, s->graph.adjacent, words * sizeof *settled);
    if (!is_reviewed(options) || data->review != REVIEW_MOVES) {
        chordal_find_hidden_partners(s);
        climb_and_escape(s, effort, settled, memory);
        return;
    }
    /* On so many rows the score would pay for every slight misfit of its model with an edge, only
     * for the review to remove it. So the review decides the single moves. */
    chordal_review(s, options->criterion_value);
    s->reviewing = REVIEW_NOTHING;
    if (effort > 0) chordal_leave_local_optima(s, effort, settled, memory);
}

static chordal_status run_stages(search *s, const chordal_learner *options, bool *optimal,
                                 arena *memory) {
    double effort = options->effort;
    int n = s->graph.nodes;
    bool exact = options->exact ||
                 (effort > 0 && n <= (effort < 1 ? ALWAYS_EXACT : USUALLY_EXACT) && has_score(s));
    /* There is no graph to give before the start is found, so a stop has to wait for that. */
    chordal_monitor monitor = chordal_monitor_deferring_stops(&s->inquiry);
    chordal_status started = chordal_start_from_required(&s->graph, &monitor);
    if (started && !(exact && started == CHORDAL_UNSATISFIED)) return started;
    if (!started && s->graph.max_width > 0 && n > 1) {
        /* It has its effort before a long exact search too, in case that is cut short. */
        search_by_score(s, options, exact && n <= USUALLY_EXACT ? 0 : effort, memory);
    }
    if (exact && n > 1) chordal_search_exactly(s);
    word best[CHORDAL_MAX_EXACT_NODES];
    size_t bytes = exact ? (size_t)n * sizeof(word) : 0;
    memcpy(best, s->graph.adjacent, bytes);
    if (is_reviewed(options) && !s->inquiry.status && s->graph.max_width > 0 && n > 1)
        chordal_review(s, options->criterion_value);
    *optimal = exact && !s->inquiry.status && !memcmp(best, s->graph.adjacent, bytes);
    return started && s->inquiry.status == CHORDAL_STOPPED ? started : s->inquiry.status;
}

chordal_status chordal_learn_stepwise(run *r) {
    search s = {.inquiry = r->inquiry};
    /* The search steps the clock by the work done, and keeps to max_order through the width. */
    s.inquiry.clock =
        chordal_watch_start(&r->inquiry.clock.monitor, r->options->timeout, WORK_STEP);
    arena memory = {0};
    chordal_status status = set_up(&s, r, &memory);
    if (!status) status = run_stages(&s, r->options, &r->optimal, &memory);
    if (!status || status == CHORDAL_STOPPED)
        renumber(&s.graph, s.graph.adjacent, s.scores.column, r->graph->adjacent);
    r->inquiry = s.inquiry;
    chordal_scores_close(&s.scores);
    chordal_close_search(&s);
    chordal_arena_free(&memory);
    return status;
}
