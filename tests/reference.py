"""The algorithms in plain Python, on dictionaries of sets, to compare the C against."""

from itertools import combinations


def adjacency(graph):
    return {v: set(graph.neighbors(v)) for v in graph.nodes}


def edge_set(adjacent):
    return {frozenset((u, v)) for u in adjacent for v in adjacent[u]}


def reachable(adjacent, start, blocked):
    seen, stack = {start}, [start]
    while stack:
        for v in adjacent[stack.pop()]:
            if v not in seen and v not in blocked:
                seen.add(v)
                stack.append(v)
    return seen


def separation(adjacent):
    def independent(x, y, given):
        seen, stack = {x, *given}, [x]
        while stack:
            neighbours = adjacent[stack.pop()]
            if y in neighbours:
                return False
            fresh = neighbours - seen
            seen |= fresh
            stack.extend(fresh)
        return True

    return independent


def is_complete(adjacent, nodes):
    return all(v in adjacent[u] for u, v in combinations(nodes, 2))


def complete_subsets(adjacent, pool, size):
    if size == 0:
        yield ()
        return
    for i, v in enumerate(pool):
        rest = [u for u in pool[i + 1 :] if u in adjacent[v]]
        for tail in complete_subsets(adjacent, rest, size - 1):
            yield v, *tail


def is_chordal(adjacent):
    left = set(adjacent)
    while left:
        simplicial = {v for v in left if is_complete(adjacent, adjacent[v] & left)}
        if not simplicial:
            return False
        left -= simplicial
    return True


def is_chordal_imap(hidden, learned):
    return all(hidden[v] <= learned[v] for v in hidden) and is_chordal(learned)


def is_minimal_imap(hidden, learned):
    return is_chordal_imap(hidden, learned) and not any(
        is_complete(learned, learned[u] & learned[v])
        for u in hidden
        for v in learned[u] - hidden[u]
    )


class _Learning:
    def __init__(self, nodes, independent):
        self.nodes = list(nodes)
        self.graph = {v: set(nodes) - {v} for v in nodes}
        self.permanent = {v: set() for v in nodes}
        self.independent = independent
        self.tests = 0

    def ask(self, x, y, given):
        self.tests += 1
        return self.independent(x, y, frozenset(given))

    def ordered(self, nodes):
        return [v for v in self.nodes if v in nodes]

    def open_edges(self, nodes):
        for x, y in combinations(nodes, 2):
            if y in self.graph[x] and y not in self.permanent[x]:
                yield x, y

    def remove(self, x, y):
        self.graph[x].discard(y)
        self.graph[y].discard(x)

    def fix(self, nodes):
        for v in nodes:
            self.permanent[v] |= set(nodes) - {v}

    def sweep(self, given):
        for u, v in self.open_edges([v for v in self.nodes if v not in given]):
            if self.ask(u, v, given):
                self.remove(u, v)


def figure_1(nodes, independent, with_figure_2):
    """Returns the graph and the number of tests."""
    run = _Learning(nodes, independent)
    run.sweep(())
    for x, y in run.open_edges(run.nodes):
        if any(run.ask(x, y, [z]) for z in run.nodes if z not in (x, y)):
            run.remove(x, y)
    order = 2
    while any(run.open_edges(run.nodes)):
        for x, y in run.open_edges(run.nodes):
            pool = run.ordered(min(run.graph[x] - {y}, run.graph[y] - {x}, key=len))
            given = None
            for given in complete_subsets(run.graph, pool, order):
                if run.ask(x, y, given):
                    run.remove(x, y)
                    if with_figure_2:
                        run.sweep(given)
                    run.fix(given)
                    break
            if given is None:
                run.fix([x, y])
        order += 1
    return run.graph, run.tests


def _divide(run, piece, x, y, given):
    outside = set(run.nodes) - set(piece) | set(given)
    parts = [reachable(run.permanent, x, outside), reachable(run.permanent, y, outside)]
    for z in piece:
        if z in given or any(z in part for part in parts):
            continue
        unit = reachable(run.permanent, z, outside)
        for part in parts:
            if not run.ask(run.ordered(part)[0], z, given):
                part |= unit
                break
        else:
            parts.append(unit)
    run.fix(given)
    for first, second in combinations(parts, 2):
        for u in first:
            for v in second:
                run.remove(u, v)
    return [run.ordered(part | set(given)) for part in parts]


def figure_3(nodes, independent):
    """For exact oracles. Returns the graph and the number of tests."""
    run = _Learning(nodes, independent)
    queue = [(run.nodes, 0)]
    while queue:
        piece, order = queue.pop()
        if len(piece) <= order + 1:
            continue
        separations = (
            (x, y, given)
            for x, y in run.open_edges(piece)
            for given in combinations([v for v in piece if v not in (x, y)], order)
            if run.ask(x, y, given)
        )
        if found := next(separations, None):
            queue += [(part, order) for part in _divide(run, piece, *found)]
        else:
            queue.append((piece, order + 1))
    return run.graph, run.tests
