"""Reading millions of numbers without an object for each."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

SPACE = r"[^\S\n]"
INDENT = r"(?:[^\S\n]|\ufeff)*"
_DIGITS_ONLY = bytes(byte if chr(byte) in "0123456789" else ord(" ") for byte in range(256))


def integers_in(text: str) -> NDArray[np.int64]:
    """Each run of digits. One that is too long becomes the largest integer."""
    digits = text.encode("ascii", "replace").translate(_DIGITS_ONLY).strip()
    return np.fromstring(digits, np.int64, sep=" ") if digits else np.empty(0, np.int64)


def lines_like(pattern: str, text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """The number and the stripped text of each line that starts with the pattern."""
    number, counted = 1, 0
    for match in re.compile(rf"^(?={pattern}).*", re.M).finditer(text, start):
        number += text.count("\n", counted, match.start())
        counted = match.start()
        yield number, match[0].strip().lstrip("\ufeff")


def first_line_unlike(pattern: str, text: str) -> tuple[int, str] | None:
    """Of those that are not blank."""
    return next(lines_like(rf"(?!{INDENT}(?:{pattern})?{SPACE}*$)", text), None)


def without_lines(start: str, text: str, count: int = 0) -> str:
    """Blanks the lines that start so, which keeps the numbers of the others."""
    return re.sub(rf"^{INDENT}(?:{start}).*", "", text, count=count, flags=re.M)


def filled_line(text: str, index: int) -> tuple[int, str]:
    """One of the lines that are not blank, or the last if there are fewer."""
    found = 1, ""
    for at, found in enumerate(lines_like(rf"{INDENT}[^\s\ufeff]", text)):  # noqa: B007
        if at == index:
            break
    return found
