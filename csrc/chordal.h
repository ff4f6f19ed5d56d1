/* chordal: learn chordal graphs from conditional-independence tests.
 *
 * Conventions that hold for every function unless its comment says otherwise:
 *
 * Nodes      are the integers 0 to n-1. In costs, n counts nodes, m edges, and w = ceil(n / 64).
 * Ownership  An object returned through a last `**out` argument is the caller's, to be released
 *            with the matching _free function, which accepts NULL. On failure *out is NULL.
 *            Arguments are only borrowed for the call. Returned `const` pointers are borrowed
 *            from their object, until it is changed or freed.
 * Errors     A function that returns chordal_status gives CHORDAL_INVALID for a NULL handle or an
 *            argument out of range and CHORDAL_NO_MEMORY when an allocation fails, and then has
 *            changed nothing. Other functions cannot fail, and need a handle that is not NULL.
 *            chordal_error_message says what was wrong. The library never prints or exits.
 * Callbacks  must return. Leaving one by longjmp or an exception leaks the call's memory, and
 *            leaves its threads running on a stack that is gone. Catch the jump in the callback,
 *            return CHORDAL_STOP or CHORDAL_FAIL, and resume the jump after the call.
 * Signals    The library sets no handler, and its threads block all signals but their own faults.
 * Threads    Any number of threads may use an object through `const` pointers at once. A call
 *            through a pointer that is not `const` needs the object to itself. No thread that
 *            the library starts outlives its call, so a process may fork between calls.
 * Cost       is constant where none is given.
 */
#ifndef CHORDAL_H
#define CHORDAL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Define as empty to keep the library's symbols inside whatever it is compiled into. Compile the
 * library with CHORDAL_NO_THREADS defined to have the calling thread do all the work. */
#if defined(_WIN32) || !defined(__GNUC__)
#ifndef CHORDAL_API
#define CHORDAL_API
#endif
#elif !defined(CHORDAL_API)
#define CHORDAL_API __attribute__((visibility("default")))
#elif !defined(__cplusplus)
#define CHORDAL_HIDING
#pragma GCC visibility push(hidden)
#endif

/* ---- Version and status ---------------------------------------------------------------------- */

/* The version of this header. */
#define CHORDAL_VERSION "0.1.0"
#define CHORDAL_VERSION_MAJOR 0
#define CHORDAL_VERSION_MINOR 1
#define CHORDAL_VERSION_PATCH 0

/* The most nodes that a graph may have. */
#define CHORDAL_MAX_NODES 65536

/* How a call ended. Only CHORDAL_OK is 0. */
typedef enum chordal_status {
    CHORDAL_OK = 0,
    CHORDAL_NO_MEMORY = 1,       /* an allocation failed */
    CHORDAL_INVALID = 2,         /* an argument is NULL or out of range */
    CHORDAL_TOO_LARGE = 3,       /* the input is beyond a size limit */
    CHORDAL_NOT_CHORDAL = 4,     /* the call needs a chordal graph */
    CHORDAL_STOPPED = 5,         /* a callback asked to stop */
    CHORDAL_CALLBACK_FAILED = 6, /* a callback reported failure */
    CHORDAL_MALFORMED = 7,       /* text has a character that does not belong there */
    CHORDAL_TRUNCATED = 8,       /* text ends too soon */
    CHORDAL_SINGULAR = 9,        /* some columns are linearly dependent */
    CHORDAL_TOO_FEW_ROWS = 10,   /* there are too few rows for a test */
    CHORDAL_UNSATISFIED = 11,    /* no chordal graph was found that meets the constraints */
    CHORDAL_DIRECTED_CYCLE = 12, /* the arcs are not those of a DAG */
    CHORDAL_BAD_P_VALUE = 13,    /* a test gave a p-value that is not from 0 to 1 */
    CHORDAL_DAMAGED = 14,        /* what was stored is damaged, or is something else */
    CHORDAL_NEWER_FORMAT = 15,   /* what was stored needs a later release */
    CHORDAL_IMPOSSIBLE = 16      /* a row or some evidence has probability 0 */
} chordal_status;

/* The version of the library that is linked, as a static string. */
CHORDAL_API const char *chordal_version(void);

/* A static sentence that describes a status. */
CHORDAL_API const char *chordal_status_message(chordal_status status);

/* The same for a status that a call has just returned on this thread, with what else is known. For
 * a misuse it names the argument and its value. Valid until this thread's next call. */
CHORDAL_API const char *chordal_error_message(chordal_status status);

/* The instructions in use, as a static string: "portable", "avx2" or "avx512". The environment
 * variable CHORDAL_CPU, read once, caps it. Results are the same on all three. */
CHORDAL_API const char *chordal_cpu_path(void);

/* ---- Memory ---------------------------------------------------------------------------------- */

/* A host's malloc, free, realloc and calloc, which return NULL to refuse. The last two may be left
 * NULL. Blocks must be aligned to 8 bytes. They are given no size of 0 and no NULL block. With
 * several workers they are called on several threads at once. */
typedef struct chordal_allocator {
    void *(*allocate)(void *context, size_t bytes);
    void (*release)(void *context, void *block);
    void *(*reallocate)(void *context, void *block, size_t bytes);
    void *(*allocate_zeroed)(void *context, size_t bytes);
    void *context;
} chordal_allocator;

/* Takes all memory from a copy of `allocator` from now on, or with NULL from the C library again.
 * CHORDAL_INVALID while any object exists. No other thread may be in the library. */
CHORDAL_API chordal_status chordal_set_allocator(const chordal_allocator *allocator);

/* Fails each allocation that would bring chordal_memory_used above `bytes`. SIZE_MAX is no limit,
 * and the default. Any thread may call this at any time. */
CHORDAL_API void chordal_set_memory_limit(size_t bytes);

/* The bytes that all objects and running calls hold, on all threads. */
CHORDAL_API size_t chordal_memory_used(void);

/* ---- Watching a long call -------------------------------------------------------------------- */

/* What callbacks return. To stop is no error: a learner then returns what it has, and other calls
 * CHORDAL_STOPPED. CHORDAL_FAIL, or a value not listed here, gives CHORDAL_CALLBACK_FAILED. */
enum {
    CHORDAL_CONTINUE = 0,
    CHORDAL_DEPENDENT = 0,
    CHORDAL_INDEPENDENT = 1,
    CHORDAL_FAIL = -1,
    CHORDAL_STOP = -2
};

/* `poll` is called about 20 times a second, on the calling thread only. `done` counts tests in a
 * learner and graphs in a verification; `order` is that of the latest test. Wherever a function
 * takes a monitor, it may be NULL. */
typedef int (*chordal_poll_fn)(void *context, uint64_t done, int order);

/* Lets the caller follow a long call, and end it. `context` is handed to `poll`. */
typedef struct chordal_monitor {
    chordal_poll_fn poll;
    void *context;
} chordal_monitor;

/* ---- Graphs ---------------------------------------------------------------------------------- */

/* An undirected graph without self-loops: one n by n bit matrix, and a second for the permanent
 * marks once an edge has one. */
typedef struct chordal_graph chordal_graph;

/* A graph with no edges, or with all. CHORDAL_TOO_LARGE above CHORDAL_MAX_NODES. O(nw). */
CHORDAL_API chordal_status chordal_graph_new(int nodes, chordal_graph **out);
CHORDAL_API chordal_status chordal_graph_new_complete(int nodes, chordal_graph **out);

/* A copy, with its marks. O(nw). */
CHORDAL_API chordal_status chordal_graph_copy(const chordal_graph *graph, chordal_graph **out);

/* Releases a graph. */
CHORDAL_API void chordal_graph_free(chordal_graph *graph);

/* Appends an isolated node. CHORDAL_TOO_LARGE at the limit. O(nw) for every 64th node. */
CHORDAL_API chordal_status chordal_graph_add_node(chordal_graph *graph);

/* Removes a node and its edges. Each later node's number falls by one. O(nw + m). */
CHORDAL_API chordal_status chordal_graph_remove_node(chordal_graph *graph, int v);

/* Adding a self-loop or a present edge, or removing an absent one, does nothing. */
CHORDAL_API chordal_status chordal_graph_add_edge(chordal_graph *graph, int u, int v);
CHORDAL_API chordal_status chordal_graph_remove_edge(chordal_graph *graph, int u, int v);

/* Marks a present edge; the mark goes when the edge does. O(nw) the first time. */
CHORDAL_API chordal_status chordal_graph_mark_permanent(chordal_graph *graph, int u, int v);

/* 1 or 0; 0 for nodes out of range. */
CHORDAL_API int chordal_graph_has_edge(const chordal_graph *graph, int u, int v);
CHORDAL_API int chordal_graph_is_permanent(const chordal_graph *graph, int u, int v);

/* The number of nodes. */
CHORDAL_API int chordal_graph_nodes(const chordal_graph *graph);

/* The number of a node's neighbours; 0 out of range. O(w). */
CHORDAL_API int chordal_graph_degree(const chordal_graph *graph, int v);

/* Writes a node's neighbours, ascending, to `nodes`, and returns its degree. O(w + degree). */
CHORDAL_API int chordal_graph_neighbours(const chordal_graph *graph, int v, int *nodes);

/* The number of edges. O(nw). */
CHORDAL_API uint64_t chordal_graph_edges(const chordal_graph *graph);

/* The adjacency matrix itself: u-v is an edge when bit v % 64 of rows[u * words + v / 64] is set.
 */
CHORDAL_API const uint64_t *chordal_graph_rows(const chordal_graph *graph);
CHORDAL_API int chordal_graph_words(const chordal_graph *graph);

/* The edges and marks among some distinct nodes, of which nodes[i] becomes node i. O(nw + m). */
CHORDAL_API chordal_status chordal_graph_subgraph(const chordal_graph *graph, const int *nodes,
                                                  int count, chordal_graph **out);

/* The graph that has just the edges that this one lacks, and no marks. O(nw). */
CHORDAL_API chordal_status chordal_graph_complement(const chordal_graph *graph,
                                                    chordal_graph **out);

/* Numbers the *count connected components from 0, in the order of their lowest nodes, and writes
 * each node's to `component_of`, which has room for n. O(nw). */
CHORDAL_API chordal_status chordal_graph_components(const chordal_graph *graph, int *component_of,
                                                    int *count);

/* Whether the listed nodes are pairwise adjacent. O(count * w). */
CHORDAL_API chordal_status chordal_graph_is_complete(const chordal_graph *graph, const int *nodes,
                                                     int count, int *complete);

/* Whether every path from xs to ys meets `given`. The three lists must be disjoint. O(nw). */
CHORDAL_API chordal_status chordal_graph_separated(const chordal_graph *graph, const int *xs,
                                                   int x_count, const int *ys, int y_count,
                                                   const int *given, int given_count,
                                                   int *separated);

/* Sets *length to 0 if the graph is chordal. If not, writes a chordless cycle of *length >= 4
 * nodes to `cycle`, which has room for n. Maximum cardinality search, O(nw + m). */
CHORDAL_API chordal_status chordal_graph_chordless_cycle(const chordal_graph *graph,
                                                         const chordal_monitor *monitor, int *cycle,
                                                         int *length);

/* Writes all n nodes of a chordal graph to `nodes`, in an order in which each one's later
 * neighbours are pairwise adjacent. This and the next two give CHORDAL_NOT_CHORDAL for any other
 * graph, and chordal_graph_chordless_cycle then gives the proof. Tarjan and Yannakakis (1984),
 * O(nw + m). */
CHORDAL_API chordal_status chordal_graph_elimination_order(const chordal_graph *graph,
                                                           const chordal_monitor *monitor,
                                                           int *nodes);

/* Colours a chordal graph so that adjacent nodes differ, with the fewest colours possible. Writes
 * each node's, from 0 to *count - 1, to `colors`, which has room for n. Gavril (1972), O(nw + m).
 */
CHORDAL_API chordal_status chordal_graph_coloring(const chordal_graph *graph,
                                                  const chordal_monitor *monitor, int *colors,
                                                  int *count);

/* Finds a largest set of nodes of a chordal graph in which no two are adjacent. Writes those *count
 * nodes, ascending, to `nodes`, which has room for n. Gavril (1972), O(nw + m). */
CHORDAL_API chordal_status chordal_graph_independent_set(const chordal_graph *graph,
                                                         const chordal_monitor *monitor, int *nodes,
                                                         int *count);

/* Reads one graph6 or sparse6 line, without its line end. CHORDAL_MALFORMED, CHORDAL_TRUNCATED,
 * or CHORDAL_TOO_LARGE before anything is allocated. O(length + nw). */
CHORDAL_API chordal_status chordal_graph_from_graph6(const char *text, size_t length,
                                                     chordal_graph **out);

/* Writes graph6, or sparse6, without a line end or NUL, and returns its length. Nothing is written
 * past `capacity`, so a call with 0 measures. O(n^2) and O(nw + m log n). */
CHORDAL_API size_t chordal_graph_to_graph6(const chordal_graph *graph, char *text, size_t capacity);
CHORDAL_API size_t chordal_graph_to_sparse6(const chordal_graph *graph, char *text,
                                            size_t capacity);

/* Writes digraph6 in the same way. Here and below, `arcs` has the shape of chordal_graph_rows for
 * as many nodes, and row u has the children of u. O(n^2). */
CHORDAL_API size_t chordal_arcs_to_digraph6(int nodes, const uint64_t *arcs, char *text,
                                            size_t capacity);

/* A resumable enumeration of complete subsets, in lexicographic order. */
typedef struct chordal_subsets chordal_subsets;

/* Starts on the complete subsets of `size` nodes among `within`, or among all if `count` is
 * negative. The graph is borrowed, and must not change, until the enumeration is freed. */
CHORDAL_API chordal_status chordal_subsets_new(const chordal_graph *graph, int size,
                                               const int *within, int count, chordal_subsets **out);

/* Sets *nodes to the next subset, ascending, or to NULL after the last. The time between two
 * subsets can be exponential in `size`; after CHORDAL_STOPPED the next call goes on. */
CHORDAL_API chordal_status chordal_subsets_next(chordal_subsets *subsets,
                                                const chordal_monitor *monitor, const int **nodes);

/* Releases an enumeration, finished or not. */
CHORDAL_API void chordal_subsets_free(chordal_subsets *subsets);

/* ---- Junction trees -------------------------------------------------------------------------- */

/* The maximal cliques of a chordal graph, as one tree rooted at clique 0 in which a parent comes
 * before its children. Empty separators join the components of a disconnected graph. */
typedef struct chordal_tree chordal_tree;

/* CHORDAL_NOT_CHORDAL if there is none. O(nw + m). */
CHORDAL_API chordal_status chordal_tree_new(const chordal_graph *graph,
                                            const chordal_monitor *monitor, chordal_tree **out);
CHORDAL_API void chordal_tree_free(chordal_tree *tree);

/* The number of cliques, and the size of the largest less one (-1 with no nodes). */
CHORDAL_API int chordal_tree_cliques(const chordal_tree *tree);
CHORDAL_API int chordal_tree_width(const chordal_tree *tree);

/* The *size nodes of a clique, those shared with its parent first. NULL out of range. */
CHORDAL_API const int *chordal_tree_clique(const chordal_tree *tree, int clique, int *size);

/* A clique's parent: -1 for the root or out of range. */
CHORDAL_API int chordal_tree_parent(const chordal_tree *tree, int clique);

/* The *size nodes that a clique shares with its parent: ascending, or in the tree of a
 * decomposition the last eliminated first. NULL for the root or out of range. */
CHORDAL_API const int *chordal_tree_separator(const chordal_tree *tree, int clique, int *size);

/* A tree as flat arrays. Clique c is members[starts[c]] up to members[starts[c + 1]]. The first
 * shared[c] of those are its separator, and parents[c] is its parent. */
typedef struct chordal_flat_tree {
    int cliques;
    const int64_t *starts;
    const int *members, *shared, *parents;
} chordal_flat_tree;

/* The tree's own arrays. */
CHORDAL_API chordal_flat_tree chordal_tree_arrays(const chordal_tree *tree);

/* Finds the graph's minimal separators: the sets that separate some two nodes, which no part of the
 * set does. The empty set is one if the graph is disconnected. For each of the *count, smallest
 * first, writes a clique whose separator it is to `cliques`, which has room for all cliques.
 * O((n + m) log n). */
CHORDAL_API chordal_status chordal_tree_minimal_separators(const chordal_tree *tree, int *cliques,
                                                           int *count);

/* ---- Tree decompositions of sparse graphs ---------------------------------------------------- */

/* The most nodes that a sparse graph may have. */
#define CHORDAL_MAX_SPARSE_NODES 500000000

/* An undirected graph as lists of neighbours, in 12 bytes a node and 8 an edge. It never changes.
 */
typedef struct chordal_sparse chordal_sparse;

/* The graph of a square matrix in compressed rows, or columns: row u has the entries
 * columns[starts[u]] up to columns[starts[u + 1]], in any order. Either triangle will do, or both,
 * and the diagonal and repeats are ignored. This and the next give CHORDAL_TOO_LARGE above
 * CHORDAL_MAX_SPARSE_NODES. O(n + m). */
CHORDAL_API chordal_status chordal_sparse_from_rows(int nodes, const int64_t *starts,
                                                    const int *columns, chordal_sparse **out);

/* The graph whose edge i joins ends[2i] and ends[2i + 1]. Self-loops and repeats are ignored.
 * O(n + count). */
CHORDAL_API chordal_status chordal_sparse_from_edges(int nodes, const int *ends, size_t count,
                                                     chordal_sparse **out);

/* The edges of a bit matrix, such as a learner's result. O(nw + m). */
CHORDAL_API chordal_status chordal_sparse_from_graph(const chordal_graph *graph,
                                                     chordal_sparse **out);

/* Releases a sparse graph. */
CHORDAL_API void chordal_sparse_free(chordal_sparse *graph);

/* The number of distinct edges. */
CHORDAL_API uint64_t chordal_sparse_edges(const chordal_sparse *graph);

/* Writes the two ends of each edge to `ends`, which has room for 2m. O(n + m). */
CHORDAL_API void chordal_sparse_list_edges(const chordal_sparse *graph, int *ends);

/* What a decomposition keeps small. */
typedef enum chordal_aim {
    CHORDAL_LEAST_WIDTH = 0, /* the largest clique */
    CHORDAL_LEAST_FILL = 1,  /* the number of added edges */
    CHORDAL_LEAST_TABLES = 2 /* the total size of the cliques' tables */
} chordal_aim;

/* How to search for a decomposition. Start from chordal_decompose_defaults. */
typedef struct chordal_decompose_options {
    chordal_aim aim;
    const double *states; /* for CHORDAL_LEAST_TABLES: each node's number of them, at least 1 */
    double effort;        /* 0 is minimum degree alone; the work grows in proportion, to INFINITY */
    double timeout;       /* in seconds, or INFINITY; the first order is always finished */
    uint64_t seed;
    int workers;      /* threads, each of which spends the effort beyond 1 */
    int exact;        /* after that effort, go on until the least width is proven */
    size_t max_bytes; /* the exact search ends when its tables would pass this */
} chordal_decompose_options;

/* Least width, an effort of 1, no timeout, seed 0, one worker, not exact, and 2 GiB. */
CHORDAL_API chordal_decompose_options chordal_decompose_defaults(void);

/* An elimination order with its elimination tree, in O(n) memory. It borrows its graph until it is
 * freed. */
typedef struct chordal_decomposition chordal_decomposition;

/* Searches for a good order: approximate minimum degree (Amestoy, Davis and Duff 1996) and then,
 * with effort, safe reductions, least fill, bands, nested dissection by flows, and local search.
 * `options` may be NULL. The monitor is told the best width as `done` and its lower bound as
 * `order`. A stop gives the best so far, or CHORDAL_STOPPED before there is any. Unless the search
 * is stopped, the same options give the same result. Memory is about O(n + m) for each worker. */
CHORDAL_API chordal_status chordal_decompose(const chordal_sparse *graph,
                                             const chordal_decompose_options *options,
                                             const chordal_monitor *monitor,
                                             chordal_decomposition **out);

/* The decomposition that eliminates all n nodes in the given order, or in one with the same fill.
 * Gilbert, Ng and Peyton (1994), nearly O(n + m). */
CHORDAL_API chordal_status chordal_decomposition_from_order(const chordal_sparse *graph,
                                                            const int *order,
                                                            chordal_decomposition **out);

/* Releases a decomposition, but not its graph or its trees. */
CHORDAL_API void chordal_decomposition_free(chordal_decomposition *decomposition);

/* The n nodes, the first eliminated first. Each subtree of the elimination tree is contiguous. */
CHORDAL_API const int *chordal_decomposition_order(const chordal_decomposition *decomposition);

/* What is known of a decomposition before its cliques are made. */
typedef struct chordal_decomposition_sizes {
    int width;       /* the size of the largest clique less one */
    int lower_bound; /* no order is narrower, so a width that equals it is the treewidth */
    int capped;      /* the exact search gave up for want of more than max_bytes */
    int cliques;
    uint64_t fill;    /* the edges that the elimination adds */
    uint64_t members; /* the sum of the cliques' sizes, each of which takes an int in the tree */
} chordal_decomposition_sizes;

/* Those sizes. */
CHORDAL_API chordal_decomposition_sizes
chordal_decomposition_measure(const chordal_decomposition *decomposition);

/* Makes the junction tree of the filled graph. In each clique the last eliminated node is first.
 * O(n + m + members). */
CHORDAL_API chordal_status chordal_decomposition_tree(const chordal_decomposition *decomposition,
                                                      const chordal_monitor *monitor,
                                                      chordal_tree **out);

/* ---- Triangulation --------------------------------------------------------------------------- */

/* A minimal triangulation: a chordal supergraph from which no added edge can be dropped. It is the
 * best of a few greedy eliminations, of chordal_decompose, and of `restarts` more eliminations that
 * `seed` decides. Best is narrowest, or, given each node's number of `states` (at least 1; NULL for
 * none), least in total table size. Restarts end early once no better width is possible. One
 * elimination costs O((n + m + fill) * width * log n), and memory is two bit matrices at most. */
CHORDAL_API chordal_status chordal_triangulate(const chordal_graph *graph, const double *states,
                                               int restarts, uint64_t seed,
                                               const chordal_monitor *monitor, chordal_graph **out);

/* A minimal triangulation within the fill of an order of all n nodes. With the order of an exact
 * decomposition of the graph that "full-order" marks as permanent, it is the narrowest chordal
 * I-map. */
CHORDAL_API chordal_status chordal_triangulate_in_order(const chordal_graph *graph,
                                                        const int *order,
                                                        const chordal_monitor *monitor,
                                                        chordal_graph **out);

/* ---- Oracles --------------------------------------------------------------------------------- */

/* A source of answers to "is x independent of y given these nodes?". Each run gets working memory
 * of its own, so runs on several threads can share an oracle. */
typedef struct chordal_oracle chordal_oracle;

/* Returns CHORDAL_INDEPENDENT, CHORDAL_DEPENDENT, CHORDAL_STOP or CHORDAL_FAIL. `given` is
 * ascending, holds neither x nor y, and is valid only during the call. */
typedef int (*chordal_oracle_fn)(void *context, int x, int y, const int *given, int size);

/* An oracle that calls `function` on the thread that asks. `context` stays the caller's and must
 * outlive the oracle, which is as thread-safe as the function. */
CHORDAL_API chordal_status chordal_oracle_from_function(int nodes, chordal_oracle_fn function,
                                                        void *context, chordal_oracle **out);

/* To hand such a function to Python, put a pointer to this in a PyCapsule of this name, whose
 * destructor releases the context. Python holds the capsule while the oracle is in use. */
#define CHORDAL_CAPSULE_NAME "chordal.oracle"
#define CHORDAL_CAPSULE_VERSION 1

/* What such a capsule points to. */
typedef struct chordal_capsule {
    int version; /* CHORDAL_CAPSULE_VERSION */
    chordal_oracle_fn function;
    void *context;
} chordal_capsule;

/* Separation in a copy of `graph`. O(nw) to make, and at most that for a question. */
CHORDAL_API chordal_status chordal_oracle_from_graph(const chordal_graph *graph,
                                                     chordal_oracle **out);

/* d-separation in a directed graph, whose arc i runs from arcs[2i] to arcs[2i + 1]. On
 * CHORDAL_DIRECTED_CYCLE, writes one of *length nodes to `cycle`, which has room for n, unless
 * either is NULL. O(nw + count) to make, and O(nw) at most for a question. */
CHORDAL_API chordal_status chordal_oracle_from_arcs(int nodes, const int *arcs, size_t count,
                                                    int *cycle, int *length, chordal_oracle **out);

/* Releases an oracle of any kind. The context of its function stays the caller's. */
CHORDAL_API void chordal_oracle_free(chordal_oracle *oracle);

/* The number of nodes, or of columns. */
CHORDAL_API int chordal_oracle_nodes(const chordal_oracle *oracle);

/* Asks one question. x, y and `given` must be disjoint. Passes on the oracle's own errors. */
CHORDAL_API chordal_status chordal_oracle_ask(const chordal_oracle *oracle, int x, int y,
                                              const int *given, int size, int *independent);

/* ---- Oracles with p-values ------------------------------------------------------------------- */

/* The outcome of one test of conditional independence. */
typedef struct chordal_test {
    double statistic; /* of a test on data: G2, X2 or the partial correlation */
    double df, p_value;
} chordal_test;

/* Sets test->p_value, and the other two if it has them; all three start as NaN. Returns
 * CHORDAL_CONTINUE, CHORDAL_STOP or CHORDAL_FAIL. x < y, and the rest is as for chordal_oracle_fn.
 */
typedef int (*chordal_test_fn)(void *context, int x, int y, const int *given, int size,
                               chordal_test *test);

/* An oracle that calls `function`, as chordal_oracle_from_function does. Independent means a
 * p-value above `alpha`, and one that is not from 0 to 1 gives CHORDAL_BAD_P_VALUE. The oracle
 * keeps every answer, in under 100 bytes and its given nodes, so a later run asks only what is new.
 */
CHORDAL_API chordal_status chordal_oracle_from_test(int nodes, chordal_test_fn function,
                                                    void *context, double alpha,
                                                    chordal_oracle **out);

/* Like chordal_oracle_ask, with the figures. CHORDAL_INVALID if the oracle has no p-values. */
CHORDAL_API chordal_status chordal_oracle_test(const chordal_oracle *oracle, int x, int y,
                                               const int *given, int size, chordal_test *test);

/* Lists the columns behind the oracle's latest CHORDAL_SINGULAR or CHORDAL_TOO_FEW_ROWS, on any
 * thread, and returns how many there are. After CHORDAL_BAD_P_VALUE they are the question's given
 * nodes and then its pair. `columns` has room for n. O(n). */
CHORDAL_API int chordal_oracle_culprits(const chordal_oracle *oracle, int *columns);

/* ---- Tests on data --------------------------------------------------------------------------- */

/* These are oracles too, for which independent means a p-value above `alpha`. They copy what they
 * need. Tables are column-major: row r of column c is at [c * rows + r]. `weights` is NULL or a
 * finite count of at least 0 for each row, and the total must be positive. Beyond these limits they
 * give CHORDAL_TOO_LARGE: */
#define CHORDAL_MAX_COLUMNS 20000
#define CHORDAL_MAX_ROWS 1000000000
#define CHORDAL_MAX_WEIGHT 1e15

/* For categories: the likelihood ratio, or Pearson's statistic. */
typedef enum chordal_statistic { CHORDAL_G2 = 0, CHORDAL_X2 = 1 } chordal_statistic;

/* How a test on categories counts its degrees of freedom. */
typedef enum chordal_df_rule {
    CHORDAL_DF_OBSERVED = 0, /* summed over strata, from the levels of x and y seen in each */
    CHORDAL_DF_FULL = 1,     /* (levels of x - 1)(levels of y - 1) times those of the given nodes */
    CHORDAL_DF_CALIBRATED = 2 /* observed, with a p-value that holds in sparse tables; G2 only */
} chordal_df_rule;

/* A column's levels are the distinct codes in its rows of positive weight. A test costs
 * O(rows * nodes involved) and O(rows) memory. A search caches marginal likelihoods in at most
 * `cache_bytes`. CHORDAL_MISSING_CODE is a missing cell, and a table that has any is tested and
 * fitted on the rows at hand, as by chordal_oracle_from_columns. O(rows * columns) to make. */
CHORDAL_API chordal_status
chordal_oracle_from_codes(int columns, size_t rows, const uint16_t *codes, const double *weights,
                          chordal_statistic statistic, chordal_df_rule df_rule, double alpha,
                          size_t cache_bytes, const chordal_monitor *monitor, chordal_oracle **out);

/* The t test of partial correlation, on finite values. A test costs O(nodes involved ^ 3), and may
 * give CHORDAL_SINGULAR or CHORDAL_TOO_FEW_ROWS. O(rows * columns^2) to make. */
CHORDAL_API chordal_status chordal_oracle_from_values(int columns, size_t rows,
                                                      const double *values, const double *weights,
                                                      double alpha, const chordal_monitor *monitor,
                                                      chordal_oracle **out);

/* The same from the covariance matrix of `rows` observations, of which the lower triangle is read.
 * Likelihoods take it to have been divided by `rows`. O(columns^2) to make. */
CHORDAL_API chordal_status chordal_oracle_from_covariance(int columns, const double *covariance,
                                                          double rows, double alpha,
                                                          chordal_oracle **out);

/* How a column of a mixed table is read. */
typedef enum chordal_column_kind {
    CHORDAL_CATEGORIES = 0, /* `codes`, with CHORDAL_MISSING_CODE for a missing cell */
    CHORDAL_NUMBERS = 1,    /* `values`, with NaN for a missing cell, and no infinities */
    CHORDAL_RANKS = 2 /* the same, of which only the order counts: they become normal scores */
} chordal_column_kind;

/* The code of a missing cell in a column of categories. */
#define CHORDAL_MISSING_CODE 65535

/* A column of a mixed table. Only the array that its kind names is read. */
typedef struct chordal_column {
    chordal_column_kind kind;
    const uint16_t *codes;
    const double *values;
} chordal_column;

/* The test for a table of categories and numbers, each time on the rows that have its columns.
 *
 * Two numbers get the t test of their partial correlation within the cells of the given categories.
 * A number and a category get the F test of an analysis of covariance, whose likelihood ratio is
 * the statistic. Two categories get G2, as under CHORDAL_DF_CALIBRATED, pooled over bins of any
 * given numbers. A p-value below 0.05 is raised if given numbers explain the dependence by a curve,
 * or through their ties. Where the rows leave nothing to test, it is 1.
 *
 * Fits are homogeneous conditional Gaussian. With missing cells, each clique's is the mean over its
 * own rows times the weight of all, and a search is never exact. A test costs
 * O(rows * numbers involved^2). O(rows * columns^2) to make. */
CHORDAL_API chordal_status chordal_oracle_from_columns(int columns, size_t rows,
                                                       const chordal_column *table,
                                                       const double *weights, double alpha,
                                                       const chordal_monitor *monitor,
                                                       chordal_oracle **out);

/* Whether an oracle is on a table that has missing cells. */
CHORDAL_API int chordal_oracle_has_gaps(const chordal_oracle *oracle);

/* Results on data do not depend on the order of the columns, except among those that the data
 * cannot tell apart. This puts those in the given order of all n columns, such as that of their
 * names. Only the first call counts. O(n log n). */
CHORDAL_API chordal_status chordal_oracle_break_ties(chordal_oracle *oracle, const int *order);

/* The maximised log-likelihood of a chordal graph's model on the oracle's data, and its number of
 * free parameters. CHORDAL_NOT_CHORDAL, or a test's errors. Costs about two tests a clique. */
CHORDAL_API chordal_status chordal_oracle_fit(const chordal_oracle *oracle,
                                              const chordal_graph *graph,
                                              const chordal_monitor *monitor,
                                              double *log_likelihood, double *parameters);

/* ---- Learners -------------------------------------------------------------------------------- */

/* The figures are those of de Campos and Huete (UAI 1997). All but CHORDAL_STEPWISE and
 * CHORDAL_ROBUST assume that every answer is exact. */
typedef enum chordal_method {
    CHORDAL_RECOVERY = 0,         /* Figure 1: the graph of a decomposable model */
    CHORDAL_MINIMAL_IMAP = 1,     /* Figures 1 and 2: a minimal chordal I-map */
    CHORDAL_SPLITTING_PAPER = 2,  /* Figures 3 and 4: the same, and chordal whatever the answers */
    CHORDAL_STEPWISE = 3,         /* search by penalised likelihood; needs a test on data */
    CHORDAL_SPLITTING_FRUGAL = 4, /* as the paper's, in far fewer tests, none above the width */
    CHORDAL_FULL_ORDER = 5, /* each pair given the rest, then a triangulation; fits DAGs too */
    CHORDAL_ROBUST = 6, /* for answers that may be wrong; O(n^2) questions and memory as a rule */
    CHORDAL_BLANKET = 7 /* each node's Markov blanket, then a triangulation; fits DAGs too */
} chordal_method;

/* A method and its options. */
typedef struct chordal_learner chordal_learner;

/* Makes a learner with the default options, and releases one. */
CHORDAL_API chordal_status chordal_learner_new(chordal_method method, chordal_learner **out);
CHORDAL_API void chordal_learner_free(chordal_learner *learner);

/* Limits on a run, of which a new learner has none. None may be negative. A run ends, unfinished,
 * just before the question that would break one. For max_order, CHORDAL_ROBUST first asks all that
 * it still may. For CHORDAL_STEPWISE it is no limit but a cap of max_order + 1 on the width, and
 * the search within that cap finishes. */
CHORDAL_API chordal_status chordal_learner_set_max_order(chordal_learner *learner, int order);
CHORDAL_API chordal_status chordal_learner_set_max_tests(chordal_learner *learner, uint64_t tests);
CHORDAL_API chordal_status chordal_learner_set_timeout(chordal_learner *learner, double seconds);

/* The options below are CHORDAL_STEPWISE's. CHORDAL_ROBUST takes them too, but for the effort and
 * criteria other than CHORDAL_FWER. They are CHORDAL_INVALID for other methods. */

/* The most threads that a call may be given. */
#define CHORDAL_MAX_WORKERS 1024

/* What a search charges for the parameters of an edge. */
typedef enum chordal_criterion {
    CHORDAL_FWER = 0,   /* `value` is the chance of any false edge; the default, with 0.05 */
    CHORDAL_AIC = 1,    /* `value` is ignored */
    CHORDAL_BIC = 2,    /* `value` is ignored */
    CHORDAL_PENALTY = 3 /* `value` is added to -2 log L for each parameter */
} chordal_criterion;

/* Sets the criterion, with the `value` that it describes. */
CHORDAL_API chordal_status chordal_learner_set_criterion(chordal_learner *learner,
                                                         chordal_criterion criterion, double value);

/* Copies graphs, on the oracle's nodes, of edges to keep and to avoid; either may be NULL. O(nw).
 */
CHORDAL_API chordal_status chordal_learner_set_constraints(chordal_learner *learner,
                                                           const chordal_graph *required,
                                                           const chordal_graph *forbidden);

/* A run gives CHORDAL_UNSATISFIED if it finds no start within this and the constraints. */
CHORDAL_API chordal_status chordal_learner_set_max_width(chordal_learner *learner, int width);

/* Scales the work spent on leaving local optima: 1 by default, and 0 for plain greedy search. */
CHORDAL_API chordal_status chordal_learner_set_effort(chordal_learner *learner, double effort);

/* The most nodes that the exact search takes. */
#define CHORDAL_MAX_EXACT_NODES 17

/* Whether to find the graph with the best score of all, with no review by tests afterwards. Time
 * grows up to fourfold with each node, and memory threefold, to 2 GB at CHORDAL_MAX_EXACT_NODES. A
 * run gives CHORDAL_TOO_LARGE beyond that, and CHORDAL_INVALID if cells are missing. */
CHORDAL_API chordal_status chordal_learner_set_exact(chordal_learner *learner, int exact);

/* Threads, the caller's included: 1 by default. The result does not depend on it. With
 * CHORDAL_ROBUST an oracle's function is called on all of them at once. */
CHORDAL_API chordal_status chordal_learner_set_workers(chordal_learner *learner, int workers);

/* A learned graph, with the counts of its questions and the reason for each pair. */
typedef struct chordal_result chordal_result;

/* Learns a graph. A run that meets a limit or is asked to stop gives CHORDAL_OK and an unfinished
 * result, whose graph is chordal for every method but CHORDAL_RECOVERY. The oracle's errors are
 * passed on. The figures ask a number of questions exponential in the width. Memory is a few bit
 * matrices and the separators found, whatever that number. */
CHORDAL_API chordal_status chordal_run(const chordal_learner *learner, const chordal_oracle *oracle,
                                       const chordal_monitor *monitor, chordal_result **out);

/* Releases a result, and with it its graph. */
CHORDAL_API void chordal_result_free(chordal_result *result);

/* The learned graph, and whether the run came to its end without meeting a limit or a stop. */
CHORDAL_API const chordal_graph *chordal_result_graph(const chordal_result *result);
CHORDAL_API int chordal_result_finished(const chordal_result *result);

/* The pairs that the run found to depend directly, as a graph of any shape. *out is NULL, with
 * CHORDAL_OK, if the method does not tell them from fill: CHORDAL_BLANKET, CHORDAL_ROBUST and
 * CHORDAL_FULL_ORDER do. After an unfinished run it has those found so far. After CHORDAL_ROBUST it
 * has the required edges and no forbidden one, and may have pairs that the width kept out of the
 * graph. O(n^2). */
CHORDAL_API chordal_status chordal_result_direct(const chordal_result *result, chordal_graph **out);

/* Whether the graph is proven to have the best score that the constraints allow. */
CHORDAL_API int chordal_result_optimal(const chordal_result *result);

/* The questions asked: all of them, and those with `order` nodes given. The oracle of a graph
 * answers some series of questions at once, and each of those counts. */
CHORDAL_API uint64_t chordal_result_tests(const chordal_result *result);
CHORDAL_API uint64_t chordal_result_tests_of_order(const chordal_result *result, int order);

/* Why a pair has an edge or lacks one. "The set" is the one that chordal_result_explain gives. */
typedef enum chordal_reason {
    CHORDAL_REASON_SEPARATED = 0, /* no edge: the set separated the pair */
    CHORDAL_REASON_DEPENDENT = 1, /* an edge: nothing that was tried separated the pair */
    CHORDAL_REASON_FIXED = 2,     /* an edge: it lies in the set, which separated another pair */
    CHORDAL_REASON_UNDECIDED = 3, /* an edge: the run ended first */
    CHORDAL_REASON_CHOSEN = 4,    /* an edge of a search; the set is its ends' common neighbours */
    CHORDAL_REASON_REJECTED = 5,  /* no edge after a search; the set separates them in the graph */
    CHORDAL_REASON_FILL = 6,      /* an edge: the pair is independent, but chordality needs it */
    CHORDAL_REASON_EXCLUDED = 7 /* no edge: a constraint or other answers overruled a dependence */
} chordal_reason;

/* Why two distinct nodes are, or are not, adjacent. Writes the set concerned, ascending, to `set`,
 * which has room for n. O(nw). */
CHORDAL_API chordal_status chordal_result_explain(const chordal_result *result, int u, int v,
                                                  chordal_reason *reason, int *set, int *size);

/* After CHORDAL_ROBUST or CHORDAL_BLANKET, the answer that decided the pair, whose given nodes are
 * the set above. Returns 0 if there is none: then CHORDAL_REASON_UNDECIDED may also be for an
 * absent edge. Figures that the oracle did not give are NaN. */
CHORDAL_API int chordal_result_answer(const chordal_result *result, int u, int v,
                                      chordal_test *test);

/* ---- Direct dependences ---------------------------------------------------------------------- */

/* The Markov graph of a table, which need not be chordal: the pairs of columns that stay dependent
 * given the others. */
typedef struct chordal_direct chordal_direct;

/* The most columns that one of its tests is given. Beyond that the weakest neighbours go. */
#define CHORDAL_MAX_DIRECT_GIVEN 160

/* Start from chordal_direct_defaults, and change what you need. */
typedef struct chordal_direct_options {
    double alpha;        /* the chance of any false edge: 0.05 */
    double min_strength; /* from 0 to 1; weaker edges are left out: 0.05 */
    double timeout;      /* in seconds: none */
    int max_order;       /* the most columns that a test is given: CHORDAL_MAX_DIRECT_GIVEN */
    int workers; /* threads, the caller's included, on which the result does not depend: 1 */
    const chordal_graph *required, *forbidden; /* on the oracle's columns, or NULL */
} chordal_direct_options;

/* The options that NULL stands for. */
CHORDAL_API chordal_direct_options chordal_direct_defaults(void);

/* Finds the direct edges of an oracle on data, which must outlive the result. A Gram matrix of the
 * columns' broken lines and indicators proposes pairs. Tests on the rows that have their columns
 * decide, and see curves, spread and joint effects too. The oracles of chordal_oracle_from_values
 * and _from_covariance keep no rows, and show straight lines only.
 *
 * A search that times out or is asked to stop gives CHORDAL_OK and the edges so far, or
 * CHORDAL_STOPPED if it is asked while it still reads the table. CHORDAL_UNSATISFIED if an edge is
 * both required and forbidden. O(rows * columns^2), and a few tests for each edge. Memory is two
 * bytes a cell, a few dozen a row, two bit matrices, and at most 200 MB. */
CHORDAL_API chordal_status chordal_direct_find(const chordal_oracle *oracle,
                                               const chordal_direct_options *options,
                                               const chordal_monitor *monitor,
                                               chordal_direct **out);

/* Releases the direct edges, and with them their graphs. */
CHORDAL_API void chordal_direct_free(chordal_direct *direct);

/* The direct edges; the significant pairs that min_strength left out; and whether the search came
 * to its end. Beyond 150,000 rows the second may lack pairs that are weaker than about 0.02. */
CHORDAL_API const chordal_graph *chordal_direct_graph(const chordal_direct *direct);
CHORDAL_API const chordal_graph *chordal_direct_weak(const chordal_direct *direct);
CHORDAL_API int chordal_direct_finished(const chordal_direct *direct);

/* The test of a pair given the direct neighbours of both its ends, or given fewer where a near copy
 * or a crowd of them would hide an edge. In a table whose neighbourhoods do not separate, it is
 * given all columns. Where the rows leave nothing to test, the first four are NaN. */
typedef struct chordal_direct_test {
    double statistic, df; /* a likelihood ratio, for the form of dependence that shows best */
    double p_value;       /* which allows for all the forms that were tried */
    /* From 0 to 1: sqrt(1 - exp(-2 I)), where I is the mutual information less what chance would
     * give. For a straight line it is the partial correlation. */
    double strength;
    double rows; /* the weight of those that the test had; 0 if none has both columns */
    /* 1 or -1 if both are numbers or have two levels, of which the higher code is the high one, and
     * the dependence mostly runs one way. Otherwise 0. */
    int sign;
    int size, given[CHORDAL_MAX_DIRECT_GIVEN]; /* ascending */
} chordal_direct_test;

/* The test of any two distinct columns. That of a direct or weak edge is kept. Another costs
 * O(rows * columns involved^2). */
CHORDAL_API chordal_status chordal_direct_pair(const chordal_direct *direct, int u, int v,
                                               chordal_direct_test *test);

/* ---- The posterior over graphs --------------------------------------------------------------- */

/* The most columns, apart from constant ones, that the exact posterior and the sampler take. */
#define CHORDAL_MAX_ENUMERATED_NODES 9
#define CHORDAL_MAX_SAMPLED_NODES 5000

/* How the posterior is found. */
typedef enum chordal_posterior_method {
    CHORDAL_POSTERIOR_AUTO = 0,  /* exact on up to 8 columns, and otherwise sampled */
    CHORDAL_POSTERIOR_EXACT = 1, /* a sum over all chordal graphs */
    CHORDAL_POSTERIOR_SAMPLE = 2 /* independent chains, each with parallel tempering */
} chordal_posterior_method;

/* Start from chordal_posterior_defaults, and change what you need. */
typedef struct chordal_posterior_options {
    chordal_posterior_method method;
    double pseudo_count; /* how many rows the prior is worth, from 1e-100 to 1e12: 1 */
    double log_odds;     /* what each edge adds to the log of a graph's prior: 0 */
    int max_width;       /* wider graphs have no probability: no limit */
    int graphs;          /* how many of the best to keep: 0, for up to 1000 by their size */
    int chains;          /* of the sampler: 4 */
    int workers;    /* threads, the caller's included, on which the result does not depend: 1 */
    uint64_t steps; /* of all chains together: 0, for 6 to 40 million by the columns */
    uint64_t seed;  /* 0 */
    double timeout; /* in seconds: none */
} chordal_posterior_options;

/* The options that NULL stands for. */
CHORDAL_API chordal_posterior_options chordal_posterior_defaults(void);

/* The probability of each edge, and the most probable chordal graphs. */
typedef struct chordal_posterior chordal_posterior;

/* Finds the posterior for an oracle from codes without gaps, from values or from a covariance
 * matrix. The priors are the hyper-Dirichlet and the hyper-inverse-Wishart (Dawid and Lauritzen
 * 1993). A constant column is joined to nothing. The monitor is told the steps, or the graphs, as
 * `done`. On a stop or a timeout the sampler gives CHORDAL_OK and its samples so far, and the exact
 * sum CHORDAL_STOPPED. Each chain takes 8 bytes a pair, and a cache of up to 16 MB. */
CHORDAL_API chordal_status chordal_posterior_find(const chordal_oracle *oracle,
                                                  const chordal_posterior_options *options,
                                                  const chordal_monitor *monitor,
                                                  chordal_posterior **out);

/* The same with no rows at all, which is the prior. */
CHORDAL_API chordal_status chordal_posterior_without_data(int nodes,
                                                          const chordal_posterior_options *options,
                                                          const chordal_monitor *monitor,
                                                          chordal_posterior **out);

/* Releases a posterior. */
CHORDAL_API void chordal_posterior_free(chordal_posterior *posterior);

/* How the run went. */
typedef struct chordal_posterior_summary {
    int exact, finished;
    int chains;          /* 1 if it is exact */
    int graphs;          /* that were kept */
    uint64_t steps;      /* that were taken; if it is exact, the graphs that were summed */
    double disagreement; /* the most that two chains differ on an edge; above 0.08, add steps */
} chordal_posterior_summary;

/* That summary. */
CHORDAL_API chordal_posterior_summary
chordal_posterior_summarise(const chordal_posterior *posterior);

/* The probability of an edge, over all chains or in one. NaN if the run ended before those had a
 * sample, and 0 for nodes out of range. O(chains). */
CHORDAL_API double chordal_posterior_edge(const chordal_posterior *posterior, int u, int v);
CHORDAL_API double chordal_posterior_edge_in_chain(const chordal_posterior *posterior, int chain,
                                                   int u, int v);

/* What is known of one graph. */
typedef struct chordal_graph_weight {
    double probability; /* the kept graphs' share of the samples, divided by their exact scores */
    double visits;      /* this one's own share; if the posterior is exact, the same */
    double log_marginal_likelihood;
} chordal_graph_weight;

/* Makes graph number `which` of those kept, the most probable first. `weight` may be NULL.
 * O(nw + m). */
CHORDAL_API chordal_status chordal_posterior_graph(const chordal_posterior *posterior, int which,
                                                   chordal_graph_weight *weight,
                                                   chordal_graph **out);

/* ---- Models ---------------------------------------------------------------------------------- */

/* A distribution that Python fitted and saved. It never changes. Its nodes are those of Python's
 * `graph_`, in that order.
 *
 * A cell is a double: a number in the unit of training, the number of a category's level, or NaN if
 * it is missing. A table has a column for each node, and row r of node v is at [v * rows + r].
 *
 * An answer is exact where the model allows, and otherwise comes from draws that are the same at
 * each call. Its cost grows with the cliques of the missing nodes. A call that would need a table
 * of over 2^24 cells gives CHORDAL_TOO_LARGE. One that fails may have written some of its output.
 */
typedef struct chordal_model chordal_model;

/* Reads what `DecomposableModel.save` wrote, in this or any earlier release. The text needs no NUL,
 * and is not kept. CHORDAL_MALFORMED or CHORDAL_TRUNCATED if it is not JSON, CHORDAL_NEWER_FORMAT,
 * CHORDAL_DAMAGED if it fails its checksum or is not a sound model, and CHORDAL_TOO_LARGE.
 * O(length log length). */
CHORDAL_API chordal_status chordal_model_from_json(const char *text, size_t length,
                                                   const chordal_monitor *monitor,
                                                   chordal_model **out);

/* Releases a model, and with it its predictor. */
CHORDAL_API void chordal_model_free(chordal_model *model);

/* The number of nodes. */
CHORDAL_API int chordal_model_nodes(const chordal_model *model);

/* A column of the training table. Names are in UTF-8. One that was not text is spelled as in the
 * file, such as 3, 2.5, true or 2024-01-31. */
typedef struct chordal_model_node {
    const char *name;
    const char *unit; /* such as "kg", or "seconds since 1970" for a date; empty for none */
    int levels;       /* 0 for a number that is not binned */
    const char *const *level_names;
    /* NULL, unless its cells are numbers that the model puts in bins, which are then its levels.
     * Bin i holds what is above cuts[i - 1], up to and including cuts[i]. */
    const double *cuts;
} chordal_model_node;

/* What a node is. NULL out of range. */
CHORDAL_API const chordal_model_node *chordal_model_describe(const chordal_model *model, int node);

/* The first node that has just this name, or -1. O(log n). */
CHORDAL_API int chordal_model_find_node(const chordal_model *model, const char *name);

/* The cell for a level that training did not see. It has the probability `unseen`, and is otherwise
 * taken as missing. A model that was fitted to refuse such levels gives CHORDAL_INVALID. */
#define CHORDAL_UNSEEN_LEVEL (-1)

/* The first level of a node that has just this name, or CHORDAL_UNSEEN_LEVEL. It is the cell only
 * of a category: a binned node's cells are numbers. O(log levels). */
CHORDAL_API int chordal_model_find_level(const chordal_model *model, int node, const char *name);

/* If it was fitted with a `y`, the second model that has `y` too, as *node; and otherwise NULL.
 * `node` may be NULL. */
CHORDAL_API const chordal_model *chordal_model_predictor(const chordal_model *model, int *node);

/* Writes each row's log-likelihood, with its missing cells summed out. That of an impossible row is
 * -INFINITY. `errors` may be NULL. It gets 0 for each row that is exact, and for any other the
 * standard error of a mean from its draws, in standard deviations. */
CHORDAL_API chordal_status chordal_model_score(const chordal_model *model, size_t rows,
                                               const double *table, const chordal_monitor *monitor,
                                               double *log_likelihoods, double *errors);

/* Predicts a node in each row from the other cells; its own column is not read. A prediction is the
 * most probable level of a category, or the mean of a number, binned or not. The probability of
 * level i in row r goes to probabilities[i * rows + r]. Either output may be NULL, and `errors` is
 * as above. CHORDAL_IMPOSSIBLE if a row leaves nothing to go by. */
CHORDAL_API chordal_status chordal_model_predict(const chordal_model *model, size_t rows,
                                                 const double *table, int node,
                                                 const chordal_monitor *monitor,
                                                 double *predictions, double *probabilities,
                                                 double *errors);

/* What is known of a node. */
typedef enum chordal_evidence_kind {
    CHORDAL_EQUALS = 0, /* `value` is its cell */
    CHORDAL_BELOW = 1,  /* these four are for a node without levels, and `value` ends its range */
    CHORDAL_AT_MOST = 2,
    CHORDAL_ABOVE = 3,
    CHORDAL_AT_LEAST = 4,
    CHORDAL_LIKELIHOODS = 5 /* one of at least 0 for each level; for a set of levels, 1 or 0 */
} chordal_evidence_kind;

/* One piece of evidence. A list has a node only once, except for the ends of a range. If a list has
 * probability 0, the call gives CHORDAL_IMPOSSIBLE. */
typedef struct chordal_model_evidence {
    int node;
    chordal_evidence_kind kind;
    double value;
    const double *likelihoods;
} chordal_model_evidence;

/* What a query finds beside its probabilities or quantiles. */
typedef struct chordal_query_summary {
    int exact;
    double error;           /* the standard error of the mean, or the largest of a probability */
    double log_evidence;    /* of its probability, or of its density if it has numbers */
    double mean, deviation; /* of a number; NaN for levels */
} chordal_query_summary;

/* Writes the probability of each combination of levels of some distinct nodes, given the evidence.
 * The last node's level changes fastest. `summary` may be NULL. */
CHORDAL_API chordal_status chordal_model_query_levels(const chordal_model *model,
                                                      const chordal_model_evidence *evidence,
                                                      int evidence_count, const int *nodes,
                                                      int count, const chordal_monitor *monitor,
                                                      double *probabilities,
                                                      chordal_query_summary *summary);

/* The same for a node without levels. For each of `count` chances, above 0 and below 1, writes the
 * value that the node is below with that chance. */
CHORDAL_API chordal_status chordal_model_query_number(
    const chordal_model *model, const chordal_model_evidence *evidence, int evidence_count,
    int node, const double *chances, int count, const chordal_monitor *monitor, double *quantiles,
    chordal_query_summary *summary);

/* Fills a table with new rows, given the evidence. Numbers keep to the steps and the exact
 * relations that they had in training, and a binned one is the mean of the bin that was drawn. The
 * same arguments give the same rows, which are not those of Python's generator for that seed. */
CHORDAL_API chordal_status chordal_model_sample(const chordal_model *model,
                                                const chordal_model_evidence *evidence,
                                                int evidence_count, size_t rows, uint64_t seed,
                                                const chordal_monitor *monitor, double *table);

/* ---- Verification ---------------------------------------------------------------------------- */

/* Numbered graphs or DAGs. Graph i depends only on the family's arguments and i, in every release.
 */
typedef struct chordal_family chordal_family;

/* All graphs on some nodes: bit k of i is the k-th pair of 0-1, 0-2, 1-2, 0-3, ...
 * CHORDAL_TOO_LARGE above 11 nodes, where they cannot be counted in 64 bits. */
CHORDAL_API chordal_status chordal_family_labelled(int nodes, chordal_family **out);

/* Graphs in which each edge is there with chance p. */
CHORDAL_API chordal_status chordal_family_random(int nodes, double p, uint64_t count, uint64_t seed,
                                                 chordal_family **out);

/* Chordal graphs with shuffled labels, of the given width or of nodes - 1 if that is less. */
CHORDAL_API chordal_status chordal_family_random_chordal(int nodes, int width, uint64_t count,
                                                         uint64_t seed, chordal_family **out);

/* All directed acyclic graphs on some nodes. CHORDAL_TOO_LARGE above 10 nodes. */
CHORDAL_API chordal_status chordal_family_dags(int nodes, chordal_family **out);

/* DAGs whose nodes are put in a random order, and in which each arc that follows the order is there
 * with chance p. */
CHORDAL_API chordal_status chordal_family_random_dags(int nodes, double p, uint64_t count,
                                                      uint64_t seed, chordal_family **out);

/* The most nodes of the graphs that the next two functions make. */
#define CHORDAL_MAX_UNLABELLED_NODES 16

/* One graph of each isomorphism class, or of each chordal one. With `relabellings` above 0, each
 * stands for that many randomly relabelled graphs. All are made at once, on `workers` threads, and
 * take about 8 bytes each: on 10 nodes there are 12 million, and on 11 a billion. McKay's canonical
 * augmentation (1998), in under a microsecond a graph. */
CHORDAL_API chordal_status chordal_family_unlabelled(int nodes, int only_chordal, int relabellings,
                                                     uint64_t seed, int workers,
                                                     const chordal_monitor *monitor,
                                                     chordal_family **out);

/* A part of such a family, for one that is too large to make at once. `smaller` is a part of the
 * family on one node fewer, without relabellings; its consecutive parts give consecutive parts.
 * CHORDAL_INVALID if its graphs differ in size or are DAGs, and CHORDAL_NOT_CHORDAL if one is not
 * and `only_chordal` is set. */
CHORDAL_API chordal_status chordal_family_extended(const chordal_family *smaller, int only_chordal,
                                                   int relabellings, uint64_t seed, int workers,
                                                   const chordal_monitor *monitor,
                                                   chordal_family **out);

/* A copy of some lines of graph6, sparse6 or digraph6; blank ones are skipped. With `relabellings`
 * above 0, each stands for that many randomly relabelled graphs. If this is a part of a longer
 * text, `graphs_before` makes those the same as for the whole. A bad line gives the errors of
 * chordal_graph_from_graph6 or CHORDAL_DIRECTED_CYCLE, and its number, from 1, in *bad_line unless
 * that is NULL. O(length). */
CHORDAL_API chordal_status chordal_family_from_graph6(const char *text, size_t length,
                                                      int relabellings, uint64_t seed,
                                                      uint64_t graphs_before, size_t *bad_line,
                                                      chordal_family **out);

/* The `count` graphs numbered first, first + step, and so on. `step` may be negative. The family is
 * borrowed until the slice is freed. */
CHORDAL_API chordal_status chordal_family_slice(const chordal_family *family, uint64_t first,
                                                uint64_t count, int64_t step, chordal_family **out);

/* Releases a family. */
CHORDAL_API void chordal_family_free(chordal_family *family);

/* The number of graphs. */
CHORDAL_API uint64_t chordal_family_size(const chordal_family *family);

/* Makes one of the graphs. For a DAG it is the moral graph, which joins each node to its parents,
 * and those to one another. O(n^2), and O(n^2 + mw) for a DAG. */
CHORDAL_API chordal_status chordal_family_graph(const chordal_family *family, uint64_t index,
                                                chordal_graph **out);

/* Whether one of the graphs is a DAG; 0 out of range. */
CHORDAL_API int chordal_family_is_dag(const chordal_family *family, uint64_t index);

/* Writes a DAG's arcs, as for chordal_arcs_to_digraph6. CHORDAL_INVALID if it is no DAG. O(n^2). */
CHORDAL_API chordal_status chordal_family_arcs(const chordal_family *family, uint64_t index,
                                               uint64_t *arcs);

/* Sets is_first[i], for each graph, to whether no earlier one is isomorphic to it. Keeps a copy of
 * each that is. Colour refinement tells most graphs apart, and the search among the others can take
 * exponential time. */
CHORDAL_API chordal_status chordal_family_distinct(const chordal_family *family,
                                                   const chordal_monitor *monitor,
                                                   unsigned char *is_first);

/* An algorithm to verify. It adds its edges to `learned`, which starts with none and must keep its
 * nodes, and returns CHORDAL_CONTINUE, CHORDAL_STOP or CHORDAL_FAIL. Both handles are lent for the
 * call. With several workers it is called on several threads at once. */
typedef int (*chordal_learner_fn)(void *context, const chordal_oracle *oracle,
                                  chordal_graph *learned);

/* A learner for verification alone, which ignores its limits. `context` must outlive it. */
CHORDAL_API chordal_status chordal_learner_from_function(chordal_learner_fn function, void *context,
                                                         chordal_learner **out);

/* By default the oracle in chordal_verify answers whole series of questions at once, from its
 * graph, and each of them is counted. With 0 every question is put to it singly, as to any other
 * oracle. The report should be the same. chordal_run ignores this. */
CHORDAL_API chordal_status chordal_learner_set_shortcuts(chordal_learner *learner, int allowed);

/* What a verification checks of each output. */
typedef enum chordal_claim {
    CHORDAL_CLAIM_RECOVERY = 0,     /* a chordal graph comes back as it is; others are not run */
    CHORDAL_CLAIM_MINIMAL_IMAP = 1, /* the output is a minimal triangulation */
    CHORDAL_CLAIM_IMAP = 2,         /* the output has every edge of the graph */
    CHORDAL_CLAIM_CHORDAL = 3       /* the output is chordal */
} chordal_claim;

/* What a verification found. */
typedef struct chordal_report chordal_report;

/* Learns `count` graphs from number `first`, each through its separation oracle, and checks a
 * claim. A DAG is learned through d-separation, and the claim is about its moral graph. The first
 * `keep` that fail are shrunk and kept. The learner's limits on order and tests hold for each
 * graph; one with a timeout, or CHORDAL_STEPWISE, is CHORDAL_INVALID. The report does not depend on
 * `workers`, nor memory on `count`. Costs a run for each graph. */
CHORDAL_API chordal_status chordal_verify(const chordal_learner *learner,
                                          const chordal_family *family, chordal_claim claim,
                                          uint64_t first, uint64_t count, int keep, int workers,
                                          const chordal_monitor *monitor, chordal_report **out);

/* One graph of a check, which is lent for the call that it is handed to. */
typedef struct chordal_case {
    const chordal_graph *graph;  /* of a DAG, the moral graph */
    const uint64_t *arcs;        /* of a DAG; otherwise NULL */
    const chordal_graph *output; /* the learner's; NULL if there is none */
    int shrunk;                  /* whether this is only a part of one of the family's graphs */
} chordal_case;

/* Returns 1 if a claim holds in this case, 0 if it does not, CHORDAL_STOP or CHORDAL_FAIL. With
 * several workers it is called on several threads at once. */
typedef int (*chordal_judge_fn)(void *context, const chordal_case *tried);

/* A claim about graphs, or about what a learner makes of them. It needs a learner or a judge. */
typedef struct chordal_conjecture {
    const chordal_learner *learner; /* or NULL */
    chordal_claim claim;            /* ignored if there is a judge */
    chordal_judge_fn judge;         /* or NULL */
    /* NULL, or is told on the calling thread of the case in which a function gave CHORDAL_FAIL. */
    void (*blame)(void *context, const chordal_case *tried);
    void *context; /* for both functions */
} chordal_conjecture;

/* Tries a conjecture on a whole family, as chordal_verify does. The first `shrink` graphs that fail
 * are shrunk, until `keep` are found of which no two are isomorphic. In a family of chordal graphs
 * by definition, they stay chordal. */
CHORDAL_API chordal_status chordal_check(const chordal_conjecture *conjecture,
                                         const chordal_family *family, int shrink, int keep,
                                         int workers, const chordal_monitor *monitor,
                                         chordal_report **out);

/* Releases a report, and with it its counterexamples. */
CHORDAL_API void chordal_report_free(chordal_report *report);

/* How many graphs were tried, were chordal, and failed; and how many questions were asked, in all
 * and with `order` nodes given. */
CHORDAL_API uint64_t chordal_report_graphs(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_chordal(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_failures(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_tests(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_tests_of_order(const chordal_report *report, int order);

/* What is wrong with an output. u and v are those of the counterexample. */
typedef enum chordal_fault {
    CHORDAL_FAULT_NONE = 0,
    CHORDAL_FAULT_MISSING_EDGE = 1, /* the output lacks u-v */
    CHORDAL_FAULT_EXTRA_EDGE = 2,   /* the output has u-v, and the graph does not */
    CHORDAL_FAULT_NOT_CHORDAL = 3,
    CHORDAL_FAULT_NEEDLESS_FILL = 4, /* the output would be chordal without u-v */
    CHORDAL_FAULT_JUDGED = 5         /* a judge said that the claim does not hold */
} chordal_fault;

/* A small graph on which the claim fails. */
typedef struct chordal_counterexample {
    uint64_t index;             /* of the graph that it was shrunk from */
    const chordal_graph *graph; /* fails, and does not without any one node or edge */
    chordal_fault fault;
    int u, v;
    const uint64_t *arcs;        /* of a DAG, whose moral graph is `graph`; otherwise NULL */
    const chordal_graph *output; /* the learner's, on this graph; NULL if there is none */
    uint64_t failures_before;    /* among the graphs before number `index` */
} chordal_counterexample;

/* Counterexample number `which`, in the family's order, or NULL past the last. */
CHORDAL_API const chordal_counterexample *
chordal_report_counterexample(const chordal_report *report, int which);

/* The most nodes of a model whose axioms can be checked. */
#define CHORDAL_MAX_AXIOM_NODES 10

/* Answers as a chordal_oracle_fn does, for disjoint sets as bit masks. xs and ys are not empty. */
typedef int (*chordal_model_fn)(void *context, unsigned xs, unsigned ys, unsigned given);

/* Where an axiom fails, as bit masks in the order of its statement: X, Y, Z for C1; X, Y, Z, W for
 * C2 to C4; X, Y, Z, gamma for C5; alpha, beta, Z, gamma, delta for C6; alpha, beta for C8. */
typedef struct chordal_witness {
    int fails;
    unsigned sets[5];
} chordal_witness;

/* Checks C1 to C6 and C8 of the paper, in that order. Asks each of under 4^n questions once, and
 * takes O(5^n). CHORDAL_TOO_LARGE above CHORDAL_MAX_AXIOM_NODES. */
CHORDAL_API chordal_status chordal_check_axioms(int nodes, chordal_model_fn model, void *context,
                                                chordal_witness witnesses[7]);

#ifdef __cplusplus
}
#endif

#ifdef CHORDAL_HIDING
#pragma GCC visibility pop
#endif

#endif
