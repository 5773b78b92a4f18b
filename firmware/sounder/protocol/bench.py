"""The command that a bench test needs: look at every input, and hold any output."""

from sounder import Refused, arbiter, quoted
from sounder.hardware.analog import Voltmeter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.device import Device
    from sounder.protocol.commands import Command
    from sounder.protocol.link import Link

INPUTS = "dip1 dip2 dip3 dip4 dip5 stage1 stage2 button door mains grant"
OUTPUTS = "led amplifier strobe healthy reserve ptt"
HOLD_MS = 30_000
_LEVELS = {"on": True, "off": False, "auto": None}
_SAMPLES = 16


class Service:
    """A held output goes back to the firmware after HOLD_MS, and at once for a call or an alarm."""

    def __init__(self, device: "Device") -> None:
        self._device = device
        self._left_ms: dict[str, int] = {}
        device.listeners.append(lambda _event, _details: self._count_down(0))

    def configure(self) -> None:
        """It has no settings."""

    def status(self) -> list[str]:
        return ["held=" + ",".join(sorted(self._left_ms))] if self._left_ms else []

    def hold(self, name: str, level: bool | None) -> None:
        if level is not None and self._device.arbiter.source > arbiter.TEST:
            raise Refused("busy", "outputs cannot be held during a call or an alarm")
        self._device.hardware.output(name).force(level)
        self._left_ms.pop(name, None)
        if level is not None:
            self._left_ms[name] = HOLD_MS

    def poll(self, elapsed_ms: int) -> bool:
        self._count_down(elapsed_ms)
        return False

    def _count_down(self, elapsed_ms: int) -> None:
        for name in list(self._left_ms) if self._left_ms else ():
            self._left_ms[name] -= elapsed_ms
            if self._left_ms[name] <= 0 or self._device.arbiter.source > arbiter.TEST:
                self.hold(name, None)


def _radio_needs_ptt(device: "Device") -> bool:
    return device.hardware.output("ptt").wanted or "inhibit" in device.faults


def _io(link: "Link", arguments: str) -> list[str] | None:
    hardware = link.device.hardware
    outputs = [name for name in OUTPUTS.split() if name in hardware.pins]
    if arguments:
        name, _, level = arguments.lower().partition(" ")
        if level.strip() not in _LEVELS:
            raise Refused("syntax", "use IO, or IO output on, off or auto")
        if name not in outputs:
            raise Refused("value", "no output %s; try %s" % (quoted(name), ", ".join(outputs)))
        link.check_unlocked()
        if name == "ptt" and level.strip() != "auto" and _radio_needs_ptt(link.device):
            raise Refused("busy", "the radio is sending, or sending is inhibited")
        link.device.services.need("protocol.bench").hold(name, _LEVELS[level.strip()])
        return None
    lines = ["outputs=" + (",".join(outputs) or "none")]
    for name in INPUTS.split():
        if name in hardware.pins:
            lines.append("%s=%s" % (name, "open" if hardware.input(name)() else "closed"))
    for name in ("supply", "current"):
        if name in hardware.pins:
            meter = Voltmeter(hardware.pins[name])
            total_mv = sum(meter.millivolts() for _ in range(_SAMPLES))
            lines.append("%s.mv=%d" % (name, total_mv // _SAMPLES))
    return lines


COMMANDS: "tuple[Command, ...]" = (
    ("IO [output on, off or auto]", _io, False, "show the input pins, or hold an output for 30 s"),
)
