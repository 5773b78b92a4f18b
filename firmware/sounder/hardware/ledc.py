"""ESP32's PWM, which restarts its cycle at every change of frequency."""

from time import ticks_diff, ticks_us

from machine import PWM

# Phases count millionths of a cycle.
_CYCLE = 1_000_000
_NEAR_WRAP = 100_000
# Keeps time x pitch under 2**30, past which the interrupt would allocate.
_LONGEST_GAP_US = 50_000
_MOST_TICKS_HELD = 10

_held_hz: list[int] = []


class Ledc:
    """Writes only what changes. All of it runs in the tone interrupt."""

    def __init__(self, pwm: PWM, hz: int) -> None:
        self._pwm = pwm
        self._duty = 0
        self._hz = hz
        self._checked_us = ticks_us()
        self._phase = 0
        self._ticks_held = 0
        _held_hz.append(hz)

    def set_duty(self, duty_u16: int) -> None:
        if duty_u16 != self._duty:
            self._duty = duty_u16
            self._pwm.duty_u16(duty_u16)

    def set_hz(self, hz: int) -> None:
        # Channels at one pitch share a timer, and the port never frees the one that was left.
        while hz != self._hz and hz in _held_hz:
            hz += 1
        if hz != self._hz:
            _held_hz[_held_hz.index(self._hz)] = hz
            self._hz = hz
            self._pwm.freq(hz)
            self._checked_us = ticks_us()
            self._phase = self._ticks_held = 0

    def glide_to_hz(self, hz: int) -> None:
        """Waits for a tick near the end of a cycle, where a restart does not add an edge."""
        now_us = ticks_us()
        gap_us = min(ticks_diff(now_us, self._checked_us) & 0x3FFFFFFF, _LONGEST_GAP_US)
        self._checked_us = now_us
        self._phase += gap_us * self._hz
        if self._phase < _CYCLE:
            return
        self._phase = _CYCLE + self._phase % _CYCLE
        is_far_off = abs(hz - self._hz) * 100 > self._hz
        self._ticks_held = self._ticks_held + 1 if is_far_off else 0
        is_near_wrap = (self._phase + _NEAR_WRAP) % _CYCLE <= 2 * _NEAR_WRAP
        # A low tone passes a wrap within each cycle. A high one can stay out of step for good.
        if is_near_wrap or (self._ticks_held >= _MOST_TICKS_HELD and self._hz > 200):
            self.set_hz(hz)
