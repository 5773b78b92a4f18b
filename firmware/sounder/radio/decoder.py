"""Gathers bursts into frames, by their timing. What DTMF and five-tone decoding have in common."""

import math

from micropython import const

from sounder.radio.burst import Burst
from sounder.radio.codes import BLOCK_SAMPLES, SAMPLE_HZ
from sounder.radio.detector import Detector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Protocol

    class Listener(Protocol):
        def digit(self, key: str) -> None: ...
        def frame(self, digits: str, snr_db: int) -> None: ...
        def marginal(self, cause: str) -> None: ...


BLOCK_MS = BLOCK_SAMPLES * 1000 // SAMPLE_HZ
_LONG_AGO_MS = const(1_000_000)
# A tone in noise as strong as itself has 50 %. A voice seldom has 65 %.
_MIN_PURITY_PERCENT = const(35)
_CLEAN_PERCENT = const(65)
# What is no clean tone and 9 dB below a frame is background, whether before, in or after it.
_BACKGROUND_RATIO = const(8)
_MAX_SNR_DB = const(50)


class Timing:
    """Limits on times as they are measured, in whole blocks. `end_ms` of silence end a frame."""

    def __init__(
        self, min_tone_ms: int, max_tone_ms: int, dropout_ms: int, max_gap_ms: int, min_end_ms: int
    ) -> None:
        self.min_tone_ms = min_tone_ms
        self.max_tone_ms = max_tone_ms
        self.dropout_ms = dropout_ms
        self.max_gap_ms = max_gap_ms
        # Longer than the hole that a lost tone leaves, or one frame would come out as two.
        self.end_ms = max(min_end_ms, max_tone_ms + 2 * max_gap_ms + 2 * BLOCK_MS)


class Tone:
    """A good tone of a frame. `pause_power` is that of the signal just after it."""

    def __init__(self, burst: Burst, gap_ms: int, pause_power: int) -> None:
        self.symbol = burst.symbol
        self.gap_ms = gap_ms
        self.ms = burst.blocks * BLOCK_MS
        self.measured = burst.measured
        self.scatter = burst.pitches[0].scatter(burst.measured)
        self.power = burst.power // burst.measured
        self.weaker_power = min(pitch.power for pitch in burst.pitches) // burst.measured
        self.pause_power = pause_power


class Decoder:
    """A subclass says what the symbols mean, in `_key` and `_deliver`.

    A bad frame of fewer than `marginal_tones` is taken for speech or a siren, and not reported.
    """

    def __init__(
        self,
        listener: "Listener",
        low_hz: tuple[int, ...],
        high_hz: tuple[int, ...],
        timing: Timing,
        max_tones: int,
        marginal_tones: int,
    ) -> None:
        self.timing = timing
        self._listener = listener
        self._max_tones = max_tones
        # A clean tone counts 2, and a good one in heavy noise 1.
        self._marginal_evidence = 2 * marginal_tones
        self._detector = Detector(
            low_hz,
            high_hz,
            timing.dropout_ms // BLOCK_MS,
            timing.max_tone_ms // BLOCK_MS,
            self._on_burst,
        )
        self._tones: list[Tone] = []
        self._clear()

    def feed(self, samples: "array[int]", start: int) -> None:
        """Takes BLOCK_SAMPLES samples of 0 to 4095."""
        if self._quiet_ms < _LONG_AGO_MS:
            self._quiet_ms += BLOCK_MS
        self._detector.feed(samples, start)
        if self.timing.end_ms < self._quiet_ms < _LONG_AGO_MS:
            burst = self._detector.burst
            if self._quiet_ms - (burst.blocks + burst.missed) * BLOCK_MS > self.timing.end_ms:
                self._finish()

    def reset(self) -> None:
        """Drops what is in progress, and what follows so closely that it may be a frame's tail."""
        in_frame = bool(self._tones)
        self._detector.reset()
        self._clear()
        self._cause = "interrupted"
        self._is_open = in_frame
        self._is_signal = True
        # The end of a tone may come first, too short to be seen.
        self._quiet_ms = -3 * BLOCK_MS

    def _key(self, tones: list[Tone]) -> str:
        """The digit for the last of these tones, or "" if it stands for none."""
        raise NotImplementedError

    def _deliver(self, tones: list[Tone]) -> str:
        """Hands a frame of good tones to the listener, or returns what is wrong with it."""
        raise NotImplementedError

    def _clear(self) -> None:
        # list.clear() would allocate, even with nothing to clear.
        if self._tones:
            self._tones = []
        self._is_open = False
        # Whether what has been heard is surely more than background.
        self._is_signal = False
        self._strength = 0
        self._evidence = 0
        self._cause = ""
        self._quiet_ms = _LONG_AGO_MS

    def _on_burst(self, burst: Burst, pause_power: int) -> None:
        purity = 0 if burst.is_remainder else burst.purity_percent()
        is_clean = purity >= _CLEAN_PERCENT
        strength = burst.strength()
        if self._is_open and not is_clean and strength * _BACKGROUND_RATIO < self._strength:
            return
        cause = self._fault(burst) if purity >= _MIN_PURITY_PERCENT else "noise"
        if not (cause or self._is_signal) and strength > self._strength * _BACKGROUND_RATIO:
            self._clear()

        gap_ms = self._quiet_ms - (burst.blocks + burst.missed) * BLOCK_MS
        if gap_ms > self.timing.max_gap_ms:
            if not self._is_open:
                self._clear()
            elif cause:
                # Out of step with the frame, so no part of it.
                return
            else:
                self._cause = self._cause or "late"
        # A bad burst opens no frame, but spoils one that follows: it may be the first digit.
        self._cause = self._cause or cause
        self._quiet_ms = burst.missed * BLOCK_MS
        self._strength = max(self._strength, strength)
        self._is_signal = self._is_signal or is_clean
        if self._evidence < self._marginal_evidence:
            self._evidence += 2 if is_clean else 0 if cause else 1
        if not cause:
            self._add(Tone(burst, gap_ms, pause_power))

    def _fault(self, burst: Burst) -> str:
        ms = burst.blocks * BLOCK_MS
        if not self.timing.min_tone_ms <= ms <= self.timing.max_tone_ms:
            return "timing"
        return burst.fault()

    def _add(self, tone: Tone) -> None:
        self._is_open = True
        if len(self._tones) == self._max_tones:
            self._cause = self._cause or "length"
            self._tones.pop(0)
        self._tones.append(tone)
        key = self._key(self._tones)
        if key:
            self._listener.digit(key)

    def _finish(self) -> None:
        cause, evidence, tones = self._cause, self._evidence, self._tones
        # First, because the listener may call reset().
        self._clear()
        if tones and not cause:
            cause = self._deliver(tones)
        if cause and evidence >= self._marginal_evidence:
            self._listener.marginal(cause)


def snr_db(tone_power: int, pause_power: int) -> int:
    """0 to 50. The noise is there in a tone as it is in a pause."""
    ratio = (tone_power - pause_power) / max(1, pause_power)
    return min(_MAX_SNR_DB, round(10 * math.log10(max(1, ratio))))
