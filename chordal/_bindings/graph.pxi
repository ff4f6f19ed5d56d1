cdef class Graph:
    """Graph(edges=(), nodes=())

    An undirected graph on hashable labels, stored as a bit matrix.

    Nodes are ordered: first `nodes`, then as they appear in `edges`. Learners ask their questions
    in that order. Self-loops and repeated edges are dropped. Two graphs are equal when they have
    the same nodes and edges, whatever their order and permanent marks.

    >>> square = Graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
    >>> square.chordless_cycle()
    ['a', 'b', 'c', 'd']
    >>> square.add_edge("a", "c")
    >>> [sorted(clique) for clique in square.cliques()]
    [['a', 'b', 'c'], ['a', 'c', 'd']]
    """
    cdef Rows rows
    cdef Labels labels
    cdef object __weakref__

    def __cinit__(self):
        self.rows = NO_ROWS
        self.labels = NO_LABELS

    def __init__(self, edges=(), nodes=()):
        if isinstance(edges, Graph) or hasattr(edges, "is_directed"):
            source = edges if isinstance(edges, Graph) else Graph.from_networkx(edges)
            edges, nodes = source.edges, [*nodes, *source.nodes]
        cdef Labels labels = Labels(nodes, allow_repeats=True)
        cdef Ints ends = labels.add_pairs(edges)
        cdef Rows rows = empty_rows(len(labels))
        cdef Py_ssize_t i
        for i in range(0, ends.count, 2):
            check(lib.chordal_graph_add_edge(rows.graph, ends.items[i], ends.items[i + 1]))
        self.rows, self.labels = rows, labels

    cdef lib.chordal_graph *writable(self) except NULL:
        if self.rows.lender is not None or reference_count(<PyObject *>self.rows) > 1:
            self.rows = copied_rows(self.rows.graph)
        return self.rows.graph

    @staticmethod
    def complete(nodes):
        """The graph with every edge between `nodes`."""
        cdef Labels labels = Labels(nodes, allow_repeats=True)
        cdef Rows rows = Rows()
        check(lib.chordal_graph_new_complete(len(labels), &rows.graph))
        return graph_of(rows, labels)

    @property
    def nodes(self):
        """The nodes in order, as a tuple."""
        return self.labels.nodes

    @property
    def edges(self):
        """The edges as a list of pairs, in lexicographic order of position."""
        cdef Rows rows = self.rows
        cdef list labels = self.labels.listed
        cdef int u, i, n = lib.chordal_graph_nodes(rows.graph)
        cdef int words = lib.chordal_graph_words(rows.graph)
        cdef Ints found = Ints(n)
        edges = []
        for u in range(n):
            PyErr_CheckSignals()
            for i in range(set_to_list(row_of(rows.graph, u), found.items, words)):
                if found.items[i] > u:
                    edges.append((labels[u], labels[found.items[i]]))
        return edges

    def number_of_edges(self):
        return lib.chordal_graph_edges(self.rows.graph)

    def neighbors(self, v):
        """The nodes adjacent to `v`, as a list in node order."""
        cdef int position = self.labels.position(v)
        return [self.labels.listed[u] for u in neighbour_positions(self.rows.graph, position)]

    def has_edge(self, u, v):
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        return lib.chordal_graph_has_edge(self.rows.graph, a, b) != 0

    def add_node(self, v):
        """Append `v` unless it is a node already."""
        if self.labels.find(v) >= 0:
            return
        if len(self.labels) == lib.CHORDAL_MAX_NODES:
            raise too_many_nodes()
        if reference_count(<PyObject *>self.labels) > 1:
            self.labels = self.labels.copy()
        check(lib.chordal_graph_add_node(self.writable()))
        self.labels.add(v)

    def add_edge(self, u, v):
        """Add the edge, and either end that is not yet a node."""
        self.labels.find(v)  # refuses an unhashable v before u is added
        self.add_node(u)
        self.add_node(v)
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        check(lib.chordal_graph_add_edge(self.writable(), a, b))

    def remove_edge(self, u, v):
        """Remove the edge, with its permanent mark."""
        cdef int a, b
        a, b = self.edge_positions(u, v)
        check(lib.chordal_graph_remove_edge(self.writable(), a, b))

    def mark_permanent(self, u, v):
        """Mark an edge as settled. In a learned graph, the marked edges are those that are."""
        cdef int a, b
        a, b = self.edge_positions(u, v)
        check(lib.chordal_graph_mark_permanent(self.writable(), a, b))

    def is_permanent(self, u, v):
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        return lib.chordal_graph_is_permanent(self.rows.graph, a, b) != 0

    cdef tuple edge_positions(self, u, v):
        if not self.has_edge(u, v):
            raise InputError(f"there is no edge between {u!r} and {v!r}")
        return self.labels.position(u), self.labels.position(v)

    def is_complete(self, nodes):
        """Whether `nodes` are all adjacent to each other."""
        cdef Ints chosen = ints_from(self.labels.select(nodes))
        cdef int complete
        check(lib.chordal_graph_is_complete(self.rows.graph, chosen.items, chosen.count, &complete))
        return complete != 0

    def complete_subsets(self, size, within=None):
        """Iterate lazily over the complete sets of `size` nodes, in lexicographic order.

        >>> list(Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).complete_subsets(2, within=[1, 2, 3]))
        [frozenset({1, 2}), frozenset({2, 3})]
        """
        cdef Ints chosen = ints_from(() if within is None else self.labels.select(within))
        cdef CompleteSubsets made = CompleteSubsets()
        made.size = min(whole_number("size", size), MAX_NODES + 1)
        made.rows, made.labels = self.rows, self.labels
        check(lib.chordal_subsets_new(made.rows.graph, made.size, chosen.items,
                                      -1 if within is None else chosen.count, &made.subsets))
        return made

    def separated(self, xs, ys, given=()):
        """Whether every path from `xs` to `ys` meets `given`. The three must be disjoint.

        >>> Graph([(0, 1), (1, 2)]).separated([0], [2], given=[1])
        True
        """
        cdef Ints a, b, z
        a, b, z = map(ints_from, self.labels.disjoint(xs, ys, given))
        cdef int separated
        check(lib.chordal_graph_separated(
            self.rows.graph, a.items, a.count, b.items, b.count, z.items, z.count, &separated))
        return separated != 0

    def is_chordal(self):
        """Whether every cycle of four nodes or more has a chord."""
        return self.chordless_cycle() is None

    def chordless_cycle(self):
        """The nodes of a chordless cycle in order, or None if the graph is chordal."""
        cdef Rows rows = self.rows
        cdef Labels labels = self.labels
        cdef Ints cycle = Ints(lib.chordal_graph_nodes(rows.graph))
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef int length
        with nogil:
            status = lib.chordal_graph_chordless_cycle(rows.graph, &monitor, cycle.items, &length)
        check(status)
        return labels.at(cycle.items, length) if length else None

    def cliques(self):
        """The maximal cliques, as frozensets. Raises NotChordalError if not chordal."""
        return self.junction_tree().cliques

    def junction_tree(self):
        """The maximal cliques as a JunctionTree. Raises NotChordalError if not chordal."""
        cdef Graph fixed = self.copy()
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef lib.chordal_tree *tree
        cdef const int *clique
        cdef int size
        with nogil:
            status = lib.chordal_tree_new(fixed.rows.graph, &monitor, &tree)
        if status == lib.CHORDAL_NOT_CHORDAL:
            raise NotChordalError(fixed.chordless_cycle(), "triangulate(graph) makes it chordal.")
        check(status)
        try:
            members, parents = [], []
            for index in range(lib.chordal_tree_cliques(tree)):
                clique = lib.chordal_tree_clique(tree, index, &size)
                members.append(list_from(clique, size))
                parents.append(lib.chordal_tree_parent(tree, index))
        finally:
            lib.chordal_tree_free(tree)
        return JunctionTree(fixed.nodes, members, parents)

    @staticmethod
    def from_numpy(matrix, nodes=None):
        """From a symmetric matrix, in which what is not zero is an edge."""
        array, listed = labelled_square(matrix, nodes, MAX_NODES)
        require_symmetric(array, listed, array == array.T)
        cdef Labels labels = Labels(listed)
        cdef Rows rows = empty_rows(len(labels))
        bits = np.zeros((len(array), 64 * lib.chordal_graph_words(rows.graph)), bool)
        bits[:, :len(array)] = array
        np.fill_diagonal(bits, False)
        load_words((<graph_layout *>rows.graph).adjacent, rows.graph,
                   np.packbits(bits, axis=1, bitorder="little").tobytes())
        return graph_of(rows, labels)

    def to_numpy(self, dtype=bool):
        """The adjacency matrix, in node order."""
        cdef Rows rows = self.rows
        words = words_of(lib.chordal_graph_rows(rows.graph), rows.graph)
        bits = np.unpackbits(words.view(np.uint8), axis=1, count=len(words), bitorder="little")
        return bits.astype(dtype)

    @staticmethod
    def from_networkx(graph):
        """From an undirected networkx or igraph graph. Attributes are left behind."""
        if not hasattr(graph, "is_directed"):
            raise InputError(f"expected a networkx graph, not {type(graph).__name__}")
        if graph.is_directed():
            raise InputError(
                "the graph is directed: pass its moral graph, or its undirected version"
            )
        if hasattr(graph, "get_edgelist"):  # igraph's
            named = "name" in graph.vs.attributes()
            nodes = Labels(graph.vs["name"] if named else range(graph.vcount())).nodes
            return Graph([(nodes[u], nodes[v]) for u, v in graph.get_edgelist()], nodes)
        if not (hasattr(graph, "nodes") and callable(getattr(graph, "edges", None))):
            raise InputError(f"expected a networkx graph, not {type(graph).__name__}")
        return Graph(graph.edges(), graph.nodes)

    def to_networkx(self):
        graph = optional_module("networkx", "to_networkx").Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges)
        return graph

    @staticmethod
    def from_graph6(text):
        """From one line of graph6 or sparse6, as str or bytes. The nodes are 0, 1, ..."""
        if isinstance(text, str):
            text = text.encode(errors="replace")
        if not isinstance(text, (bytes, bytearray)):
            raise InputError(f"graph6 is str or bytes, not {type(text).__name__}")
        return numbered_graph(decoded_rows(bytes(text).removeprefix(b"\xef\xbb\xbf").strip()))

    def to_graph6(self):
        """The graph6 string, which keeps the order of the nodes but not their labels."""
        return encoded(self.rows.graph, False).decode()

    def to_sparse6(self):
        return encoded(self.rows.graph, True).decode()

    def copy(self):
        """An independent copy. The matrix is shared until either graph changes."""
        return graph_of(self.rows, self.labels)

    def __copy__(self):
        return self.copy()

    def __reduce__(self):
        state = 1, self.nodes, *stored_rows(self.rows.graph)
        return type(self), (), state

    def __setstate__(self, state):
        stored_version("the pickled graph", state[0])
        cdef Labels labels = Labels(state[1])
        self.rows = restored_rows(len(labels), state[2], state[3])
        self.labels = labels

    def __len__(self):
        return len(self.labels)

    def __iter__(self):
        return iter(self.nodes)

    def __contains__(self, node):
        return node in self.labels

    def __eq__(self, other):
        if not isinstance(other, Graph):
            return NotImplemented
        cdef Graph a = self.copy(), b = other.copy()
        if a.nodes == b.nodes:
            return memcmp(lib.chordal_graph_rows(a.rows.graph),
                          lib.chordal_graph_rows(b.rows.graph), matrix_bytes(a.rows.graph)) == 0
        if len(a) != len(b) or a.number_of_edges() != b.number_of_edges():
            return False
        cdef Ints in_b = ints_from([b.labels.find(node) for node in a.labels.listed])
        cdef Ints found = Ints(in_b.count)
        cdef int u, i, words = lib.chordal_graph_words(a.rows.graph)
        for u in range(in_b.count):
            PyErr_CheckSignals()
            if in_b.items[u] < 0:
                return False
            for i in range(set_to_list(row_of(a.rows.graph, u), found.items, words)):
                if not lib.chordal_graph_has_edge(
                        b.rows.graph, in_b.items[u], in_b.items[found.items[i]]):
                    return False
        return True

    def __repr__(self):
        edges = self.number_of_edges()
        if len(self) <= 10 and edges <= 12:
            return f"Graph({self.edges!r}, nodes={list(self.nodes)!r})"
        return f"<Graph with {counted(len(self), 'node')} and {counted(edges, 'edge')}>"


cdef Rows NO_ROWS = empty_rows(0)
cdef Labels NO_LABELS = Labels()


cdef Graph graph_of(Rows rows, Labels labels):
    cdef Graph graph = Graph.__new__(Graph)
    graph.rows, graph.labels = rows, labels
    return graph


cdef Graph numbered_graph(Rows rows):
    return graph_of(rows, Labels(range(lib.chordal_graph_nodes(rows.graph))))


def triangulated(Graph graph not None, const double[::1] states, int restarts, uint64_t seed):
    cdef Graph fixed = graph.copy()
    cdef const double *numbers = optional_doubles(states, len(fixed))
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef Rows rows = Rows()
    with nogil:
        status = lib.chordal_triangulate(
            fixed.rows.graph, numbers, restarts, seed, &monitor, &rows.graph)
    check(status)
    return graph_of(rows, fixed.labels)
