"""Every built-in tone in the makers' own numbers. Nothing here comes from the firmware.

A step is (from Hz, to Hz, ms, percent). A tone is what plays once, and what then repeats.
"""

import itertools


def on(hz, ms, percent=100):
    return [(hz, hz, ms, percent)]


def off(ms):
    return [(0, 0, ms, 0)]


def sweep(from_hz, to_hz, ms):
    return [(from_hz, to_hz, ms, 100)]


def steady(hz):
    return on(hz, 1000)


def two(first_hz, second_hz, ms):
    return on(first_hz, ms) + on(second_hz, ms)


def pulse(hz, on_ms, off_ms):
    return on(hz, on_ms) + off(off_ms)


def three_pulses(hz):
    return 2 * pulse(hz, 500, 500) + pulse(hz, 500, 1500)


# By number: the sound and its second stage.
F32 = {
    1: (two(800, 970, 250), 14),
    2: (sweep(800, 970, 1000 / 7), 14),
    3: (sweep(800, 970, 1000), 14),
    4: (steady(2850), 14),
    5: (sweep(2400, 2850, 1000 / 7), 4),
    6: (sweep(2400, 2850, 1000), 4),
    7: (sweep(300, 1200, 3000) + off(500), 14),
    8: (sweep(1200, 500, 1000), 14),
    9: (two(2400, 2850, 250), 4),
    10: (pulse(970, 1000, 1000), 14),
    11: (two(800, 970, 500), 14),
    12: (pulse(2850, 1000, 1000), 4),
    13: (pulse(970, 250, 1000), 14),
    14: (steady(970), 14),
    15: (on(554, 100) + on(440, 400), 14),
    16: (pulse(660, 150, 150), 16),
    17: (pulse(660, 1800, 1800), 17),
    18: (pulse(660, 6500, 13000), 18),
    19: (steady(660), 19),
    20: (two(554, 440, 1000), 20),
    21: (pulse(660, 500, 500), 21),
    22: (pulse(2850, 150, 100), 14),
    23: (sweep(800, 970, 20), 14),
    24: (sweep(2400, 2850, 20), 4),
    25: (three_pulses(970), 25),
    26: (three_pulses(2850), 26),
    27: (steady(4000), 27),
    28: (two(800, 970, 250), 10),
    29: (two(990, 650, 250), steady(988)),
    30: (two(510, 610, 250), steady(510)),
    31: (sweep(300, 1200, 1000), 31),
    32: (two(510, 610, 500), 27),
}

SA31 = {
    1: sweep(1200, 500, 1000),
    2: three_pulses(950),
    3: two(825, 1025, 250),
    4: steady(950),
    5: pulse(950, 1000, 1000),
    6: sweep(1200, 500, 3000) + sweep(500, 1200, 3000),
    7: on(554, 100) + on(440, 400),
    8: pulse(700, 125, 125),
    9: pulse(800, 4, 4),
    10: steady(500),
    11: steady(725),
    12: steady(825),
    13: steady(1200),
    14: steady(1500),
    15: pulse(500, 500, 500),
    16: pulse(825, 500, 500),
    17: pulse(725, 700, 300),
    18: pulse(800, 250, 1000),
    19: two(800, 1000, 250),
    20: 7 * pulse(825, 2500, 2500) + pulse(825, 7000, 2500),
    21: pulse(950, 1000, 1000) + pulse(950, 3000, 1000),
    22: sweep(500, 1200, 3500) + off(500),
    23: steady(2400),
    24: two(825, 1075, 500),
    25: two(500, 900, 250),
    26: two(1200, 1400, 20),
    27: steady(1200),
    28: sweep(1500, 700, 1500) + sweep(700, 1500, 1500),
    29: sweep(150, 1000, 10000) + on(1000, 40000) + sweep(1000, 150, 10000),
    30: pulse(680, 875, 875),
    31: sweep(1400, 1600, 1000) + sweep(1600, 1400, 500),
}
SA31_ONCE = {23: sweep(500, 2400, 3000), 27: sweep(300, 1200, 3000)}

# By number: slots, quiet seconds, loud seconds (None for endless).
PAGER = {
    1: ("A-A-A-A-A-A-A-", 0, 14),
    2: ("A-A-A-A-A-A-", 0, 14),
    3: ("A-A-A-A-A-", 0, 14),
    4: ("A-A-A-A-A-", 0, 14),
    5: ("B-B-B-B-B-B-", 5, 10),
    6: ("B-B-B-B-B-", 5, 10),
    7: ("B-B-B-B-", 5, 10),
    8: ("B-B-B-B-", 5, 10),
    9: ("ABABBBB-", 5, 10),
    10: ("ABABABB-", 5, 10),
    11: ("ABABABAB", 5, 10),
    12: ("ACB-A-A-", 5, 10),
    13: ("ABC-ABC-", 5, 10),
    14: ("CAB-CAB-", 5, 10),
    15: ("A-A-A-A----", 5, None),
    16: ("A-----", 1, 0),
}

BY_ID = {
    "std.t3": three_pulses(520),
    "std.t4": 3 * pulse(520, 100, 100) + pulse(520, 100, 5000),
    "std.as-alert": pulse(420, 600, 600),
    "std.as-action": sweep(500, 1200, 3750) + off(250),
    "std.crew": two(1800, 2200, 100),
    "std.search": pulse(2000, 200, 200) + pulse(2000, 200, 1900),
    "siren.wail": sweep(410, 675, 4000) + sweep(675, 410, 1000),
    "siren.attack": sweep(410, 490, 1000) + sweep(490, 410, 1000),
    "siren.alert": steady(465),
    "siren.airhorn": 100 * two(465, 650, 8) + off(800),
    "siren.hilo": two(465, 650, 800),
    "siren.whoop": sweep(300, 465, 3000),
    "siren.noon": sweep(410, 675, 4000) + sweep(675, 410, 1000),
}


def melody(number):
    slots, quiet_s, loud_s = PAGER[number]
    pitches = {"A": 2731, "B": 3200, "C": 1200}

    def one_pass(percent):
        return [
            step
            for it in slots
            for step in (on(pitches[it], 125, percent) if it in pitches else off(125))
        ]

    quiet = round(quiet_s * 8 / len(slots)) * one_pass(50)
    if loud_s is None:
        return quiet, one_pass(100)
    return quiet + round(loud_s * 8 / len(slots)) * one_pass(100), off(1000)


def length_s(steps):
    return sum(step[2] for step in steps) / 1000


def timeline(once, repeating, seconds):
    """(start, end, from Hz, to Hz, percent) for each step that ends within the time."""
    start_s = 0
    for from_hz, to_hz, ms, percent in itertools.chain(once, itertools.cycle(repeating)):
        if start_s + ms / 1000 > seconds:
            return
        yield start_s, start_s + ms / 1000, from_hz, to_hz, percent
        start_s += ms / 1000
