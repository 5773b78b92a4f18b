"""The 16 wake melodies of the BOSS 910/920/925: (name, pattern)."""

# fmt: off
TONES = (
    ("Seven beeps", "8x(7x(2731Hz 125ms, off 125ms)), then off"),
    ("Six beeps", "9x(6x(2731Hz 125ms, off 125ms)), then off"),
    ("Five beeps", "11x(5x(2731Hz 125ms, off 125ms)), then off"),
    ("Five beeps", "11x(5x(2731Hz 125ms, off 125ms)), then off"),
    ("Six high beeps", "3x(6x(3200Hz 125ms 50%, off 125ms)), 7x(6x(3200Hz 125ms, off 125ms)), then off"),
    ("Five high beeps", "4x(5x(3200Hz 125ms 50%, off 125ms)), 8x(5x(3200Hz 125ms, off 125ms)), then off"),
    ("Four high beeps", "5x(4x(3200Hz 125ms 50%, off 125ms)), 10x(4x(3200Hz 125ms, off 125ms)), then off"),
    ("Four high beeps", "5x(4x(3200Hz 125ms 50%, off 125ms)), 10x(4x(3200Hz 125ms, off 125ms)), then off"),
    ("Trill, long note", "5x(2731Hz 125ms 50%, 3200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 500ms 50%, off 125ms), 10x(2731Hz 125ms, 3200Hz 125ms, 2731Hz 125ms, 3200Hz 500ms, off 125ms), then off"),
    ("Trill, short note", "5x(2731Hz 125ms 50%, 3200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 250ms 50%, off 125ms), 10x(2731Hz 125ms, 3200Hz 125ms, 2731Hz 125ms, 3200Hz 125ms, 2731Hz 125ms, 3200Hz 250ms, off 125ms), then off"),
    ("Trill", "20x(2731Hz 125ms 50%, 3200Hz 125ms 50%), 40x(2731Hz 125ms, 3200Hz 125ms), then off"),
    ("Call and two beeps", "5x(2731Hz 125ms 50%, 1200Hz 125ms 50%, 3200Hz 125ms 50%, off 125ms, 2731Hz 125ms 50%, off 125ms, 2731Hz 125ms 50%, off 125ms), 10x(2731Hz 125ms, 1200Hz 125ms, 3200Hz 125ms, off 125ms, 2731Hz 125ms, off 125ms, 2731Hz 125ms, off 125ms), then off"),
    ("Falling triplet", "10x(2731Hz 125ms 50%, 3200Hz 125ms 50%, 1200Hz 125ms 50%, off 125ms), 20x(2731Hz 125ms, 3200Hz 125ms, 1200Hz 125ms, off 125ms), then off"),
    ("Rising triplet", "10x(1200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 125ms 50%, off 125ms), 20x(1200Hz 125ms, 2731Hz 125ms, 3200Hz 125ms, off 125ms), then off"),
    ("Four beeps, endless", "4x(4x(2731Hz 125ms 50%, off 125ms), off 375ms), then 4x(2731Hz 125ms, off 125ms), off 375ms"),
    ("One quiet beep", "2731Hz 125ms 50%, off 625ms, then off"),
)
