"""Options that many public functions take, stated once and shown by each.

Their types are a `TypedDict`, which type checkers read from ``**options: Unpack[...]``. Their
defaults and descriptions are a text of numpydoc entries, which `spelled_out` reads.
"""

import ast
import functools
import inspect
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

if TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:

    class Unpack:
        """Python 3.10 has none. This one leaves the `TypedDict` itself as the annotation."""

        def __class_getitem__(cls, options: type) -> type:
            return options


_Public = TypeVar("_Public", bound=Callable[..., Any])
_PARAMETERS = re.compile(r"(?<=Parameters\n----------\n).*?(?=\n\n)", re.DOTALL)


def _entries(text: str) -> dict[str, str]:
    """Each numpydoc entry, under every name that it describes."""
    found = re.findall(r"^\S.*(?:\n .*)*", text, re.MULTILINE)
    return {name: entry for entry in found for name in entry.partition(" : ")[0].split(", ")}


def defaults_in(text: str) -> dict[str, Any]:
    """An option that is only said to be optional defaults to None."""
    stated = {name: re.match(r".*, default (.+)", entry) for name, entry in _entries(text).items()}
    return {name: found and ast.literal_eval(found[1]) for name, found in stated.items()}


def split_off(options: Mapping[str, Any], keywords: type) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those that a `TypedDict` names, and the rest."""
    named = {name: value for name, value in options.items() if name in keywords.__annotations__}
    return named, {name: value for name, value in options.items() if name not in named}


def _with_named_keywords(function: Callable[..., Any], text: str) -> Callable[..., Any]:
    signature = inspect.signature(function)
    *parameters, last = signature.parameters.values()
    if last.kind is not last.VAR_KEYWORD:
        return function
    types = last.annotation.__annotations__
    parameters += [
        inspect.Parameter(name, last.KEYWORD_ONLY, default=default, annotation=types[name])
        for name, default in defaults_in(text).items()
        if name in types
    ]
    names = {parameter.name for parameter in parameters}

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        if unknown := keywords.keys() - names:
            raise TypeError(
                f"{function.__qualname__}() got an unexpected keyword argument {min(unknown)!r}"
            )
        return function(*arguments, **keywords)

    checked.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    checked.__annotations__ = {p.name: p.annotation for p in parameters if p.name != "self"}
    checked.__annotations__["return"] = signature.return_annotation
    return checked


def _completed(docstring: str, names: list[str], text: str) -> str:
    docstring = inspect.cleandoc(docstring) + "\n"
    if not _PARAMETERS.search(docstring):
        first_heading = re.compile(r"^(?=.+\n-+$)", re.MULTILINE)
        docstring = first_heading.sub("Parameters\n----------\n\n\n", docstring, count=1)

    def all_entries(own: re.Match[str]) -> str:
        entries = _entries(text) | _entries(own[0])
        return "\n".join(dict.fromkeys(entries[name] for name in names))

    return _PARAMETERS.sub(all_entries, docstring, count=1)


def spelled_out(*texts: str) -> Callable[[_Public], _Public]:
    """Name each of a function's or a class's ``**options`` in its signature, and refuse others.

    Its docstring gets the entry of each parameter that it does not describe itself.
    """
    text = "\n".join(texts)

    def decorate(public: Any) -> Any:
        if not isinstance(public, type):
            public = _with_named_keywords(public, text)
        elif "__init__" in vars(public):
            cast(Any, public).__init__ = _with_named_keywords(vars(public)["__init__"], text)
        if public.__doc__:  # python -OO has none
            names = list(inspect.signature(public).parameters)
            public.__doc__ = _completed(public.__doc__, names, text)
        return public

    return decorate
