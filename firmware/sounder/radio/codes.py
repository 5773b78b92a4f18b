"""The pitches and times of DTMF and five-tone signalling."""

from sounder import Refused, is_digits, quoted

SAMPLE_HZ = 8000
BLOCK_SAMPLES = 80

DTMF_ROWS_HZ = (697, 770, 852, 941)
DTMF_COLUMNS_HZ = (1209, 1336, 1477, 1633)
# The keypad, row by row.
DTMF_KEYS = "123A456B789C*0#D"
DTMF_MIN_KEYS = 3
DTMF_MAX_KEYS = 40
# The range of a sender's tone and gap times.
DTMF_MIN_MS = 40
DTMF_MAX_MS = 500

_CCIR_HZ = (1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 2110)
# By name: the pitches of the digits 0 to 9 and of the repeat tone, and a tone's time in ms.
FIVE_TONE_SETS: dict[str, tuple[tuple[int, ...], int]] = {
    "zvei1": ((2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2600), 70),
    "ccir": (_CCIR_HZ, 100),
    "eea": (_CCIR_HZ, 40),
}
REPEAT_TONE = 10
REPEAT_GAP_MS = 600


def five_tone_set(set_name: str) -> tuple[tuple[int, ...], int]:
    if set_name not in FIVE_TONE_SETS:
        raise Refused("value", "no five-tone set %s; try zvei1, ccir or eea" % quoted(set_name))
    return FIVE_TONE_SETS[set_name]


def five_tone_pitches(set_name: str, code: str) -> list[int]:
    """A digit equal to the tone before it becomes the repeat tone: 22222 is 2 R 2 R 2."""
    pitches_hz = five_tone_set(set_name)[0]
    if len(code) != 5 or not is_digits(code):
        raise Refused("value", "a five-tone code is five digits, not %s" % quoted(code))
    sent_hz: list[int] = []
    for digit in code:
        hz = pitches_hz[int(digit)]
        sent_hz.append(pitches_hz[REPEAT_TONE] if sent_hz and sent_hz[-1] == hz else hz)
    return sent_hz


def dtmf_pitches(key: str) -> tuple[int, int]:
    """The low and the high pitch."""
    if len(key) != 1 or key not in DTMF_KEYS:
        raise Refused("value", "%s is no DTMF key; use 0-9, A-D, * and #" % quoted(key))
    index = DTMF_KEYS.index(key)
    return DTMF_ROWS_HZ[index // 4], DTMF_COLUMNS_HZ[index % 4]


def check_dtmf_times(tone_ms: int, gap_ms: int) -> None:
    for name, ms in (("tone", tone_ms), ("gap", gap_ms)):
        if not DTMF_MIN_MS <= ms <= DTMF_MAX_MS:
            limits = (name, DTMF_MIN_MS, DTMF_MAX_MS, ms)
            raise Refused("value", "a DTMF %s lasts %d to %d ms, not %d" % limits)
