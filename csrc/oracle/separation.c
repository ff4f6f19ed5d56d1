/* Separation in an undirected graph.
 *
 * Learners either hold the set and vary the pair, or hold the pair and vary the set. For the first
 * a session remembers the components that the latest set leaves. For the second it remembers paths
 * between the latest pair: a set that misses one of them separates nothing. */
#include "separation.h"

#include "../base/cpu.h"
#include "../graph/graph.h"

enum { PATHS_KEPT = 8 };

typedef struct separation_session {
    session base;
    const word *adjacent;
    int nodes, words;

    word *given;      /* the set that the components belong to */
    word *unplaced;   /* nodes outside it and outside the components found so far */
    word *components; /* one row each */
    int component_count, *component_of;

    int path_x, path_y;
    unsigned paths_found;
    word *paths; /* inner nodes only; a ring of PATHS_KEPT rows */

    word *scratch[2];
    int *queue, *previous;
} separation_session;

KERNEL void forget_components(separation_session *s, const word *given, int W) {
    set_copy(s->given, given, W);
    EACH_WORD (i, W) s->unplaced[i] = ~given[i];
    s->component_count = 0;
}

KERNEL const word *component(separation_session *s, int x, const word *given, int W) {
    if (!set_equal(s->given, given, W)) forget_components(s, given, W);
    if (set_has(s->unplaced, x, W)) {
        word *found = ROW(s->components, s->component_count, W);
        LOCAL_SET(frontier, s->scratch[0], W);
        take_component(s->adjacent, x, found, s->unplaced, frontier, W);
        FOR_EACH (v, found, W) s->component_of[v] = s->component_count;
        s->component_count++;
    }
    return ROW(s->components, s->component_of[x], W);
}

KERNEL int answer_one(separation_session *s, int x, int y, const word *given, int W) {
    if (linked(s->adjacent, x, y, W)) return 0;
    return !set_has(component(s, x, given, W), y, W);
}

KERNEL int answer_many(separation_session *s, int x, word *ys, const word *given, int W) {
    set_minus(ys, ys, ROW(s->adjacent, x, W), W);
    if (set_is_empty(ys, W)) return 0;
    set_minus(ys, ys, component(s, x, given, W), W);
    return set_size(ys, W);
}

/* Finds and remembers a path that avoids `prefix` and z. NULL if there is none. */
KERNEL const word *find_path(separation_session *s, int x, int y, const word *prefix, int z,
                             int W) {
    LOCAL_SET(open, s->scratch[0], W);
    EACH_WORD (i, W) open[i] = ~prefix[i];
    set_drop(open, x, W);
    set_drop(open, z, W);
    int last = search_path(s->adjacent, x, y, open, s->queue, s->previous, W);
    if (last < 0) return NULL;
    word *path = ROW(s->paths, s->paths_found % PATHS_KEPT, W);
    /* The count stays at PATHS_KEPT or more once the ring is full. */
    if (++s->paths_found == 2 * PATHS_KEPT) s->paths_found = PATHS_KEPT;
    set_clear(path, W);
    for (int v = last; v != x; v = s->previous[v]) set_add(path, v, W);
    return path;
}

KERNEL int answer_endings(separation_session *s, int x, int y, const word *prefix,
                          const word *endings, int W) {
    if (linked(s->adjacent, x, y, W)) return -1;
    /* An ending has to lie on every path that the prefix leaves, the paths of two edges first. */
    LOCAL_SET(hopeful, s->scratch[1], W);
    EACH_WORD (i, W)
        hopeful[i] = ROW(s->adjacent, x, W)[i] & ROW(s->adjacent, y, W)[i] & ~prefix[i];
    int short_paths = set_size(hopeful, W);
    if (short_paths > 1) return -1;
    EACH_WORD (i, W) hopeful[i] = endings[i] & (short_paths ? hopeful[i] : ~(word)0);

    if (s->path_x != x || s->path_y != y) s->paths_found = 0;
    s->path_x = x;
    s->path_y = y;
    for (unsigned kept = 0; kept < MIN(s->paths_found, PATHS_KEPT); kept++) {
        const word *path = ROW(s->paths, kept, W);
        if (!set_meets(path, prefix, W)) set_and(hopeful, hopeful, path, W);
    }
    for (int z; (z = set_first(hopeful, W)) >= 0;) {
        const word *path = find_path(s, x, y, prefix, z, W);
        if (!path) return z;
        set_and(hopeful, hopeful, path, W);
    }
    return -1;
}

#define SELF ((separation_session *)s)
INSTANTIATE(int, independent, (session * s, int x, int y, const word *given), SELF->words,
            answer_one(SELF, x, y, given, W));
INSTANTIATE(int, keep_independent, (session * s, int x, word *ys, const word *given), SELF->words,
            answer_many(SELF, x, ys, given, W));
INSTANTIATE(int, first_separating,
            (session * s, int x, int y, const word *prefix, const word *endings), SELF->words,
            answer_endings(SELF, x, y, prefix, endings, W));

void chordal_separation_forget(session *s) {
    forget_components(SELF, SELF->given, SELF->words);
    SELF->paths_found = 0;
}

session *chordal_separation_open(const word *adjacent, int nodes, arena *memory) {
    int W = words_for(nodes), variant = variant_for(W);
    separation_session *s = TAKE(memory, separation_session, 1);
    word *sets = take_sets(memory, 4 + PATHS_KEPT + (size_t)nodes, W);
    int *lists = TAKE(memory, int, 3 * nodes);
    if (memory->failed) return NULL;
    *s = (separation_session){.base = {.independent = independent[variant],
                                       .keep_independent = keep_independent[variant],
                                       .first_separating = first_separating[variant]},
                              .adjacent = adjacent,
                              .nodes = nodes,
                              .words = W,
                              .given = sets,
                              .unplaced = ROW(sets, 1, W),
                              .scratch = {ROW(sets, 2, W), ROW(sets, 3, W)},
                              .paths = ROW(sets, 4, W),
                              .components = ROW(sets, 4 + PATHS_KEPT, W),
                              .component_of = lists,
                              .queue = lists + nodes,
                              .previous = lists + 2 * nodes};
    chordal_separation_forget(&s->base);
    return &s->base;
}

typedef struct separation_oracle {
    chordal_oracle base;
    word *adjacent;
} separation_oracle;

static session *open_session(const chordal_oracle *oracle, arena *memory) {
    return chordal_separation_open(((const separation_oracle *)oracle)->adjacent, oracle->nodes,
                                   memory);
}

static const oracle_kind KIND = {.open = open_session};

chordal_status chordal_oracle_from_graph(const chordal_graph *graph, chordal_oracle **out) {
    CLEAR_OUT(out);
    if (!graph) return CHORDAL_INVALID;
    TRY(chordal_oracle_begin(&KIND, sizeof(separation_oracle), graph->nodes, out));
    separation_oracle *oracle = (separation_oracle *)*out;
    oracle->base.question_cost = (double)graph->nodes * graph->words;
    oracle->adjacent = take_sets(&oracle->base.memory, graph->nodes, graph->words);
    if (oracle->adjacent) memcpy(oracle->adjacent, graph->adjacent, matrix_bytes(graph));
    return chordal_oracle_finish(out, CHORDAL_OK);
}
