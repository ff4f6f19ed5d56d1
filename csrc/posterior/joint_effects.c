/* Sets of categories that depend only all together, as the terms and the sum of a parity do.
 *
 * Every graph on the way from none of their edges to all is far worse than either end, so no walk
 * by single edges gets there. They are found by trying all small sets, and then have a step of
 * their own. */
#include <math.h>

#include "walk.h"

/* The search may take this many word operations for each step of the sampler, which is about a
 * sixth of what the step takes. A set costs the second figure, besides counting its rows. */
static const double WORK_A_STEP = 50, WORK_A_SET = 2000;

/* The log of a Bayes factor. Below it, a set's own step would hardly ever be accepted. */
static const double LEAST_EFFECT = 3;

/* The least that an edge among the nodes gains, given all the others. */
static double weakest_edge(chain_state *t, const int *nodes, int size) {
    double least = INFINITY;
    for (int i = size - 1; i > 0 && least > LEAST_EFFECT; i--)
        for (int j = i - 1; j >= 0 && least > LEAST_EFFECT; j--) {
            int rest[MOST_JOINT_NODES], count = 0;
            for (int k = 0; k < size; k++)
                if (k != i && k != j) rest[count++] = nodes[k];
            least = MIN(least, chordal_score_of_edge(t, nodes[i], nodes[j], rest, count));
        }
    return least;
}

/* The part of the set's score that none of its subsets has, by Moebius inversion. */
static double interaction(chain_state *t, const int *nodes, int size) {
    double sum = 0;
    for (word subset = 1; subset < bit_of(size); subset++) {
        int members[MOST_JOINT_NODES], count = 0;
        FOR_EACH (at, &subset, 1) members[count++] = nodes[at];
        sum += ((size - count) % 2 ? -1 : 1) * chordal_score_of_set(t, members, count);
    }
    return sum;
}

static void offer(chain_state *t, joint_effects *found, joint_set set) {
    set.effect = weakest_edge(t, set.nodes, set.size);
    if (set.effect > LEAST_EFFECT)
        set.effect = MIN(set.effect, interaction(t, set.nodes, set.size));
    if (set.effect <= LEAST_EFFECT) return;
    int at = found->count;
    if (found->count < MOST_JOINT_SETS) found->count++;
    for (; at && set.effect > found->sets[at - 1].effect; at--)
        if (at < MOST_JOINT_SETS) found->sets[at] = found->sets[at - 1];
    if (at < MOST_JOINT_SETS) found->sets[at] = set;
}

/* In lexicographic order. False after the last. */
static bool advance(joint_set *set, int nodes) {
    int at = set->size - 1;
    while (at >= 0 && set->nodes[at] == nodes - set->size + at) at--;
    if (at < 0) return false;
    for (int next = set->nodes[at] + 1; at < set->size; at++) set->nodes[at] = next++;
    return true;
}

chordal_status chordal_find_joint_sets(chain_state *t, watch *clock, joint_effects *found) {
    const posterior_request *request = t->request;
    if (!t->data || !t->data->oracle->categories) return CHORDAL_OK;
    int n = request->nodes, largest = MIN(MIN(MOST_JOINT_NODES, n), request->max_width + 1);
    double sets = (double)pair_count(n), budget = WORK_A_STEP * (double)request->steps;
    for (int size = 3; size <= largest; size++) {
        double cost = WORK_A_SET + size * t->data->oracle->column_cost;
        sets *= (double)(n - size + 1) / size;
        if ((budget -= sets * cost) < 0) break;
        joint_set set = {.size = size};
        for (int at = 0; at < size; at++) set.nodes[at] = at;
        do {
            offer(t, found, set);
            TRY(t->status);
            TRY(watch_work(clock, cost));
        } while (advance(&set, n));
    }
    return CHORDAL_OK;
}
