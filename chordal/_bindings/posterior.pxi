# The posterior over chordal graphs, as csrc/posterior/posterior.h describes it.

MAX_ENUMERATED_NODES = MOST_ENUMERATED_NODES


def posterior(DataHandle data, int nodes, progress, *, int max_width, double pseudo_count,
              double log_odds, double timeout, int graphs, int chains, int workers, uint64_t steps,
              uint64_t seed):
    """With no chains it is exact, and with no data it is the prior. Returns each chain's edge
    probabilities; the best graphs, as a score, a probability and the matrix's bytes; the steps or
    graphs gone through; and whether it finished."""
    if data is not None and (
            len(data.labels) != nodes or not has_marginal_likelihoods(data.oracle)):
        raise InputError("the data does not suit the posterior")
    if not (graphs > 0 and 0 < nodes <= MAX_COLUMNS and chains >= 0):
        raise InputError("the posterior needs nodes, and room for a graph")
    cdef lib.chordal_monitor monitor = monitor_for(progress)
    cdef posterior_request request = posterior_request(
        NULL, nodes, max_width, pseudo_count, log_odds, timeout, &monitor, chains, workers, steps,
        seed)
    if data is not None:
        request.oracle = data.oracle
    cdef posterior_answer answer
    cdef arena memory
    cdef leader *each
    memset(&answer, 0, sizeof(answer))
    memset(&memory, 0, sizeof(memory))
    edges = np.zeros((max(chains, 1), pair_count(nodes)))
    answer.edges = <double *>address_of(edges)
    try:
        chordal_leaders_open(&answer.best, nodes, graphs, &memory)
        if memory.failed:
            raise MemoryError
        with nogil:
            if chains:
                status = chordal_sample_posterior(&request, &answer)
            else:
                status = chordal_enumerate_posterior(&request, &answer)
        if status == lib.CHORDAL_STOPPED:
            return edges * np.nan, [], 0, False
        check(status)
        best = []
        for i in range(answer.best.count):
            each = &answer.best.list[i]
            best.append((each.score, each.weight, (<char *>each.adjacent)[:8 * answer.best.words]))
        return edges, best, answer.steps, answer.finished
    finally:
        chordal_arena_free(&memory)
