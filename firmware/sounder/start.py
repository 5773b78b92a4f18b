"""From power-on to the main loop, and every way out of it."""

import sys
from time import sleep_ms, ticks_diff, ticks_ms

from sounder import load
from sounder.hardware import Hardware
from sounder.inputs import PINS, Inputs

# All that stands between power-on and the first sound, after this module's own imports.
BEFORE_SOUND = (
    "pattern",
    "tones",
    "tables.f32",
    "schema",
    "storage",
    "settings",
    "selection",
    "player",
    "arbiter",
    "device",
)
IDLE_MS = 4
BUSY_MS = 1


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
            _serve(hardware)
        except Exception as error:
            hardware.shut_down()
            sys.print_exception(error)
            # The watchdog restarts the board. Until then, Ctrl-C still leads to the REPL.
            while True:
                sleep_ms(100)
    finally:
        hardware.shut_down()
        hardware.release_watchdog()


def _serve(hardware: Hardware) -> None:
    inputs = Inputs([hardware.input(name) for name in PINS])
    stopwatch = _Stopwatch()
    # Debouncing goes on between the imports, so it adds nothing to the time to first sound.
    for name in BEFORE_SOUND:
        inputs.poll(stopwatch.lap_ms())
        load(name)
    for _ in range(30):
        inputs.poll(stopwatch.lap_ms())
        if not inputs.settling:
            break
        sleep_ms(1)
    from sounder.device import Device

    device = Device(hardware, inputs)
    device.start_services()
    stopwatch.lap_ms()
    while True:
        sleep_ms(BUSY_MS if device.poll(stopwatch.lap_ms()) else IDLE_MS)
