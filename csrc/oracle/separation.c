/* Separation in an undirected graph.
 *
 * Learners either hold the set and vary the pair, or hold the pair and vary the set. For the first
 * a session remembers the components that the latest set leaves. For the second it remembers paths
 * between the latest pair: a set that misses one of them separates nothing. */
#include "separation.h"

#include "../base/cpu.h"
#include "../graph/graph.h"

/* Each is compared with every later set, so more would cost more than tracing a path anew. */
enum { PATHS_KEPT = 8 };

/* In one word, trying this many sets outright is quicker than tracing a path. */
enum { FEW_ENDINGS = 5 };

/* On so few nodes, searching afresh is quicker than remembering components. */
enum { MOST_SEARCHED_AFRESH = 12 };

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
    set_fill(s->unplaced, s->nodes, W);
    set_minus(s->unplaced, s->unplaced, given, W);
    s->component_count = 0;
}

KERNEL void place(separation_session *s, int x, int W) {
    LOCAL_SET(frontier, s->scratch[0], W);
    LOCAL_SET(open, s->unplaced, W);
    int number = s->component_count++;
    word *found = ROW(s->components, number, W);
    set_copy(open, s->unplaced, W);
    take_component(s->adjacent, x, found, open, frontier, W);
    set_copy(s->unplaced, open, W);
    FOR_EACH (v, found, W) s->component_of[v] = number;
}

/* For a pair that is not adjacent, in a graph of one word. */
KERNEL bool separates(const separation_session *s, int x, int y, word given) {
    word reached = given | bit_of(x);
    for (word frontier = s->adjacent[x] & ~reached; frontier; frontier &= ~reached) {
        if (frontier & s->adjacent[y]) return false;
        reached |= frontier;
        for (word layer = frontier; layer; layer &= layer - 1)
            frontier |= s->adjacent[lowest_bit(layer)];
    }
    return true;
}

KERNEL int answer_one(separation_session *s, int x, int y, const word *given, int W) {
    if (ONE_WORD(W) && s->nodes <= MOST_SEARCHED_AFRESH) {
        /* Paths of one edge or two settle most questions, with a single branch. */
        word of_x = s->adjacent[x];
        return !(of_x & (bit_of(y) | (s->adjacent[y] & ~*given))) && separates(s, x, y, *given);
    }
    if (linked(s->adjacent, x, y, W)) return 0;
    if (!set_equal(s->given, given, W)) forget_components(s, given, W);
    if (set_has(s->unplaced, x, W)) place(s, x, W);
    return !set_has(ROW(s->components, s->component_of[x], W), y, W);
}

KERNEL classes answer_all(separation_session *s, const word *given, int W) {
    forget_components(s, given, W);
    for (int x; (x = set_first(s->unplaced, W)) >= 0;) place(s, x, W);
    return (classes){s->components, s->component_of};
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

/* A separator holds all the common neighbours of its pair. */
KERNEL int answer_by_size(const separation_session *s, int x, word *ys, int order, int W) {
    const word *of_x = ROW(s->adjacent, x, W);
    LOCAL_SET(kept, s->scratch[0], W);
    int before = set_size(ys, W);
    set_minus(kept, ys, of_x, W);
    FOR_EACH (y, kept, W) {
        int common = 0;
        EACH_WORD (i, W) common += count_bits(of_x[i] & ROW(s->adjacent, y, W)[i]);
        kept[word_of(y, W)] ^= (word)(common > order) << (y & 63);
    }
    set_copy(ys, kept, W);
    return before - set_size(kept, W);
}

/* An ending has to lie on every path that the prefix leaves, those of two edges first. */
KERNEL int answer_endings(separation_session *s, int x, int y, const word *prefix,
                          const word *endings, int W) {
    LOCAL_SET(hopeful, s->scratch[1], W);
    EACH_WORD (i, W)
        hopeful[i] = ROW(s->adjacent, x, W)[i] & ROW(s->adjacent, y, W)[i] & ~prefix[i];
    int short_paths = set_size(hopeful, W);
    word any = -(word)(short_paths == 0),
         some = -(word)(short_paths <= 1 && !linked(s->adjacent, x, y, W));
    EACH_WORD (i, W) hopeful[i] = (hopeful[i] | any) & some & endings[i];
    if (set_is_empty(hopeful, W)) return -1;
    if (ONE_WORD(W) && set_size(hopeful, W) <= FEW_ENDINGS) {
        FOR_EACH (z, hopeful, W)
            if (separates(s, x, y, *prefix | bit_of(z))) return z;
        return -1;
    }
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

/* Without shortcuts, each of the questions is answered as if it had come alone. */
KERNEL int answer_in_turn(separation_session *s, int x, int y, const word *prefix,
                          const word *endings, int W) {
    LOCAL_SET(given, s->scratch[1], W);
    set_copy(given, prefix, W);
    FOR_EACH (z, endings, W) {
        set_add(given, z, W);
        if (answer_one(s, x, y, given, W)) return z;
        set_drop(given, z, W);
    }
    return -1;
}

#define SEPARATION ((separation_session *)s)
INSTANTIATE(int, separated_in_graph, (session * s, int x, int y, const word *given),
            SEPARATION->words, answer_one(SEPARATION, x, y, given, W));
INSTANTIATE(classes, classify, (session * s, const word *given), SEPARATION->words,
            answer_all(SEPARATION, given, W));
INSTANTIATE(int, drop_unseparated, (session * s, int x, word *ys, int order), SEPARATION->words,
            answer_by_size(SEPARATION, x, ys, order, W));
INSTANTIATE(int, first_separating,
            (session * s, int x, int y, const word *prefix, const word *endings), SEPARATION->words,
            answer_endings(SEPARATION, x, y, prefix, endings, W));

INSTANTIATE(int, first_in_turn,
            (session * s, int x, int y, const word *prefix, const word *endings), SEPARATION->words,
            answer_in_turn(SEPARATION, x, y, prefix, endings, W));

void chordal_separation_forget(session *s) {
    forget_components(SEPARATION, SEPARATION->given, SEPARATION->words);
    SEPARATION->paths_found = 0;
}

session *chordal_separation_open(const word *adjacent, int nodes, bool shortcuts, arena *memory) {
    int W = words_for(nodes), variant = variant_for(W);
    separation_session *s = TAKE(memory, separation_session, 1);
    word *sets = take_sets(memory, 4 + PATHS_KEPT + (size_t)nodes, W);
    int *lists = TAKE(memory, int, 3 * nodes);
    if (memory->failed) return NULL;
    *s = (separation_session){.base = {.independent = separated_in_graph[variant]},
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
    if (!shortcuts && W == 1) s->base.first_separating = first_in_turn[variant];
    if (shortcuts) {
        s->base.classify = classify[variant];
        s->base.drop_inseparable = drop_unseparated[variant];
        s->base.first_separating = first_separating[variant];
    }
    chordal_separation_forget(&s->base);
    return &s->base;
}

typedef struct separation_oracle {
    chordal_oracle base;
    word *adjacent;
    bool shortcuts;
} separation_oracle;

static session *open_separation(const chordal_oracle *oracle, arena *memory) {
    const separation_oracle *source = (const separation_oracle *)oracle;
    return chordal_separation_open(source->adjacent, oracle->nodes, source->shortcuts, memory);
}

static const oracle_kind SEPARATION_KIND = {.open = open_separation};

chordal_status chordal_separation_oracle(const chordal_graph *graph, bool shortcuts,
                                         chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(graph);
    TRY(chordal_oracle_begin(&SEPARATION_KIND, sizeof(separation_oracle), graph->nodes, out));
    separation_oracle *oracle = (separation_oracle *)*out;
    oracle->base.question_cost = (double)graph->nodes * graph->words;
    oracle->shortcuts = shortcuts;
    oracle->adjacent = take_sets(&oracle->base.memory, graph->nodes, graph->words);
    if (oracle->adjacent) memcpy(oracle->adjacent, graph->adjacent, matrix_bytes(graph));
    return chordal_oracle_finish(out, CHORDAL_OK);
}

chordal_status chordal_oracle_from_graph(const chordal_graph *graph, chordal_oracle **out) {
    return chordal_separation_oracle(graph, true, out);
}
