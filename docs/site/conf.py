"""Sphinx's settings. `build.py` gathers the sources that they apply to."""

from typing import Any

import chordal

project = "chordal"
release = chordal.__version__
author = "The chordal maintainers"

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
default_role = "py:obj"
myst_heading_anchors = 3
highlight_language = "none"
smartquotes = False  # it would turn the command's flags into dashes

autosummary_generate = False
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_show_class_members = False
maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "chordal"
html_show_copyright = False
html_copy_source = False


def _is_foreign(app: Any, what: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """Leaves out what comes from tuple, Mapping and Exception, and fields, which have a table."""
    foreign = {"count", "index", "get", "items", "keys", "values"}
    foreign |= {"add_note", "with_traceback", "args", "ctype", *chordal.Significance._fields}
    return skip or name in foreign


def _without_private_constructor(
    app: Any, what: str, name: str, member: Any, *_: Any
) -> tuple[str, None] | None:
    """A class that describes no parameters is one that users get, and do not make."""
    if what != "class" or issubclass(member, BaseException):
        return None
    is_returned = "Parameters\n" not in member.__doc__
    return ("", None) if is_returned else None


def setup(app: Any) -> None:
    app.connect("autodoc-process-signature", _without_private_constructor, priority=0)
    app.connect("autodoc-skip-member", _is_foreign)
