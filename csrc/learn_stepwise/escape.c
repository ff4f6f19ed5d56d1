/* Leaving local optima: which perturbations are tried, in what order, and for how long.
 *
 * Cheap perturbations go first, as they gain the most for their work. The budget starts from the
 * number of nodes and grows with what is gained, so the search goes on where it pays. The figures
 * were chosen on the tables of bench_release.py, where halving or doubling one changes little. */
#include <math.h>

#include "crew.h"

/* Each goes on until no node gains by it. `joins` is for an effort of 1. */
static const reach LADDER[] = {
    {.joins = 4, .join_loss = 2, .lasting_loss = INFINITY},
    {.joins = 2, .removals = 3, .join_loss = 6, .lasting_loss = 2, .removal_loss = 4},
    {4, 6, .join_loss = 10, .lasting_loss = 3, .removal_loss = 12, .any_partner = true}};
static const reach THOROUGH = {
    4, 12, 30, INFINITY, INFINITY, .any_partner = true, .thorough = true};
static const reach AFTER_RESTART = {4, 2, .join_loss = 10, .lasting_loss = 3, .removal_loss = 12};

/* A unit of work takes a few nanoseconds. The last is for a gain of 1 for each cell of the table.
 */
static const double BASE_BUDGET = 5e5, BUDGET_PER_NODE = 1e5, BUDGET_PER_GAIN = 2e8;

/* Without a score, moves that go round in a circle would seem to gain for ever. So such a search
 * earns nothing, and starts with more. */
static const double BASE_WITHOUT_SCORE = 4e6;

/* Columns that nearly determine one another gain without bound. */
static const double MOST_EARNED = 6e7;

/* At an effort of 1: the most nodes that get a budget of their own for restarts, and how many
 * restarts must lead back to the best graph. */
enum { RESTARTED_NODES = 20, CONFIRMATIONS = 6 };

/* Restarts ask for many new sets, so they get less of their budget where a set costs more than
 * CHEAP_COLUMN. */
static const double RESTART_BUDGET = 2e7, CHEAP_COLUMN = 5e3;

static reach with_effort(reach how, double effort) {
    how.joins = (int)MIN(ceil(how.joins * effort), 1000);
    return how;
}

static double work_per_gain(const search *s, double effort) {
    return effort * BUDGET_PER_GAIN / (MAX(s->scores.data->weight, 1) * s->graph.nodes);
}

/* A larger graph gets only what its gains have earned and it has not spent. */
static void restart_if_worthwhile(crew *c, double effort, double unearned) {
    const search *s = c->s;
    int n = s->graph.nodes;
    if (effort < 1 || n > MOST_RESTARTED_NODES || s->graph.required || s->graph.forbidden) return;
    double own = effort * RESTART_BUDGET * MIN(1, CHEAP_COLUMN / s->scores.data->column_cost);
    /* A search without a score was paid in advance, and gets only what it has earned beyond that.
     */
    if (!has_score(s))
        c->limit = MIN(s->graph.work + own, work_per_gain(s, effort) * c->gained - unearned);
    else if (n <= RESTARTED_NODES * sqrt(effort)) c->limit = s->graph.work + own;
    else c->limit -= unearned;
    /* What a restart wins back is no gain. */
    c->work_per_gain = 0;
    if (crew_goes_on(c))
        chordal_restart(c, with_effort(AFTER_RESTART, effort), CONFIRMATIONS * effort);
}

void chordal_leave_local_optima(search *s, double effort, const word *settled, arena *memory) {
    int n = s->graph.nodes;
    double base = has_score(s) ? BASE_BUDGET : BASE_WITHOUT_SCORE;
    double budget = effort * (base + BUDGET_PER_NODE * n);
    crew c;
    chordal_open_crew(&c, s, memory);
    c.settled = settled;
    c.limit = s->graph.work + budget, c.highest_limit = c.limit + effort * MOST_EARNED;
    if (has_score(s)) c.work_per_gain = work_per_gain(s, effort);
    for (size_t rung = 0; rung < sizeof LADDER / sizeof *LADDER; rung++)
        chordal_perturb_until_rest(&c, with_effort(LADDER[rung], effort));
    /* What had settled is gone through thoroughly only if it has turned out not to be at rest. */
    if (!settled || c.gained > 0) chordal_perturb_until_rest(&c, with_effort(THOROUGH, effort));
    if (!settled) restart_if_worthwhile(&c, effort, budget);
    chordal_close_crew(&c);
}
