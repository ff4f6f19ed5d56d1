#include "graph_family.h"

#include "../graph/dag.h"
#include "../graph/invariants.h"

static chordal_status check_family(int nodes, int most_nodes, int width, int relabellings, double p,
                                   uint64_t count) {
    REQUIRE_AT_LEAST(nodes, 0);
    REQUIRE_AT_LEAST(width, 0);
    REQUIRE_AT_LEAST(relabellings, 0);
    REQUIRE_RANGE(p, 0, 1);
    REQUIRE_SIZE_LIMIT(nodes, most_nodes);
    REQUIRE_SIZE_LIMIT(count, INT64_MAX);
    return CHORDAL_OK;
}

static chordal_status require_member(const chordal_family *family, const char *name,
                                     uint64_t index) {
    REQUIRE(index < family->size, "%s is %llu, and the family has %llu graphs", name,
            (unsigned long long)index, (unsigned long long)family->size);
    return CHORDAL_OK;
}

chordal_status chordal_family_new(chordal_family wanted, int most_nodes, chordal_family **out) {
    CLEAR_OUT(out);
    TRY(check_family(wanted.nodes, most_nodes, wanted.width, wanted.relabellings, wanted.p,
                     wanted.size));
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
    REQUIRE_POINTER(family);
    REQUIRE(step, "step is 0");
    if (count) TRY(require_member(family, "first", first));
    uint64_t room = step > 0 ? family->size - 1 - first : first;
    uint64_t stride = step > 0 ? (uint64_t)step : -(uint64_t)step;
    REQUIRE(!count || count - 1 <= room / stride,
            "count is %llu, and from that first and by that step the family has %llu graphs",
            (unsigned long long)count, (unsigned long long)(room / stride + 1));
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
    REQUIRE_POINTER(family);
    TRY(require_member(family, "index", index));
    member_shape shape = chordal_family_shape(family, index);
    int W = words_for(shape.nodes);
    arena memory = {0};
    int *scratch = TAKE(&memory, int, FILL_SCRATCH_INTS *shape.nodes);
    word *arcs = shape.directed ? take_sets(&memory, (size_t)shape.nodes + 1, W) : NULL;
    chordal_status status = memory.failed ? CHORDAL_NO_MEMORY : chordal_graph_new(shape.nodes, out);
    if (!status) chordal_family_fill(family, index, arcs ? arcs : (*out)->adjacent, scratch);
    if (!status && arcs) chordal_moralise(arcs, *out, ROW(arcs, shape.nodes, W));
    ASSERT(status || is_sound_graph(*out));
    ASSERT(status || !family->only_chordal || is_chordal_within(*out, shape.nodes));
    chordal_arena_free(&memory);
    return status;
}

int chordal_family_is_dag(const chordal_family *family, uint64_t index) {
    return index < family->size && chordal_family_shape(family, index).directed;
}

chordal_status chordal_family_arcs(const chordal_family *family, uint64_t index, uint64_t *arcs) {
    REQUIRE_POINTER(family);
    TRY(require_member(family, "index", index));
    REQUIRE_POINTER(arcs);
    REQUIRE(chordal_family_is_dag(family, index), "index is %llu, and that graph is no DAG",
            (unsigned long long)index);
    size_t nodes = (size_t)chordal_family_shape(family, index).nodes;
    int *scratch = chordal_malloc((FILL_SCRATCH_INTS * nodes + 1) * sizeof *scratch);
    if (!scratch) return CHORDAL_NO_MEMORY;
    chordal_family_fill(family, index, arcs, scratch);
    chordal_free(scratch);
    return CHORDAL_OK;
}
