# A result's decisions as arrays, for pickles. Pairs go in the order 0-1, 0-2, 1-2, 0-3, ...


cdef dict stored_decisions(const decisions *table, int nodes):
    cdef size_t pair, pairs = pair_count(nodes)
    stored = {"reasons": np.empty(pairs, np.intc), "sizes": np.empty(pairs, np.intc),
              "figures": np.empty((pairs, 3)),
              "members": np.array(list_from(table.members, table.member_count), np.intc)}
    cdef int[::1] reasons = stored["reasons"], sizes = stored["sizes"]
    cdef double[:, ::1] figures = stored["figures"]
    for pair in range(pairs):
        reasons[pair], sizes[pair] = table.of_pair[pair].reason, table.of_pair[pair].size
        memcpy(&figures[pair, 0], &table.of_pair[pair].test, sizeof(lib.chordal_test))
    if table.direct != NULL:
        stored["direct"] = stored_rows(table.direct)
    return stored


cdef int restore_decisions(decisions *table, int nodes, dict stored) except -1:
    cdef Py_ssize_t pair, start = 0, pairs = pair_count(nodes)
    reasons, sizes, members = (stored[name].tolist() for name in ("reasons", "sizes", "members"))
    if not (len(reasons) == len(sizes) == len(stored["figures"]) == pairs
            and set(reasons) <= REASONS.keys() and max(sizes, default=-1) < nodes
            and sum([size for size in sizes if size > 0]) == len(members)
            and set(members) <= set(range(nodes))):
        raise InputError("the pickled result is damaged: its answers do not fit its nodes")
    cdef Ints given = ints_from(members)
    check(decisions_open(table, nodes))
    for pair, figures in enumerate(stored["figures"].tolist()):
        check(decisions_record(
            table, pair, reasons[pair], test_from(figures), given.items + start, sizes[pair]))
        start += max(sizes[pair], 0)
    cdef Rows direct
    if "direct" in stored:  # older pickles do not tell the direct edges from fill
        direct = restored_rows(nodes, stored["direct"][0], stored["direct"][1])
        table.direct, direct.graph = direct.graph, NULL
    return 0
