"""Plays a pattern from a 1 kHz timer interrupt, which finds its place from the clock."""

from math import asin, pi

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.hardware import Speaker
    from sounder.pattern import Pattern

FULL_DUTY = 32768
# Times are unsigned 30-bit differences: ticks_diff() spans under 9 minutes, and a step may take 10.
_TICKS_MASK = const(0x3FFFFFFF)
# Looking half a tick ahead puts each boundary on the nearest tick, not the next.
_HALF_TICK_US = const(500)
# A sweep's time is scaled to below this, so that time x span stays under 2**30.
_SWEEP_UNITS = const(32768)


def duty_for(percent: float) -> int:
    """The duty at which the fundamental has this share of its full amplitude."""
    return round(asin(percent / 100) / pi * 2 * FULL_DUTY)


class Player:
    """The interrupt path (`_tick`, `_advance`) must not allocate: no floats, no big numbers."""

    def __init__(self, speaker: "Speaker") -> None:
        self._speaker = speaker
        self._ticks_us = speaker.ticks_us
        self._glide_to_hz = speaker.glide_to_hz
        self._callback = self._tick
        # Every attribute is made here, because adding one in the interrupt would allocate.
        self._steps: list[tuple[int, int, int, int]] = []
        self._duties = {0: 0}
        self._repeat_from = self._index = self._volume = 0
        self._start_us = self._duration_us = self._due_us = 0
        self._from_hz = self._span_hz = self._shift = self._units = 0
        self._error: BaseException | None = None
        self._ticked = False
        self.playing = False
        self.duty = 0

    def play(self, pattern: "Pattern", volume: int) -> None:
        self.playing = False
        self._speaker.stop_ticks()
        self._steps, self._repeat_from = pattern.steps, pattern.repeat_from
        self._duties = dict.fromkeys(pattern.levels, 0)
        self._index = -1
        self._span_hz = self._volume = 0
        self.set_volume(volume)
        self.playing = True
        self._speaker.start_ticks(self._callback)

    def set_volume(self, volume: int) -> None:
        if volume != self._volume:
            self._volume = volume
            self._duties = {level: duty_for(volume * level / 100) for level in self._duties}
            self._due_us = 0

    def stop(self) -> None:
        # First, because a soft tick that is already queued still runs after the timer stops.
        self.playing = False
        self._speaker.stop_ticks()
        self._span_hz = self.duty = 0
        self._speaker.set_duty(0)

    def is_healthy(self) -> bool:
        """Whether it is silent or has ticked since the last call. Raises what the tick caught."""
        if self._error:
            raise self._error
        ticked, self._ticked = self._ticked, False
        return ticked or not self.playing

    def _tick(self, _timer: object) -> None:
        try:
            into_us = (self._ticks_us() - self._start_us) & _TICKS_MASK
            self._ticked = True
            if into_us >= self._due_us:
                self._advance()
            elif self._span_hz:
                self._glide_to_hz(
                    self._from_hz + self._span_hz * (into_us >> self._shift) // self._units
                )
        except BaseException as error:
            # Let out, it would stop the timer with the note held, or swallow a Ctrl-C.
            self._error = error

    def _advance(self) -> None:
        """Moves to the step that the clock is in, and applies any change of volume."""
        if not self.playing:
            return
        now_us = self._ticks_us() & _TICKS_MASK
        if self._index < 0:
            self._start_us = (now_us - _HALF_TICK_US) & _TICKS_MASK
            self._duration_us = 0
        into_us = (now_us - self._start_us) & _TICKS_MASK
        if into_us >= self._duration_us:
            self._enter_step(now_us, into_us)
        self._due_us = self._duration_us
        self.duty = self._duties[self._steps[self._index][3]] if self.playing else 0
        self._speaker.set_duty(self.duty)

    def _enter_step(self, now_us: int, into_us: int) -> None:
        self._span_hz = 0
        while into_us >= self._duration_us:
            into_us -= self._duration_us
            self._index += 1
            if self._index == len(self._steps):
                self._index = self._repeat_from
                if self._index == len(self._steps):
                    self.playing = False
                    return
            self._duration_us = self._steps[self._index][2]
        self._start_us = (now_us - into_us) & _TICKS_MASK
        hz = self._from_hz = self._steps[self._index][0]
        self._span_hz = self._steps[self._index][1] - hz
        if self._span_hz:
            self._shift = 0
            while self._duration_us >> self._shift >= _SWEEP_UNITS:
                self._shift += 1
            self._units = self._duration_us >> self._shift
            hz += self._span_hz * (into_us >> self._shift) // self._units
        if hz:
            self._speaker.set_hz(hz)
