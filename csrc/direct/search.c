/* The screen proposes pairs, and tests on their rows decide.
 *
 * Work goes in batches of pairs that share no column, each the best move at both of its ends. That
 * gives the graph of taking the best move first, and batches do not depend on the workers. */
#include "search.h"

/* A pair that has been removed this often stays out, which ends any cycle of moves. */
enum { MOST_EDGE_REMOVALS = 2, MOST_DIRECT_SWEEPS = 4 };

/* The screen has fewer terms than the test, so it proposes what comes within these factors of the
 * test's level and of the least strength. */
static const double LENIENT_LEVEL = 30, LENIENT_STRENGTH = 0.6, MORE_EVIDENCE = 1.25;

typedef struct direct_move {
    float priority;
    int ends[2];
} direct_move;

typedef struct direct_search {
    chordal_direct *d;
    arena memory;
    pool *threads;
    workspace *work; /* by worker */
    watch *clock;
    gram_screen screen;
    direct_table sample;
    double least_evidence, least_strength; /* of a proposal */
    int sweep;
    bool changed;

    shortlist *proposals; /* by column */
    bool *stale, *busy;   /* by column; the first if its proposals are */
    direct_move *moves;
    size_t move_count, move_capacity;
    size_t *batch; /* columns or records */
    size_t batch_count, batch_capacity;
    chordal_status (*step)(struct direct_search *s, workspace *work, size_t item);
} direct_search;

static void run_step(void *context, int worker, size_t index) {
    direct_search *s = context;
    chordal_status status = s->step(s, &s->work[worker], s->batch[index]);
    if (status) chordal_pool_cancel(s->threads, status);
}

static chordal_status add_question(direct_search *s, size_t item) {
    TRY(RESERVE(s->batch, s->batch_capacity, s->batch_count + 1));
    s->batch[s->batch_count++] = item;
    return CHORDAL_OK;
}

static chordal_status run_batch(direct_search *s,
                                chordal_status (*step)(direct_search *, workspace *, size_t)) {
    s->step = step;
    return chordal_pool_run(s->threads, run_step, s, s->batch_count, s->clock);
}

static chordal_status judge_step(direct_search *s, workspace *work, size_t record) {
    pair_record *pair = &s->d->records[record];
    TRY(chordal_judge_pair(s->d, work, pair, !pair->joined && !s->d->gives_all));
    if (pair->affinity || !is_kept(s->d, &pair->found)) return CHORDAL_OK;
    return chordal_screen_column(&s->screen, work, pair->ends[0], NULL, 0, &pair->ends[1], 1, 0,
                                 &pair->affinity);
}

static chordal_status judge_batch(direct_search *s) {
    TRY(run_batch(s, judge_step));
    s->clock->done += s->batch_count;
    if (s->batch_count) s->clock->order = s->d->records[s->batch[0]].found.test.size;
    return CHORDAL_OK;
}

static bool is_open(const direct_search *s, int u, int v) {
    const pair_record *pair = chordal_find_record(s->d, u, v);
    return !pair ||
           !(pair->joined || pair->sweep == s->sweep || pair->removals >= MOST_EDGE_REMOVALS);
}

/* In a wide table they are its strongest partners, and its neighbours' neighbours. */
static int list_candidates(const direct_search *s, int column, bool *listed, int *candidates) {
    const neighbours *near = s->d->near;
    int count = 0;
    if (!s->screen.partners) memset(listed, 1, (size_t)s->d->table.count);
    else {
        const shortlist *partners = &s->screen.partners[column];
        for (int i = 0; i < partners->count; i++) listed[partners->best[i].partner] = true;
        for (size_t i = 0; i < MIN(near[column].count, MOST_GIVEN); i++) {
            const neighbours *next = &near[near[column].nodes[i]];
            for (size_t k = 0; k < MIN(next->count, MOST_GIVEN); k++) listed[next->nodes[k]] = true;
        }
    }
    for (int v = 0; v < s->d->table.count; v++)
        if (listed[v] && v != column && is_open(s, column, v)) candidates[count++] = v;
    return count;
}

/* A pair that clearly failed is asked again only if the screen has more to say for it. */
static bool is_worth_asking(const direct_search *s, int u, int v, float evidence) {
    const pair_record *pair = chordal_find_record(s->d, u, v);
    if (!pair || !pair->context || evidence > MORE_EVIDENCE * pair->proposed_with) return true;
    return pair->found.test.p_value < LENIENT_LEVEL * s->d->level &&
           pair->found.test.strength >= s->least_strength;
}

static chordal_status screen_step(direct_search *s, workspace *work, size_t column) {
    const neighbours *near = &s->d->near[column];
    int n = s->d->table.count, *candidates;
    bool *listed;
    float *evidence;
    CLAIM(listed, work->marks, n);
    CLAIM(candidates, work->queue, n);
    int count = list_candidates(s, (int)column, listed, candidates);
    CLAIM(evidence, work->candidates, count);
    TRY(chordal_screen_column(&s->screen, work, (int)column, near->nodes,
                              (int)MIN(near->count, (size_t)s->d->most_given), candidates, count,
                              s->least_strength, evidence));
    s->proposals[column].count = 0;
    for (int i = 0; i < count; i++)
        if (evidence[i] > s->least_evidence &&
            is_worth_asking(s, (int)column, candidates[i], evidence[i]))
            shortlist_offer(&s->proposals[column], (proposal){candidates[i], evidence[i]});
    return CHORDAL_OK;
}

static chordal_status add_move(direct_search *s, float priority, int u, int v) {
    TRY(RESERVE(s->moves, s->move_capacity, s->move_count + 1));
    s->moves[s->move_count++] = (direct_move){priority, {MIN(u, v), MAX(u, v)}};
    return CHORDAL_OK;
}

static int by_priority(const void *left, const void *right) {
    const direct_move *a = left, *b = right;
    if (a->priority != b->priority) return a->priority > b->priority ? -1 : 1;
    return a->ends[0] != b->ends[0] ? a->ends[0] - b->ends[0] : a->ends[1] - b->ends[1];
}

/* Fills the batch with the records of the moves that are the best at both of their ends. */
static chordal_status pick_moves(direct_search *s) {
    if (s->move_count) chordal_sort(s->moves, s->move_count, sizeof *s->moves, by_priority);
    memset(s->busy, 0, (size_t)s->d->table.count);
    s->batch_count = 0;
    for (size_t i = 0; i < s->move_count; i++) {
        int u = s->moves[i].ends[0], v = s->moves[i].ends[1];
        pair_record *pair;
        if (!s->busy[u] && !s->busy[v]) {
            TRY(chordal_add_record(s->d, u, v, &pair));
            TRY(add_question(s, (size_t)(pair - s->d->records)));
            pair->proposed_with = MAX(s->moves[i].priority, 0);
        }
        s->busy[u] = s->busy[v] = true;
    }
    s->move_count = 0;
    return CHORDAL_OK;
}

/* A column's best proposal that is still open, or NULL. */
static const proposal *best_open(const direct_search *s, int column) {
    const shortlist *list = &s->proposals[column];
    for (int i = 0; i < list->count; i++)
        if (is_open(s, column, list->best[i].partner)) return &list->best[i];
    return NULL;
}

static chordal_status propose(direct_search *s) {
    s->batch_count = 0;
    for (int v = 0; v < s->d->table.count; v++) {
        if (s->stale[v] || (s->proposals[v].count == SHORTLIST && !best_open(s, v)))
            TRY(add_question(s, (size_t)v));
        s->stale[v] = false;
    }
    TRY(run_batch(s, screen_step));
    for (int v = 0; v < s->d->table.count; v++) {
        const proposal *best = best_open(s, v);
        if (best) TRY(add_move(s, best->evidence, v, best->partner));
    }
    return pick_moves(s);
}

static chordal_status join_if_kept(direct_search *s, pair_record *pair) {
    if (!is_kept(s->d, &pair->found)) return CHORDAL_OK;
    s->stale[pair->ends[0]] = s->stale[pair->ends[1]] = s->changed = true;
    return chordal_join_pair(s->d, pair);
}

static chordal_status grow_edges(direct_search *s) {
    s->sweep++;
    memset(s->stale, 1, (size_t)s->d->table.count);
    do {
        TRY(propose(s));
        TRY(judge_batch(s));
        for (size_t i = 0; i < s->batch_count; i++) {
            s->d->records[s->batch[i]].sweep = s->sweep;
            TRY(join_if_kept(s, &s->d->records[s->batch[i]]));
        }
    } while (s->batch_count);
    return CHORDAL_OK;
}

static bool is_failing(const chordal_direct *d, const pair_record *pair) {
    return pair->joined && !pair->required && !is_kept(d, &pair->found);
}

/* An edge that fails may pass once a worse one has gone. Those that pass wait for the next sweep.
 */
static chordal_status shrink_edges(direct_search *s) {
    chordal_direct *d = s->d;
    for (bool all = true;; all = false) {
        s->batch_count = 0;
        for (size_t i = 0; i < d->record_count; i++)
            if (all ? d->records[i].joined : is_failing(d, &d->records[i])) TRY(add_question(s, i));
        if (!s->batch_count) return CHORDAL_OK;
        TRY(judge_batch(s));
        for (size_t i = 0; i < s->batch_count; i++) {
            const pair_record *pair = &d->records[s->batch[i]];
            if (is_failing(d, pair))
                TRY(add_move(s, -pair->found.evidence, pair->ends[0], pair->ends[1]));
        }
        TRY(pick_moves(s));
        for (size_t i = 0; i < s->batch_count; i++) chordal_part_pair(d, &d->records[s->batch[i]]);
        s->changed |= s->batch_count > 0;
    }
}

static chordal_status settle_edges(direct_search *s, int most_sweeps) {
    for (int sweeps = 0; sweeps < most_sweeps && s->changed; sweeps++) {
        s->changed = false;
        TRY(grow_edges(s));
        TRY(shrink_edges(s));
    }
    return CHORDAL_OK;
}

/* Each pair of the set that has no edge is to be tested given the rest of it. */
static chordal_status note_joint_effect(void *context, const int *set, int count) {
    direct_search *s = context;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++) {
            pair_record *pair;
            TRY(chordal_add_record(s->d, set[i], set[j], &pair));
            if (pair->joined || pair->partner_count) continue;
            for (int k = 0; k < count; k++)
                if (k != i && k != j) pair->partners[pair->partner_count++] = set[k];
            TRY(add_question(s, (size_t)(pair - s->d->records)));
        }
    return CHORDAL_OK;
}

static chordal_status add_joint_effects(direct_search *s) {
    s->batch_count = 0;
    TRY(chordal_find_joint_effects(s->d, false, s->clock, note_joint_effect, s));
    TRY(chordal_find_joint_effects(s->d, true, s->clock, note_joint_effect, s));
    TRY(judge_batch(s));
    for (size_t i = 0; i < s->batch_count; i++) {
        pair_record *pair = &s->d->records[s->batch[i]];
        TRY(join_if_kept(s, pair));
        if (!pair->joined) pair->partner_count = 0;
    }
    return CHORDAL_OK;
}

/* Gives each pair that was ever proposed, or is now at any strength, its test in the settled graph.
 */
static chordal_status finish_direct(direct_search *s) {
    chordal_direct *d = s->d;
    d->settled = true;
    s->least_strength = 0;
    s->sweep++;
    memset(s->stale, 1, (size_t)d->table.count);
    do {
        TRY(propose(s));
        for (size_t i = 0; i < s->batch_count; i++) d->records[s->batch[i]].sweep = s->sweep;
        TRY(watch_work(s->clock, 1000.0 * d->table.count));
    } while (s->batch_count);
    for (size_t i = 0; i < d->record_count; i++) TRY(add_question(s, i));
    return judge_batch(s);
}

/* Hidden common causes leave a little dependence between nearly all columns. No neighbourhood then
 * separates a pair, each false edge makes the next, and one row can change half of them. That shows
 * when many edges fail given all columns, which cost a true one next to no power if rows are many.
 */
enum { FEWEST_EDGES = 64, FIRST_PROBED = 32, MOST_PROBED = 256, ROUNDS_GIVEN_ALL = 3 };
static const double ROWS_A_GIVEN_COLUMN = 10;
/* The rows times the square of the columns, at which such a test takes a twentieth of a second. */
static const double MOST_WORK_GIVEN_ALL = 1e9;
/* A column separates nothing where it is missing, so with more gaps such a test is no better. */
static const double MOST_GAPS_GIVEN_ALL = 0.25;
/* Next to no edge of a sparse Markov graph fails. With hidden traits a fifth or more did. */
static const double MANY_FAILING = 1.0 / 6;

/* The share that fail among about `wanted` of the edges. One with a nearly determined end may fail
 * given anything, and does not count against the neighbourhoods. */
static chordal_status probe_edges(direct_search *s, size_t edges, double wanted, double *share) {
    chordal_direct *d = s->d;
    double probed = 0, failing = 0;
    for (size_t i = 0; i < d->record_count; i++) {
        pair_record pair = d->records[i];
        random_stream lot = {pair_index(pair.ends[0], pair.ends[1])};
        if (!pair.joined || random_unit(&lot) * (double)edges > wanted) continue;
        probed++;
        if (MIN(pair.found.left[0], pair.found.left[1]) < NEARLY_DETERMINED) continue;
        TRY(chordal_judge_pair(d, s->work, &pair, false));
        failing += pair.found.test.p_value > LENIENT_LEVEL * d->level;
    }
    *share = failing / MAX(probed, 1);
    return CHORDAL_OK;
}

static bool can_give_all(const direct_search *s) {
    const direct_table *table = &s->d->table;
    double columns = table->count;
    return columns - 2 <= s->d->most_given && table->weight >= ROWS_A_GIVEN_COLUMN * columns &&
           table->weight * columns * columns <= MOST_WORK_GIVEN_ALL &&
           table->gaps <= MOST_GAPS_GIVEN_ALL && s->screen.products;
}

/* A few edges are enough to clear most tables. */
static chordal_status give_all_if_needed(direct_search *s) {
    chordal_direct *d = s->d;
    size_t edges = 0;
    for (size_t i = 0; i < d->record_count; i++) edges += d->records[i].joined;
    if (edges < FEWEST_EDGES || !can_give_all(s)) return CHORDAL_OK;
    double failing = 0;
    d->gives_all = true;
    chordal_status status = probe_edges(s, edges, FIRST_PROBED, &failing);
    if (!status && failing > MANY_FAILING / 5)
        status = probe_edges(s, edges, MOST_PROBED, &failing);
    d->gives_all = !status && failing > MANY_FAILING;
    return status;
}

/* A pair may show given all columns and not given its neighbours, so the screen is asked anew. */
static chordal_status propose_given_all(direct_search *s) {
    chordal_direct *d = s->d;
    float *evidence = TAKE(&s->memory, float, pair_count(d->table.count));
    TRY(arena_status(&s->memory));
    TRY(chordal_screen_given_all(&s->screen, s->work, evidence));
    s->sweep++;
    for (int v = 0; v < d->table.count; v++)
        for (int u = 0; u < v; u++) {
            pair_record *pair;
            if (evidence[pair_index(u, v)] <= s->least_evidence) continue;
            TRY(chordal_add_record(d, u, v, &pair));
            pair->sweep = s->sweep;
        }
    return CHORDAL_OK;
}

/* The neighbours now decide only how finely a column is read, so a few rounds settle them. */
static chordal_status finish_given_all(direct_search *s) {
    chordal_direct *d = s->d;
    d->settled = true;
    TRY(propose_given_all(s));
    for (int round = 0; round < ROUNDS_GIVEN_ALL; round++) {
        s->batch_count = 0;
        for (size_t i = 0; i < d->record_count; i++) {
            const pair_record *pair = &d->records[i];
            bool near_level = pair->found.test.p_value <= LENIENT_LEVEL * d->level;
            if (pair->joined || near_level || pair->sweep == s->sweep) TRY(add_question(s, i));
        }
        TRY(judge_batch(s));
        for (size_t i = 0; i < s->batch_count; i++) {
            pair_record *pair = &d->records[s->batch[i]];
            if (is_failing(d, pair)) chordal_part_pair(d, pair);
            else if (!pair->joined) TRY(join_if_kept(s, pair));
        }
    }
    return CHORDAL_OK;
}

/* The rows times the square of the columns, at which the screen takes a second. */
static const double MOST_WORK_SCREENED = 3e9;
/* The squared standard score that the least strength must have in a sample, and the share of the
 * rows that each column must have, so that any two have half of them together. */
static const double LEAST_SCREENED_SQUARE = 100, LEAST_PRESENT = 0.75;

/* The sample serves if all rows would take long, and if no edge could hide from it. */
static const direct_table *rows_to_screen(const chordal_direct *d) {
    const direct_table *table = &d->table;
    bool serves =
        d->sample && table->weight * table->count * table->count > MOST_WORK_SCREENED &&
        d->sample->weight * d->least_strength * d->least_strength >= LEAST_SCREENED_SQUARE;
    for (const direct_column *c = table->columns; serves && c < table->columns + table->count; c++)
        serves = c->levels < 2 || (c->weight >= LEAST_PRESENT * table->weight &&
                                   c->rarest * d->sample->weight >= FEWEST_SAMPLED);
    return serves ? d->sample : table;
}

static chordal_status run_search(direct_search *s, int workers) {
    int n = s->d->table.count;
    s->proposals = TAKE(&s->memory, shortlist, n);
    s->stale = TAKE(&s->memory, bool, n);
    s->busy = TAKE(&s->memory, bool, n);
    s->work = TAKE(&s->memory, workspace, workers);
    TRY(arena_status(&s->memory));
    TRY(chordal_pool_new(workers, &s->threads));
    for (int i = 0; i < workers; i++)
        s->work[i] = (workspace){&s->d->table, s->threads, .clock = i ? NULL : s->clock};
    /* Chernoff's bound is above the p-value, by this factor or more at the levels in use. */
    const double slack = 5;
    s->least_evidence = MAX(-2 * log(s->d->level * LENIENT_LEVEL * slack), 0);
    s->least_strength = LENIENT_STRENGTH * s->d->least_strength;
    if (s->d->table.is_long) {
        TRY(chordal_sample_rows(&s->d->table, s->clock, &s->memory, &s->sample));
        s->d->sample = &s->sample;
    }
    TRY(chordal_screen_open(&s->screen, rows_to_screen(s->d), s->work, &s->memory));
    TRY(settle_edges(s, 1));
    TRY(give_all_if_needed(s));
    if (s->d->gives_all) {
        TRY(add_joint_effects(s));
        return finish_given_all(s);
    }
    TRY(settle_edges(s, MOST_DIRECT_SWEEPS - 1));
    s->changed = false;
    TRY(add_joint_effects(s));
    TRY(settle_edges(s, MOST_DIRECT_SWEEPS));
    return finish_direct(s);
}

chordal_status chordal_search_direct(chordal_direct *d, int workers, watch *clock) {
    direct_search s = {.d = d, .clock = clock, .changed = true};
    chordal_status status = run_search(&s, workers);
    d->sample = NULL;
    chordal_pool_free(s.threads);
    for (int i = 0; s.work && i < workers; i++) chordal_workspace_free(&s.work[i]);
    chordal_free(s.moves);
    chordal_free(s.batch);
    chordal_arena_free(&s.memory);
    return status;
}
