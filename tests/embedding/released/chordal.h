/* The header of the first release, without its comments. Never change it. */
#ifndef CHORDAL_H
#define CHORDAL_H
#include <stddef.h>
#include <stdint.h>
#ifdef __cplusplus
extern "C" {
#endif
#ifndef CHORDAL_API
#define CHORDAL_API __attribute__((visibility("default")))
#endif
#define CHORDAL_VERSION "0.1.0"
#define CHORDAL_VERSION_MAJOR 0
#define CHORDAL_VERSION_MINOR 1
#define CHORDAL_VERSION_PATCH 0
#define CHORDAL_MAX_NODES 65536
typedef enum chordal_status {
    CHORDAL_OK = 0,
    CHORDAL_NO_MEMORY = 1,
    CHORDAL_INVALID = 2,
    CHORDAL_TOO_LARGE = 3,
    CHORDAL_NOT_CHORDAL = 4,
    CHORDAL_STOPPED = 5,
    CHORDAL_CALLBACK_FAILED = 6,
    CHORDAL_MALFORMED = 7,
    CHORDAL_TRUNCATED = 8,
    CHORDAL_SINGULAR = 9,
    CHORDAL_TOO_FEW_ROWS = 10,
    CHORDAL_UNSATISFIED = 11,
    CHORDAL_DIRECTED_CYCLE = 12,
    CHORDAL_BAD_P_VALUE = 13
} chordal_status;
CHORDAL_API const char *chordal_version(void);
CHORDAL_API const char *chordal_status_message(chordal_status status);
CHORDAL_API const char *chordal_cpu_path(void);
enum {
    CHORDAL_CONTINUE = 0,
    CHORDAL_DEPENDENT = 0,
    CHORDAL_INDEPENDENT = 1,
    CHORDAL_FAIL = -1,
    CHORDAL_STOP = -2
};
typedef int (*chordal_poll_fn)(void *context, uint64_t done, int order);
typedef struct chordal_monitor {
    chordal_poll_fn poll;
    void *context;
} chordal_monitor;
typedef struct chordal_graph chordal_graph;
CHORDAL_API chordal_status chordal_graph_new(int nodes, chordal_graph **out);
CHORDAL_API chordal_status chordal_graph_new_complete(int nodes, chordal_graph **out);
CHORDAL_API chordal_status chordal_graph_copy(const chordal_graph *graph, chordal_graph **out);
CHORDAL_API void chordal_graph_free(chordal_graph *graph);
CHORDAL_API chordal_status chordal_graph_add_node(chordal_graph *graph);
CHORDAL_API chordal_status chordal_graph_add_edge(chordal_graph *graph, int u, int v);
CHORDAL_API chordal_status chordal_graph_remove_edge(chordal_graph *graph, int u, int v);
CHORDAL_API chordal_status chordal_graph_mark_permanent(chordal_graph *graph, int u, int v);
CHORDAL_API int chordal_graph_has_edge(const chordal_graph *graph, int u, int v);
CHORDAL_API int chordal_graph_is_permanent(const chordal_graph *graph, int u, int v);
CHORDAL_API int chordal_graph_nodes(const chordal_graph *graph);
CHORDAL_API uint64_t chordal_graph_edges(const chordal_graph *graph);
CHORDAL_API const uint64_t *chordal_graph_rows(const chordal_graph *graph);
CHORDAL_API int chordal_graph_words(const chordal_graph *graph);
CHORDAL_API chordal_status chordal_graph_is_complete(const chordal_graph *graph, const int *nodes,
                                                     int count, int *complete);
CHORDAL_API chordal_status chordal_graph_separated(const chordal_graph *graph, const int *xs,
                                                   int x_count, const int *ys, int y_count,
                                                   const int *given, int given_count,
                                                   int *separated);
CHORDAL_API chordal_status chordal_graph_chordless_cycle(const chordal_graph *graph,
                                                         const chordal_monitor *monitor, int *cycle,
                                                         int *length);
CHORDAL_API chordal_status chordal_graph_from_graph6(const char *text, size_t length,
                                                     chordal_graph **out);
CHORDAL_API size_t chordal_graph_to_graph6(const chordal_graph *graph, char *text, size_t capacity);
CHORDAL_API size_t chordal_graph_to_sparse6(const chordal_graph *graph, char *text,
                                            size_t capacity);
typedef struct chordal_subsets chordal_subsets;
CHORDAL_API chordal_status chordal_subsets_new(const chordal_graph *graph, int size,
                                               const int *within, int count, chordal_subsets **out);
CHORDAL_API chordal_status chordal_subsets_next(chordal_subsets *subsets,
                                                const chordal_monitor *monitor, const int **nodes);
CHORDAL_API void chordal_subsets_free(chordal_subsets *subsets);
typedef struct chordal_tree chordal_tree;
CHORDAL_API chordal_status chordal_tree_new(const chordal_graph *graph,
                                            const chordal_monitor *monitor, chordal_tree **out);
CHORDAL_API void chordal_tree_free(chordal_tree *tree);
CHORDAL_API int chordal_tree_cliques(const chordal_tree *tree);
CHORDAL_API int chordal_tree_width(const chordal_tree *tree);
CHORDAL_API const int *chordal_tree_clique(const chordal_tree *tree, int clique, int *size);
CHORDAL_API int chordal_tree_parent(const chordal_tree *tree, int clique);
CHORDAL_API chordal_status chordal_triangulate(const chordal_graph *graph, const double *states,
                                               int restarts, uint64_t seed,
                                               const chordal_monitor *monitor, chordal_graph **out);
typedef struct chordal_oracle chordal_oracle;
typedef int (*chordal_oracle_fn)(void *context, int x, int y, const int *given, int size);
CHORDAL_API chordal_status chordal_oracle_from_function(int nodes, chordal_oracle_fn function,
                                                        void *context, chordal_oracle **out);
#define CHORDAL_CAPSULE_NAME "chordal.oracle"
#define CHORDAL_CAPSULE_VERSION 1
typedef struct chordal_capsule {
    int version;
    chordal_oracle_fn function;
    void *context;
} chordal_capsule;
CHORDAL_API chordal_status chordal_oracle_from_graph(const chordal_graph *graph,
                                                     chordal_oracle **out);
CHORDAL_API chordal_status chordal_oracle_from_arcs(int nodes, const int *arcs, size_t count,
                                                    int *cycle, int *length, chordal_oracle **out);
CHORDAL_API void chordal_oracle_free(chordal_oracle *oracle);
CHORDAL_API int chordal_oracle_nodes(const chordal_oracle *oracle);
CHORDAL_API chordal_status chordal_oracle_ask(const chordal_oracle *oracle, int x, int y,
                                              const int *given, int size, int *independent);
typedef struct chordal_test {
    double statistic;
    double df, p_value;
} chordal_test;
typedef int (*chordal_test_fn)(void *context, int x, int y, const int *given, int size,
                               chordal_test *test);
CHORDAL_API chordal_status chordal_oracle_from_test(int nodes, chordal_test_fn function,
                                                    void *context, double alpha,
                                                    chordal_oracle **out);
CHORDAL_API chordal_status chordal_oracle_test(const chordal_oracle *oracle, int x, int y,
                                               const int *given, int size, chordal_test *test);
CHORDAL_API int chordal_oracle_culprits(const chordal_oracle *oracle, int *columns);
#define CHORDAL_MAX_COLUMNS 20000
#define CHORDAL_MAX_ROWS 1000000000
#define CHORDAL_MAX_WEIGHT 1e15
typedef enum chordal_statistic { CHORDAL_G2 = 0, CHORDAL_X2 = 1 } chordal_statistic;
typedef enum chordal_df_rule {
    CHORDAL_DF_OBSERVED = 0,
    CHORDAL_DF_FULL = 1,
    CHORDAL_DF_CALIBRATED = 2
} chordal_df_rule;
CHORDAL_API chordal_status
chordal_oracle_from_codes(int columns, size_t rows, const uint16_t *codes, const double *weights,
                          chordal_statistic statistic, chordal_df_rule df_rule, double alpha,
                          size_t cache_bytes, const chordal_monitor *monitor, chordal_oracle **out);
CHORDAL_API chordal_status chordal_oracle_from_values(int columns, size_t rows,
                                                      const double *values, const double *weights,
                                                      double alpha, const chordal_monitor *monitor,
                                                      chordal_oracle **out);
CHORDAL_API chordal_status chordal_oracle_from_covariance(int columns, const double *covariance,
                                                          double rows, double alpha,
                                                          chordal_oracle **out);
typedef enum chordal_column_kind {
    CHORDAL_CATEGORIES = 0,
    CHORDAL_NUMBERS = 1,
    CHORDAL_RANKS = 2
} chordal_column_kind;
#define CHORDAL_MISSING_CODE 65535
typedef struct chordal_column {
    chordal_column_kind kind;
    const uint16_t *codes;
    const double *values;
} chordal_column;
CHORDAL_API chordal_status chordal_oracle_from_columns(int columns, size_t rows,
                                                       const chordal_column *table,
                                                       const double *weights, double alpha,
                                                       const chordal_monitor *monitor,
                                                       chordal_oracle **out);
CHORDAL_API chordal_status chordal_oracle_fit(const chordal_oracle *oracle,
                                              const chordal_graph *graph,
                                              const chordal_monitor *monitor,
                                              double *log_likelihood, double *parameters);
typedef enum chordal_method {
    CHORDAL_RECOVERY = 0,
    CHORDAL_MINIMAL_IMAP = 1,
    CHORDAL_SPLITTING_PAPER = 2,
    CHORDAL_STEPWISE = 3,
    CHORDAL_SPLITTING_FRUGAL = 4,
    CHORDAL_FULL_ORDER = 5,
    CHORDAL_ROBUST = 6
} chordal_method;
typedef struct chordal_learner chordal_learner;
CHORDAL_API chordal_status chordal_learner_new(chordal_method method, chordal_learner **out);
CHORDAL_API void chordal_learner_free(chordal_learner *learner);
CHORDAL_API chordal_status chordal_learner_set_max_order(chordal_learner *learner, int order);
CHORDAL_API chordal_status chordal_learner_set_max_tests(chordal_learner *learner, uint64_t tests);
CHORDAL_API chordal_status chordal_learner_set_timeout(chordal_learner *learner, double seconds);
#define CHORDAL_MAX_WORKERS 1024
typedef enum chordal_criterion {
    CHORDAL_FWER = 0,
    CHORDAL_AIC = 1,
    CHORDAL_BIC = 2,
    CHORDAL_PENALTY = 3
} chordal_criterion;
CHORDAL_API chordal_status chordal_learner_set_criterion(chordal_learner *learner,
                                                         chordal_criterion criterion, double value);
CHORDAL_API chordal_status chordal_learner_set_constraints(chordal_learner *learner,
                                                           const chordal_graph *required,
                                                           const chordal_graph *forbidden);
CHORDAL_API chordal_status chordal_learner_set_max_width(chordal_learner *learner, int width);
CHORDAL_API chordal_status chordal_learner_set_effort(chordal_learner *learner, double effort);
#define CHORDAL_MAX_EXACT_NODES 17
CHORDAL_API chordal_status chordal_learner_set_exact(chordal_learner *learner, int exact);
CHORDAL_API chordal_status chordal_learner_set_workers(chordal_learner *learner, int workers);
typedef struct chordal_result chordal_result;
CHORDAL_API chordal_status chordal_run(const chordal_learner *learner, const chordal_oracle *oracle,
                                       const chordal_monitor *monitor, chordal_result **out);
CHORDAL_API void chordal_result_free(chordal_result *result);
CHORDAL_API const chordal_graph *chordal_result_graph(const chordal_result *result);
CHORDAL_API int chordal_result_finished(const chordal_result *result);
CHORDAL_API int chordal_result_optimal(const chordal_result *result);
CHORDAL_API uint64_t chordal_result_tests(const chordal_result *result);
CHORDAL_API uint64_t chordal_result_tests_of_order(const chordal_result *result, int order);
typedef enum chordal_reason {
    CHORDAL_REASON_SEPARATED = 0,
    CHORDAL_REASON_DEPENDENT = 1,
    CHORDAL_REASON_FIXED = 2,
    CHORDAL_REASON_UNDECIDED = 3,
    CHORDAL_REASON_CHOSEN = 4,
    CHORDAL_REASON_REJECTED = 5,
    CHORDAL_REASON_FILL = 6,
    CHORDAL_REASON_EXCLUDED = 7
} chordal_reason;
CHORDAL_API chordal_status chordal_result_explain(const chordal_result *result, int u, int v,
                                                  chordal_reason *reason, int *set, int *size);
CHORDAL_API int chordal_result_answer(const chordal_result *result, int u, int v,
                                      chordal_test *test);
typedef struct chordal_family chordal_family;
CHORDAL_API chordal_status chordal_family_labelled(int nodes, chordal_family **out);
CHORDAL_API chordal_status chordal_family_random(int nodes, double p, uint64_t count, uint64_t seed,
                                                 chordal_family **out);
CHORDAL_API chordal_status chordal_family_random_chordal(int nodes, int width, uint64_t count,
                                                         uint64_t seed, chordal_family **out);
CHORDAL_API chordal_status chordal_family_from_graph6(const char *text, size_t length,
                                                      int relabellings, uint64_t seed,
                                                      uint64_t graphs_before, size_t *bad_line,
                                                      chordal_family **out);
CHORDAL_API void chordal_family_free(chordal_family *family);
CHORDAL_API uint64_t chordal_family_size(const chordal_family *family);
CHORDAL_API chordal_status chordal_family_graph(const chordal_family *family, uint64_t index,
                                                chordal_graph **out);
typedef int (*chordal_learner_fn)(void *context, const chordal_oracle *oracle,
                                  chordal_graph *learned);
CHORDAL_API chordal_status chordal_learner_from_function(chordal_learner_fn function, void *context,
                                                         chordal_learner **out);
CHORDAL_API chordal_status chordal_learner_set_shortcuts(chordal_learner *learner, int allowed);
typedef enum chordal_claim {
    CHORDAL_CLAIM_RECOVERY = 0,
    CHORDAL_CLAIM_MINIMAL_IMAP = 1,
    CHORDAL_CLAIM_IMAP = 2,
    CHORDAL_CLAIM_CHORDAL = 3
} chordal_claim;
typedef struct chordal_report chordal_report;
CHORDAL_API chordal_status chordal_verify(const chordal_learner *learner,
                                          const chordal_family *family, chordal_claim claim,
                                          uint64_t first, uint64_t count, int keep, int workers,
                                          const chordal_monitor *monitor, chordal_report **out);
CHORDAL_API void chordal_report_free(chordal_report *report);
CHORDAL_API uint64_t chordal_report_graphs(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_chordal(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_failures(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_tests(const chordal_report *report);
CHORDAL_API uint64_t chordal_report_tests_of_order(const chordal_report *report, int order);
typedef enum chordal_fault {
    CHORDAL_FAULT_NONE = 0,
    CHORDAL_FAULT_MISSING_EDGE = 1,
    CHORDAL_FAULT_EXTRA_EDGE = 2,
    CHORDAL_FAULT_NOT_CHORDAL = 3,
    CHORDAL_FAULT_NEEDLESS_FILL = 4
} chordal_fault;
typedef struct chordal_counterexample {
    uint64_t index;
    const chordal_graph *graph;
    chordal_fault fault;
    int u, v;
} chordal_counterexample;
CHORDAL_API const chordal_counterexample *
chordal_report_counterexample(const chordal_report *report, int which);
#define CHORDAL_MAX_AXIOM_NODES 10
typedef int (*chordal_model_fn)(void *context, unsigned xs, unsigned ys, unsigned given);
typedef struct chordal_witness {
    int fails;
    unsigned sets[5];
} chordal_witness;
CHORDAL_API chordal_status chordal_check_axioms(int nodes, chordal_model_fn model, void *context,
                                                chordal_witness witnesses[7]);
#ifdef __cplusplus
}
#endif
#endif
