/* A separator is safe if either side can be contracted to make it a clique (Bodlaender and Koster
 * 2006). A side that is known to be no wider than the lower bound need not be a minor, so then only
 * that side has to be contracted. The separators tried are single nodes' neighbours, and those of
 * the piece's own cover. */
#include "graph_pieces.h"

typedef struct piece_cutter {
    graph_pieces *pieces;
    graph_piece piece; /* loses nodes, and gains the cliques that stand for them */
    word *left, *separator, *side, *other;
    int *members, *place;
    int *first_child, *sibling;
    clique_minor scratch;
    width_effort *effort;
} piece_cutter;

static void hand_over_edges(graph_pieces *pieces, const graph_piece *piece, int v,
                            const word *neighbours) {
    FOR_EACH (u, neighbours, piece->cover.graph->words)
        link_pair(pieces->filled->adjacent, piece->label[u], piece->label[v],
                  pieces->filled->words);
}

static void free_piece(graph_piece *piece) {
    chordal_cover_free(&piece->cover);
    chordal_free(piece->label);
}

void chordal_pieces_join(graph_pieces *pieces) {
    while (pieces->count) {
        graph_piece *piece = &pieces->open[--pieces->count];
        const chordal_graph *filled = piece->cover.filled;
        for (int v = 0; v < filled->nodes; v++)
            hand_over_edges(pieces, piece, v, ROW(filled->adjacent, v, filled->words));
        free_piece(piece);
    }
}

void chordal_pieces_free(graph_pieces *pieces) {
    while (pieces->count) free_piece(&pieces->open[--pieces->count]);
    chordal_free(pieces->open);
    chordal_graph_free(pieces->filled);
}

/* Adds a piece with room for its labels, and an empty cover. */
static chordal_status new_piece(graph_pieces *pieces, int nodes, graph_piece **out) {
    TRY(RESERVE(pieces->open, pieces->capacity, pieces->count + 1));
    *out = &pieces->open[pieces->count++];
    **out = (graph_piece){.label = chordal_malloc(((size_t)nodes + 1) * sizeof(int))};
    return (*out)->label ? CHORDAL_OK : CHORDAL_NO_MEMORY;
}

chordal_status chordal_pieces_open(graph_pieces *pieces, const chordal_graph *graph,
                                   const int *sequence, width_effort *effort) {
    graph_piece *piece;
    TRY(chordal_graph_new(graph->nodes, &pieces->filled));
    TRY(new_piece(pieces, graph->nodes, &piece));
    for (int v = 0; v < graph->nodes; v++) piece->label[v] = v;
    return chordal_cover_in_sequence(graph, sequence, effort, &piece->cover);
}

static chordal_status add_piece(piece_cutter *c, const word *nodes) {
    const graph_cover *cover = &c->piece.cover;
    int size = number_members(nodes, cover->graph->nodes, c->members, c->place);
    graph_piece *piece;
    TRY(new_piece(c->pieces, size, &piece));
    for (int i = 0; i < size; i++) piece->label[i] = c->piece.label[c->members[i]];
    TRY(chordal_graph_image(cover->graph, c->place, size, &piece->cover.graph));
    TRY(chordal_graph_image(cover->filled, c->place, size, &piece->cover.filled));
    return chordal_cover_measure(&piece->cover, c->effort);
}

/* A neighbour of v without which the others are a clique, or -1. Any will do if they all are. */
static int odd_neighbour(const word *matrix, int v, word *others, int W) {
    const word *row = ROW(matrix, v, W);
    FOR_EACH (u, row, W) {
        int stranger = first_stranger(matrix, u, row, W);
        if (stranger < 0) continue;
        for (int turn = 0; turn < 2; turn++) {
            set_copy(others, row, W);
            set_drop(others, turn ? stranger : u, W);
            if (is_complete(matrix, others, W)) return turn ? stranger : u;
        }
        return -1;
    }
    return set_first(row, W);
}

/* Removes simplicial nodes, and almost simplicial ones of a degree within the lower bound. */
static chordal_status reduce_piece(piece_cutter *c) {
    word *matrix = c->piece.cover.graph->adjacent, *filled = c->piece.cover.filled->adjacent;
    int W = c->piece.cover.graph->words, *bound = &c->pieces->lower_bound;
    word *pending = c->side;
    set_copy(pending, c->left, W);
    for (int v; (v = set_pop(pending, W)) >= 0;) {
        int degree = set_size(ROW(matrix, v, W), W);
        TRY(effort_spend(c->effort, (degree + 4.0) * W));
        if (degree > *bound && !is_complete(matrix, ROW(matrix, v, W), W)) continue;
        int heir = odd_neighbour(matrix, v, c->other, W);
        if (degree && heir < 0) continue;
        *bound = MAX(*bound, degree);
        set_or(pending, pending, ROW(matrix, v, W), W);
        hand_over_edges(c->pieces, &c->piece, v, ROW(matrix, v, W));
        set_drop(c->left, v, W);
        if (degree) {
            contract_into(matrix, v, heir, W);
            contract_into(filled, v, heir, W);
        } else {
            FOR_EACH (u, ROW(filled, v, W), W) unlink_pair(filled, u, v, W);
        }
    }
    return CHORDAL_OK;
}

/* Puts what is left of the subtree of v in `side`, and returns the width of that. */
static int gather_subtree(piece_cutter *c, int v) {
    int W = c->piece.cover.graph->words, count = 0, width = 0;
    set_clear(c->side, W);
    for (c->members[count++] = v; count;) {
        int u = c->members[--count];
        set_add(c->side, u, W);
        width = MAX(width, c->piece.cover.order.earlier[u]);
        for (int child = c->first_child[u]; child >= 0; child = c->sibling[child])
            c->members[count++] = child;
    }
    return width;
}

/* Cuts off the subtree of v if that is safe. */
static chordal_status try_subtree(piece_cutter *c, int v) {
    chordal_graph *graph = c->piece.cover.graph;
    int W = graph->words;
    bool narrow = gather_subtree(c, v) <= c->pieces->lower_bound, safe;
    TRY(effort_spend(c->effort, 4.0 * set_size(c->side, W) + 8 * W));
    chordal_cover_separator(&c->piece.cover, v, c->separator);
    EACH_WORD (i, W) c->other[i] = c->left[i] & ~c->side[i] & ~c->separator[i];
    if (set_is_empty(c->other, W)) return CHORDAL_OK;
    TRY(chordal_find_clique_minor(graph, c->separator, c->side, c->scratch, c->effort, &safe));
    if (safe && !narrow)
        TRY(chordal_find_clique_minor(graph, c->separator, c->other, c->scratch, c->effort, &safe));
    if (!safe) return CHORDAL_OK;
    link_all(graph->adjacent, c->separator, W);
    set_minus(c->left, c->left, c->side, W);
    if (!narrow) {
        set_or(c->side, c->side, c->separator, W);
        return add_piece(c, c->side);
    }
    FOR_EACH (u, c->side, W) {
        chordal_cover_separator(&c->piece.cover, u, c->other);
        hand_over_edges(c->pieces, &c->piece, u, c->other);
    }
    return CHORDAL_OK;
}

static chordal_status separate_piece(piece_cutter *c) {
    graph_cover *cover = &c->piece.cover, greedy = {0};
    chordal_status status = chordal_cover_greedily(cover->graph, 0, c->effort, &greedy);
    if (!status && greedy.width <= cover->width) {
        graph_cover wider = *cover;
        *cover = greedy, greedy = wider;
    }
    chordal_cover_free(&greedy);
    TRY(status);
    if (cover->width <= c->pieces->lower_bound) return CHORDAL_OK;
    TRY(chordal_cover_tighten(cover, c->effort));
    const ordering *order = &cover->order;
    for (int v = 0; v < cover->graph->nodes; v++) c->first_child[v] = -1;
    for (int at = cover->graph->nodes - 1; at > 0; at--) {
        int v = order->node_at[at], parent = order->parent[v];
        /* Only where a new maximal clique starts is the separator minimal. */
        if (order->earlier[v] <= order->earlier[order->node_at[at - 1]]) TRY(try_subtree(c, v));
        if (parent < 0 || !set_has(c->left, v, cover->graph->words)) continue;
        c->sibling[v] = c->first_child[parent];
        c->first_child[parent] = v;
    }
    return CHORDAL_OK;
}

/* After a reduction the rest becomes a piece of its own, so that its sets are shorter. */
static chordal_status cut_piece(piece_cutter *c) {
    const chordal_graph *graph = c->piece.cover.graph;
    TRY(chordal_contraction_bound(graph, c->effort, &c->pieces->lower_bound));
    TRY(reduce_piece(c));
    return set_size(c->left, graph->words) < graph->nodes ? CHORDAL_OK : separate_piece(c);
}

chordal_status chordal_pieces_cut(graph_pieces *pieces, size_t index, width_effort *effort) {
    piece_cutter c = {.pieces = pieces, .piece = pieces->open[index], .effort = effort};
    int n = c.piece.cover.graph->nodes, W = c.piece.cover.graph->words;
    pieces->open[index] = pieces->open[--pieces->count];
    arena memory = {0};
    word *sets = take_sets(&memory, 4, W);
    int *lists = TAKE(&memory, int, 4 * n);
    c.scratch = chordal_clique_minor_open(c.piece.cover.graph, &memory);
    chordal_status status = arena_status(&memory);
    if (!status) {
        c.left = sets, c.separator = sets + W, c.side = sets + 2 * W, c.other = sets + 3 * W;
        c.members = lists, c.place = lists + n;
        c.first_child = lists + 2 * n, c.sibling = lists + 3 * n;
        set_fill(c.left, n, W);
        status = cut_piece(&c);
    }
    if (!status || status == CHORDAL_STOPPED) {
        chordal_status added = add_piece(&c, c.left);
        if (added) status = added;
        else pieces->open[pieces->count - 1].atom = !status && set_size(c.left, W) == n;
    }
    free_piece(&c.piece);
    chordal_arena_free(&memory);
    return status;
}
