#include <math.h>

#include "check.h"
#include "model/propagation.h"

/* A chain in which each node copies the one before it three times in four. */
chordal_status propagating(int nodes) {
    enum { MOST = 40 };
    chordal_status status;
    const double tables[] = {log(0.5), log(0.5), log(0.75), log(0.25), log(0.25), log(0.75)};
    int levels[MOST], start[MOST + 1] = {0}, families[2 * MOST], evidence[MOST];
    int64_t table_start[MOST];
    double out[4];
    for (int v = 0; v < nodes; v++) {
        levels[v] = 2, evidence[v] = UNOBSERVED, table_start[v] = v ? 2 : 0;
        start[v + 1] = 2 * v + 1;
        if (v) families[2 * v - 1] = v - 1;
        families[2 * v] = v;
    }
    evidence[nodes - 1] = 1;
    network chain = {nodes, levels, start, families, table_start, tables};
    OK(chordal_propagate(&chain, evidence, 1, (int[]){nodes - 2, 0}, 2, NULL, out));
    CHECK(fabs(exp(out[2]) + exp(out[3]) - 0.375) < 1e-12);
    CHECK(fabs(exp(out[3]) - 0.375 * (0.5 + pow(0.5, nodes - 1))) < 1e-12);
done:
    return status;
}
