cdef class Graph:
    # In this form, Python takes the first line for the signature.
    """Graph(edges=(), nodes=())\n--\n
    An undirected graph on hashable labels, stored as a bit matrix.

    Nodes are ordered, and learners ask their questions in that order. Two graphs are equal when
    they have the same nodes and edges, whatever their order and permanent marks. ``len``, ``in``
    and iteration are over the nodes.

    Parameters
    ----------
    edges : iterable of pairs, Graph, or a networkx or igraph graph, default ()
        The edges. Self-loops and repeats are dropped.
    nodes : iterable of hashable, default ()
        Nodes to put first, or that have no edge. The others follow as they appear in `edges`.

    Raises
    ------
    InputError
        If an edge is not a pair, a label is not hashable, or there are over 65,536 nodes.

    Examples
    --------
    >>> from chordal import Graph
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
        """Make the graph that has every edge.

        Parameters
        ----------
        nodes : iterable of hashable
            Its nodes.

        Returns
        -------
        Graph
            The complete graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.complete("abc").edges
        [('a', 'b'), ('a', 'c'), ('b', 'c')]
        """
        cdef Labels labels = Labels(nodes, allow_repeats=True)
        cdef Rows rows = Rows()
        check(lib.chordal_graph_new_complete(len(labels), &rows.graph))
        return graph_of(rows, labels)

    @property
    def nodes(self):
        """The nodes in order, as a tuple.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("b", "c")], nodes=["a"]).nodes
        ('a', 'b', 'c')
        """
        return self.labels.nodes

    @property
    def edges(self):
        """The edges as a list of pairs, in lexicographic order of position.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(2, 1), (1, 0)], nodes=range(3)).edges
        [(0, 1), (1, 2)]
        """
        cdef Rows rows = self.rows
        cdef list labels = self.labels.listed
        cdef int u, i, n = lib.chordal_graph_nodes(rows.graph)
        cdef Ints found = Ints(n)
        edges = []
        for u in range(n):
            PyErr_CheckSignals()
            for i in range(lib.chordal_graph_neighbours(rows.graph, u, found.items)):
                if found.items[i] > u:
                    edges.append((labels[u], labels[found.items[i]]))
        return edges

    def number_of_edges(self):
        """Count the edges, without listing them.

        Returns
        -------
        int
            The number of edges.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.complete(range(5)).number_of_edges()
        10
        """
        return lib.chordal_graph_edges(self.rows.graph)

    def neighbors(self, v):
        """List the nodes that are adjacent to one.

        Parameters
        ----------
        v : hashable
            A node.

        Returns
        -------
        list
            Its neighbours, in node order.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).neighbors("b")
        ['a', 'c']
        """
        cdef int position = self.labels.position(v)
        return [self.labels.listed[u] for u in neighbour_positions(self.rows.graph, position)]

    def degree(self, v):
        """Count the nodes that are adjacent to one.

        Parameters
        ----------
        v : hashable
            A node.

        Returns
        -------
        int
            The number of its neighbours.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).degree("b")
        2
        """
        cdef int position = self.labels.position(v)
        return lib.chordal_graph_degree(self.rows.graph, position)

    def has_edge(self, u, v):
        """Say whether two nodes are adjacent.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Returns
        -------
        bool
            True if the graph has the edge.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.has_edge("b", "a"), graph.has_edge("a", "c")
        (True, False)
        """
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        return lib.chordal_graph_has_edge(self.rows.graph, a, b) != 0

    def add_node(self, v):
        """Append a node, unless the graph has it already.

        Parameters
        ----------
        v : hashable
            Its label.

        Raises
        ------
        InputError
            If the label is not hashable, or the graph already has 65,536 nodes.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.add_node("d")
        >>> graph.nodes
        ('a', 'b', 'c', 'd')
        """
        if self.labels.find(v) >= 0:
            return
        if len(self.labels) == lib.CHORDAL_MAX_NODES:
            raise too_many_nodes()
        if reference_count(<PyObject *>self.labels) > 1:
            self.labels = self.labels.copy()
        check(lib.chordal_graph_add_node(self.writable()))
        self.labels.add(v)

    def remove_node(self, v):
        """Remove a node and its edges. The other nodes keep their order.

        This copies the matrix, so to remove many nodes take the `subgraph` of the rest.

        Parameters
        ----------
        v : hashable
            A node.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.remove_node("a")
        >>> graph
        Graph([('b', 'c')], nodes=['b', 'c'])
        """
        cdef int position = self.labels.position(v)
        cdef Labels rest = Labels(self.labels.listed[:position] + self.labels.listed[position + 1:])
        check(lib.chordal_graph_remove_node(self.writable(), position))
        self.labels = rest

    def add_edge(self, u, v):
        """Add an edge, and either end that is not yet a node.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Raises
        ------
        InputError
            If an end cannot be added, as for `add_node`.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.add_edge("c", "d")
        >>> graph.neighbors("c")
        ['b', 'd']
        """
        self.labels.find(v)  # refuses an unhashable v before u is added
        self.add_node(u)
        self.add_node(v)
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        check(lib.chordal_graph_add_edge(self.writable(), a, b))

    def remove_edge(self, u, v):
        """Remove an edge, with its permanent mark. Its ends stay.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Raises
        ------
        InputError
            If there is no such edge.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.remove_edge("a", "b")
        >>> graph
        Graph([('b', 'c')], nodes=['a', 'b', 'c'])
        """
        cdef int a, b
        a, b = self.edge_positions(u, v)
        check(lib.chordal_graph_remove_edge(self.writable(), a, b))

    def mark_permanent(self, u, v):
        """Mark an edge as settled, as learners do with those that they will not test again.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Raises
        ------
        InputError
            If there is no such edge.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.mark_permanent("a", "b")
        >>> graph.is_permanent("a", "b")
        True
        """
        cdef int a, b
        a, b = self.edge_positions(u, v)
        check(lib.chordal_graph_mark_permanent(self.writable(), a, b))

    def is_permanent(self, u, v):
        """Say whether an edge is marked as settled.

        Parameters
        ----------
        u, v : hashable
            The ends of the edge, in either order.

        Returns
        -------
        bool
            False if it has no mark, or there is no such edge.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b")]).is_permanent("a", "b")
        False
        """
        cdef int a = self.labels.position(u), b = self.labels.position(v)
        return lib.chordal_graph_is_permanent(self.rows.graph, a, b) != 0

    cdef tuple edge_positions(self, u, v):
        if not self.has_edge(u, v):
            raise InputError(f"there is no edge between {u!r} and {v!r}")
        return self.labels.position(u), self.labels.position(v)

    def subgraph(self, nodes):
        """Make the graph of some nodes and all the edges among them.

        Parameters
        ----------
        nodes : iterable of hashable
            The nodes to keep.

        Returns
        -------
        Graph
            An independent copy, with the order of nodes and the permanent marks of this one.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c"), ("c", "d")]).subgraph(["d", "a", "b"])
        Graph([('a', 'b')], nodes=['a', 'b', 'd'])
        """
        cdef Graph fixed = self.copy()
        cdef Ints kept = ints_from(sorted(fixed.labels.select(nodes)))
        cdef Rows rows = Rows()
        with nogil:
            status = lib.chordal_graph_subgraph(
                fixed.rows.graph, kept.items, kept.count, &rows.graph)
        check(status)
        return graph_of(rows, Labels(fixed.labels.at(kept.items, kept.count)))

    def complement(self):
        """Make the graph that has just the edges that this one lacks.

        Returns
        -------
        Graph
            On the same nodes, with no permanent marks.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).complement().edges
        [('a', 'c')]
        """
        cdef Rows rows = Rows()
        check(lib.chordal_graph_complement(self.rows.graph, &rows.graph))
        return graph_of(rows, self.labels)

    def components(self):
        """List the connected components.

        Returns
        -------
        list of frozenset
            In the order of their first nodes.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 2)], nodes=range(3)).components()
        [frozenset({0, 2}), frozenset({1})]
        """
        cdef Ints component_of = Ints(len(self.labels))
        cdef int count
        check(lib.chordal_graph_components(self.rows.graph, component_of.items, &count))
        members = [[] for _ in range(count)]
        for position, node in enumerate(self.nodes):
            members[component_of.items[position]].append(node)
        return [frozenset(component) for component in members]

    def is_complete(self, nodes):
        """Say whether some nodes are all adjacent to one another.

        Parameters
        ----------
        nodes : iterable of hashable
            The nodes to look at.

        Returns
        -------
        bool
            True also for one node or none.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.is_complete(["a", "b"]), graph.is_complete(["a", "b", "c"])
        (True, False)
        """
        cdef Ints chosen = ints_from(self.labels.select(nodes))
        cdef int complete
        check(lib.chordal_graph_is_complete(self.rows.graph, chosen.items, chosen.count, &complete))
        return complete != 0

    def complete_subsets(self, size, within=None):
        """Iterate over the complete sets of a given size, finding each only when it is needed.

        Parameters
        ----------
        size : int
            The number of nodes in each.
        within : iterable of hashable, optional
            The nodes to choose from. By default, all.

        Returns
        -------
        iterator of frozenset
            In lexicographic order of position. Later changes to the graph do not affect it.

        Raises
        ------
        InputError
            If a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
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
        """Say whether every path between two sets of nodes meets a third.

        Parameters
        ----------
        xs, ys : iterable of hashable
            The two sets.
        given : iterable of hashable, default ()
            The set that blocks paths.

        Returns
        -------
        bool
            True if no path avoids `given`.

        Raises
        ------
        InputError
            If the three sets overlap, or a node is not in the graph.

        Examples
        --------
        >>> from chordal import Graph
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
        """Say whether every cycle of four nodes or more has a chord.

        Returns
        -------
        bool
            True if so. `chordless_cycle` gives the proof of False.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2), (2, 3), (3, 0)]).is_chordal()
        False
        """
        return self.chordless_cycle() is None

    def chordless_cycle(self):
        """Find a cycle of four nodes or more that has no chord, by maximum cardinality search.

        Returns
        -------
        list or None
            Its nodes in order, or None if the graph is chordal.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2), (2, 3), (3, 0)]).chordless_cycle()
        [0, 1, 2, 3]
        """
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
        """List the maximal cliques of a chordal graph.

        Returns
        -------
        list of frozenset
            In the order of the junction tree.

        Raises
        ------
        NotChordalError
            If the graph is not chordal. `triangulate` makes it so.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).cliques()
        [frozenset({0, 1, 2}), frozenset({2, 3})]
        """
        return self.junction_tree().cliques

    def junction_tree(self):
        """Join the maximal cliques of a chordal graph in a tree.

        Returns
        -------
        JunctionTree
            One tree, even if the graph is disconnected.

        Raises
        ------
        NotChordalError
            If the graph is not chordal. `triangulate` makes it so.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2), (0, 2), (2, 3)]).junction_tree()
        <JunctionTree: 2 cliques, width 2>
        """
        cdef Graph fixed = self.copy()
        cdef lib.chordal_tree *tree = tree_of(fixed)
        cdef const int *clique
        cdef int size
        try:
            members, parents = [], []
            for index in range(lib.chordal_tree_cliques(tree)):
                clique = lib.chordal_tree_clique(tree, index, &size)
                members.append(list_from(clique, size))
                parents.append(lib.chordal_tree_parent(tree, index))
        finally:
            lib.chordal_tree_free(tree)
        return JunctionTree(fixed.nodes, members, parents)

    def elimination_order(self):
        """Order a chordal graph's nodes so that each one's later neighbours are all adjacent.

        Eliminating the nodes in such a *perfect* order, as a Cholesky factorisation does, adds no
        edge.

        Returns
        -------
        list
            All nodes, the first to be eliminated first.

        Raises
        ------
        NotChordalError
            If the graph is not chordal. `triangulate` makes it so.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("hub", "a"), ("hub", "b")]).elimination_order()
        ['b', 'a', 'hub']
        """
        cdef Graph fixed = self.copy()
        cdef Ints order = Ints(len(fixed))
        cdef lib.chordal_monitor monitor = monitor_for(None)
        with nogil:
            status = lib.chordal_graph_elimination_order(fixed.rows.graph, &monitor, order.items)
        check_chordal(fixed, status)
        return fixed.labels.at(order.items, len(fixed))

    def coloring(self):
        """Colour a chordal graph with the fewest colours, so that adjacent nodes differ.

        It takes as many colours as the largest clique has nodes.

        Returns
        -------
        dict
            Each node's colour: 0, 1, ...

        Raises
        ------
        NotChordalError
            If the graph is not chordal. `triangulate` makes it so.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).coloring()
        {'a': 0, 'b': 1, 'c': 0}
        """
        cdef Graph fixed = self.copy()
        cdef Ints colors = Ints(len(fixed))
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef int count
        with nogil:
            status = lib.chordal_graph_coloring(fixed.rows.graph, &monitor, colors.items, &count)
        check_chordal(fixed, status)
        return dict(zip(fixed.nodes, list_from(colors.items, len(fixed))))

    def independent_set(self):
        """Find a largest set of a chordal graph's nodes in which no two are adjacent.

        Returns
        -------
        frozenset
            One such set, of which there may be many.

        Raises
        ------
        NotChordalError
            If the graph is not chordal. `triangulate` makes it so.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (1, 2)]).independent_set()
        frozenset({0, 2})
        """
        cdef Graph fixed = self.copy()
        cdef Ints chosen = Ints(len(fixed))
        cdef lib.chordal_monitor monitor = monitor_for(None)
        cdef int count
        with nogil:
            status = lib.chordal_graph_independent_set(
                fixed.rows.graph, &monitor, chosen.items, &count)
        check_chordal(fixed, status)
        return frozenset(fixed.labels.at(chosen.items, count))

    def minimal_separators(self):
        """List a chordal graph's minimal separators.

        Such a set separates some two nodes, and no part of it separates those two.

        Returns
        -------
        list of frozenset
            Each once, smallest first. The empty set is one if the graph is disconnected.

        Raises
        ------
        NotChordalError
            If the graph is not chordal. `triangulate` makes it so.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4)]).minimal_separators()
        [frozenset({3}), frozenset({1, 2})]
        """
        cdef Graph fixed = self.copy()
        cdef Ints cliques = Ints(len(fixed))
        cdef lib.chordal_tree *tree = tree_of(fixed)
        cdef const int *nodes
        cdef int i, count, size
        try:
            check(lib.chordal_tree_minimal_separators(tree, cliques.items, &count))
            separators = []
            for i in range(count):
                nodes = lib.chordal_tree_separator(tree, cliques.items[i], &size)
                separators.append(frozenset(fixed.labels.at(nodes, size)))
        finally:
            lib.chordal_tree_free(tree)
        return separators

    @staticmethod
    def from_numpy(matrix, nodes=None):
        """Make a graph from an adjacency matrix.

        Parameters
        ----------
        matrix : array-like of shape (n_nodes, n_nodes)
            It must be symmetric. Whatever is not zero is an edge, except on the diagonal.
        nodes : iterable of hashable, optional
            The names of its rows. By default they are a DataFrame's own, or 0, 1, ...

        Returns
        -------
        Graph
            With the nodes in that order.

        Raises
        ------
        InputError
            If the matrix is not square and symmetric, or the names do not match it.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.from_numpy([[0, 1, 0], [1, 0, 1], [0, 1, 0]], "abc").edges
        [('a', 'b'), ('b', 'c')]
        """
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
        """Convert the graph to an adjacency matrix.

        Parameters
        ----------
        dtype : data-type, default bool
            The type of its cells.

        Returns
        -------
        numpy.ndarray
            Of shape (n_nodes, n_nodes), in node order.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b")]).to_numpy(int)
        array([[0, 1],
               [1, 0]])
        """
        cdef Rows rows = self.rows
        words = words_of(lib.chordal_graph_rows(rows.graph), rows.graph)
        bits = np.unpackbits(words.view(np.uint8), axis=1, count=len(words), bitorder="little")
        return bits.astype(dtype)

    @staticmethod
    def from_networkx(graph):
        """Make a graph from a networkx or igraph one. Attributes are left behind.

        Parameters
        ----------
        graph : networkx.Graph or igraph.Graph
            It must be undirected.

        Returns
        -------
        Graph
            With the nodes in the same order.

        Raises
        ------
        InputError
            If it is directed, or is no such graph.

        Examples
        --------
        >>> import networkx as nx
        >>> from chordal import Graph
        >>> Graph.from_networkx(nx.path_graph(3)).edges
        [(0, 1), (1, 2)]
        """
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
        """Convert the graph to a networkx one.

        Returns
        -------
        networkx.Graph
            With the nodes in the same order, and without the permanent marks.

        Examples
        --------
        >>> from chordal import Graph
        >>> list(Graph([("a", "b")]).to_networkx().edges)
        [('a', 'b')]
        """
        graph = optional_module("networkx", "to_networkx").Graph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges)
        return graph

    @staticmethod
    def from_graph6(text):
        """Make a graph from one line of nauty's graph6 or sparse6 format.

        Parameters
        ----------
        text : str or bytes
            The line, with or without its header and line end.

        Returns
        -------
        Graph
            On the nodes 0, 1, ...

        Raises
        ------
        InputError
            If the line is malformed or cut short.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph.from_graph6("Bg").edges
        [(0, 1), (1, 2)]
        """
        if isinstance(text, str):
            text = text.encode(errors="replace")
        if not isinstance(text, (bytes, bytearray)):
            raise InputError(f"graph6 is str or bytes, not {type(text).__name__}")
        return numbered_graph(decoded_rows(bytes(text).removeprefix(b"\xef\xbb\xbf").strip()))

    def to_graph6(self):
        """Encode the graph in nauty's graph6 format.

        Returns
        -------
        str
            It keeps the order of the nodes, but not their labels.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).to_graph6()
        'Bg'
        """
        return encoded(self.rows.graph, False).decode()

    def to_sparse6(self):
        """Encode the graph in nauty's sparse6 format, which is shorter if edges are few.

        Returns
        -------
        str
            It keeps the order of the nodes, but not their labels.

        Examples
        --------
        >>> from chordal import Graph
        >>> Graph([("a", "b"), ("b", "c")]).to_sparse6()
        ':Bd'
        """
        return encoded(self.rows.graph, True).decode()

    def copy(self):
        """Make an independent copy, which shares the matrix until either graph changes.

        Returns
        -------
        Graph
            With the same nodes, edges and permanent marks.

        Examples
        --------
        >>> from chordal import Graph
        >>> graph = Graph([("a", "b"), ("b", "c")])
        >>> graph.copy().remove_edge("a", "b")
        >>> graph.has_edge("a", "b")
        True
        """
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
        cdef int u, i
        for u in range(in_b.count):
            PyErr_CheckSignals()
            if in_b.items[u] < 0:
                return False
            for i in range(lib.chordal_graph_neighbours(a.rows.graph, u, found.items)):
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


# Families make millions of small graphs, whose labels would cost more than their edges.
cdef list SMALL_NUMBERINGS = [Labels(range(count)) for count in range(33)]


cdef Labels numbered_labels(int count):
    return SMALL_NUMBERINGS[count] if count < len(SMALL_NUMBERINGS) else Labels(range(count))


cdef Graph numbered_graph(Rows rows):
    return graph_of(rows, numbered_labels(lib.chordal_graph_nodes(rows.graph)))


cdef int check_chordal(Graph graph, lib.chordal_status status) except -1:
    """Like check(), and gives the cycle that keeps the graph from being chordal."""
    if status == lib.CHORDAL_NOT_CHORDAL:
        raise NotChordalError(graph.chordless_cycle(), "triangulate(graph) makes it chordal.")
    return check(status)


cdef lib.chordal_tree *tree_of(Graph fixed) except NULL:
    """The caller frees it."""
    cdef lib.chordal_monitor monitor = monitor_for(None)
    cdef lib.chordal_tree *tree
    with nogil:
        status = lib.chordal_tree_new(fixed.rows.graph, &monitor, &tree)
    check_chordal(fixed, status)
    return tree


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
