#include "crew.h"

/* The nodes of one batch seldom get in each other's way if they are so few among all. */
enum { NODES_FOR_EACH_IN_BATCH = 12, EDGES_A_PART = 40 };

/* A copy of the search for one worker. */
typedef struct crew_member {
    search s;
    crew *owner;
    size_t moves_followed;
    char apart[64]; /* keeps two workers' counters off one cache line */
} crew_member;

static int poll_for_member(void *context, uint64_t done, int order) {
    crew_member *h = context;
    search *main = h->owner->s;
    if (h == h->owner->members) {
        chordal_monitor monitor = chordal_monitor_of(&main->inquiry);
        int reply = monitor.poll(monitor.context, done, order);
        if (reply != CHORDAL_CONTINUE)
            chordal_pool_cancel(main->scores.threads, status_of_refusal(reply));
    }
    return reply_for_status(chordal_pool_status(main->scores.threads));
}

static chordal_status open_member(crew *c, int worker, arena *memory) {
    const search *main = c->s;
    crew_member *h = &c->members[worker];
    search *s = &h->s;
    int n = main->graph.nodes;
    h->owner = c;
    chordal_open_search(s, n, memory);
    s->inquiry = main->inquiry;
    s->inquiry.tests_by_order = TAKE(memory, uint64_t, n + 16);
    s->inquiry.clock =
        chordal_watch_start(&(chordal_monitor){poll_for_member, h}, INFINITY, WORK_STEP);
    s->scores = chordal_scores_for_worker(&main->scores, worker, &s->inquiry);
    s->penalty = main->penalty, s->penalty.listed = TAKE(memory, int, n + 16);
    s->promising = main->promising, s->partners = main->partners;
    s->graph.max_width = main->graph.max_width;
    s->graph.required = main->graph.required, s->graph.forbidden = main->graph.forbidden;
    return arena_status(memory);
}

void chordal_open_crew(crew *c, search *s, arena *memory) {
    int n = s->graph.nodes;
    *c = (crew){s, .members = TAKE(memory, crew_member, s->scores.workers)};
    c->known = take_sets(memory, n, s->graph.words);
    c->unsettled = TAKE(memory, bool, n);
    failed(s, arena_status(memory));
    for (int worker = 0; worker < s->scores.workers && !s->inquiry.status; worker++)
        failed(s, open_member(c, worker, memory));
}

void chordal_close_crew(crew *c) {
    for (int worker = 0; c->members && worker < c->s->scores.workers; worker++)
        chordal_close_search(&c->members[worker].s);
    for (int i = 0; i < MOST_ATTEMPTS; i++) chordal_free(c->batch[i].kept.items);
    chordal_free(c->history.items);
}

static void add_to_history(crew *c, int u, int v) {
    int W = c->s->graph.words;
    failed(c->s, append_move(&c->history, 0, u, v));
    ROW(c->known, u, W)[word_of(v, W)] ^= bit_of(v);
    ROW(c->known, v, W)[word_of(u, W)] ^= bit_of(u);
}

/* Tells the members what has been changed without them. */
static void brief_members(crew *c) {
    const search *s = c->s;
    int W = s->graph.words;
    for (int u = 0; u < s->graph.nodes; u++)
        EACH_WORD (i, W)
            for (word changed = ROW(c->known, u, W)[i] ^ ROW(s->graph.adjacent, u, W)[i]; changed;
                 changed &= changed - 1)
                add_to_history(c, u, 64 * i + lowest_bit(changed));
}

static void attempt_node(void *context, int worker, size_t index) {
    crew *c = context;
    attempt *a = c->longest_first[index];
    crew_member *h = &c->members[worker];
    search *s = &h->s;
    for (; h->moves_followed < c->history.count && !s->inquiry.status; h->moves_followed++) {
        move made = c->history.items[h->moves_followed];
        failed(s, chordal_flip_edge(&s->graph, made.u, made.v));
    }
    move_list kept = a->kept;
    s->graph.work = 0;
    if (!s->inquiry.status)
        chordal_perturb_node(s, a->of, c->how, (c->limit - c->s->graph.work) / a->of.parts, &kept);
    for (size_t i = kept.count; i--;)
        if (kept.items[i].u != kept.items[i].v)
            chordal_flip_edge(&s->graph, kept.items[i].u, kept.items[i].v);
    *a = (attempt){a->of, kept, s->graph.work, s->inquiry.status};
}

static void collect_tests(crew *c, crew_member *h) {
    inquiry *own = &h->s.inquiry;
    for (int order = 0; own->clock.done; order++) {
        count_tests(&c->s->inquiry, order, own->tests_by_order[order]);
        own->clock.done -= own->tests_by_order[order], own->tests_by_order[order] = 0;
    }
}

/* A hub takes the longest. Begun last, it would keep the other workers waiting. */
static void order_by_degree(crew *c, size_t count) {
    const node_list *neighbours = c->s->graph.neighbours;
    for (size_t i = 0; i < count; i++) {
        size_t at = i, degree = neighbours[c->batch[i].of.node].count;
        for (; at && neighbours[c->longest_first[at - 1]->of.node].count < degree; at--)
            c->longest_first[at] = c->longest_first[at - 1];
        c->longest_first[at] = &c->batch[i];
    }
}

/* Under a limit on tests the nodes take turns, each with what is left of it. */
static void attempt_batch(crew *c, size_t count) {
    search *s = c->s;
    order_by_degree(c, count);
    if (s->inquiry.max_tests == UINT64_MAX) {
        failed(s, chordal_share_out(&s->scores, attempt_node, c, count, 1e5));
        for (int worker = 0; worker < s->scores.workers; worker++)
            collect_tests(c, &c->members[worker]);
        return;
    }
    for (size_t i = 0; i < count && !failed(s, watch_work(&s->inquiry.clock, 1e5)); i++) {
        c->members->s.inquiry.max_tests = s->inquiry.max_tests - s->inquiry.clock.done;
        attempt_node(c, 0, i);
        collect_tests(c, c->members);
    }
}

/* Keeps the journal's moves, wakes their nodes, and earns more work. */
static void commit_journal(crew *c) {
    search *s = c->s;
    double gain = 0;
    for (size_t i = 0; i < s->journal.count; i++) {
        move made = s->journal.items[i];
        add_to_history(c, made.u, made.v);
        gain += made.gain;
        c->unsettled[made.u] = c->unsettled[made.v] = true;
    }
    c->limit += MAX(0, MIN(c->work_per_gain * gain, c->highest_limit - c->limit));
    c->gained += gain;
    s->journal.count = 0;
}

/* A node whose moves no longer work is tried again, if that is because the graph has changed. */
static void replay(crew *c, const attempt *a, size_t history_before) {
    search *s = c->s;
    bool legal = true;
    for (size_t i = 0; i < a->kept.count && !s->inquiry.status; i++) {
        move made = a->kept.items[i];
        if (made.u != made.v) {
            legal = legal && chordal_may_move(s, made.u, made.v) &&
                    chordal_record_move(s, made.u, made.v, chordal_move_gain(s, made.u, made.v));
            continue;
        }
        if (legal && chordal_journal_gains(s)) commit_journal(c);
        else c->unsettled[a->of.node] |= c->history.count > history_before;
        chordal_undo_moves(s);
        legal = true;
    }
    chordal_undo_moves(s);
}

static size_t add_to_batch(crew *c, size_t count, int u) {
    size_t edges = c->how.removals ? c->s->graph.neighbours[u].count : 0;
    int parts = (int)MIN(1 + edges / EDGES_A_PART, MOST_PARTS);
    for (int part = 0; part < parts; part++) {
        attempt *a = &c->batch[count++];
        a->of = (node_part){u, part, parts}, a->kept.count = 0, a->work = 0;
    }
    c->unsettled[u] = false;
    return count;
}

void chordal_perturb_until_rest(crew *c, reach how) {
    search *s = c->s;
    int n = s->graph.nodes, next = 0;
    size_t most = (size_t)MIN(1 + n / NODES_FOR_EACH_IN_BATCH, MOST_BATCH);
    if (!crew_goes_on(c)) return;
    brief_members(c);
    c->how = how;
    for (int u = 0, W = s->graph.words; u < n; u++)
        c->unsettled[u] = !c->settled || memcmp(ROW(c->settled, u, W), ROW(c->known, u, W),
                                                (size_t)W * sizeof(word));
    while (crew_goes_on(c)) {
        size_t count = 0, history_before = c->history.count;
        for (int looked = 0; looked < n && count < most; looked++, next = (next + 1) % n)
            if (c->unsettled[next]) count = add_to_batch(c, count, next);
        if (!count) return;
        attempt_batch(c, count);
        for (size_t i = 0; i < count; i++)
            failed(s, c->batch[i].status), s->graph.work += c->batch[i].work;
        for (size_t i = 0; i < count; i++) replay(c, &c->batch[i], history_before);
    }
}
