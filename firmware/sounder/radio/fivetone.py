"""Hears five-tone calls: ZVEI-1, CCIR and EEA."""

from micropython import const

from sounder.radio import codes
from sounder.radio.decoder import BLOCK_MS, Decoder, Timing, Tone, snr_db

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.radio.decoder import Listener

_MAX_GAP_MS = const(20)
_MAX_CALL_DEVIATION_HZ = const(7)


class FiveToneDecoder(Decoder):
    def __init__(self, listener: "Listener", set_name: str) -> None:
        pitches_hz, tone_ms = codes.five_tone_set(set_name)
        # ZVEI-1 takes 55 to 85 ms for its 70, and the others likewise.
        slack_ms = tone_ms * 3 // 14
        # A block is too coarse to hold one tone to that, so the whole call is.
        self._min_call_ms = 5 * (tone_ms - slack_ms) - BLOCK_MS
        self._max_call_ms = 5 * (tone_ms + slack_ms) + 2 * BLOCK_MS
        timing = Timing(
            min_tone_ms=tone_ms - slack_ms - 15,
            max_tone_ms=tone_ms + slack_ms + 15,
            dropout_ms=BLOCK_MS,
            max_gap_ms=_MAX_GAP_MS,
            min_end_ms=0,
        )
        super().__init__(listener, pitches_hz, (), timing, max_tones=5, marginal_tones=3)

    def _key(self, tones: list[Tone]) -> str:
        return _digit(tones, len(tones) - 1)

    def _deliver(self, tones: list[Tone]) -> str:
        if len(tones) != 5:
            return "length"
        call_ms = sum(tone.gap_ms + tone.ms for tone in tones) - tones[0].gap_ms
        if not self._min_call_ms <= call_ms <= self._max_call_ms:
            return "timing"
        # A fast sweep can pass for steady in each short tone, but not in all five taken together.
        freedom = sum(tone.measured - 1 for tone in tones)
        if sum(tone.scatter for tone in tones) >= _MAX_CALL_DEVIATION_HZ**2 * freedom:
            return "pitch"
        digits = "".join(_digit(tones, index) for index in range(5))
        if len(digits) != 5:
            return "repeat"
        power = sum(tone.power for tone in tones) // 5
        self._listener.frame(digits, snr_db(power, tones[-1].pause_power))
        return ""


def _digit(tones: list[Tone], index: int) -> str:
    """Empty for what no sender does: a tone twice in a row, or the repeat tone first."""
    symbol = tones[index].symbol
    before = tones[index - 1].symbol if index else codes.REPEAT_TONE
    if symbol == before:
        return ""
    return str(before if symbol == codes.REPEAT_TONE else symbol)
