"""Fitting on several threads."""

import threading

import numpy as np
import pytest
from messy_tables import mixed_table

from chordal import fit
from chordal._models.fitting.watch import Watch
from chordal._tables.threads import for_each, in_order, reading_on, reading_workers

pytestmark = pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")


@pytest.mark.parametrize("workers", [1, 3])
def test_results_and_errors_come_in_order(workers):
    def halved(number):
        if number in (30, 31):
            raise ValueError(number)
        return number / 2

    assert list(in_order(halved, range(30), workers)) == [n / 2 for n in range(30)]
    with pytest.raises(ValueError, match="30"):
        list(in_order(halved, range(99), workers))


def test_a_worker_starts_no_workers_and_keeps_numpys_settings():
    with reading_on(3), np.errstate(divide="raise"):
        found = for_each(lambda _: (reading_workers(), np.geterr()["divide"]), range(4), 10**6)
        assert reading_workers() == 3
    assert found == [(1, "raise")] * 4


def test_a_fit_goes_on_after_an_error_among_its_workers():
    watch, has_begun = Watch(None, None, 2), threading.Event()

    def work(is_faulty):
        if is_faulty:
            has_begun.wait()
            raise ValueError("too large")
        has_begun.set()
        while not watch.is_over:
            pass

    with pytest.raises(ValueError, match="too large"):
        watch.each(work, [True, False])
    assert not watch.is_over
    assert watch.each(abs, [-1, 2]) == [1, 2]


@pytest.mark.parametrize("rows", [500, pytest.param(180_000, marks=pytest.mark.slow)])
def test_a_mixed_model_is_the_same_on_any_workers(rows):
    table = mixed_table(12, rows, seed=1, categories=0.3)[1]
    numbers = table.select_dtypes(float).columns
    table[numbers[0]], table[numbers[1]] = np.exp(table[numbers[0]]), table[numbers[1]].round(1)
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.02)
    one, two = (fit(table, components=1, curves=False, workers=workers) for workers in (1, 2))
    assert (one.graph_, one.log_likelihood_) == (two.graph_, two.log_likelihood_)
    assert one.sample(50, 0).equals(two.sample(50, 0))
