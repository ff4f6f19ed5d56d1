/* d-separation by Shachter's Bayes ball (1998). A session remembers where the latest ball went. */
#include "../base/cpu.h"
#include "../graph/graph.h"
#include "oracle.h"

typedef struct dag_oracle {
    chordal_oracle base;
    word *parents, *children;
} dag_oracle;

/* A ball goes up when it arrives from a child, and down when from a parent. */
enum { OBSERVED, WENT_UP, WENT_DOWN, GOING_UP, GOING_DOWN, NEXT_UP, NEXT_DOWN, SESSION_SETS };

typedef struct dag_session {
    session base;
    const dag_oracle *dag;
    int start; /* of the latest ball, or -1 */
    word *sets;
} dag_session;

#define DAG_SET(row) ROW(s->sets, row, W)

KERNEL void gather_rows(word *restrict to, const word *restrict from, int W) {
    EACH_WORD (i, W) to[i] |= from[i];
}

/* All balls take a step at once, so that a node costs only the union of its rows. */
KERNEL void roll(dag_session *s, int W) {
    for (int row = WENT_UP; row < SESSION_SETS; row++) set_clear(DAG_SET(row), W);
    set_add(DAG_SET(WENT_UP), s->start, W);
    set_add(DAG_SET(GOING_UP), s->start, W);
    for (word moving = 1; moving;) {
        FOR_EACH (v, DAG_SET(GOING_UP), W) {
            gather_rows(DAG_SET(NEXT_UP), ROW(s->dag->parents, v, W), W);
            gather_rows(DAG_SET(NEXT_DOWN), ROW(s->dag->children, v, W), W);
        }
        FOR_EACH (v, DAG_SET(GOING_DOWN), W) {
            if (set_has(DAG_SET(OBSERVED), v, W))
                gather_rows(DAG_SET(NEXT_UP), ROW(s->dag->parents, v, W), W);
            else gather_rows(DAG_SET(NEXT_DOWN), ROW(s->dag->children, v, W), W);
        }
        moving = 0;
        EACH_WORD (i, W) {
            word up = DAG_SET(NEXT_UP)[i] & ~DAG_SET(OBSERVED)[i] & ~DAG_SET(WENT_UP)[i];
            word down = DAG_SET(NEXT_DOWN)[i] & ~DAG_SET(WENT_DOWN)[i];
            DAG_SET(GOING_UP)[i] = up, DAG_SET(WENT_UP)[i] |= up;
            DAG_SET(GOING_DOWN)[i] = down, DAG_SET(WENT_DOWN)[i] |= down;
            moving |= up | down;
        }
    }
}

KERNEL int d_separated(dag_session *s, int x, int y, const word *given, int W) {
    if (s->start != x || !set_equal(DAG_SET(OBSERVED), given, W)) {
        s->start = x;
        set_copy(DAG_SET(OBSERVED), given, W);
        roll(s, W);
    }
    return !set_has(DAG_SET(WENT_UP), y, W) && !set_has(DAG_SET(WENT_DOWN), y, W);
}

INSTANTIATE(int, separated_in_dag, (session * s, int x, int y, const word *given),
            ((dag_session *)s)->dag->base.words, d_separated((dag_session *)s, x, y, given, W));

static session *open_d_separation(const chordal_oracle *oracle, arena *memory) {
    dag_session *s = TAKE(memory, dag_session, 1);
    if (!s) return NULL;
    s->base.independent = separated_in_dag[variant_for(oracle->words)];
    s->dag = (const dag_oracle *)oracle;
    s->start = -1;
    s->sets = take_sets(memory, SESSION_SETS, oracle->words);
    return &s->base;
}

static const oracle_kind D_SEPARATION_KIND = {.open = open_d_separation};

/* Depth first, until a child is on the path that led to it. */
static chordal_status refuse_cyclic_arcs(const dag_oracle *dag, arena *memory, int *cycle,
                                         int *length) {
    int W = dag->base.words, *path = TAKE(memory, int, dag->base.nodes), depth = 0;
    word *unfinished = take_sets(memory, 3, W);
    TRY(arena_status(memory));
    word *on_path = unfinished + W, *next = on_path + W;
    set_fill(unfinished, dag->base.nodes, W);
    for (;;) {
        set_and(next, unfinished, depth ? ROW(dag->children, path[depth - 1], W) : unfinished, W);
        int v = set_first(next, W);
        if (v < 0 && !depth) return CHORDAL_OK;
        if (v < 0) {
            set_drop(unfinished, path[--depth], W);
        } else if (!set_has(on_path, v, W)) {
            set_add(on_path, path[depth++] = v, W);
        } else {
            while (*path != v) path++, depth--;
            if (cycle && length) memcpy(cycle, path, (size_t)(*length = depth) * sizeof *path);
            return CHORDAL_DIRECTED_CYCLE;
        }
    }
}

chordal_status chordal_oracle_from_arcs(int nodes, const int *arcs, size_t count, int *cycle,
                                        int *length, chordal_oracle **out) {
    CLEAR_OUT(out);
    REQUIRE_AT_LEAST(nodes, 0);
    TRY(chordal_require_nodes("arcs", arcs, 2 * count, nodes));
    TRY(chordal_oracle_begin(&D_SEPARATION_KIND, sizeof(dag_oracle), nodes, out));
    dag_oracle *dag = (dag_oracle *)*out;
    int W = dag->base.words;
    dag->base.question_cost = 4.0 * nodes * W;
    dag->parents = take_sets(&dag->base.memory, nodes, W);
    dag->children = take_sets(&dag->base.memory, nodes, W);
    TRY(chordal_oracle_finish(out, CHORDAL_OK));
    for (size_t i = 0; i < count; i++) {
        set_add(ROW(dag->children, arcs[2 * i], W), arcs[2 * i + 1], W);
        set_add(ROW(dag->parents, arcs[2 * i + 1], W), arcs[2 * i], W);
    }
    arena scratch = {0};
    chordal_status status = refuse_cyclic_arcs(dag, &scratch, cycle, length);
    chordal_arena_free(&scratch);
    return chordal_oracle_finish(out, status);
}
