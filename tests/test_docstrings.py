"""Every public name has a valid numpydoc docstring, with an example that runs anywhere."""

import ast
import dataclasses
import doctest
import inspect
import re

import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import chordal

# A summary may follow the opening quotes, and needs no second paragraph and no "See Also".
STYLE_NOT_FOLLOWED = {"GL01", "ES01", "SA01"}
# Users get these from the package and do not make them, so their fields are attributes.
ONLY_RETURNED = {
    *("Column", "Confidence", "Counterexample", "Density", "Distribution", "Explanation"),
    "DecomposeProgress",
    *("JunctionTree", "Normal", "Progress", "Report", "Result", "Significance", "VerifyProgress"),
}


def is_function_or_property(member):
    return inspect.isroutine(member) or hasattr(member, "__get__")


def public_names():
    for module in chordal, chordal.families:
        for name in module.__all__:
            if inspect.ismodule(found := getattr(module, name)):
                continue
            yield f"{module.__name__}.{name}", found
            ours = [c for c in getattr(found, "__mro__", ()) if c.__module__.startswith("chordal")]
            for member in dict.fromkeys(n for c in ours for n in vars(c) if n[0] != "_"):
                is_field = member in getattr(found, "_fields", ())
                if is_function_or_property(getattr(found, member)) and not is_field:
                    yield f"{module.__name__}.{name}.{member}", getattr(found, member)


PUBLIC = dict(public_names())
each_name = pytest.mark.parametrize("name", PUBLIC)


def sections(name):
    return NumpyDocString(inspect.getdoc(PUBLIC[name]))


def parameters(name):
    item = PUBLIC[name]
    inherits_from_builtin = inspect.isclass(item) and "__init__" not in vars(item)
    if not callable(item) or (inherits_from_builtin and issubclass(item, Exception)):
        return {}
    return inspect.signature(item).parameters


@each_name
def test_numpydoc_accepts_it(name):
    excused = STYLE_NOT_FOLLOWED | ({"PR01"} if name.split(".")[-1] in ONLY_RETURNED else set())
    assert [error for error in validate(name)["errors"] if error[0] not in excused] == []


@each_name
def test_the_signature_shows_every_option_and_the_defaults_agree(name):
    actual = parameters(name)
    if not name.endswith(".set_params"):
        assert all(p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in actual.values())
    for entry in sections(name)["Parameters"]:
        for each in (n for n in entry.name.split(", ") if n[0] != "*"):
            default = actual[each].default
            if stated := re.search(r"default (.+)$", entry.type):
                assert default == (bool if stated[1] == "bool" else ast.literal_eval(stated[1]))
            else:
                may_be_left_out = entry.type.endswith("optional") or entry.type == "None"
                assert may_be_left_out == (default is not inspect.Parameter.empty), each


@pytest.mark.parametrize(
    "name", [n for n, item in PUBLIC.items() if dataclasses.is_dataclass(item)]
)
def test_every_field_is_described(name):
    described = {n for entry in sections(name)["Attributes"] for n in entry.name.split(", ")}
    assert {f.name for f in dataclasses.fields(PUBLIC[name]) if f.name[0] != "_"} <= described


@each_name
@pytest.mark.filterwarnings("ignore::chordal.ChordalWarning")
def test_the_example_runs_by_itself(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert (failed, tried > 1) == (0, True)
