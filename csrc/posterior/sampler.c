/* Independent chains, each a ladder of walks at rising temperatures that trade graphs (Geyer 1991).
 *
 * A chain starts from the empty graph. In its burn-in the whole ladder is cooled by degrees, the
 * gaps between rungs are tuned, and the likely pairs are collected. Then all of that is fixed, and
 * only the coldest rung is sampled. Chains share nothing, so the number of workers changes nothing.
 */
#include <math.h>

#include "../base/pool.h"
#include "walk.h"

enum { RUNGS = 4, FIRST_PARTNERS = 6, LEAST_ROUNDS = 16 };

static const double BURN_IN_SHARE = 0.3, COOLING_SHARE = 0.2, TRADE_RATE = 0.3;
static const double FIRST_GAP = 0.2, LEAST_GAP = 0.01, MOST_GAP = 1.2;

/* In word operations: how long a chain runs before the clock is looked at. */
static const double WORK_A_TURN = 4e7;

typedef struct chain {
    chain_state state;
    walk walks[RUNGS];
    int walk_at[RUNGS];
    double gaps[RUNGS]; /* of log beta, up from the rung before */
    int nodes_begun;
    uint64_t round, samples;
    double *edges;
    best_graphs best;
    char apart[64]; /* keeps the chains of different threads off one cache line */
} chain;

typedef struct sampler {
    const posterior_request *request;
    chain *chains;
    uint64_t rounds;
    int steps_a_rung; /* the coldest takes as many as all the others */
    double edge_cost, first_beta;
    joint_effects joint;
} sampler;

static int steps_a_round(const sampler *s) { return s->steps_a_rung * 2 * (RUNGS - 1); }

static void make_likely(chain_state *t, int u, int v) {
    if (!t->status && !is_edge(&t->likely, u, v)) t->status = chordal_flip_edge(&t->likely, u, v);
}

/* Adds a node to the score of the empty graph, and makes its strongest pairs likely. */
static void begin_node(chain *c, int u) {
    chain_state *t = &c->state;
    for (int rung = 0; rung < RUNGS; rung++) c->walks[rung].score += chordal_score_of_set(t, &u, 1);
    move best[FIRST_PARTNERS] = {{0}};
    /* A pair that loses a little is still worth proposing. */
    for (int v = 0; v < t->request->nodes; v++)
        if (v != u)
            keep_best(best, FIRST_PARTNERS,
                      (move){5 + chordal_score_of_edge(t, u, v, NULL, 0), u, v});
    for (int i = 0; i < FIRST_PARTNERS && best[i].gain > 0; i++) make_likely(t, u, best[i].v);
    t->work += 100.0 * t->request->nodes;
}

static void record_visit(chain *c, bool burning_in) {
    const walk *cold = &c->walks[c->walk_at[0]];
    for (int u = 0; u < cold->graph.nodes; u++)
        FOR_NEIGHBOURS (v, &cold->graph, u) {
            if (v > u) break;
            c->edges[pair_index(u, v)]++;
            if (burning_in) make_likely(&c->state, u, v);
        }
    chordal_offer_graph(&c->best, cold->score, cold->graph.adjacent, 1);
    c->samples++;
}

/* Those of the burn-in are kept until its end, in case the run is stopped. */
static void forget_samples(chain *c) {
    memset(c->edges, 0, pair_count(c->state.request->nodes) * sizeof *c->edges);
    c->best.count = 0, c->samples = 0;
}

static void run_chain_round(const sampler *s, chain *c) {
    chain_state *t = &c->state;
    uint64_t burn_in = (uint64_t)(BURN_IN_SHARE * (double)s->rounds);
    double cooled = (double)c->round / (COOLING_SHARE * (double)s->rounds), betas[RUNGS];
    betas[0] = cooled < 1 ? pow(s->first_beta, 1 - cooled) : 1;
    for (int rung = 0; rung < RUNGS; rung++) {
        if (rung) betas[rung] = betas[rung - 1] * exp(-c->gaps[rung]);
        chordal_take_steps(t, &c->walks[c->walk_at[rung]], (tempering){betas[rung], s->edge_cost},
                           s->steps_a_rung * (rung ? 1 : RUNGS - 1));
    }
    for (int rung = 1 + (int)(c->round % 2); rung < RUNGS; rung += 2) {
        int *at = c->walk_at + rung, hotter = *at;
        const walk *cold = &c->walks[at[-1]], *hot = &c->walks[hotter];
        double lead = hot->score - cold->score + s->edge_cost * (hot->edges - cold->edges);
        double chance = exp(MIN((betas[rung - 1] - betas[rung]) * lead, 0));
        if (random_unit(&t->stream) < chance) *at = at[-1], at[-1] = hotter;
        if (c->round >= burn_in) continue;
        double gap = c->gaps[rung] * exp((chance - TRADE_RATE) * MIN(200.0 / (double)burn_in, 0.2));
        c->gaps[rung] = MIN(MAX(gap, LEAST_GAP), MOST_GAP);
    }
    if (c->round == burn_in) forget_samples(c);
    record_visit(c, c->round < burn_in && cooled > 0.7);
    c->round++;
    t->work += 300.0 * steps_a_round(s);
}

static void take_turn(void *context, int worker, size_t index) {
    const sampler *s = context;
    chain *c = &s->chains[index];
    (void)worker;
    for (c->state.work = 0; c->state.work < WORK_A_TURN && !c->state.status;) {
        if (c->nodes_begun < s->request->nodes) begin_node(c, c->nodes_begun++);
        else if (c->round < s->rounds) run_chain_round(s, c);
        else return;
    }
}

static chordal_status open_chain(const sampler *s, int number, posterior_answer *out,
                                 arena *memory) {
    const posterior_request *request = s->request;
    chain *c = &s->chains[number];
    c->edges = out->edges + (size_t)number * pair_count(request->nodes);
    chordal_best_graphs_open(&c->best, request->nodes, out->best.most, memory);
    for (int rung = 0; rung < RUNGS; rung++) {
        chordal_moves_open(&c->walks[rung].graph, request->nodes, memory);
        c->walks[rung].graph.max_width = request->max_width;
        c->walk_at[rung] = rung, c->gaps[rung] = FIRST_GAP;
    }
    TRY(chordal_chain_state_open(&c->state, request, (uint64_t)number, memory));
    c->state.joint = &s->joint;
    return CHORDAL_OK;
}

static chordal_status run_chains(sampler *s, pool *threads, posterior_answer *out) {
    const posterior_request *request = s->request;
    watch clock = chordal_watch_start(request->monitor, request->timeout, WORK_A_TURN);
    watch finer = chordal_watch_start(request->monitor, request->timeout, WORK_STEP);
    chordal_status searched = chordal_find_joint_sets(&s->chains->state, &finer, &s->joint);
    if (searched) return searched == CHORDAL_STOPPED ? CHORDAL_OK : searched;
    while (!out->finished) {
        chordal_status status =
            chordal_pool_run(threads, take_turn, s, (size_t)request->chains, &clock);
        out->finished = true, clock.done = 0;
        for (const chain *c = s->chains; c < s->chains + request->chains; c++) {
            TRY(c->state.status);
            out->finished &= c->round == s->rounds;
            clock.done += c->round * (uint64_t)steps_a_round(s);
        }
        out->steps = clock.done;
        if (status) return status == CHORDAL_STOPPED ? CHORDAL_OK : status;
    }
    return CHORDAL_OK;
}

/* A chain with no samples gets NaN. */
static void collect(const sampler *s, posterior_answer *out) {
    const chain *end = s->chains + s->request->chains;
    double sampled = 0;
    for (const chain *c = s->chains; c < end; c++) sampled += c->samples > 0;
    for (const chain *c = s->chains; c < end; c++) {
        double each = c->samples ? 1 / (double)c->samples : NAN;
        for (size_t pair = 0; pair < pair_count(s->request->nodes); pair++) c->edges[pair] *= each;
        for (const scored_graph *l = c->best.list; l < c->best.list + c->best.count; l++)
            chordal_offer_graph(&out->best, l->score, l->adjacent, l->weight * each / sampled);
    }
}

chordal_status chordal_sample_posterior(const posterior_request *request, posterior_answer *out) {
    ASSERT(request->nodes >= 1 && request->chains >= 1 && request->workers >= 1);
    arena memory = {0};
    const data_oracle *data = (const data_oracle *)request->oracle;
    sampler s = {request, TAKE(&memory, chain, request->chains),
                 .steps_a_rung = 4 + request->nodes / 2};
    s.rounds =
        MAX(request->steps / (uint64_t)request->chains / (uint64_t)steps_a_round(&s), LEAST_ROUNDS);
    s.edge_cost = log(request->nodes) - 1;
    s.first_beta = data ? MIN(30 / data->weight, 0.3) : 1;
    pool *threads = NULL;
    chordal_status status = arena_status(&memory);
    for (int i = 0; i < request->chains && !status; i++) status = open_chain(&s, i, out, &memory);
    if (!status) status = chordal_pool_new(MIN(request->workers, request->chains), &threads);
    if (!status) status = run_chains(&s, threads, out);
    if (!status) collect(&s, out);
    chordal_pool_free(threads);
    for (chain *c = s.chains; c && c < s.chains + request->chains; c++) {
        chordal_chain_state_close(&c->state);
        for (int rung = 0; rung < RUNGS; rung++) chordal_moves_close(&c->walks[rung].graph);
    }
    chordal_arena_free(&memory);
    return status;
}
