"""JSON files that say what they are, have a format version, and show if they were damaged."""

import json
import zlib
from typing import Any

from chordal._checks import stored_version
from chordal._errors import InputError
from chordal._files.io import FilePath, decode, read_bytes, write_atomically


def _checksum(body: dict[str, Any]) -> int:
    """Of the values and not the text, so that a file may be reformatted."""
    return zlib.crc32(json.dumps(body, sort_keys=True, separators=(",", ":")).encode())


def write_document(path: FilePath, kind: str, version: int, body: dict[str, Any]) -> None:
    document = {"format": f"chordal {kind}", "version": version, **body}
    text = json.dumps(document | {"crc32": _checksum(document)}, allow_nan=False)
    write_atomically(path, text + "\n")


def read_document(path: FilePath, kind: str, newest: int) -> dict[str, Any]:
    """To be called within `reading(path)`."""
    text = decode(read_bytes(path), remedy=f"this is not a {kind}, or it is damaged")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a {kind}, or it is damaged or truncated ({error})") from None
    if not isinstance(document, dict) or document.get("format") != f"chordal {kind}":
        raise InputError(f"this is not a chordal {kind}")
    stored_version(f"the {kind}", document.get("version"), newest)
    if document.pop("crc32", None) != _checksum(document):
        raise InputError(f"the {kind} is damaged: its checksum does not match")
    return document
