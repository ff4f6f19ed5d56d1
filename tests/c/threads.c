/* Several of the caller's threads share one oracle and one learner, which has workers of its own.
 */
#include <pthread.h>

#include "check.h"

enum { THREADS = 3, COLUMNS = 12, ROWS = 40000 };

typedef struct shared_run {
    const chordal_learner *learner;
    const chordal_oracle *oracle;
    chordal_result *result;
    chordal_status status;
} shared_run;

static void *run(void *argument) {
    shared_run *own = argument;
    own->status = chordal_run(own->learner, own->oracle, NULL, &own->result);
    return NULL;
}

/* A star, with enough rows that a search hands its counting to its workers. */
static chordal_status make_star(chordal_oracle **out) {
    static uint16_t codes[COLUMNS * ROWS];
    uint64_t state = 1;
    for (int i = 0; i < COLUMNS * ROWS; i++) {
        state = state * 6364136223846793005u + 1;
        codes[i] = i >= ROWS && state >> 63 ? codes[i % ROWS] : state >> 62 & 1;
    }
    return chordal_oracle_from_codes(COLUMNS, ROWS, codes, NULL, CHORDAL_G2, CHORDAL_DF_FULL, 1e-6,
                                     1 << 16, NULL, out);
}

chordal_status sharing_between_threads(int method) {
    chordal_oracle *oracle = NULL;
    chordal_status status;
    chordal_learner *learner = NULL;
    shared_run runs[THREADS] = {{0}};
    pthread_t threads[THREADS];
    OK(make_star(&oracle));
    OK(chordal_learner_new((chordal_method)method, &learner));
    if (method == CHORDAL_STEPWISE) {
        OK(chordal_learner_set_workers(learner, 2));
        OK(chordal_learner_set_effort(learner, 0));
    }
    for (int i = 0; i < THREADS; i++) {
        runs[i] = (shared_run){.learner = learner, .oracle = oracle};
        CHECK(!pthread_create(&threads[i], NULL, run, &runs[i]));
    }
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < THREADS; i++) {
        OK(runs[i].status);
        CHECK(chordal_graph_rows(chordal_result_graph(runs[i].result))[0] == (1 << COLUMNS) - 2);
    }
done:
    for (int i = 0; i < THREADS; i++) chordal_result_free(runs[i].result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status;
}

/* On few columns the search is exact, and on more it perturbs several nodes at once. */
chordal_status searching_side_by_side(int columns) {
    enum { MOST = 26, LENGTH = 200 };
    uint16_t codes[MOST * LENGTH];
    uint64_t state = 1;
    for (int i = 0; i < columns * LENGTH; i++) {
        state = state * 6364136223846793005u + 1;
        int earlier = i - LENGTH * (1 + (int)(state >> 40 & 1));
        codes[i] = earlier >= 0 && state >> 62 ? codes[earlier] : state >> 61 & 1;
    }
    chordal_status status;
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *results[2] = {NULL, NULL};
    int exact = columns <= CHORDAL_MAX_EXACT_NODES;
    OK(chordal_oracle_from_codes(columns, LENGTH, codes, NULL, CHORDAL_G2, CHORDAL_DF_FULL, 0.05,
                                 1 << 16, NULL, &oracle));
    OK(chordal_learner_new(CHORDAL_STEPWISE, &learner));
    OK(chordal_learner_set_criterion(learner, CHORDAL_BIC, 0));
    OK(chordal_learner_set_effort(learner, 0.1));
    OK(chordal_learner_set_exact(learner, 1));
    if (!exact) EXPECT(CHORDAL_TOO_LARGE, chordal_run(learner, oracle, NULL, results));
    OK(chordal_learner_set_exact(learner, exact));
    for (int i = 0; i < 2; i++) {
        OK(chordal_learner_set_workers(learner, 1 + 2 * i));
        OK(chordal_run(learner, oracle, NULL, &results[i]));
        CHECK(chordal_result_optimal(results[i]) == exact);
    }
    CHECK(!memcmp(chordal_graph_rows(chordal_result_graph(results[0])),
                  chordal_graph_rows(chordal_result_graph(results[1])),
                  (size_t)columns * sizeof(uint64_t)));
done:
    for (int i = 0; i < 2; i++) chordal_result_free(results[i]);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status;
}
