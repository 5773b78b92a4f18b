"""The only package that touches `machine`. This module has what the first sound needs."""

from time import ticks_us

import board
import machine
from machine import PWM, WDT, Pin, Timer

from sounder import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Longer than the slowest save: six erases of 400 ms.
_WATCHDOG_MS = 3000
_WATCHDOG_REGISTERS = {"rp2040": 0x40058000, "rp2350": 0x400D8000}
# The Pico SDK leaves this in scratch register 4 when it starts the watchdog, not on a reboot.
_WATCHDOG_STARTED = 0x6AB73121
_ONE_DAY_MS = 86_400_000


class Output:
    """A pin that is written only when its level changes: the Pico W's LED is slow to reach."""

    def __init__(self, pin: "Pin | None") -> None:
        self._pin = pin
        self.wanted = False
        self._forced: bool | None = None

    def set(self, level: bool) -> None:
        if level != self.wanted:
            self.wanted = level
            self.force(self._forced)

    def force(self, level: bool | None) -> None:
        """Holds a level for a bench test. None hands the pin back."""
        self._forced = level
        if self._pin:
            self._pin.value(self.wanted if level is None else level)


class Speaker:
    """A PWM pin, and the timer that paces its player. Number 0 is the speaker itself."""

    def __init__(self, pin: int, number: int) -> None:
        # The radio's pins rest above every tone, so that the speaker never meets their pitch.
        self._rest_hz = 21_000 + number if number else 0
        hz = self._rest_hz or 1000
        self._pin = Pin(pin, Pin.OUT, value=0)
        self._pwm = pwm = PWM(self._pin, freq=hz, duty_u16=0)
        self._timer = Timer(-1 if board.TIMER < 0 else (board.TIMER + number) % 4)
        self._has_hard_timer = True
        self.ticks_us: Callable[[], int] = ticks_us  # type: ignore[assignment]
        self.set_duty: Callable[[int], object] = pwm.duty_u16
        self.set_hz: Callable[[int], object] = pwm.freq
        self.glide_to_hz: Callable[[int], object] = pwm.freq
        if board.CHIP not in _WATCHDOG_REGISTERS:
            ledc = load("hardware.ledc").Ledc(pwm, hz)
            self.set_duty, self.set_hz = ledc.set_duty, ledc.set_hz
            self.glide_to_hz = ledc.glide_to_hz

    def start_ticks(self, callback: "Callable[[object], None]") -> None:
        if self._has_hard_timer:
            try:
                self._timer.init(period=1, callback=callback, hard=True)
                return
            except (TypeError, ValueError):
                self._has_hard_timer = False
        self._timer.init(period=1, callback=callback)

    def stop_ticks(self) -> None:
        self._timer.deinit()
        if self._rest_hz:
            self.set_duty(0)
            self.set_hz(self._rest_hz)

    def shut_down(self) -> None:
        self._timer.deinit()
        self._pwm.duty_u16(0)
        # A soft reset freezes PWM at its present level, so take the pin away from it.
        self._pin.init(Pin.OUT, value=0)


class Hardware:
    """Pins by their names in the board file. One that is left out is open, or goes nowhere."""

    def __init__(self) -> None:
        self.pins = board.PINS
        self.outputs: dict[str, Output] = {}
        self.on_shut_down: list[Callable[[], None]] = []
        self._registers = _WATCHDOG_REGISTERS.get(board.CHIP)
        self.was_reset_by_watchdog = machine.reset_cause() == machine.WDT_RESET
        if self._registers and machine.mem32[self._registers + 0x1C] != _WATCHDOG_STARTED:
            self.was_reset_by_watchdog = False
        self.feed_watchdog = WDT(timeout=_WATCHDOG_MS).feed
        self.reset = machine.reset

    def input(self, name: str) -> "Callable[[], int]":
        if name not in self.pins:
            return lambda: 1
        return Pin(self.pins[name], Pin.IN, Pin.PULL_UP).value

    def output(self, name: str) -> Output:
        if name not in self.outputs:
            pin = Pin(self.pins[name], Pin.OUT, value=0) if name in self.pins else None
            self.outputs[name] = Output(pin)
        return self.outputs[name]

    def speaker(self, name: str, number: int = 0) -> Speaker:
        speaker = Speaker(self.pins[name], number)
        self.on_shut_down.append(speaker.shut_down)
        return speaker

    def shut_down(self) -> None:
        for stop in self.on_shut_down:
            stop()
        for output in self.outputs.values():
            output.force(False)

    def release_watchdog(self) -> None:
        """It outlives Ctrl-C and a soft reset, and would cut an upload short."""
        if self._registers:
            machine.mem32[self._registers] &= ~(1 << 30)
            machine.mem32[self._registers + 0x1C] = 0
        else:
            WDT(timeout=_ONE_DAY_MS)
