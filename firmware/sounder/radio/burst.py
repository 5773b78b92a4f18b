"""A burst: blocks in a row in which the same one or two pitches stand out."""

from micropython import const

from sounder.radio.filterbank import FilterBank

NO_SYMBOL = -1
# Midway between the 1.5 % that must pass and the 3.5 % that must not.
_MAX_OFFSET_PERMILLE = const(25)
# A siren's sweep and a voice pass through the pitches, but do not stay on them.
_MAX_DEVIATION_HZ = const(9)
# Each of two pitches leaks into the other's filter, and shakes its reading.
_MAX_PAIR_DEVIATION_HZ = const(15)
# 10 dB.
_MAX_TWIST = const(10)


class Pitch:
    """The sums for one pitch of a burst."""

    def __init__(self) -> None:
        self.start(0)

    def start(self, index: int) -> None:
        self.index = index
        self.power = 0
        self._offsets_hz = 0
        self._squares = 0
        self.held_power = 0
        self._held_hz = 0

    def hold(self, bank: FilterBank) -> None:
        self.held_power = bank.power(self.index)
        self._held_hz = bank.offset_hz(self.index)

    def add_held(self) -> None:
        self.power += self.held_power
        self._offsets_hz += self._held_hz
        self._squares += self._held_hz * self._held_hz

    def scatter(self, blocks: int) -> int:
        """The sum of the offsets' squared distances from their mean, in hertz squared."""
        return self._squares - self._offsets_hz * self._offsets_hz // blocks

    def is_in_tune(self, blocks: int, pitches_hz: tuple[int, ...]) -> bool:
        limit = pitches_hz[self.index] * blocks * _MAX_OFFSET_PERMILLE
        return abs(self._offsets_hz) * 1000 <= limit


class Burst:
    """The sums cover `measured` blocks: not those at an edge, which the tone fills only in part.

    `missed` counts the blocks since its last one.
    """

    def __init__(self, pitches_hz: tuple[int, ...], pitch_count: int) -> None:
        self._pitches_hz = pitches_hz
        self.pitches = [Pitch() for _ in range(pitch_count)]
        self.start(NO_SYMBOL)

    def start(self, symbol: int) -> None:
        self.symbol = symbol
        self.blocks = 0
        self.missed = 0
        self.measured = 0
        self.power = 0
        self.is_remainder = False
        self._in_a_row = 0
        self._held_power = 0

    def add(self, bank: FilterBank, power: int) -> None:
        self.blocks += self.missed + 1
        self._in_a_row = 1 if self.missed else self._in_a_row + 1
        self.missed = 0
        # Only now is it known that the block before this one was no edge.
        if self._in_a_row > 2:
            self.measured += 1
            self.power += self._held_power
            for pitch in self.pitches:
                pitch.add_held()
        if self._in_a_row > 1:
            self._held_power = power
            for pitch in self.pitches:
                pitch.hold(bank)

    def strength(self) -> int:
        """The mean power of its pitches, roughly so if it is all edges."""
        power = 0
        for pitch in self.pitches:
            power += pitch.power // self.measured if self.measured else pitch.held_power
        return power

    def purity_percent(self) -> int:
        """The share of the power that is in its pitches, or 0 if they are not steady."""
        limit_hz = _MAX_DEVIATION_HZ if len(self.pitches) == 1 else _MAX_PAIR_DEVIATION_HZ
        for pitch in self.pitches:
            if not self.measured or pitch.scatter(self.measured) > limit_hz**2 * self.measured:
                return 0
        return self.strength() * 100 // (self.power // self.measured + 1)

    def fault(self) -> str:
        """What is wrong with the tone, or "" for nothing."""
        for pitch in self.pitches:
            if not pitch.is_in_tune(self.measured, self._pitches_hz):
                return "pitch"
        low, high = self.pitches[0].power, self.pitches[-1].power
        return "twist" if low // _MAX_TWIST > high or high // _MAX_TWIST > low else ""
