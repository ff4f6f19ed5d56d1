/* Metropolis-Hastings steps on one chordal graph. */
#ifndef CHORDAL_WALK_H
#define CHORDAL_WALK_H

#include "../search/moves.h"
#include "posterior.h"

typedef struct cached_score {
    uint64_t key;
    double score;
} cached_score;

enum { MOST_JOINT_NODES = 5, MOST_JOINT_SETS = 64 };

typedef struct joint_set {
    double effect;
    int size, nodes[MOST_JOINT_NODES];
} joint_set;

/* Sets whose nodes depend only all together, the strongest first. */
typedef struct joint_effects {
    int count;
    joint_set sets[MOST_JOINT_SETS];
} joint_effects;

/* What the walks of one chain share. */
typedef struct chain_state {
    const posterior_request *request;
    data_session *data; /* NULL for no rows */
    chordal_status status;
    random_stream stream;
    double work; /* of counting, in word operations */

    uint64_t *keys; /* by node; a set's key is the sum of its members' */
    cached_score *cache;
    size_t cache_mask;

    /* Pairs that are proposed more often than others. They must be fixed while samples are kept. */
    move_graph likely;
    const joint_effects *joint; /* the same for all chains */

    int *common, *members, *nearby, *counts;
} chain_state;

typedef struct walk {
    move_graph graph;
    double score;
    int edges;
} walk;

/* A walk settles on the distribution exp(beta * score - (1 - beta) * edge_cost * edges). Without
 * the cost, a low beta would lead to dense graphs, as most chordal graphs are. */
typedef struct tempering {
    double beta, edge_cost;
} tempering;

/* It must be closed even if this fails. */
INTERNAL chordal_status chordal_chain_state_open(chain_state *t, const posterior_request *request,
                                                 uint64_t number, arena *memory);
INTERNAL void chordal_chain_state_close(chain_state *t);

/* The log of the marginal likelihood of some nodes, in any order. */
INTERNAL double chordal_score_of_set(chain_state *t, const int *nodes, int size);

/* What the edge u-v adds to the score, were those the common neighbours. */
INTERNAL double chordal_score_of_edge(chain_state *t, int u, int v, const int *common, int size);

/* Among sets of up to as many nodes as the request's steps can pay for. `found` starts empty. */
INTERNAL chordal_status chordal_find_joint_sets(chain_state *t, watch *clock, joint_effects *found);

INTERNAL void chordal_take_steps(chain_state *t, walk *w, tempering by, int count);

#endif
