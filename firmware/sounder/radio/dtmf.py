"""Hears DTMF frames: 3 to 40 keys at an even pace, ended by silence."""

from micropython import const

from sounder.radio import codes
from sounder.radio.decoder import Decoder, Timing, Tone, snr_db

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.radio.decoder import Listener

# Outlasts three lost keys at 50 ms, and is over before a call's repeat starts.
_MIN_END_MS = const(400)


class DtmfDecoder(Decoder):
    """`tone_ms` and `gap_ms` are the sender's nominal times."""

    def __init__(self, listener: "Listener", tone_ms: int = 50, gap_ms: int = 50) -> None:
        codes.check_dtmf_times(tone_ms, gap_ms)
        timing = Timing(
            min_tone_ms=max(30, tone_ms // 2),
            max_tone_ms=tone_ms * 3 // 2 + 40,
            dropout_ms=min(30, gap_ms // 4),
            max_gap_ms=gap_ms * 3 // 2 + 40,
            min_end_ms=_MIN_END_MS,
        )
        super().__init__(
            listener,
            codes.DTMF_ROWS_HZ,
            codes.DTMF_COLUMNS_HZ,
            timing,
            codes.DTMF_MAX_KEYS,
            marginal_tones=2,
        )

    def _key(self, tones: list[Tone]) -> str:
        return codes.DTMF_KEYS[tones[-1].symbol]

    def _deliver(self, tones: list[Tone]) -> str:
        if len(tones) < codes.DTMF_MIN_KEYS:
            return "length"
        # A lost key doubles the time from one key to the next, and a split one halves it. From a
        # fast sender, that can still be within the limits.
        paces_ms = [tones[i - 1].ms + tones[i].gap_ms for i in range(1, len(tones))]
        if max(paces_ms) * 5 > min(paces_ms) * 8:
            return "late"
        power = weaker_power = pause_power = 0
        for tone in tones:
            power += tone.power
            weaker_power += tone.weaker_power
            pause_power += tone.pause_power
        # Below -1.5 dB, or -6 dB for the weaker pitch, the first or the last key may have been
        # lost without a trace.
        if pause_power * 100 > power * 59 or pause_power > weaker_power * 4:
            return "noise"
        digits = "".join(codes.DTMF_KEYS[tone.symbol] for tone in tones)
        self._listener.frame(digits, snr_db(power, pause_power))
        return ""
