"""Options that are stated once act as if each function had named them."""

import inspect
import subprocess
import sys
import typing

import pytest

import chordal
from chordal._learners.options import RunKeywords
from chordal._tables.options import TableKeywords
from chordal._verify.reach import digest_of_reach

ROWS = {"a": [0.5, 1.5, 2.0, 4.0], "b": [1.0, 3.0, 2.5, 0.0]}


@pytest.mark.parametrize(
    ("function", "keywords"), [(chordal.learn, TableKeywords), (chordal.Robust, RunKeywords)]
)
def test_the_signature_has_what_type_checkers_see(function, keywords):
    shown = inspect.signature(function).parameters
    assert {name: shown[name].annotation for name in keywords.__annotations__} == (
        keywords.__annotations__
    )
    assert {shown[name].kind for name in keywords.__annotations__} == {
        inspect.Parameter.KEYWORD_ONLY
    }


def test_defaults_and_hints_are_shown():
    shown = inspect.signature(chordal.learn).parameters
    defaults = [shown[name].default for name in ("transform", "missing", "sep", "skip_lines")]
    assert defaults == [True, "keep", None, ()]
    assert typing.get_type_hints(chordal.learn)["sep"] == str | None


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (chordal.learn, "seperator"),
        (chordal.fit, "ordinal"),
        (chordal.read_table, "discrete"),
        (chordal.GaussianTest, "transform"),
        (chordal.Splitting, "workers"),
    ],
)
def test_an_option_of_another_function_is_refused(function, name):
    with pytest.raises(TypeError, match=f"{function.__name__}.*unexpected keyword.*'{name}'"):
        function(ROWS, **{name: None})


def test_a_description_of_its_own_goes_before_the_shared_one():
    assert "Acts as a `max_width`" in chordal.Stepwise.__doc__
    assert "The most nodes that a question" not in chordal.Stepwise.__doc__
    assert "The most nodes that a question" in chordal.Recovery.__doc__


def test_a_learner_that_calls_learn_can_be_told_from_others():
    def uses(function):
        return lambda oracle: function(oracle).graph

    digests = {digest_of_reach(uses(function)) for function in (chordal.learn, chordal.fit)}
    assert len(digests - {None}) == 2


def test_they_work_without_docstrings():
    code = "import chordal; print(chordal.Splitting(max_tests=3))"
    printed = subprocess.check_output([sys.executable, "-B", "-OO", "-c", code], text=True)
    assert printed == "Splitting(strategy='frugal', max_tests=3)\n"
