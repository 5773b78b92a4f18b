"""From power-on to the main loop, and every way out of it."""

import sys
from time import sleep_ms, ticks_diff, ticks_ms

from sounder import inputs, load
from sounder.hardware import Hardware

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.device import Device

# All that stands between power-on and the first sound, after this module's own imports.
_BEFORE_SOUND = ("schema", "tables.f32")
_IDLE_MS = 4
_BUSY_MS = 1


class _Stopwatch:
    """The logic counts elapsed time and keeps no timestamps, so ticks may wrap as they like."""

    def __init__(self) -> None:
        self._last_ms = ticks_ms()

    def lap_ms(self) -> int:
        now_ms = ticks_ms()
        elapsed_ms = ticks_diff(now_ms, self._last_ms)
        self._last_ms = now_ms
        return elapsed_ms


def run() -> None:
    hardware = Hardware()
    try:
        try:
            stopwatch = _Stopwatch()
            device = _start(hardware, stopwatch)
            while True:
                sleep_ms(_BUSY_MS if device.poll(stopwatch.lap_ms()) else _IDLE_MS)
        except Exception as error:
            hardware.shut_down()
            sys.print_exception(error)
            # The watchdog restarts the board. Until then, Ctrl-C still leads to the REPL.
            while True:
                sleep_ms(100)
    finally:
        hardware.shut_down()
        hardware.release_watchdog()


def _start(hardware: Hardware, stopwatch: _Stopwatch) -> "Device":
    contacts = inputs.Inputs([hardware.input(name) for name in inputs.PINS])
    # Debouncing goes on between the imports, so it adds nothing to the time to first sound.
    for name in _BEFORE_SOUND:
        contacts.poll(stopwatch.lap_ms())
        load(name)
    for _ in range(30):
        contacts.poll(stopwatch.lap_ms())
        if not contacts.settling:
            break
        sleep_ms(1)
    settings = load("settings").Settings()
    player = load("player").Player(hardware.speaker("speaker"))
    if contacts.closed & (inputs.STAGE1 | inputs.STAGE2):
        selection = load("selection").Selection(settings, contacts.closed & inputs.SWITCHES)
        tone = selection.stage2() if contacts.closed & inputs.STAGE2 else selection.stage1
        player.play(tone.parsed(), 1 if settings.number("ramp") else settings.number("volume"))
        hardware.output("amplifier").set(True)

    device: Device = load("device").Device(hardware, contacts, settings, player)
    return device
