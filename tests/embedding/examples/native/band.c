/* An oracle for Python to load: each node is adjacent to those up to *context places away.
 *
 *     cc -shared -fPIC band.c -o band.so
 */
int band(void *context, int x, int y, const int *given, int size) {
    int reach = *(const int *)context, low = x < y ? x : y, high = x < y ? y : x, run = 0;
    for (int i = 0; i < size; i++) {
        if (given[i] < low || given[i] > high) continue;
        run = run && given[i] == given[i - 1] + 1 ? run + 1 : 1;
        if (run == reach) return 1;
    }
    return 0;
}
