@cython.no_gc_clear
cdef class OracleHandle:
    """A C oracle, its labels, and whatever it needs kept alive."""
    cdef lib.chordal_oracle *oracle
    cdef readonly Labels labels
    cdef object function
    cdef readonly bint calls_python

    def __dealloc__(self):
        lib.chordal_oracle_free(self.oracle)

    cdef int check(self, lib.chordal_status status) except -1:
        """Like check(), and names the nodes behind a test that failed."""
        if status not in (lib.CHORDAL_SINGULAR, lib.CHORDAL_TOO_FEW_ROWS, lib.CHORDAL_BAD_P_VALUE):
            return check(status)
        cdef Ints found = Ints(len(self.labels))
        positions = list_from(found.items, lib.chordal_oracle_culprits(self.oracle, found.items))
        if status == lib.CHORDAL_BAD_P_VALUE:
            *given, x, y = [self.labels.listed[v] for v in positions]
            raise InputError(f"for {question_in_words(x, y, given)} the test gave a p-value that "
                             "is not from 0 to 1")
        names = brief([self.labels.listed[v] for v in sorted(positions)], most=20)
        if status == lib.CHORDAL_TOO_FEW_ROWS:
            raise InputError(f"there are too few rows for the columns {names}: "
                             f"a Gaussian test on them needs at least {len(positions) + 1}")
        if len(positions) == 1:
            raise InputError(f"the column {names} is constant, so it has no correlations")
        raise InputError(f"the data is singular: the columns {names} are linearly dependent; "
                         "leave one of them out")

    def independent(self, x, y, given):
        (a,), (b,), positions = self.labels.disjoint((x,), (y,), given)
        cdef Ints z = ints_from(positions)
        cdef int independent
        self.check(lib.chordal_oracle_ask(self.oracle, a, b, z.items, z.count, &independent))
        return independent != 0


def separation_oracle(Graph graph not None, bint shortcuts=True):
    cdef OracleHandle handle = OracleHandle()
    handle.labels = graph.labels
    if shortcuts:
        check(lib.chordal_oracle_from_graph(graph.rows.graph, &handle.oracle))
    else:
        check(chordal_separation_oracle(graph.rows.graph, False, &handle.oracle))
    return handle


def d_separation_oracle(arcs, nodes):
    cdef OracleHandle handle = OracleHandle()
    handle.labels = Labels(nodes, allow_repeats=True)
    cdef Ints ends = handle.labels.add_pairs(arcs)
    cdef Ints cycle = Ints(len(handle.labels))
    cdef int length
    status = lib.chordal_oracle_from_arcs(
        len(handle.labels), ends.items, ends.count // 2, cycle.items, &length, &handle.oracle)
    if status == lib.CHORDAL_DIRECTED_CYCLE:
        found = handle.labels.at(cycle.items, length)
        raise InputError(f"the arcs form a directed cycle: {brief(found + found[:1], ' -> ', 20)}")
    check(status)
    return handle


cpdef int yes_or_no(object answer, object x, object y) except -1:
    if answer is True or answer is False:
        return answer is True
    # A p-value or a forgotten return would otherwise pass for an answer.
    if isinstance(answer, (int, np.integer, np.bool_)) and answer in (0, 1):
        return int(answer)
    advice = "; for p-values there is FunctionTest" if isinstance(answer, float) else ""
    raise InputError(
        f"an oracle must return True or False, but for {x!r} and {y!r} it returned {answer!r}"
        f"{advice}"
    )


cdef int call_python(void *context, int x, int y, const int *given, int size) except -1 with gil:
    cdef OracleHandle handle = <OracleHandle>context
    cdef list labels = handle.labels.listed
    try:
        answer = handle.function(labels[x], labels[y], frozenset(handle.labels.at(given, size)))
    except StopRun:
        return lib.CHORDAL_STOP
    return yes_or_no(answer, labels[x], labels[y])


def function_oracle(function, nodes):
    cdef OracleHandle handle = OracleHandle()
    handle.labels = Labels(nodes)
    handle.function = function
    handle.calls_python = True
    check(lib.chordal_oracle_from_function(
        len(handle.labels), <lib.chordal_oracle_fn>call_python, <void *>handle, &handle.oracle))
    return handle


def asks_its_handle(oracle):
    """Whether an oracle's C side may answer for it. Refuses what is no oracle at all."""
    if not (hasattr(oracle, "independent") and hasattr(oracle, "nodes")):
        raise InputError(
            f"expected an oracle, not {type(oracle).__name__}: wrap a graph in SeparationOracle, "
            "a function in FunctionTest or FunctionOracle, or a table in MixedTest"
        )
    # A wrapper made with functools.wraps inherits the mark, and may give other answers.
    method = oracle.independent
    return hasattr(method, "asks_handle") and not hasattr(method, "__wrapped__") and (
        getattr(method, "__self__", None) is oracle)


def open_capsule(capsule):
    """The addresses of the function and the context."""
    cdef const char *name = PyCapsule_GetName(capsule)
    if not PyCapsule_IsValid(capsule, lib.CHORDAL_CAPSULE_NAME):
        found = None if name == NULL else name.decode("utf-8", "replace")
        raise InputError(
            f"the capsule must be named {lib.CHORDAL_CAPSULE_NAME.decode()!r}, not {found!r}"
        )
    cdef lib.chordal_capsule *held = <lib.chordal_capsule *>PyCapsule_GetPointer(capsule, name)
    if held.version != lib.CHORDAL_CAPSULE_VERSION:
        raise InputError(
            f"the capsule has version {held.version}, and this release of chordal takes version "
            f"{lib.CHORDAL_CAPSULE_VERSION}"
        )
    return <uintptr_t>held.function, <uintptr_t>held.context


def native_oracle(uintptr_t function, uintptr_t context, nodes, owners):
    cdef OracleHandle handle = OracleHandle()
    handle.labels = Labels(nodes)
    handle.function = owners
    check(lib.chordal_oracle_from_function(
        len(handle.labels), <lib.chordal_oracle_fn>function, <void *>context, &handle.oracle))
    return handle
