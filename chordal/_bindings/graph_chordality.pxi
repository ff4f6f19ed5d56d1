cdef class GraphChordality(GraphSubsets):
    """The part of a `Graph` that tests for chordality, or needs it."""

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
