"""The settings, declared once: (name, type, range, default, help).

A type is a function of (text, range, all values) that returns the text as it is stored, or ""
if it does not fit. A range is two numbers, some words to choose from, or a description.
"""

from sounder import Refused, is_digits, load, quoted, tones

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Declaration = tuple[str, Callable[[str, Any, dict[str, str]], str], Any, str, str]

# The modules with a SETTINGS table. Those after the first are loaded when a key needs them.
MODULES = ("schema", "station.declarations", "radio.declarations")
WAIT_FOR_SAVE = ("uart.baud", "bus.shared", "area", "address", "wildcards", "pin")
SECRETS = ("pin", "radio.key")
ON_OFF = ("on", "off")
MAX_NAME_CHARACTERS = 48


def number(text: str, limits: tuple[int, int], _values: object) -> str:
    return str(int(text)) if is_digits(text) and limits[0] <= int(text) <= limits[1] else ""


def choice(text: str, words: tuple[str, ...], _values: object) -> str:
    return text.lower() if text.lower() in words else ""


def digits(text: str, form: str, _values: object) -> str:
    """The range reads like "000 to 999", which gives the length and the highest digit."""
    lowest, _, highest = form.split()
    return text if len(text) == len(lowest) and is_digits(text) and max(text) <= highest[0] else ""


def tone_id(text: str, _form: str, values: dict[str, str]) -> str:
    return tones.find(text, values).id if tones.is_id(text) else ""


def _pattern(text: str, _form: str, _values: object) -> str:
    if tones.is_id(text):
        return ""
    tones.find(text, {}).parsed()
    return text


def _id_or_pattern(text: str, form: str, values: dict[str, str]) -> str:
    return tone_id(text, form, values) or _pattern(text, form, values)


def _name(text: str, _form: str, _values: object) -> str:
    return text if len(text) <= MAX_NAME_CHARACTERS else ""


def _pin(text: str, _form: str, _values: object) -> str:
    return str(load("pin").conceal(text)) if len(text) >= 4 and is_digits(text, 12) else ""


_BAUD_RATES = ("1200", "2400", "4800", "9600", "19200", "38400", "57600", "115200", "230400")
# fmt: off
SETTINGS: "tuple[Declaration, ...]" = (
    ("table", choice, tones.SWITCHED_TABLES, "f32", "the table that the switches choose from"),
    ("tone", tone_id, "dip or a tone id", "dip", "the tone of stage 1"),
    ("tone.stage2", tone_id, "auto or a tone id", "auto", "the tone of stage 2"),
    ("volume", number, (1, 100), "100", "percent of full amplitude"),
    ("ramp", number, (0, 60), "0", "seconds to rise to the volume"),
    ("runtime.play", number, (1, 600), "60", "seconds that a test sounds"),
    ("user.CODE", _pattern, "none or a pattern", "none", "your own tone for a DIP code"),
    ("user.CODE.name", _name, "up to 48 characters", "none", "its name"),
    ("user.CODE.stage2", _id_or_pattern, "auto, a tone id or a pattern", "auto", "its stage 2"),
    ("uart.baud", choice, _BAUD_RATES, "115200", "speed of the UART"),
    ("bus.shared", choice, ON_OFF, "off", "the UART obeys only lines with address and CRC"),
    ("area", digits, "000 to 999", "000", "area code"),
    ("address", digits, "0000 to 9999", "0000", "station address"),
    ("wildcards", digits, "0000 to 1111", "1111", "1 where an address digit accepts #"),
    ("pin", _pin, "none or 4 to 12 digits", "none", "guards all that changes or sounds"),
    ("pin.timeout", number, (10, 3600), "300", "idle seconds until a port locks again"),
)
# fmt: on


def locate(key: str) -> "tuple[str, Declaration]":
    """The module that declares this key, and the declaration."""
    name = "user.CODE" + key[10:] if key[:5] == "user." and tones.is_code(key[5:10]) else key
    for module in MODULES:
        for declaration in load(module).SETTINGS:
            if declaration[0] == name:
                return module, declaration
    raise Refused("key", "no setting %s; GET lists them" % quoted(key))


def describe(limits: "Any") -> str:
    if isinstance(limits, str):
        return limits
    if isinstance(limits[0], int):
        return "%d to %d" % limits
    return "%s or %s" % (", ".join(limits[:-1]), limits[-1])


def check(key: str, text: str, values: dict[str, str]) -> str:
    """The value as it is stored. Raises Refused with the cause."""
    _, kind, limits, default, _ = locate(key)[1]
    if text.lower() == default:
        return default
    value = kind(text, limits, values) if text and min(text) >= " " else ""
    if not value:
        raise Refused("value", "%s must be %s" % (key, describe(limits)))
    return value
