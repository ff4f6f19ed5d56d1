"""Labels as the names that a file can hold."""

import re
from collections.abc import Callable, Hashable, Iterable

from chordal._errors import InputError

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def distinct_names(
    labels: Iterable[Hashable], spell: Callable[[Hashable], str] = str
) -> dict[Hashable, str]:
    """Each label's name. Two labels that would be written alike are refused."""
    owners: dict[str, Hashable] = {}
    for label in labels:
        name = spell(label)
        if name in owners:
            raise InputError(f"{owners[name]!r} and {label!r} would both be written as {name}")
        owners[name] = label
    return {label: name for name, label in owners.items()}


def xml_safe(label: object) -> str:
    """Spells out the control characters that XML cannot hold even as entities."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], str(label))
