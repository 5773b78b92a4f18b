"""The 16 wake melodies of the BOSS 910/920/925: number | name | pattern."""

TONES = b"""
1 | Seven beeps | 8x(7x(2731Hz 125ms, off 125ms)), then off
2 | Six beeps | 9x(6x(2731Hz 125ms, off 125ms)), then off
3 | Five beeps | 11x(5x(2731Hz 125ms, off 125ms)), then off
4 | Five beeps | 11x(5x(2731Hz 125ms, off 125ms)), then off
5 | Six high beeps | 3x(6x(3200Hz 125ms 50%, off 125ms)), 7x(6x(3200Hz 125ms, off 125ms)), then off
6 | Five high beeps | 4x(5x(3200Hz 125ms 50%, off 125ms)), 8x(5x(3200Hz 125ms, off 125ms)), then off
7 | Four high beeps | 5x(4x(3200Hz 125ms 50%, off 125ms)), 10x(4x(3200Hz 125ms, off 125ms)), then off
8 | Four high beeps | 5x(4x(3200Hz 125ms 50%, off 125ms)), 10x(4x(3200Hz 125ms, off 125ms)), then off
9 | Trill, long note | 5x(2731Hz 125ms 50%, 3200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 500ms 50%, off 125ms), 10x(2731Hz 125ms, 3200Hz 125ms, 2731Hz 125ms, 3200Hz 500ms, off 125ms), then off
10 | Trill, short note | 5x(2731Hz 125ms 50%, 3200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 250ms 50%, off 125ms), 10x(2731Hz 125ms, 3200Hz 125ms, 2731Hz 125ms, 3200Hz 125ms, 2731Hz 125ms, 3200Hz 250ms, off 125ms), then off
11 | Trill | 20x(2731Hz 125ms 50%, 3200Hz 125ms 50%), 40x(2731Hz 125ms, 3200Hz 125ms), then off
12 | Call and two beeps | 5x(2731Hz 125ms 50%, 1200Hz 125ms 50%, 3200Hz 125ms 50%, off 125ms, 2731Hz 125ms 50%, off 125ms, 2731Hz 125ms 50%, off 125ms), 10x(2731Hz 125ms, 1200Hz 125ms, 3200Hz 125ms, off 125ms, 2731Hz 125ms, off 125ms, 2731Hz 125ms, off 125ms), then off
13 | Falling triplet | 10x(2731Hz 125ms 50%, 3200Hz 125ms 50%, 1200Hz 125ms 50%, off 125ms), 20x(2731Hz 125ms, 3200Hz 125ms, 1200Hz 125ms, off 125ms), then off
14 | Rising triplet | 10x(1200Hz 125ms 50%, 2731Hz 125ms 50%, 3200Hz 125ms 50%, off 125ms), 20x(1200Hz 125ms, 2731Hz 125ms, 3200Hz 125ms, off 125ms), then off
15 | Four beeps, endless | 4x(4x(2731Hz 125ms 50%, off 125ms), off 375ms), then 4x(2731Hz 125ms, off 125ms), off 375ms
16 | One quiet beep | 2731Hz 125ms 50%, off 625ms, then off
"""
