/* The exact posterior, from every chordal graph.
 *
 * Taking away its highest simplicial node leaves a chordal graph, so growing graphs by nodes that
 * become the highest simplicial one meets each just once (reverse search; Avis and Fukuda 1996). A
 * first pass finds the best scores, and a second sums the probabilities relative to the very best.
 */
#include <math.h>

#include "../base/watch.h"
#include "posterior.h"

enum { MOST_SETS = 1 << CHORDAL_MAX_ENUMERATED_NODES };

/* Of a graph whose score is this far below the best, even billions add nothing. */
static const double NEGLIGIBLE_WEIGHT = -60;

typedef struct enumeration {
    int nodes;
    bool too_large[MOST_SETS]; /* for another node to join */
    double of_set[MOST_SETS];  /* with the prior of its edges */
    word adjacent[CHORDAL_MAX_ENUMERATED_NODES];
    /* The complete sets of the graph in hand, which grow with it. */
    uint16_t complete[MOST_SETS];
    bool summing;
    double top;
    double joined[CHORDAL_MAX_ENUMERATED_NODES]
                 [MOST_SETS]; /* the weight of a node's joining a set */
    best_graphs *best;
    watch clock;
    chordal_status status;
} enumeration;

static void toggle_node(enumeration *e, int v, word set) {
    e->adjacent[v] ^= set;
    FOR_EACH (u, &set, 1) e->adjacent[u] ^= bit_of(v);
}

static double take_graph(enumeration *e, int v, word set, double score) {
    e->clock.done++;
    if (e->summing) return score - e->top > NEGLIGIBLE_WEIGHT ? exp(score - e->top) : 0;
    if (!is_among_best(e->best, score)) return 0;
    toggle_node(e, v, set);
    chordal_offer_graph(e->best, score, e->adjacent, 0);
    toggle_node(e, v, set);
    return 0;
}

/* Returns the weight of all graphs that grow from this one. */
static double grow_graphs(enumeration *e, word absent, word simplicial, int count, double score) {
    double total = 0;
    bool last = !(absent & (absent - 1));
    if (!last && !e->status) e->status = watch_step(&e->clock);
    for (int i = 0; i < count && !e->status; i++) {
        word set = e->complete[i], staying = simplicial & ~set, inside = simplicial & set;
        if (e->too_large[set]) continue;
        /* The two are disjoint, so the larger has the higher node. */
        if (staying > absent) continue;
        FOR_EACH (u, &inside, 1) staying |= e->adjacent[u] & ~set ? 0 : bit_of(u);
        word higher = staying ? absent & ~(word)1 << highest_bit(staying) : absent;
        FOR_EACH (v, &higher, 1) {
            double weight, with = score + e->of_set[set | bit_of(v)] - e->of_set[set];
            if (last) {
                weight = take_graph(e, v, set, with);
            } else {
                int more = count;
                for (word part = set;; part = (part - 1) & set) {
                    e->complete[more++] = (uint16_t)(part | bit_of(v));
                    if (!part) break;
                }
                toggle_node(e, v, set);
                weight = grow_graphs(e, absent ^ bit_of(v), staying | bit_of(v), more, with);
                toggle_node(e, v, set);
            }
            e->joined[v][set] += weight;
            total += weight;
        }
    }
    return total;
}

static chordal_status score_all_sets(enumeration *e, const posterior_request *request) {
    session *borrowed = NULL;
    if (request->oracle) TRY(chordal_session_borrow(request->oracle, &borrowed));
    chordal_status status = CHORDAL_OK;
    for (word set = 1; set < bit_of(e->nodes) && !status; set++) {
        int members[CHORDAL_MAX_ENUMERATED_NODES], size = set_to_list(&set, members, 1);
        for (int i = 0; i < size; i++) members[i] = request->column[members[i]];
        e->too_large[set] = size > request->max_width;
        data_session *data = (data_session *)borrowed;
        if (data)
            status = data->oracle->family->marginal_likelihood(
                data, members, size, request->pseudo_count, &e->of_set[set]);
        e->of_set[set] =
            on_grid(e->of_set[set]) + on_grid(request->log_odds) * size * (size - 1) / 2;
        if (!status) status = chordal_watch_look(&e->clock);
    }
    if (borrowed) chordal_session_return(request->oracle, borrowed);
    return status;
}

static chordal_status enumerate(enumeration *e, posterior_answer *out) {
    word all = bit_of(e->nodes) - 1;
    grow_graphs(e, all, 0, 1, 0);
    TRY(e->status);
    out->steps = e->clock.done;
    e->summing = true, e->top = e->best->list[0].score;
    double total = grow_graphs(e, all, 0, 1, 0);
    TRY(e->status);
    for (int v = 0; v < e->nodes; v++)
        for (word set = 0; set <= all; set++)
            FOR_EACH (u, &set, 1)
                if (u != v) out->edges[pair_index(u, v)] += e->joined[v][set] / total;
    for (scored_graph *each = e->best->list; each < e->best->list + e->best->count; each++)
        each->weight = exp(each->score - e->top) / total;
    out->finished = true;
    return CHORDAL_OK;
}

chordal_status chordal_enumerate_posterior(const posterior_request *request,
                                           posterior_answer *out) {
    ASSERT(request->nodes >= 1 && request->nodes <= CHORDAL_MAX_ENUMERATED_NODES);
    enumeration *e = chordal_calloc(1, sizeof *e);
    if (!e) return CHORDAL_NO_MEMORY;
    e->nodes = request->nodes, e->best = &out->best;
    e->clock = chordal_watch_start(request->monitor, request->timeout, WORK_STEP);
    chordal_status status = score_all_sets(e, request);
    if (!status) status = enumerate(e, out);
    chordal_free(e);
    return status;
}
