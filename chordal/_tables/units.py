"""Converting between the units that tables commonly have."""

from typing import Any

DATE, SHARE = "seconds since 1970", "shares of 1"
DATE_UNITS = (DATE, "a spreadsheet's days since 1900", "milliseconds since 1970")
DAY = 86_400

_SIZES: list[dict[str, float]] = [
    {"kg": 1, "g": 1e-3, "mg": 1e-6, "μg": 1e-9, "t": 1e3}
    | {"lb": 0.45359237, "lbs": 0.45359237, "oz": 0.45359237 / 16},
    {"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "μm": 1e-6, "nm": 1e-9}
    | {"in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344},
    {"l": 1, "L": 1, "cl": 1e-2, "cL": 1e-2, "ml": 1e-3, "mL": 1e-3},
    {"s": 1, "ms": 1e-3, "min": 60, "h": 3600, "hours": 3600, "days": DAY, "weeks": 7 * DAY},
    {"km/h": 1, "m/s": 3.6, "mph": 1.609344},
    {"kB": 1, "MB": 1e3, "GB": 1e6, "TB": 1e9},
    {"°C": 1, "°F": 5 / 9},
    {SHARE: 1, "%": 0.01},
    dict(zip(DATE_UNITS, (1, DAY, 1e-3), strict=True)),
]
"""Each has the units of one dimension, by their sizes in the first."""
_ZEROS = {"°F": 32, DATE_UNITS[1]: 25_569}
"""What a unit reads where the first of its dimension reads 0."""


def convert(number: Any, unit: str, wanted: str) -> Any:
    """None if the two do not measure the same thing. It takes an array too."""
    if unit == wanted:
        return number
    for sizes in _SIZES:
        if unit in sizes and wanted in sizes:
            ratio = sizes[unit] / sizes[wanted]
            return (number - _ZEROS.get(unit, 0)) * ratio + _ZEROS.get(wanted, 0)
    return None
