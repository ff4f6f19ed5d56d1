/* A pair is adjacent in the minimal undirected I-map exactly when it is dependent given all other
 * nodes (Pearl and Paz 1985). For a DAG that is its moral graph. Such edges are marked permanent,
 * which tells them from the fill. */
#include "full_order.h"

#include "../base/cpu.h"
#include "../triangulate/triangulate.h"

KERNEL chordal_status ask_each_pair(run *r, int W) {
    int n = r->graph->nodes;
    word *rest = r->scratch;
    start_complete(r, W);
    set_fill(rest, n, W);
    for (int x = 0; x < n; x++) {
        set_drop(rest, x, W);
        for (int y = x + 1; y < n; y++) {
            set_drop(rest, y, W);
            bool independent = ask(&r->inquiry, x, y, rest, n - 2);
            TRY(r->inquiry.status);
            if (independent) unlink_pair(r->graph->adjacent, x, y, W);
            else link_pair(r->graph->permanent, x, y, W);
            set_add(rest, y, W);
        }
        set_add(rest, x, W);
    }
    return CHORDAL_OK;
}

INSTANTIATE(chordal_status, ask_all, (run * r), r->graph->words, ask_each_pair(r, W));

chordal_status chordal_learn_full_order(run *r) {
    chordal_monitor monitor = chordal_monitor_of(&r->inquiry);
    triangulation_request any_width = {.max_width = CHORDAL_MAX_NODES};
    chordal_status status = ask_all[r->variant](r);
    if (!status) status = chordal_fill_minimally(r->graph, any_width, &monitor);
    return chordal_fill_if_stopped(r, status);
}
