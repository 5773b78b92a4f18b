"""Reads a multimeter's display as people type it."""

import re

_READING = re.compile(r"[-+]?\s*(\d+[.,]?\d*|[.,]\d+)\s*(.*)", re.ASCII)
_UNITS: dict[str, dict[str, float]] = {
    "V": {"": 1, "v": 1, "vdc": 1, "volt": 1, "volts": 1, "mv": 0.001},
    "Hz": {"": 1, "hz": 1, "hertz": 1, "k": 1000, "khz": 1000},
    "%": {"": 1, "%": 1, "percent": 1},
}
_EXAMPLES = {"V": "1.65 or 1650 mV", "Hz": "440 or 1.0 kHz", "%": "50.1"}
_MAX_CHARACTERS = 24


def parse(text: str, unit: str) -> float:
    """The value in `unit`: V, Hz or %. A minus sign only means swapped probes."""
    match = _READING.fullmatch(text.strip().lower()) if len(text) <= _MAX_CHARACTERS else None
    scale = _UNITS[unit].get(match[2].replace(" ", "")) if match else None
    if not match or not scale:
        raise ValueError(f"that is no reading in {unit}; type it like {_EXAMPLES[unit]}")
    number = match[1].replace(",", ".")
    # 1,000 is a thousand, and 1.000 is what a meter shows for it on its kHz range.
    if unit == "Hz" and scale == 1 and re.fullmatch(r"\d\.\d{3}", number):
        scale = 1000
    return float(number) * scale
