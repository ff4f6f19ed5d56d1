#include "graph_family.h"

#include "../base/random.h"

enum { MOST_LABELLED_NODES = 11, ONE_IN_ALONE = 16 };

static chordal_status new_family(chordal_family wanted, chordal_family **out) {
    CLEAR_OUT(out);
    if (wanted.nodes < 0 || wanted.width < 0 || wanted.relabellings < 0) return CHORDAL_INVALID;
    if (!(wanted.p >= 0 && wanted.p <= 1)) return CHORDAL_INVALID;
    if (wanted.nodes > (wanted.kind == LABELLED ? MOST_LABELLED_NODES : CHORDAL_MAX_NODES) ||
        wanted.size > INT64_MAX)
        return CHORDAL_TOO_LARGE;
    *out = TAKE(&wanted.memory, chordal_family, 1);
    if (*out) **out = wanted;
    return arena_status(&wanted.memory);
}

chordal_status chordal_family_labelled(int nodes, chordal_family **out) {
    TRY(new_family((chordal_family){.kind = LABELLED, .nodes = nodes}, out));
    (*out)->size = (uint64_t)1 << nodes * (nodes - 1) / 2;
    return CHORDAL_OK;
}

chordal_status chordal_family_random(int nodes, double p, uint64_t count, uint64_t seed,
                                     chordal_family **out) {
    return new_family(
        (chordal_family){.kind = RANDOM, .nodes = nodes, .p = p, .size = count, .seed = seed}, out);
}

chordal_status chordal_family_random_chordal(int nodes, int width, uint64_t count, uint64_t seed,
                                             chordal_family **out) {
    return new_family(
        (chordal_family){
            .kind = RANDOM_CHORDAL, .nodes = nodes, .width = width, .size = count, .seed = seed},
        out);
}

static bool is_line_end(char c) { return c == '\n' || c == '\r'; }
static bool is_blank(char c) { return c == ' ' || c == '\t'; }

static chordal_status scan_lines(chordal_family *family, const char *given, size_t length,
                                 size_t *line_number) {
    size_t most = 1;
    for (size_t i = 0; i < length; i++) most += is_line_end(given[i]);
    char *text = TAKE(&family->memory, char, length + 1), *end = text;
    family->lines = TAKE(&family->memory, graph6_line, most);
    TRY(arena_status(&family->memory));
    if (length) memcpy(text, given, length);
    for (end += length; text < end; text++) {
        const char *first = text;
        while (text < end && !is_line_end(*text)) text++;
        const char *last = text;
        text += text[0] == '\r' && text[1] == '\n';
        ++*line_number;
        while (first < last && is_blank(*first)) first++;
        while (first < last && is_blank(last[-1])) last--;
        if (first == last) continue;
        graph6_line *line = &family->lines[family->size++];
        TRY(chordal_graph6_scan(first, (size_t)(last - first), line));
        family->nodes = MAX(family->nodes, line->nodes);
    }
    family->size *= (uint64_t)MAX(family->relabellings, 1);
    return CHORDAL_OK;
}

chordal_status chordal_family_from_graph6(const char *text, size_t length, int relabellings,
                                          uint64_t seed, uint64_t graphs_before, size_t *bad_line,
                                          chordal_family **out) {
    CLEAR_OUT(out);
    if (!text && length) return CHORDAL_INVALID;
    chordal_family *family;
    TRY(new_family((chordal_family){.kind = GRAPH6,
                                    .relabellings = relabellings,
                                    .seed = seed,
                                    .graphs_before = graphs_before},
                   &family));
    size_t line_number = 0;
    chordal_status status = scan_lines(family, text, length, &line_number);
    if (bad_line) *bad_line = status ? line_number : 0;
    if (status) chordal_family_free(family);
    else *out = family;
    return status;
}

void chordal_family_free(chordal_family *family) {
    if (family) chordal_arena_free(&family->memory);
}

uint64_t chordal_family_size(const chordal_family *family) { return family->size; }

static const graph6_line *line_of(const chordal_family *family, uint64_t index) {
    return &family->lines[family->relabellings ? index / (uint64_t)family->relabellings : index];
}

int chordal_family_nodes(const chordal_family *family, uint64_t index) {
    return family->kind == GRAPH6 ? line_of(family, index)->nodes : family->nodes;
}

static void fill_labelled(word *matrix, int nodes, uint64_t index) {
    for (int v = 0; v < nodes; index >>= v++) {
        matrix[v] = index & (bit_of(v) - 1);
        FOR_EACH (u, matrix + v, 1) matrix[u] |= bit_of(v);
    }
}

/* After a first clique, each node joins some of an earlier node and that one's earlier neighbours.
 * Every chordal graph of the width can come about so. */
static void fill_chordal(word *matrix, int nodes, int width, random_stream *random, int *scratch) {
    int W = words_for(nodes), *node_at = scratch, *position = scratch + nodes,
        *clique = position + nodes;
    random_permutation(random, node_at, nodes);
    for (int at = 0; at < nodes; at++) position[node_at[at]] = at;
    for (int at = 1; at < nodes; at++) {
        int host = at <= width ? at - 1 : random_below(random, at), size = 0;
        FOR_EACH (u, ROW(matrix, node_at[host], W), W)
            if (position[u] < host) clique[size++] = u;
        clique[size++] = node_at[host];
        int wanted = MIN(size, width);
        if (at > width && wanted) {
            int first = random_below(random, wanted), second = random_below(random, wanted);
            wanted = random_below(random, ONE_IN_ALONE) ? 1 + MAX(first, second) : 0;
        }
        while (wanted--) {
            int chosen = random_below(random, size);
            link_pair(matrix, node_at[at], clique[chosen], W);
            clique[chosen] = clique[--size];
        }
    }
}

void chordal_family_fill(const chordal_family *family, uint64_t index, word *matrix, int *scratch) {
    int nodes = chordal_family_nodes(family, index), W = words_for(nodes);
    if (family->kind == LABELLED) {
        fill_labelled(matrix, nodes, index);
        return;
    }
    memset(matrix, 0, (size_t)nodes * W * sizeof *matrix);
    random_stream random = random_stream_at(family->seed, family->graphs_before + index);
    if (family->kind == RANDOM_CHORDAL) {
        fill_chordal(matrix, nodes, family->width, &random, scratch);
    } else if (family->kind == RANDOM) {
        for (int v = 1; v < nodes; v++)
            for (int u = 0; u < v; u++)
                if (random_unit(&random) < family->p) link_pair(matrix, u, v, W);
    } else {
        if (family->relabellings) random_permutation(&random, scratch, nodes);
        chordal_graph6_decode(line_of(family, index), family->relabellings ? scratch : NULL,
                              matrix);
    }
}

chordal_status chordal_family_graph(const chordal_family *family, uint64_t index,
                                    chordal_graph **out) {
    CLEAR_OUT(out);
    if (!family || index >= family->size) return CHORDAL_INVALID;
    int nodes = chordal_family_nodes(family, index);
    int *scratch = malloc((3 * (size_t)nodes + 1) * sizeof *scratch);
    chordal_status status = scratch ? chordal_graph_new(nodes, out) : CHORDAL_NO_MEMORY;
    if (!status) chordal_family_fill(family, index, (*out)->adjacent, scratch);
    free(scratch);
    return status;
}
