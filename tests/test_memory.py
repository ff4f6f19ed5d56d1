"""The tests' own measure of memory sees a block that is gone by the end."""

import time

import pytest
from memory import peak_growth_mb, sampled_growth_mb


@pytest.mark.parametrize("measure", [peak_growth_mb, sampled_growth_mb])
def test_a_passing_peak_is_seen(measure):
    def hold_200_mb():
        block = b"x" * (200 << 20)
        time.sleep(0.3)
        return len(block)

    growth, size = measure(hold_200_mb)
    assert size == 200 << 20
    assert 150 < growth < 250
