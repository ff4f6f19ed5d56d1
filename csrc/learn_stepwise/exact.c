/* The best chordal graph on a few nodes, by dynamic programming over junction trees in O(4^n) time
 * and O(3^n) memory, after Kangas, Koivisto and Niinimaki (2014). Sets are bit masks. For a
 * complete set C and a set R of other nodes:
 *
 *   branch(C, R)  the best score of R as one subtree that hangs from some part of C
 *   forest(C, R)  the best score of R as any number of such subtrees
 *
 * Each C has its own two arrays, in which R is numbered by the bits that C leaves free. */
#include <math.h>

#include "clique_bounds.h"

typedef struct complete_set {
    double *branch, *forest;
    unsigned tied; /* the nodes that required edges join to it */
} complete_set;

typedef struct program {
    search *s;
    int nodes;
    complete_set *sets;
    double *scores;    /* by set; -INFINITY if it cannot be complete in the best graph */
    unsigned *by_size; /* the sets that can be complete */
    size_t size_start[CHORDAL_MAX_EXACT_NODES + 2];
    int complete_size, rest_size; /* of the layer in hand */
} program;

/* The ways to make a branch from smaller ones: letting a node of C go, or taking one from R. */
typedef struct ways {
    int drops, free_nodes;
    const double *without[CHORDAL_MAX_EXACT_NODES], *with[CHORDAL_MAX_EXACT_NODES];
    unsigned below[CHORDAL_MAX_EXACT_NODES]; /* the free places under each node of C */
    int dropped[CHORDAL_MAX_EXACT_NODES], taken[CHORDAL_MAX_EXACT_NODES];
    double gain[CHORDAL_MAX_EXACT_NODES];
} ways;

static void find_ways(const program *p, unsigned complete, ways *w) {
    w->drops = w->free_nodes = 0;
    for (int v = 0; v < p->nodes; v++) {
        const complete_set *other = &p->sets[complete ^ 1u << v];
        if (complete >> v & 1) {
            w->without[w->drops] = other->branch, w->dropped[w->drops] = v;
            w->below[w->drops++] = (1u << w->free_nodes) - 1;
        } else {
            w->with[w->free_nodes] = other->forest, w->taken[w->free_nodes] = v;
            w->gain[w->free_nodes++] = p->scores[complete ^ 1u << v] - p->scores[complete];
        }
    }
}

KERNEL unsigned with_place(unsigned rest, unsigned below) { return rest + (rest & ~below); }
KERNEL unsigned without_place(unsigned rest, unsigned below) {
    return (rest & below) | (rest >> 1 & ~below);
}

KERNEL double by_dropping(const ways *w, unsigned rest, int i) {
    return w->without[i][with_place(rest, w->below[i])];
}

KERNEL double by_taking(const ways *w, unsigned rest, int place) {
    return w->with[place] ? w->gain[place] + w->with[place][without_place(rest, (1u << place) - 1)]
                          : -INFINITY;
}

static bool cuts_a_required_edge(const program *p, const ways *w, unsigned complete,
                                 unsigned rest) {
    unsigned nodes = 0;
    for (; rest; rest &= rest - 1) nodes |= 1u << w->taken[lowest_bit(rest)];
    return p->sets[nodes].tied & ~(complete | nodes);
}

KERNEL double best_branch(const ways *w, unsigned rest) {
    double best = -INFINITY;
    for (int i = 0; i < w->drops; i++) best = MAX(best, by_dropping(w, rest, i));
    for (unsigned left = rest; left; left &= left - 1)
        best = MAX(best, by_taking(w, rest, lowest_bit(left)));
    return best;
}

/* The first subtree is the one with the highest node. Four running maxima keep the pipeline full.
 */
KERNEL double best_forest(const complete_set *own, unsigned rest) {
    unsigned others = rest ^ 1u << highest_bit(rest);
    unsigned low = others & -others, next = (others ^ low) & -(others ^ low),
             outer = others ^ low ^ next;
    const unsigned inner[4] = {0, low, next, low | next};
    double best[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (unsigned part = outer;; part = (part - 1) & outer) {
        const double *branch = own->branch + (rest - part), *forest = own->forest + part;
        for (int i = 0; i < 4; i++) {
            double score = *(branch - inner[i]) + forest[inner[i]];
            best[i] = MAX(best[i], score);
        }
        if (!part) return MAX(MAX(best[0], best[1]), MAX(best[2], best[3]));
    }
}

static void fill_layer(void *context, int worker, size_t index) {
    const program *p = context;
    unsigned complete = p->by_size[p->size_start[p->complete_size] + index];
    const complete_set *own = &p->sets[complete];
    ways w;
    (void)worker;
    find_ways(p, complete, &w);
    for (unsigned rest = (1u << p->rest_size) - 1; rest < 1u << w.free_nodes;) {
        bool cut = p->s->graph.required && cuts_a_required_edge(p, &w, complete, rest);
        own->branch[rest] = cut ? -INFINITY : best_branch(&w, rest);
        own->forest[rest] = best_forest(own, rest);
        /* The next number with as many bits (Gosper). */
        unsigned carried = rest + (rest & -rest);
        rest = carried | ((rest ^ carried) >> 2 >> lowest_bit(rest));
    }
}

static void build_forest(const program *p, unsigned complete, unsigned rest);

static void build_branch(const program *p, unsigned complete, unsigned rest) {
    double best = p->sets[complete].branch[rest];
    ways w;
    find_ways(p, complete, &w);
    for (int i = 0; i < w.drops; i++) {
        if (by_dropping(&w, rest, i) != best) continue;
        build_branch(p, complete ^ 1u << w.dropped[i], with_place(rest, w.below[i]));
        return;
    }
    int place = 0;
    while (!(rest >> place & 1 && by_taking(&w, rest, place) == best)) place++;
    word clique = complete | 1u << w.taken[place];
    link_all(p->s->graph.adjacent, &clique, 1);
    build_forest(p, (unsigned)clique, without_place(rest, (1u << place) - 1));
}

static void build_forest(const program *p, unsigned complete, unsigned rest) {
    const complete_set *own = &p->sets[complete];
    while (rest) {
        unsigned others = rest ^ 1u << highest_bit(rest), part = others;
        while (own->branch[rest - part] + own->forest[part] != own->forest[rest])
            part = (part - 1) & others;
        build_branch(p, complete, rest - part);
        rest = part;
    }
}

/* Cutting a node off loses no more fit than the node's own entropy. So no set is complete in the
 * best graph if one node's edges in it cost more than that. */
static bool cannot_pay(const program *p, word set, const double *penalties) {
    if (!p->s->scores.data->fits_are_entropies || p->s->graph.required) return false;
    FOR_EACH (v, &set, 1)
        if (set != bit_of(v) && penalties[set] - penalties[set ^ bit_of(v)] >
                                    -p->scores[bit_of(v)] + p->s->penalty.tolerance)
            return true;
    return false;
}

static bool may_be_complete(const program *p, word set, const bool *wanted) {
    const move_graph *g = &p->s->graph;
    FOR_EACH (v, &set, 1)
        if (!wanted[set ^ bit_of(v)] || (g->forbidden && g->forbidden[v] & set)) return false;
    return count_bits(set) <= g->max_width + 1;
}

/* Single nodes get their scores. */
static void choose_sets(program *p, double *penalties, bool *wanted) {
    search *s = p->s;
    wanted[0] = true;
    for (word set = 1; set < bit_of(p->nodes); set++) {
        complete_set *own = &p->sets[set];
        own->tied = p->sets[set & (set - 1)].tied |
                    (s->graph.required ? (unsigned)s->graph.required[lowest_bit(set)] : 0);
        p->scores[set] = -INFINITY;
        if (!may_be_complete(p, set, wanted)) continue;
        int size = set_to_list(&set, s->listed, 1);
        penalties[set] = chordal_clique_penalty(&s->penalty, s->listed, size);
        wanted[set] = !cannot_pay(p, set, penalties);
        if (size == 1) p->scores[set] = chordal_fit_of(&s->scores, s->listed, 1);
    }
}

static chordal_status score_sets(program *p, arena *memory) {
    search *s = p->s;
    const data_family *family = s->scores.data->family;
    double *penalties = TAKE(memory, double, bit_of(p->nodes));
    double *fits = TAKE(memory, double, bit_of(p->nodes));
    bool *wanted = TAKE(memory, bool, bit_of(p->nodes)), fitted = false;
    TRY(arena_status(memory));
    choose_sets(p, penalties, wanted);
    if (family->fit_subsets)
        TRY(family->fit_subsets(s->scores.sessions[0], s->scores.column, p->nodes, wanted, fits,
                                &fitted));
    for (word set = 1; set < bit_of(p->nodes); set++) {
        int size = set_to_list(&set, s->listed, 1);
        if (!wanted[set] || size == 1) continue;
        if (!may_ask(&s->inquiry, 0)) break;
        count_tests(&s->inquiry, size - 2, 1);
        if (!fitted) fits[set] = chordal_fit_of(&s->scores, s->listed, size);
        p->scores[set] = fits[set] - penalties[set];
    }
    return s->inquiry.status;
}

static chordal_status lay_out(program *p, arena *memory) {
    size_t count = 0, states = 0;
    for (int size = 0; size <= p->nodes; p->size_start[++size] = count)
        for (unsigned set = 0; set < 1u << p->nodes; set++)
            if (p->scores[set] > -INFINITY && count_bits(set) == size)
                p->by_size[count++] = set, states += (size_t)1 << (p->nodes - size);
    double *room = TAKE(memory, double, 2 * states);
    TRY(arena_status(memory));
    for (size_t i = 0; i < count; i++) {
        complete_set *own = &p->sets[p->by_size[i]];
        size_t length = (size_t)1 << (p->nodes - count_bits(p->by_size[i]));
        own->branch = room, own->forest = room + length, room += 2 * length;
    }
    return CHORDAL_OK;
}

/* A layer needs only those with fewer nodes left, and that with one node fewer in C. */
static chordal_status fill_layers(program *p) {
    for (p->rest_size = 1; p->rest_size <= p->nodes; p->rest_size++)
        for (p->complete_size = 0; p->complete_size + p->rest_size <= p->nodes;
             p->complete_size++) {
            const size_t *start = p->size_start + p->complete_size;
            TRY(chordal_share_out(&p->s->scores, fill_layer, p, start[1] - start[0],
                                  ldexp(1, 2 * (p->nodes - p->complete_size))));
        }
    return p->sets[0].forest[(1u << p->nodes) - 1] > -INFINITY ? CHORDAL_OK : CHORDAL_UNSATISFIED;
}

void chordal_search_exactly(search *s) {
    size_t sets = (size_t)1 << s->graph.nodes;
    arena memory = {0};
    program p = {.s = s, .nodes = s->graph.nodes, .sets = TAKE(&memory, complete_set, sets)};
    p.by_size = TAKE(&memory, unsigned, sets);
    p.scores = TAKE(&memory, double, sets);
    if (!failed(s, arena_status(&memory)) && !failed(s, score_sets(&p, &memory)) &&
        !failed(s, chordal_rule_out_sets(s, p.scores, &memory)) &&
        !failed(s, lay_out(&p, &memory)) && !failed(s, fill_layers(&p))) {
        memset(s->graph.adjacent, 0, (size_t)s->graph.nodes * sizeof(word));
        build_forest(&p, 0, (unsigned)sets - 1);
        failed(s, chordal_list_edges(&s->graph));
    }
    chordal_arena_free(&memory);
}
