/* A scenario uses the public interface and frees all that it made, also when a call fails. The
 * runner plays each one as it is, and then once for every allocation in it, failing that one. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "chordal.h"

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition);                \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)

/* Expects a status, unless memory has run out, which ends the scenario at its `done` label. */
#define EXPECT(expected, call)                                                                     \
    do {                                                                                           \
        status = (call);                                                                           \
        if (status == CHORDAL_NO_MEMORY) goto done;                                                \
        CHECK(status == (expected));                                                               \
        status = CHORDAL_OK;                                                                       \
    } while (0)

#define OK(call) EXPECT(CHORDAL_OK, call)

/* For a scenario that is played only once, with all the memory that it wants. */
#define MUST(call) CHECK((call) == CHORDAL_OK)

typedef chordal_status scenario(int parameter);

scenario graph_editing, graph_structure, graph_methods, graph_text, graph_refusals;
scenario learning, learning_cut_short, learning_from_function, learning_from_noise;
scenario learning_from_arcs, learning_from_test, triangulating;
scenario decomposing, decomposing_on_threads, decomposing_exactly, decomposing_rows;
scenario triangulating_in_lists;
scenario discrete_tests, discrete_search, gaussian_search, mixed_search;
scenario searching_from_a_sample, searching_with_restarts;
scenario direct_edges_of_rows, direct_edges_of_one_kind;
scenario verifying, verifying_text, verifying_function, checking_axioms;
scenario solving_treewidth, deciding_by_blocks, walking_through_minors, cutting_at_separators,
    capping_the_search, sifting_separators;
scenario misusing_graphs, misusing_decompositions, misusing_oracles, misusing_learners,
    misusing_the_posterior, misusing_verification;
scenario missing_codes, limiting_memory, starting_a_thread, sorting;
scenario growing_a_tree, mixing_trees;
scenario loading_a_model, refusing_a_model, answering_rows, answering_a_case, drawing_rows,
    stopping_a_model, misusing_models;
scenario making_unlabelled, checking, checking_dags;
scenario searching_side_by_side, sharing_between_threads, propagating, fitting_mixed, guiding,
    weighing_graphs, weighing_without_data;

static inline double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 11) * 0x1p-53;
}

void print_results(void);

/* A ring of `ring` nodes, with the other nodes in a path that hangs from it. */
chordal_status make_ring(int nodes, int ring, chordal_graph **out);

#endif
