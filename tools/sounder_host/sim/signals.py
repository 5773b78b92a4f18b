"""What happens on an output pin: plain levels, and the PWM counter behind it."""

import math
from array import array

_TOP_MAX = 65534


class Trace:
    """The times of a pin's edges, in seconds. It starts low, so even entries rise."""

    def __init__(self) -> None:
        self.edges_s = array("d")
        self.counter: PwmCounter | None = None

    @property
    def level(self) -> int:
        return len(self.edges_s) % 2

    def set(self, time_s: float, level: int) -> None:
        if level != self.level:
            self.edges_s.append(time_s)

    def catch_up(self, time_s: float) -> None:
        if self.counter:
            self.counter.run_to(time_s)

    def forget(self) -> None:
        del self.edges_s[: len(self.edges_s) - self.level]


class PwmCounter:
    """A counter that is high below its compare value. Top and compare change only at a wrap."""

    def __init__(self, trace: Trace, time_s: float) -> None:
        self._trace = trace
        self._time_s = time_s
        self._count = 0.0
        self._counts_per_s = 0.0
        self._period = self._next_period = 1
        self._compare = 0
        self.duty_u16 = 0
        self.hz = 0

    def set_duty(self, time_s: float, duty_u16: int) -> None:
        self.run_to(time_s)
        self.duty_u16 = duty_u16

    def set_rp2_hz(self, time_s: float, hz: int, clock_hz: int) -> None:
        """The divider counts in sixteenths, and changes at once."""
        self.run_to(time_s)
        sixteenths = 16
        if round(clock_hz / hz) >= _TOP_MAX:
            sixteenths = math.ceil(16 * clock_hz / (_TOP_MAX * hz))
        if sixteenths >= 256 * 16:
            raise ValueError("freq too small")
        was_running = self.hz
        self.hz, self._counts_per_s = hz, 16 * clock_hz / sixteenths
        self._next_period = round(self._counts_per_s / hz)
        if not was_running:
            self._wrap()

    def set_esp32_hz(self, time_s: float, hz: int) -> None:
        """A low-speed LEDC timer starts its cycle again."""
        if hz != self.hz:
            self.run_to(time_s)
            self.hz, self._next_period, self._counts_per_s = hz, 65536, 65536.0 * hz
            self._wrap()

    def _wrap(self) -> None:
        self._count, self._period = 0.0, self._next_period
        self._compare = round(self.duty_u16 * self._period / 65535)
        if (self._compare > 0) != len(self._trace.edges_s) % 2:
            self._trace.edges_s.append(self._time_s)

    def run_to(self, time_s: float) -> None:
        rate, edges_s = self._counts_per_s, self._trace.edges_s
        while rate:
            is_high = self._count < self._compare < self._period
            target = self._compare if is_high else self._period
            reached_s = self._time_s + (target - self._count) / rate
            if reached_s > time_s:
                self._count += (time_s - self._time_s) * rate
                break
            self._time_s, self._count = reached_s, target
            if is_high:
                edges_s.append(reached_s)
                continue
            self._wrap()
            if not self._compare:
                cycle_s = self._period / rate
                self._time_s += (time_s - reached_s) // cycle_s * cycle_s
        self._time_s = time_s
