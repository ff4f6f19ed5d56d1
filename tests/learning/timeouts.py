"""What lets a test of a timeout pass on a busy machine, and still demand that work was done."""

# Tried in turn, until a run gets as far as the test needs.
TIMEOUTS = [0.05 * 2**doublings for doublings in range(10)]

# Runs read a coarse clock, which lags by up to 10 ms.
CLOCK_TICK = 0.02
