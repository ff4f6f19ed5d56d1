#include "posterior/posterior.h"

#include <math.h>

#include "check.h"

enum { NODES = 4, PAIRS = 6, ROWS = 40, CHAINS = 2 };

/* The sampler agrees with the enumeration. */
static chordal_status weigh(const uint16_t *codes, int workers) {
    chordal_oracle *oracle = NULL;
    chordal_status status;
    arena memory = {0};
    double exact[PAIRS] = {0}, sampled[CHAINS * PAIRS] = {0};
    posterior_answer first = {.edges = exact}, second = {.edges = sampled};
    chordal_leaders_open(&first.best, NODES, 3, &memory);
    chordal_leaders_open(&second.best, NODES, 3, &memory);
    OK(arena_status(&memory));
    OK(chordal_oracle_from_codes(NODES, ROWS, codes, NULL, CHORDAL_G2, CHORDAL_DF_OBSERVED, 0.05, 0,
                                 NULL, &oracle));
    posterior_request request = {oracle, NODES,  NODES,   1,      0, INFINITY,
                                 NULL,   CHAINS, workers, 100000, 0};
    OK(chordal_enumerate_posterior(&request, &first));
    OK(chordal_sample_posterior(&request, &second));
    CHECK(first.steps == 61 && second.finished &&
          first.best.list[0].score == second.best.list[0].score);
    for (int pair = 0; pair < PAIRS; pair++)
        CHECK(fabs(sampled[pair] + sampled[PAIRS + pair] - 2 * exact[pair]) < 0.15);
done:
    chordal_oracle_free(oracle);
    chordal_arena_free(&memory);
    return status;
}

/* On a chain of copies with some noise; and on a parity, whose columns all have the same margins.
 */
chordal_status weighing_graphs(int workers) {
    uint16_t chain[NODES * ROWS], parity[NODES * ROWS];
    random_stream stream = {3};
    for (int i = 0; i < NODES * ROWS; i++) {
        chain[i] = (uint16_t)(i < ROWS || random_below(&stream, 3) == 0 ? random_below(&stream, 2)
                                                                        : chain[i - ROWS]);
        int row = i % ROWS, column = i / ROWS;
        parity[i] = (uint16_t)((column < 3 ? row >> column : row ^ row >> 1 ^ row >> 2) & 1);
    }
    chordal_status status = weigh(chain, workers);
    return status ? status : weigh(parity, workers);
}
