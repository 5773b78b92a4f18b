"""Finds and runs a command. GET and SET are here, so that they never wait for an import.

Commands are declared once: (usage, handler, whether the PIN guards it, help). A handler does its
work at once, and returns the lines of its reply, which may be made one by one.
"""

from sounder import Refused, borrow, editing, load, quoted, schema
from sounder.protocol.declarations import SECRETS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from sounder.protocol.link import Link

    Command = tuple[str, Callable[[Link, str], Iterable[str] | None], bool, str]

# The modules with a COMMANDS table. Those after the first are loaded when a command needs them.
MODULES = ("protocol.commands", "protocol.control", "station.commands")


def error_line(refusal: Refused) -> str:
    return "ERR %s %s" % (refusal.code, refusal.message)


def find(typed: str) -> "Command":
    """Makes few strings, here and in `run`: MicroPython searches its names for each new one."""
    name = typed.upper()
    spaced = name + " "
    for module in MODULES:
        declared: tuple[Command, ...] = load(module).COMMANDS
        for command in declared:
            if command[0] == name or command[0].startswith(spaced):
                return command
    raise Refused("command", "no command %s; try HELP" % quoted(typed))


def run(link: "Link", line: str) -> "Iterator[str]":
    name, _, arguments = line.strip().partition(" ")
    try:
        usage, handler, is_guarded, _ = find(name)
        if (" " not in usage) if arguments else (" " in usage and "[" not in usage):
            raise Refused("syntax", "use " + usage)
        if is_guarded:
            link.check_unlocked()
        return _then_ok(link, handler(link, arguments.strip()) or ())
    except Exception as error:
        return iter((_failure(link, error),))


def _then_ok(link: "Link", lines: "Iterable[str]") -> "Iterator[str]":
    try:
        yield from lines
        yield "OK"
    except Exception as error:
        yield _failure(link, error)


def _failure(link: "Link", error: Exception) -> str:
    if isinstance(error, Refused):
        return error_line(error)
    link.device.note_failure(error)
    return "ERR command the firmware failed (%s); try sounder flash" % type(error).__name__


def _get(link: "Link", wanted: str) -> "Iterable[str]":
    values, wanted = link.device.settings.values, wanted.lower()
    try:
        return (setting_line(wanted, schema.locate(wanted)[1][3], values),)
    except Refused:
        lines: Iterable[str] = borrow("protocol.reference").settings_from(wanted, values)
        return lines


def setting_line(key: str, default: str, values: dict[str, str]) -> str:
    is_hidden = key in SECRETS and key in values
    return "%s=%s" % (key, "set" if is_hidden else values.get(key, default))


def _set(link: "Link", arguments: str) -> None:
    key, _, text = arguments.partition(" ")
    if not text:
        raise Refused("syntax", "use SET key value")
    settings = link.device.settings
    settings.replace(editing.changed(settings.values, key.lower(), text.strip()))


COMMANDS: "tuple[Command, ...]" = (
    ("GET [key or prefix]", _get, False, "show settings"),
    ("SET key value", _set, True, "change a setting until reboot; SAVE keeps it"),
)
