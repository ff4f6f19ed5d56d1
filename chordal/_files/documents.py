"""JSON files that say what they are, have a format version, and show if they were damaged."""

import itertools
import json
import zlib
from collections.abc import Collection
from typing import Any

from chordal._checks import stored_version
from chordal._errors import InputError
from chordal._files.io import FilePath, read_bytes, write_atomically
from chordal._files.text import decode

_MOST_DOUBTFUL = 8
_PLACEHOLDER = "\0number\0"


def _canonical(body: dict[str, Any]) -> str:
    """The checksum is of this and not of the file, so that a file may be reformatted."""
    return json.dumps(body, sort_keys=True, separators=(",", ":"))


def write_document(path: FilePath, kind: str, version: int, body: dict[str, Any]) -> None:
    document = {"format": f"chordal {kind}", "version": version, **body}
    checksum = zlib.crc32(_canonical(document).encode())
    write_atomically(path, json.dumps(document | {"crc32": checksum}, allow_nan=False) + "\n")


def _as_written(
    document: dict[str, Any], checksum: Any, floats: Collection[str], either: Collection[str]
) -> dict[str, Any] | None:
    """JSON has one kind of number, so other programs write 2 for 2.0. This finds the spelling that
    has the checksum, if there is one."""
    doubtful: list[int] = []

    def marked(value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {k: marked(value[k], key if k[:1] == "$" else k) for k in sorted(value)}
        if isinstance(value, list):
            return [marked(item, key) for item in value]
        if type(value) is not int or abs(value) > 1e308:
            return value
        if key in either and len(doubtful) < _MOST_DOUBTFUL:
            doubtful.append(value)
            return _PLACEHOLDER
        return float(value) if key in floats else value

    first, *rest = _canonical(marked(document, "")).split(json.dumps(_PLACEHOLDER))
    for numbers in itertools.product(*((number, float(number)) for number in doubtful)):
        text = first + "".join(f"{n!r}{after}" for n, after in zip(numbers, rest, strict=False))
        if zlib.crc32(text.encode()) == checksum:
            return dict(json.loads(text))
    return None


def read_document(
    path: FilePath, kind: str, newest: int, floats: Collection[str], either: Collection[str]
) -> dict[str, Any]:
    """To be called within `reading(path)`.

    Numbers under the keys in `floats` are written as floats, and those under `either` may be.
    """
    text = decode(read_bytes(path), remedy=f"this is not a {kind}, or it is damaged")
    try:
        document = json.loads(
            text, parse_int=lambda digits: -0.0 if digits == "-0" else int(digits)
        )
        if not isinstance(document, dict) or document.get("format") != f"chordal {kind}":
            raise InputError(f"this is not a chordal {kind}")
        stored_version(f"the {kind}", document.get("version"), newest)
        checksum = document.pop("crc32", None)
        if checksum != zlib.crc32(_canonical(document).encode()):
            document = _as_written(document, checksum, floats, either)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a {kind}, or it is damaged or truncated ({error})") from None
    if document is None:
        raise InputError(f"the {kind} is damaged: its checksum does not match")
    return dict(document)
