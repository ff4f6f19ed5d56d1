/* The family of some lines of graph6, sparse6 or digraph6. */
#include "../base/random.h"
#include "../graph/dag.h"
#include "graph_family.h"

static void fill_line(const chordal_family *family, uint64_t index, word *matrix, int *scratch) {
    const graph6_line *line = &family->lines[index / copies_of_each(family)];
    random_stream random = random_stream_at(family->seed, family->graphs_before + index);
    if (family->relabellings) random_permutation(&random, scratch, line->nodes);
    chordal_graph6_decode(line, family->relabellings ? scratch : NULL, matrix);
}

static chordal_status refuse_cycles(const graph6_line *line) {
    arena memory = {0};
    word *arcs = take_sets(&memory, (size_t)line->nodes, words_for(line->nodes));
    int *scratch = TAKE(&memory, int, 2 * line->nodes);
    chordal_status status = arena_status(&memory);
    if (!status) chordal_graph6_decode(line, NULL, arcs);
    if (!status && !chordal_is_acyclic(arcs, line->nodes, scratch)) status = CHORDAL_DIRECTED_CYCLE;
    chordal_arena_free(&memory);
    return status;
}

static bool is_line_end(char c) { return c == '\n' || c == '\r'; }
static bool is_blank(char c) { return c == ' ' || c == '\t'; }

static chordal_status scan_lines(chordal_family *family, const char *given, size_t length,
                                 size_t *line_number) {
    size_t most = 1;
    for (size_t i = 0; i < length; i++) most += is_line_end(given[i]);
    char *text = TAKE(&family->memory, char, length + 1), *end = text;
    graph6_line *lines = TAKE(&family->memory, graph6_line, most);
    TRY(arena_status(&family->memory));
    family->lines = lines;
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
        graph6_line *line = &lines[family->size++];
        TRY(chordal_graph6_scan(first, (size_t)(last - first), line));
        if (line->directed) TRY(refuse_cycles(line));
        family->nodes = MAX(family->nodes, line->nodes);
    }
    family->size *= copies_of_each(family);
    return CHORDAL_OK;
}

chordal_status chordal_family_from_graph6(const char *text, size_t length, int relabellings,
                                          uint64_t seed, uint64_t graphs_before, size_t *bad_line,
                                          chordal_family **out) {
    CLEAR_OUT(out);
    REQUIRE_ARRAY(text, length);
    TRY(chordal_family_new((chordal_family){.fill = fill_line,
                                            .relabellings = relabellings,
                                            .seed = seed,
                                            .graphs_before = graphs_before},
                           CHORDAL_MAX_NODES, out));
    size_t line_number = 0;
    chordal_status status = scan_lines(*out, text, length, &line_number);
    bool is_bad = status && status != CHORDAL_NO_MEMORY;
    if (bad_line) *bad_line = is_bad ? line_number : 0;
    if (is_bad && status != CHORDAL_DIRECTED_CYCLE)
        chordal_fail(status, "line %zu: %s", line_number, chordal_error_message(status));
    return chordal_family_finish(out, status);
}
