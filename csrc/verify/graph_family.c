#include "graph_family.h"

#include "../graph/dag.h"

chordal_status chordal_family_new(chordal_family wanted, int most_nodes, chordal_family **out) {
    CLEAR_OUT(out);
    if (wanted.nodes < 0 || wanted.width < 0 || wanted.relabellings < 0) return CHORDAL_INVALID;
    if (!(wanted.p >= 0 && wanted.p <= 1)) return CHORDAL_INVALID;
    if (wanted.nodes > most_nodes || wanted.size > INT64_MAX) return CHORDAL_TOO_LARGE;
    *out = TAKE(&wanted.memory, chordal_family, 1);
    if (*out) **out = wanted;
    return arena_status(&wanted.memory);
}

chordal_status chordal_family_finish(chordal_family **family, chordal_status status) {
    if (!status) status = arena_status(&(*family)->memory);
    if (status) {
        chordal_family_free(*family);
        *family = NULL;
    }
    return status;
}

void chordal_family_free(chordal_family *family) {
    if (family) chordal_arena_free(&family->memory);
}

uint64_t chordal_family_size(const chordal_family *family) { return family->size; }

chordal_status chordal_family_slice(const chordal_family *family, uint64_t first, uint64_t count,
                                    int64_t step, chordal_family **out) {
    CLEAR_OUT(out);
    if (!family || !step || (count && first >= family->size)) return CHORDAL_INVALID;
    uint64_t room = step > 0 ? family->size - 1 - first : first;
    uint64_t stride = step > 0 ? (uint64_t)step : -(uint64_t)step;
    if (count && count - 1 > room / stride) return CHORDAL_INVALID;
    return chordal_family_new((chordal_family){.size = count,
                                               .nodes = family->nodes,
                                               .only_chordal = family->only_chordal,
                                               .whole = family,
                                               .first = first,
                                               .step = (uint64_t)step},
                              CHORDAL_MAX_NODES, out);
}

/* The family that really has the graph, and the graph's number there. */
static const chordal_family *owner_of(const chordal_family *family, uint64_t *index) {
    for (; family->whole; family = family->whole) *index = family->first + *index * family->step;
    return family;
}

member_shape chordal_family_shape(const chordal_family *family, uint64_t index) {
    family = owner_of(family, &index);
    if (!family->lines) return (member_shape){family->nodes, family->directed};
    const graph6_line *line = &family->lines[index / copies_of_each(family)];
    return (member_shape){line->nodes, line->directed};
}

void chordal_family_fill(const chordal_family *family, uint64_t index, word *matrix, int *scratch) {
    family = owner_of(family, &index);
    int nodes = chordal_family_shape(family, index).nodes;
    memset(matrix, 0, (size_t)nodes * (size_t)words_for(nodes) * sizeof *matrix);
    family->fill(family, index, matrix, scratch);
}

chordal_status chordal_family_graph(const chordal_family *family, uint64_t index,
                                    chordal_graph **out) {
    CLEAR_OUT(out);
    if (!family || index >= family->size) return CHORDAL_INVALID;
    member_shape shape = chordal_family_shape(family, index);
    int W = words_for(shape.nodes);
    arena memory = {0};
    int *scratch = TAKE(&memory, int, FILL_SCRATCH_INTS *shape.nodes);
    word *arcs = shape.directed ? take_sets(&memory, (size_t)shape.nodes + 1, W) : NULL;
    chordal_status status = memory.failed ? CHORDAL_NO_MEMORY : chordal_graph_new(shape.nodes, out);
    if (!status) chordal_family_fill(family, index, arcs ? arcs : (*out)->adjacent, scratch);
    if (!status && arcs) chordal_moralise(arcs, *out, ROW(arcs, shape.nodes, W));
    chordal_arena_free(&memory);
    return status;
}

int chordal_family_is_dag(const chordal_family *family, uint64_t index) {
    return index < family->size && chordal_family_shape(family, index).directed;
}

chordal_status chordal_family_arcs(const chordal_family *family, uint64_t index, uint64_t *arcs) {
    if (!family || !arcs || !chordal_family_is_dag(family, index)) return CHORDAL_INVALID;
    size_t nodes = (size_t)chordal_family_shape(family, index).nodes;
    int *scratch = chordal_malloc((FILL_SCRATCH_INTS * nodes + 1) * sizeof *scratch);
    if (!scratch) return CHORDAL_NO_MEMORY;
    chordal_family_fill(family, index, arcs, scratch);
    chordal_free(scratch);
    return CHORDAL_OK;
}
