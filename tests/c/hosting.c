/* What a host relies on: its allocator, its limit on memory, and its signals. */
#include "base/base.h"

#include <math.h>
#include <signal.h>

#include "check.h"

enum { COLUMNS = 6, ROWS = 400 };

/* A chain of noisy copies, in which every so many cells are missing. */
static const uint16_t *chain_of_codes(int gap_every) {
    static uint16_t codes[COLUMNS * ROWS];
    uint64_t state = 5;
    for (int i = 0; i < COLUMNS * ROWS; i++)
        codes[i] = i >= ROWS && uniform(&state) < 0.7 ? codes[i - ROWS] : uniform(&state) < 0.5;
    for (int i = 0; gap_every && i < COLUMNS * ROWS; i += gap_every)
        codes[i] = CHORDAL_MISSING_CODE;
    return codes;
}

static chordal_status learn_chain(int gap_every) {
    chordal_oracle *oracle = NULL;
    chordal_learner *learner = NULL;
    chordal_result *result = NULL;
    chordal_status status;
    OK(chordal_oracle_from_codes(COLUMNS, ROWS, chain_of_codes(gap_every), NULL, CHORDAL_G2,
                                 CHORDAL_DF_CALIBRATED, 0.05, 1 << 12, NULL, &oracle));
    OK(chordal_learner_new(CHORDAL_STEPWISE, &learner));
    OK(chordal_run(learner, oracle, NULL, &result));
    CHECK(chordal_oracle_has_gaps(oracle) == (gap_every > 0));
    for (int v = 1; v < COLUMNS; v++)
        CHECK(chordal_graph_has_edge(chordal_result_graph(result), v - 1, v));
done:
    chordal_result_free(result);
    chordal_learner_free(learner);
    chordal_oracle_free(oracle);
    return status;
}

/* A test on codes with gaps is the test on the rows that have both columns. */
chordal_status missing_codes(int statistic) {
    const uint16_t *codes = chain_of_codes(7);
    double complete[ROWS];
    for (int r = 0; r < ROWS; r++)
        complete[r] = codes[r] != CHORDAL_MISSING_CODE && codes[ROWS + r] != CHORDAL_MISSING_CODE;
    chordal_oracle *oracles[2] = {NULL, NULL};
    chordal_test tests[2];
    chordal_status status;
    for (int i = 0; i < 2; i++) {
        OK(chordal_oracle_from_codes(2, ROWS, codes, i ? complete : NULL,
                                     (chordal_statistic)statistic, CHORDAL_DF_FULL, 0.05, 0, NULL,
                                     &oracles[i]));
        OK(chordal_oracle_test(oracles[i], 0, 1, NULL, 0, &tests[i]));
        CHECK(tests[i].df == 1 && chordal_oracle_has_gaps(oracles[i]) == !i);
    }
    CHECK(fabs(tests[0].statistic / tests[1].statistic - 1) < 1e-9);
done:
    for (int i = 0; i < 2; i++) chordal_oracle_free(oracles[i]);
    return status;
}

/* An allocator with only the two functions that are needed. It keeps its own count. */
typedef struct ledger {
    size_t held, peak;
} ledger;

static void *lend(void *context, size_t bytes) {
    ledger *book = context;
    uint64_t *block = malloc(sizeof *block + bytes);
    CHECK(block && bytes);
    book->held += (size_t)(*block = bytes);
    book->peak = MAX(book->peak, book->held);
    return memset(block + 1, 0xa5, bytes);
}

static void take_back(void *context, void *lent) {
    uint64_t *block = (uint64_t *)lent - 1;
    ((ledger *)context)->held -= (size_t)*block;
    free(block);
}

chordal_status limiting_memory(int gap_every) {
    ledger book = {0};
    chordal_graph *graph;
    CHECK(chordal_set_allocator(&(chordal_allocator){.allocate = lend}) == CHORDAL_INVALID);
    CHECK(!strcmp(chordal_error_message(CHORDAL_INVALID), "allocator->release is NULL"));
    MUST(chordal_set_allocator(&(chordal_allocator){lend, take_back, .context = &book}));
    MUST(chordal_graph_new(100, &graph));
    CHECK(book.held > 0 && book.held == chordal_memory_used());
    CHECK(chordal_set_allocator(NULL) == CHORDAL_INVALID);
    chordal_graph_free(graph);

    MUST(learn_chain(gap_every));
    const size_t needed = book.peak;
    for (size_t limit = needed; limit; limit = limit / 5 * 4) {
        book.peak = 0;
        chordal_set_memory_limit(limit);
        chordal_status status = learn_chain(gap_every);
        CHECK(status == CHORDAL_OK || (status == CHORDAL_NO_MEMORY && limit < needed));
        CHECK(book.peak <= limit && book.held == 0);
    }
    chordal_set_memory_limit(SIZE_MAX);
    MUST(chordal_set_allocator(NULL));
    book.peak = 0;
    MUST(learn_chain(gap_every));
    CHECK(book.peak == 0);
    return CHORDAL_OK;
}

#if defined(_WIN32) || defined(CHORDAL_NO_THREADS)
static void check_signals(void *is_worker) { (void)is_worker; }
#else
static void check_signals(void *is_worker) {
    static const int HOSTS[] = {SIGINT, SIGTERM, SIGALRM, SIGCHLD, SIGUSR1, SIGPIPE};
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    for (size_t i = 0; i < sizeof HOSTS / sizeof *HOSTS; i++)
        CHECK(sigismember(&blocked, HOSTS[i]) == (is_worker != NULL));
    CHECK(!sigismember(&blocked, SIGSEGV));
}
#endif

/* Every thread starts in this way. Its maker's mask is left as it was. */
chordal_status starting_a_thread(int is_worker) {
    system_thread thread;
    bool started = chordal_thread_start(&thread, check_signals, &is_worker);
    if (started) chordal_thread_join(&thread);
    check_signals(NULL);
#ifdef CHORDAL_NO_THREADS
    CHECK(!started);
#else
    CHECK(started);
#endif
    return CHORDAL_OK;
}

/* McIlroy's adversary (1999) fixes the items' values as late as it can, so as to spoil any pivot.
 */
enum { SORTED = 3000 };
static int values[SORTED], fixed, likely_pivot, comparisons;

static int by_late_value(const void *left, const void *right) {
    int a = *(const int *)left, b = *(const int *)right;
    comparisons++;
    if (values[a] == SORTED && values[b] == SORTED) values[a == likely_pivot ? a : b] = fixed++;
    if (values[a] == SORTED || values[b] == SORTED) likely_pivot = values[a] == SORTED ? a : b;
    return values[a] - values[b];
}

/* With no `distinct` values it faces the adversary. */
chordal_status sorting(int distinct) {
    int items[SORTED];
    bool seen[SORTED] = {false};
    uint64_t state = 1;
    fixed = comparisons = 0;
    for (int i = 0; i < SORTED; i++) {
        items[i] = i;
        values[i] = distinct ? (int)(uniform(&state) * distinct) : SORTED;
    }
    chordal_sort(items, SORTED, sizeof *items, by_late_value);
    CHECK(comparisons < 5 * SORTED * log2(SORTED));
    for (int i = 0; i < SORTED; seen[items[i++]] = true)
        CHECK(!seen[items[i]] && (!i || values[items[i - 1]] <= values[items[i]]));
    return CHORDAL_OK;
}
