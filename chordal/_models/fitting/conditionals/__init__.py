"""One node given its parents. Each kind accumulates sums over rows, which merge by adding, and
estimates its table from them. `csrc/model/network.c` scores and draws."""
