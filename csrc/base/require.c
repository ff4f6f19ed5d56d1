#include "bits.h"

chordal_status chordal_require_nodes(const char *name, const int *list, size_t count, int nodes) {
    REQUIRE(list || !count, "%s is NULL", name);
    /* With no way out, this loop is vectorised. */
    bool outside = false;
    for (size_t i = 0; i < count; i++) outside |= (unsigned)list[i] >= (unsigned)nodes;
    for (size_t i = 0; outside && i < count; i++)
        REQUIRE((unsigned)list[i] < (unsigned)nodes,
                "%s[%zu] is %d, and is not one of the %d nodes", name, i, list[i], nodes);
    return CHORDAL_OK;
}

chordal_status chordal_require_distinct_nodes(const char *name, const int *list, int count,
                                              int nodes) {
    TRY(chordal_require_nodes(name, list, (size_t)count, nodes));
    int W = words_for(nodes), at = 0;
    word *listed = chordal_calloc((size_t)W, sizeof *listed);
    if (!listed) return CHORDAL_NO_MEMORY;
    while (at < count && !set_has(listed, list[at], W)) set_add(listed, list[at++], W);
    chordal_free(listed);
    REQUIRE(at == count, "%s[%d] is %d, which is listed twice", name, at, list[at]);
    return CHORDAL_OK;
}
