/* Brendan McKay's graph6, sparse6 and digraph6: bits, six to a character, offset by 63. */
#include "graph6.h"

#include "invariants.h"

enum { OFFSET = 63, LONG_SIZE = 126, LARGEST_SHORT_SIZE = 62 };

static bool skip(const char **text, const char *end, const char *prefix) {
    size_t length = strlen(prefix);
    if ((size_t)(end - *text) < length || memcmp(*text, prefix, length)) return false;
    *text += length;
    return true;
}

/* The bits that sparse6 spends on a node. */
static int node_bits(int nodes) {
    int bits = 0;
    while (1 << bits < nodes) bits++;
    return bits;
}

chordal_status chordal_graph6_scan(const char *text, size_t length, graph6_line *line) {
    const char *start = text, *end = text + length;
    if (!skip(&text, end, ">>graph6<<") && !skip(&text, end, ">>sparse6<<"))
        skip(&text, end, ">>digraph6<<");
    line->sparse = skip(&text, end, ":");
    line->directed = !line->sparse && skip(&text, end, "&");
    for (const char *at = text; at < end; at++)
        FAIL_UNLESS(*at >= OFFSET && *at <= LONG_SIZE, CHORDAL_MALFORMED,
                    "text has the byte %d at offset %zu, which does not belong in graph6",
                    (unsigned char)*at, (size_t)(at - start));
    int digits = skip(&text, end, "~~") ? 6 : skip(&text, end, "~") ? 3 : 1;
    FAIL_UNLESS(end - text >= digits, CHORDAL_TRUNCATED,
                "text ends after %zu bytes, before its number of nodes does", length);
    uint64_t nodes = 0;
    while (digits--) nodes = nodes << 6 | (uint64_t)(*text++ - OFFSET);
    FAIL_UNLESS(nodes <= CHORDAL_MAX_NODES, CHORDAL_TOO_LARGE,
                "text has %llu nodes, and the limit is %d", (unsigned long long)nodes,
                CHORDAL_MAX_NODES);
    line->nodes = (int)nodes;
    line->body = text;
    line->length = (size_t)(end - text);
    uint64_t expected = ((line->directed ? nodes * nodes : pair_count(line->nodes)) + 5) / 6;
    if (line->sparse || line->length == expected) return CHORDAL_OK;
    return chordal_fail(line->length < expected ? CHORDAL_TRUNCATED : CHORDAL_MALFORMED,
                        "text has %zu bytes of edges, and %d nodes take %zu", line->length,
                        line->nodes, (size_t)expected);
}

static int bit_at(const graph6_line *line, uint64_t at) {
    return (line->body[at / 6] - OFFSET) >> (5 - at % 6) & 1;
}

KERNEL void add_edge(word *matrix, const int *label, int u, int v, int W) {
    link_pair(matrix, label ? label[u] : u, label ? label[v] : v, W);
}

static void decode_sparse(const graph6_line *line, const int *label, word *matrix, int W) {
    int bits = node_bits(line->nodes), v = 0;
    for (uint64_t at = 0; at + 1 + (uint64_t)bits <= 6 * (uint64_t)line->length;) {
        int u = 0;
        v += bit_at(line, at++);
        for (int i = 0; i < bits; i++) u = u << 1 | bit_at(line, at++);
        if (v >= line->nodes) return; /* padding */
        if (u > v) v = u;
        else if (u < v) add_edge(matrix, label, u, v, W);
    }
}

static void decode_arcs(const graph6_line *line, const int *label, word *arcs, int W) {
    uint64_t at = 0;
    for (int u = 0; u < line->nodes; u++)
        for (int v = 0; v < line->nodes; v++)
            if (bit_at(line, at++))
                set_add(ROW(arcs, label ? label[u] : u, W), label ? label[v] : v, W);
}

static void decode_dense(const graph6_line *line, const int *label, word *matrix, int W) {
    uint64_t at = 0;
    for (int v = 1; v < line->nodes; v++)
        for (int u = 0; u < v; u++)
            if (bit_at(line, at++)) add_edge(matrix, label, u, v, W);
}

void chordal_graph6_decode(const graph6_line *line, const int *label, word *matrix) {
    int W = words_for(line->nodes);
    if (line->sparse) decode_sparse(line, label, matrix, W);
    else if (line->directed) decode_arcs(line, label, matrix, W);
    else decode_dense(line, label, matrix, W);
}

chordal_status chordal_graph_from_graph6(const char *text, size_t length, chordal_graph **out) {
    CLEAR_OUT(out);
    REQUIRE_POINTER(text);
    graph6_line line;
    TRY(chordal_graph6_scan(text, length, &line));
    FAIL_UNLESS(!line.directed, CHORDAL_MALFORMED, "text is digraph6, and not a graph");
    TRY(chordal_graph_new(line.nodes, out));
    chordal_graph6_decode(&line, NULL, (*out)->adjacent);
    ASSERT(is_sound_graph(*out));
    return CHORDAL_OK;
}

typedef struct writer {
    char *text;
    size_t capacity, length;
    unsigned pending;
    int pending_bits;
} writer;

static void put_character(writer *out, int character) {
    if (out->length < out->capacity) out->text[out->length] = (char)character;
    out->length++;
}

/* At most 24 bits, the highest first. */
static void put_bits(writer *out, unsigned value, int bits) {
    out->pending = out->pending << bits | (value & ((1u << bits) - 1));
    for (out->pending_bits += bits; out->pending_bits >= 6;)
        put_character(out, (int)(out->pending >> (out->pending_bits -= 6) & 63) + OFFSET);
}

static unsigned reverse_16_bits(unsigned bits) {
    bits = (bits & 0x5555) << 1 | (bits >> 1 & 0x5555);
    bits = (bits & 0x3333) << 2 | (bits >> 2 & 0x3333);
    bits = (bits & 0x0f0f) << 4 | (bits >> 4 & 0x0f0f);
    return (bits & 0x00ff) << 8 | bits >> 8;
}

static void put_size(writer *out, int nodes) {
    if (nodes > LARGEST_SHORT_SIZE) put_character(out, LONG_SIZE);
    put_bits(out, nodes, nodes > LARGEST_SHORT_SIZE ? 18 : 6);
}

/* The first `count` bits of a row. */
static void put_row(writer *out, const word *row, int count) {
    for (int u = 0, bits; (bits = MIN(16, count - u)) > 0; u += 16)
        put_bits(out, reverse_16_bits((unsigned)(row[u / 64] >> u % 64)) >> (16 - bits), bits);
}

size_t chordal_arcs_to_digraph6(int nodes, const uint64_t *arcs, char *text, size_t capacity) {
    writer out = {.text = text, .capacity = capacity};
    put_character(&out, '&');
    put_size(&out, nodes);
    if (!capacity) return out.length + (size_t)(((uint64_t)nodes * (uint64_t)nodes + 5) / 6);
    for (int u = 0; u < nodes; u++) put_row(&out, ROW(arcs, u, words_for(nodes)), nodes);
    put_bits(&out, 0, (6 - out.pending_bits) % 6);
    return out.length;
}

size_t chordal_graph_to_graph6(const chordal_graph *graph, char *text, size_t capacity) {
    writer out = {.text = text, .capacity = capacity};
    put_size(&out, graph->nodes);
    if (!capacity) return out.length + (size_t)((pair_count(graph->nodes) + 5) / 6);
    for (int v = 1; v < graph->nodes; v++) put_row(&out, ROW(graph->adjacent, v, graph->words), v);
    put_bits(&out, 0, (6 - out.pending_bits) % 6);
    return out.length;
}

size_t chordal_graph_to_sparse6(const chordal_graph *graph, char *text, size_t capacity) {
    int n = graph->nodes, W = graph->words, bits = node_bits(n), current = 0;
    writer out = {.text = text, .capacity = capacity};
    put_character(&out, ':');
    put_size(&out, n);
    for (int v = 1; v < n; v++) {
        FOR_EACH (u, ROW(graph->adjacent, v, W), W) {
            if (u > v) break;
            if (v > current + 1) put_bits(&out, 1 << bits | v, bits + 1);
            put_bits(&out, (v == current + 1) << bits | u, bits + 1);
            current = v;
        }
    }
    int padding = (6 - out.pending_bits) % 6;
    /* In this one case, padding of all ones would read as a loop on the last node. */
    if (padding > bits && n == 1 << bits && current == n - 2) put_bits(&out, 0, 1), padding--;
    put_bits(&out, 63, padding);
    return out.length;
}
