/* Inference on one row at a time.
 *
 * Only ancestors of the evidence and of the asked nodes take part, as all other tables sum to one.
 * Their hidden nodes fall into parts that are independent given the evidence. Within a part, hidden
 * numbers that share a regression form a group, which is jointly normal given the levels of its
 * hidden categories. Integrating it out leaves a table over those, and the rest is bucket
 * elimination (Lauritzen 1992).
 *
 * That is exact unless a hidden number tilts a category, a group has two ranges, or a group's table
 * would be too large. None but the second can happen in a strongly decomposable graph. Otherwise
 * the same steps solve a stand-in for the model, whose draws are then weighted: see particles.c.
 *
 * In a network that is not plain, such stand-ins would be too far from the model. A part that is
 * not exact, or would take too large a table, is then drawn node by node: see guided.c. */
#ifndef CHORDAL_INFERENCE_H
#define CHORDAL_INFERENCE_H

#include "buckets.h"
#include "queries.h"

/* How a family enters the buckets. The last two are stand-ins. */
typedef enum role {
    LEFT_OUT,
    AS_TABLE,
    IN_GROUP,
    UNTILTED, /* its probabilities alone */
    LOOSENED  /* one regression for all cells of its hidden parents */
} role;

/* Lists of families, each in ascending order. */
typedef struct partition {
    int count, *start, *families;
} partition;

typedef struct group {
    const int *families;
    int count, factor;
    scope over;
    int ranges, first_range; /* how many of its numbers lie in a range, and one of them */
} group;

/* Weighted values of the hidden nodes of the part in hand. */
typedef struct particles {
    int count, size, *nodes;
    double *values, *weights; /* the weights sum to one */
    size_t capacity;
} particles;

/* Nodes beyond so many features get none, as the matrices would take too long. */
enum { MOST_FEATURES = 1024 };

/* What the evidence further on says of each hidden node, as a normal likelihood of its features: a
 * number's coordinate, a level that has an order, or else a 0 or 1 for each level. */
typedef struct lookahead {
    int *first, *count; /* each node's features */
    int *completed_by;  /* by family: its last hidden member */
    int size;           /* all features */
    /* Row j has the precisions between feature j and those up to it; `pulls` has the linear terms.
     */
    double *precisions, *pulls, *features;
    double *room;
    int *listed; /* room for all features, twice */
    size_t capacity;
} lookahead;

typedef struct inference {
    const network *model, *whole; /* the first is `narrowed` while a part is in hand */
    network narrowed;
    observed_effects summed;
    const question *asking;
    arena memory;
    watch clock;
    random_stream stream;

    double *row;
    bool *hidden, *informed;       /* informed: it, or a descendant, has evidence */
    int *observed, observed_count; /* the informed families that have no hidden node */
    partition parts;
    int *root, *label, *listed; /* for making partitions */

    /* The part in hand. */
    const int *families;
    int family_count, *factor_of;
    role *roles;
    partition grouped;
    group *groups;
    buckets tables;
    particles drawn;
    lookahead ahead;
    double *chances; /* room for the levels or the knots of any node, twice */
    int *strata;
    bool exact;
    double log_evidence; /* its share of that of the row */
    double error;        /* of a mean, in standard deviations */

    /* The groups as last solved. Entries between two numbers go by the later one's family. */
    double *pivots, *precisions, *variances, *covariances;
    int *slot_of;
    double *loosened, *columns;
    size_t most_group_cells;
    int *child_start, *children; /* the families that each node is in */
} inference;

static inline bool is_hidden_number(const inference *s, int v) {
    return s->hidden[v] && is_number(s->model, v);
}

static inline bool has_range(const inference *s, int v) {
    const question *q = s->asking;
    return q->low && is_hidden_number(s, v) && (q->low[v] > -INFINITY || q->high[v] < INFINITY);
}

static inline bool is_asked(const inference *s, int v) {
    return s->asking->asked && s->asking->asked[v];
}

static inline bool has_likelihoods(const inference *s, int v) {
    return s->asking->log_likelihoods && s->asking->log_likelihoods[v];
}

/* Of the evidence on a hidden node, given the value that the node has in the row. */
static inline double log_likelihood_of_value(const inference *s, int v) {
    const question *q = s->asking;
    if (has_range(s, v)) return q->low[v] <= s->row[v] && s->row[v] <= q->high[v] ? 0 : -INFINITY;
    return has_likelihoods(s, v) ? q->log_likelihoods[v][(size_t)s->row[v]] : 0;
}

/* A parent that has both a cell and an effect lists its child twice. */
static inline bool is_new_child(const inference *s, int v, int at) {
    return at == s->child_start[v] || s->children[at - 1] != s->children[at];
}

/* Whether v is the last hidden parent of the observed child at a place in `children`. */
static inline bool completes(const inference *s, int v, int at) {
    int child = s->children[at];
    return !s->hidden[child] && s->ahead.completed_by[child] == v && is_new_child(s, v, at);
}

/* parts.c */

/* It must be closed whatever this returns. */
INTERNAL chordal_status chordal_inference_open(inference *s, const network *model,
                                               const question *asking,
                                               const chordal_monitor *monitor);
INTERNAL void chordal_inference_close(inference *s);

/* Finds a row's parts. With `together`, all asked nodes are in one. */
INTERNAL chordal_status chordal_take_row(inference *s, const double *row, bool together);

/* Groups the families of the part in hand that have the role IN_GROUP. */
INTERNAL void chordal_find_groups(inference *s);

/* Makes it the part in hand. */
INTERNAL void chordal_take_part(inference *s, int part);

INTERNAL bool chordal_part_is_asked(const inference *s, int part);

/* solving.c */

/* Sets `exact`, `log_evidence` and `error`, and leaves the buckets or the particles. If it is
 * exact, *joint has the log-probabilities of the evidence with each cell of `kept`. MAXIMISE leaves
 * the buckets even of a stand-in. */
INTERNAL chordal_status chordal_solve_part(inference *s, int part, elimination how,
                                           const scope *kept, const double **joint);

/* Is told of each way that a family may be, and its probability. The row has the family's levels
 * and the means of its numbers, whose spread is in `variances` and `covariances`. */
typedef chordal_status family_visitor(void *context, const inference *s, int v, double weight);

/* After SUM_AND_KEEP. Unless `all`, it visits only asked hidden nodes. */
INTERNAL chordal_status chordal_visit_part(inference *s, bool all, family_visitor *visit,
                                           void *context);

/* After SUM_AND_KEEP, writes a draw from the buckets and groups into the row. Returns the log of
 * its weight, which is 0 unless a group has several ranges. */
INTERNAL double chordal_draw_solved(inference *s);

/* groups.c */

INTERNAL void chordal_loosen(inference *s, int v);

/* Of a family with a role, as the buckets have it. */
INTERNAL double chordal_log_stand_in(const inference *s, int v);

/* Given the levels in the row, puts the group's means there, and returns the log of its integral
 * over all values, or over those in its first range. */
INTERNAL double chordal_solve_group(inference *s, const group *g);

/* These need the group solved. A column has the covariances of one number with the others. */
INTERNAL void chordal_covariance_column(const inference *s, const group *g, int v, double *column);
INTERNAL double chordal_draw_group(inference *s, const group *g);
INTERNAL chordal_status chordal_visit_group(inference *s, const group *g, double weight, bool all,
                                            family_visitor *visit, void *context);

/* particles.c */

/* Whether the part has one hidden number and few enough levels beside it for a grid. */
INTERNAL bool chordal_suits_grid(const inference *s);

/* Each needs the stand-in solved: the first for the whole part, the second for its informed nodes.
 */
INTERNAL chordal_status chordal_lay_grid(inference *s);
INTERNAL chordal_status chordal_draw_particles(inference *s);

/* For `count` particles. */
INTERNAL chordal_status chordal_reserve_particles(inference *s, int count);
INTERNAL void chordal_store_particle(inference *s, int index);
INTERNAL void chordal_load_particle(inference *s, int index);

/* lookahead.c */

/* Chooses the features of the part in hand, and leaves a lookahead that says nothing. */
INTERNAL chordal_status chordal_open_lookahead(inference *s);

/* Finds it anew, with every conditional taken as linear about the values in the row. */
INTERNAL chordal_status chordal_look_ahead(inference *s);

/* Writes the features of a node's value in the row. */
INTERNAL void chordal_note_features(inference *s, int v);

/* guided.c */

enum { MOST_STRATA = 32 };

/* Leaves particles; or with MAXIMISE, a likely value of each hidden node in the row. */
INTERNAL chordal_status chordal_draw_guided(inference *s, elimination how);

INTERNAL chordal_status chordal_visit_guided(inference *s, family_visitor *visit, void *context);

#endif
