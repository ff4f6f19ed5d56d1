# Oracles that have p-values. A question is two ascending positions and a tuple of the given ones.

cdef class TestHandle(OracleHandle):
    def test(self, x, y, given):
        (a,), (b,), positions = self.labels.disjoint((x,), (y,), given)
        cdef Ints z = ints_from(positions)
        cdef int first = a, second = b
        cdef lib.chordal_test test
        with nogil:
            status = lib.chordal_oracle_test(self.oracle, first, second, z.items, z.count, &test)
        self.check(status)
        return figures_of(test)


@cython.final
cdef class FunctionTestHandle(TestHandle):
    def knows(self, int x, int y, given):
        cdef Ints z = ints_from(given)
        cdef lib.chordal_test test
        return chordal_test_recall(self.oracle, x, y, z.items, z.count, &test)

    def remember(self, int x, int y, given, figures):
        if not (0 <= x < y < len(self.labels) and len(given) < len(self.labels)):
            raise InputError("a stored answer is about unknown nodes")
        cdef Ints z = ints_from(given)
        check(chordal_test_remember(self.oracle, x, y, z.items, z.count, test_from(figures)))

    def answers(self):
        """The arguments of `remember` for all that it knows."""
        cdef Ints z = Ints(len(self.labels))
        cdef stored_answer a
        found = []
        while chordal_test_answer(self.oracle, len(found), &a, z.items):
            found.append((a.x, a.y, tuple(list_from(z.items, a.size)), figures_of(a.test)))
        return found


cdef lib.chordal_test test_from(object figures):
    cdef lib.chordal_test test
    test.statistic, test.df, test.p_value = figures
    return test


cdef tuple figures_of(lib.chordal_test test):
    return test.statistic, test.df, test.p_value


cdef int call_test(
        void *function, int x, int y, const int *given, int size, lib.chordal_test *test
) except -1 with gil:
    try:
        test[0] = test_from((<object>function)(x, y, tuple(list_from(given, size))))
    except StopRun:
        return lib.CHORDAL_STOP
    return lib.CHORDAL_CONTINUE


def function_test(function, nodes, double alpha):
    """`function` takes a question, and returns the three figures."""
    cdef FunctionTestHandle handle = native_test(
        <uintptr_t>call_test, <uintptr_t><void *>function, nodes, alpha, function)
    handle.calls_python = True
    return handle


def native_test(uintptr_t function, uintptr_t context, nodes, double alpha, owners):
    cdef FunctionTestHandle handle = FunctionTestHandle()
    handle.labels = Labels(nodes)
    handle.function = owners
    check(lib.chordal_oracle_from_test(
        len(handle.labels), <lib.chordal_test_fn>function, <void *>context, alpha, &handle.oracle))
    return handle
