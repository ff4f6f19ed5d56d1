/* Five kinds of step. Flipping one edge reaches every chordal graph (Giudici and Green 1999), but
 * with many rows it cannot pass between graphs that explain the same dependence in different ways.
 * The others go straight from one of those to another. */
#include "walk.h"

#include <math.h>

static bool accepts(chain_state *t, double log_ratio) {
    return log_ratio >= 0 || (log_ratio > -40 && random_unit(&t->stream) < exp(log_ratio));
}

static int any_of(chain_state *t, const node_list *list) {
    return list->items[random_below(&t->stream, (int)list->count)];
}

static void flip(chain_state *t, walk *w, int u, int v) {
    chordal_status status = chordal_flip_edge(&w->graph, u, v);
    if (status) t->status = status;
}

static void flip_one(chain_state *t, walk *w, tempering by, int u, int v) {
    move_graph *g = &w->graph;
    int size = chordal_check_move_locally(g, u, v, t->common), sign = is_edge(g, u, v) ? -1 : 1;
    /* Of the search for a detour and the score, the cheaper goes first. */
    if (size < 0 || (sign > 0 && size && chordal_find_detour(g, u, v, t->common, size) >= 0))
        return;
    double gain = sign * chordal_score_of_edge(t, u, v, t->common, size);
    if (!accepts(t, by.beta * gain - (1 - by.beta) * by.edge_cost * sign)) return;
    if (sign > 0 && !size && chordal_find_detour(g, u, v, NULL, 0) >= 0) return;
    flip(t, w, u, v);
    w->score += gain, w->edges += sign;
}

/* Makes a flip if it is legal, and adds its gain. */
static bool try_flip(chain_state *t, walk *w, move pair, double *gain) {
    int size = chordal_check_move(&w->graph, pair.u, pair.v, t->common);
    if (size < 0 || t->status) return false;
    double score = chordal_score_of_edge(t, pair.u, pair.v, t->common, size);
    *gain += is_edge(&w->graph, pair.u, pair.v) ? -score : score;
    flip(t, w, pair.u, pair.v);
    return !t->status;
}

/* Flips two pairs, in whichever order keeps the graph chordal between. The same two graphs lie
 * between on the way back, so the step is its own reverse. */
static bool flip_two(chain_state *t, walk *w, const move pairs[2], double *gain) {
    for (int first = 0; first < 2; first++) {
        *gain = 0;
        if (!try_flip(t, w, pairs[first], gain)) continue;
        if (try_flip(t, w, pairs[!first], gain)) return true;
        flip(t, w, pairs[first].u, pairs[first].v);
    }
    return false;
}

static void keep_or_undo(chain_state *t, walk *w, const move pairs[2], double gain,
                         double log_ratio) {
    if (accepts(t, log_ratio)) w->score += gain;
    else
        for (int i = 0; i < 2; i++) flip(t, w, pairs[i].u, pairs[i].v);
}

/* Moves the far end of one of u's edges. */
static void move_an_end(chain_state *t, walk *w, tempering by, int u) {
    const node_list *likely = &t->likely.neighbours[u], *own = &w->graph.neighbours[u];
    if (!own->count || !likely->count) return;
    move pairs[2] = {{0, u, any_of(t, own)}, {0, u, any_of(t, likely)}};
    double gain;
    if (is_edge(&t->likely, u, pairs[0].v) && !is_edge(&w->graph, u, pairs[1].v) &&
        flip_two(t, w, pairs, &gain))
        keep_or_undo(t, w, pairs, gain, by.beta * gain);
}

/* Of choosing the edge u-v, and then two of its `size` common neighbours. */
static double chance_of_chord(const move_graph *g, int u, int v, int size) {
    return (1.0 / (double)g->neighbours[u].count + 1.0 / (double)g->neighbours[v].count) /
           (size * (size - 1.0));
}

/* Replaces the chord of a 4-cycle by the other. */
static void turn_a_chord(chain_state *t, walk *w, tempering by, int u, int v) {
    move_graph *g = &w->graph;
    int size = chordal_common_neighbours(g, u, v, t->common);
    if (size < 2) return;
    int x = t->common[random_below(&t->stream, size)],
        y = t->common[random_below(&t->stream, size)];
    move pairs[2] = {{0, x, y}, {0, u, v}};
    double gain, forth = chance_of_chord(g, u, v, size);
    if (x == y || is_edge(g, x, y) || !flip_two(t, w, pairs, &gain)) return;
    double back = chance_of_chord(g, x, y, chordal_common_neighbours(g, x, y, t->common));
    keep_or_undo(t, w, pairs, gain, by.beta * gain + log(back / forth));
}

/* The gain in a set's score if u and v change places. */
static double gain_of_exchange(chain_state *t, int *members, int size, int u, int v) {
    int found = 0, at = 0;
    for (int i = 0; i < size; i++)
        if (members[i] == u || members[i] == v) found++, at = i;
    if (found != 1) return 0;
    double gain = -chordal_score_of_set(t, members, size);
    members[at] ^= u ^ v;
    gain += chordal_score_of_set(t, members, size);
    members[at] ^= u ^ v;
    return gain;
}

/* Lets the ends of an edge take each other's neighbours. Only cliques among those neighbours
 * change, and maximum cardinality search gives their families. */
static void exchange_nodes(chain_state *t, walk *w, tempering by, int u, int v) {
    move_graph *g = &w->graph;
    int *nearby = t->nearby, *counts = t->counts, count = 0;
    FOR_NEIGHBOURS (x, g, u) counts[count] = 0, nearby[count++] = x;
    FOR_NEIGHBOURS (x, g, v)
        if (!is_edge(g, u, x)) counts[count] = 0, nearby[count++] = x;
    double gain = 0;
    for (int placed = 0; placed < count; placed++) {
        int next = placed, size = 0;
        for (int i = placed; i < count; i++) next = counts[i] > counts[next] ? i : next;
        int x = nearby[next];
        nearby[next] = nearby[placed], counts[next] = counts[placed], nearby[placed] = x;
        for (int i = 0; i < count; i++) {
            if (!is_edge(g, x, nearby[i])) continue;
            if (i < placed) t->members[size++] = nearby[i];
            else counts[i]++;
        }
        gain -= gain_of_exchange(t, t->members, size, u, v);
        t->members[size++] = x;
        gain += gain_of_exchange(t, t->members, size, u, v);
    }
    t->work += (double)count * count;
    if (!accepts(t, by.beta * gain)) return;
    for (const int *x = nearby; x < nearby + count; x++)
        if (*x != u && *x != v && is_edge(g, u, *x) != is_edge(g, v, *x))
            flip(t, w, u, *x), flip(t, w, v, *x);
    w->score += gain;
}

/* Completes a set, or takes some edges out of a complete one. Between two chordal graphs of which
 * one holds the other, some single flip is always legal (Rose, Tarjan and Lueker 1976), so trying
 * the pairs in turn fails only if the end is not chordal. */
static void flip_a_set(chain_state *t, walk *w, tempering by, const joint_set *set) {
    move pairs[MOST_JOINT_NODES * (MOST_JOINT_NODES - 1) / 2];
    int count = 0;
    word absent = 0, done = 0;
    for (int i = 1; i < set->size; i++)
        for (int j = 0; j < i; j++, count++) {
            pairs[count] = (move){0, set->nodes[i], set->nodes[j]};
            if (!is_edge(&w->graph, set->nodes[i], set->nodes[j])) absent |= bit_of(count);
        }
    int ways_out = (1 << count) - 1, sign = absent ? 1 : -1;
    word wanted = absent ? absent : 1 + (word)random_below(&t->stream, ways_out);
    double gain = 0;
    for (word before = wanted; before != done;) {
        word left = wanted & ~(before = done);
        FOR_EACH (at, &left, 1)
            if (try_flip(t, w, pairs[at], &gain)) done |= bit_of(at);
        if (done == wanted) break;
    }
    int edges = sign * count_bits(done);
    if (done == wanted &&
        accepts(t, by.beta * gain - (1 - by.beta) * by.edge_cost * edges - sign * log(ways_out))) {
        w->score += gain, w->edges += edges;
        return;
    }
    FOR_EACH (at, &done, 1) flip(t, w, pairs[at].u, pairs[at].v);
}

void chordal_take_steps(chain_state *t, walk *w, tempering by, int count) {
    int n = w->graph.nodes;
    for (int step = 0; step < count && n > 1 && !t->status; step++) {
        int u = random_below(&t->stream, n), kind = random_below(&t->stream, 32);
        const node_list *likely = &t->likely.neighbours[u], *own = &w->graph.neighbours[u];
        if (kind == 0 && t->joint->count)
            flip_a_set(t, w, by, &t->joint->sets[random_below(&t->stream, t->joint->count)]);
        else if (kind < 7) flip_one(t, w, by, u, (u + 1 + random_below(&t->stream, n - 1)) % n);
        else if (kind < 22 && likely->count) flip_one(t, w, by, u, any_of(t, likely));
        else if (kind >= 22 && kind < 29) move_an_end(t, w, by, u);
        else if (kind >= 29 && own->count)
            (kind < 31 ? turn_a_chord : exchange_nodes)(t, w, by, u, any_of(t, own));
    }
}
