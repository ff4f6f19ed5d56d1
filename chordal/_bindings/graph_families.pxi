MAX_UNLABELLED_NODES = lib.CHORDAL_MAX_UNLABELLED_NODES


cdef list arcs_from(const uint64_t *arcs, const lib.chordal_graph *shape):
    cdef int u, i, nodes = lib.chordal_graph_nodes(shape), words = lib.chordal_graph_words(shape)
    cdef Ints children = Ints(nodes)
    pairs = []
    for u in range(nodes):
        for i in range(set_to_list(arcs + <size_t>u * words, children.items, words)):
            pairs.append((u, children.items[i]))
    return pairs


cdef size_t write_member(const lib.chordal_graph *graph, const uint64_t *arcs, char *text,
                         size_t capacity) noexcept nogil:
    if arcs == NULL:
        return lib.chordal_graph_to_graph6(graph, text, capacity)
    return lib.chordal_arcs_to_digraph6(lib.chordal_graph_nodes(graph), arcs, text, capacity)


cdef bytes member_text(const lib.chordal_graph *graph, const uint64_t *arcs):
    """graph6, or digraph6 if there are arcs."""
    cdef size_t length = write_member(graph, arcs, NULL, 0)
    text = PyBytes_FromStringAndSize(NULL, length)
    write_member(graph, arcs, PyBytes_AS_STRING(text), length)
    return text


cdef uint64_t[:, ::1] no_arcs(const lib.chordal_graph *shape):
    """With a spare row, so that there is a first."""
    rows = lib.chordal_graph_nodes(shape) + 1
    return np.zeros((rows, lib.chordal_graph_words(shape)), np.uint64)


def digraph6(nodes, arcs):
    cdef Labels labels = Labels(nodes)
    cdef Rows shape = empty_rows(len(labels))
    cdef uint64_t[:, ::1] matrix = no_arcs(shape.graph)
    cdef int u, v
    for parent, child in arcs:
        u, v = labels.position(parent), labels.position(child)
        matrix[u, v // 64] |= (<uint64_t>1) << (v % 64)
    return member_text(shape.graph, &matrix[0, 0]).decode()


@cython.final
@cython.no_gc_clear
cdef class FamilyHandle:
    cdef lib.chordal_family *family
    cdef FamilyHandle whole  # that a slice borrows

    def __dealloc__(self):
        lib.chordal_family_free(self.family)

    @property
    def size(self):
        return lib.chordal_family_size(self.family)

    cdef Rows rows_at(self, uint64_t index):
        cdef Rows rows = Rows()
        check(lib.chordal_family_graph(self.family, index, &rows.graph))
        return rows

    cdef uint64_t[:, ::1] arcs_at(self, uint64_t index, Rows shape):
        cdef uint64_t[:, ::1] matrix = no_arcs(shape.graph)
        check(lib.chordal_family_arcs(self.family, index, &matrix[0, 0]))
        return matrix

    def member(self, uint64_t index):
        """A graph and None, or a DAG's moral graph and its arcs."""
        cdef Rows rows = self.rows_at(index)
        if not lib.chordal_family_is_dag(self.family, index):
            return numbered_graph(rows), None
        cdef uint64_t[:, ::1] matrix = self.arcs_at(index, rows)
        return numbered_graph(rows), arcs_from(&matrix[0, 0], rows.graph)

    cpdef bytes text(self, uint64_t index):
        """graph6 or digraph6."""
        cdef Rows rows = self.rows_at(index)
        if not lib.chordal_family_is_dag(self.family, index):
            return member_text(rows.graph, NULL)
        cdef uint64_t[:, ::1] matrix = self.arcs_at(index, rows)
        return member_text(rows.graph, &matrix[0, 0])

    def lines(self):
        return b"\n".join([self.text(index) for index in range(self.size)])

    def sliced(self, numbers):
        """Those whose numbers are in a range."""
        cdef FamilyHandle part = FamilyHandle()
        part.whole = self
        check(lib.chordal_family_slice(
            self.family, numbers.start if numbers else 0, len(numbers),
            numbers.step if len(numbers) > 1 else 1, &part.family))
        return part

    def extended(self, bint only_chordal, int relabellings, uint64_t seed, int workers):
        cdef FamilyHandle larger = FamilyHandle()
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = lib.chordal_family_extended(
                self.family, only_chordal, relabellings, seed, workers, &monitor, &larger.family)
        check(status)
        return larger

    def distinct(self):
        """For each, whether no earlier one is isomorphic to it."""
        flags = bytearray(self.size)
        cdef unsigned char *is_first = flags
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = lib.chordal_family_distinct(self.family, &monitor, is_first)
        check(status)
        return [flag != 0 for flag in flags]


def labelled_family(int nodes):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_labelled(nodes, &handle.family))
    return handle


def unlabelled_family(int nodes, bint only_chordal, int relabellings, uint64_t seed):
    cdef FamilyHandle handle = FamilyHandle()
    cdef lib.chordal_monitor monitor = monitor_for(None)
    with nogil:
        status = lib.chordal_family_unlabelled(
            nodes, only_chordal, relabellings, seed, 1, &monitor, &handle.family)
    check(status)
    return handle


def dag_family(int nodes):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_dags(nodes, &handle.family))
    return handle


def random_family(int nodes, double p, uint64_t count, uint64_t seed):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_random(nodes, p, count, seed, &handle.family))
    return handle


def random_dag_family(int nodes, double p, uint64_t count, uint64_t seed):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_random_dags(nodes, p, count, seed, &handle.family))
    return handle


def random_chordal_family(int nodes, int width, uint64_t count, uint64_t seed):
    cdef FamilyHandle handle = FamilyHandle()
    check(lib.chordal_family_random_chordal(nodes, width, count, seed, &handle.family))
    return handle


cdef str member_fault(lib.chordal_status status, bytes line):
    if status == lib.CHORDAL_DIRECTED_CYCLE:
        return "this digraph has a directed cycle, and only DAGs are taken"
    if status != lib.CHORDAL_TOO_LARGE and line.startswith((b"&", b">>digraph6<<")):
        return f"malformed digraph6: {lib.chordal_status_message(status).decode()}"
    return graph6_fault(status, line.removeprefix(b">>digraph6<<").removeprefix(b"&"))


def graph6_family(bytes text, int relabellings=0, uint64_t seed=0, uint64_t graphs_before=0,
                  lines_before=None):
    cdef FamilyHandle handle = FamilyHandle()
    cdef size_t line = 0
    status = lib.chordal_family_from_graph6(
        text, len(text), relabellings, seed, graphs_before, &line, &handle.family)
    if line:
        cause = member_fault(status, text.splitlines()[line - 1].strip())
        raise InputError(cause if lines_before is None else f"line {lines_before + line}: {cause}")
    check(status)
    return handle
