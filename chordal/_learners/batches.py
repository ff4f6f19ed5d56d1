"""Having a Python function answer a batch of questions side by side, just before they are asked."""

import contextlib
from collections.abc import Hashable, Iterator
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import Any

from chordal import _core
from chordal._executors import ExecutorLostError, submit, waiting_for
from chordal._oracles.basic import FunctionOracle
from chordal._oracles.function_test import FunctionTest, Question, labelled, read_figures


class Batches:
    """`handle` is the oracle to run on. It finds the answers that `prefetch` has left."""

    def __init__(self, oracle: FunctionOracle | FunctionTest, executor: Executor) -> None:
        self._function, self._nodes, self._executor = oracle._function, oracle.nodes, executor
        self._test = oracle._handle if isinstance(oracle, FunctionTest) else None
        self._yes_or_no: dict[tuple[Hashable, ...], int] = {}
        self.handle: _core.OracleHandle = self._test or _core.function_oracle(
            lambda *asked: self._yes_or_no.pop(asked), self._nodes
        )

    def _keep(self, question: Question, future: Future[Any]) -> None:
        asked = labelled(question, self._nodes)
        if self._test is None:
            self._yes_or_no[asked] = _core.yes_or_no(future.result(), *asked[:2])
        else:
            self._test.remember(*question, read_figures(future.result(), *asked))

    def _keep_if_sound(self, question: Question, future: Future[Any]) -> None:
        with contextlib.suppress(Exception):
            if not future.cancelled() and future.exception() is None:
                self._keep(question, future)

    def prefetch(self, questions: list[Question]) -> Iterator[int]:
        """Answers are taken in order, so the error that comes through is the first question's."""
        waiting: dict[Question, Future[Any]] = {}
        try:
            for question in questions:
                if self._test is None or not self._test.knows(*question):
                    waiting[question] = submit(
                        self._executor, self._function, *labelled(question, self._nodes)
                    )
            for question, future in list(waiting.items()):
                for _ in waiting_for(future, self._executor):
                    yield len(questions) - len(waiting)
                self._keep(question, future)
                del waiting[question]
                yield len(questions) - len(waiting)
        except ExecutorLostError:
            raise
        except Exception:
            # A second run must not start while answers that it needs are still on their way.
            wait([future for future in waiting.values() if not future.cancel()])
            raise
        finally:
            for question, future in waiting.items():
                if not future.cancel():
                    future.add_done_callback(partial(self._keep_if_sound, question))
