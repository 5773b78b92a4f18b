"""The commands of a station. On a plain sounder, the first of them starts the station."""

from sounder import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.protocol.commands import Command
    from sounder.protocol.link import Link
    from sounder.station.service import Service


def _station(link: "Link") -> "Service":
    station: Service = link.device.services.need("station.service")
    return station


def _history(link: "Link", arguments: str) -> list[str] | None:
    words = arguments.lower().split()
    if not words:
        return _station(link).history.lines()
    if words not in (["clear"], ["clear", "activations"]):
        raise Refused("syntax", "use HISTORY, HISTORY clear or HISTORY clear activations")
    link.check_unlocked()
    if len(words) == 1:
        _station(link).history.clear()
        _station(link).store_orders()
    else:
        _station(link).run("count-clear")
    return None


def _call(link: "Link", arguments: str) -> None:
    _station(link)  # First, or it would start from inside the radio, deep in the stack.
    link.device.services.need("radio.service").call(arguments)


# fmt: off
COMMANDS: "tuple[Command, ...]" = (
    ("RUN function", lambda link, name: _station(link).run(name.lower()), True,
     "a station function, such as wail, clear, silent-test, strobe-on; HELP functions"),
    ("HISTORY [clear [activations]]", _history, False, "counters, extremes and the last events"),
    ("CALL [code or group]...", _call, True, "page by radio; alone, it calls the crew on duty"),
)
# fmt: on
