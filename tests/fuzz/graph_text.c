/* The readers of graph6, sparse6 and digraph6. What they accept must be written and read back. */
#include "fuzz.h"

/* Writing takes quadratic time, and a few bytes of sparse6 can name many nodes. */
enum { MOST_WRITTEN_NODES = 200, MOST_GRAPHS = 4 };

static void check_round_trips(const chordal_graph *graph) {
    int nodes = chordal_graph_nodes(graph);
    for (int sparse = 0; sparse < 2 && nodes <= MOST_WRITTEN_NODES; sparse++) {
        size_t (*write)(const chordal_graph *, char *, size_t) =
            sparse ? chordal_graph_to_sparse6 : chordal_graph_to_graph6;
        size_t length = write(graph, NULL, 0);
        char *text = malloc(length);
        chordal_graph *again;
        CHECK(write(graph, text, length) == length);
        CHECK(!chordal_graph_from_graph6(text, length, &again));
        CHECK(chordal_graph_nodes(again) == nodes);
        CHECK(!memcmp(chordal_graph_rows(again), chordal_graph_rows(graph),
                      sizeof(uint64_t) * (size_t)(nodes * chordal_graph_words(graph))));
        chordal_graph_free(again);
        free(text);
    }
}

static void try_input(const uint8_t *bytes, size_t length) {
    const char *text = (const char *)bytes;
    chordal_graph *graph;
    if (accepted(chordal_graph_from_graph6(text, length, &graph))) check_round_trips(graph);
    chordal_graph_free(graph);

    chordal_family *family;
    size_t bad_line;
    if (!accepted(chordal_family_from_graph6(text, length, length % 2, 1, 0, &bad_line, &family))) {
        CHECK(!family && bad_line <= length);
        return;
    }
    for (uint64_t i = 0; i < chordal_family_size(family) && i < MOST_GRAPHS; i++) {
        if (accepted(chordal_family_graph(family, i, &graph))) check_round_trips(graph);
        chordal_graph_free(graph);
    }
    chordal_family_free(family);
}
