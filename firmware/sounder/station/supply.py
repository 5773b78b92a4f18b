"""Watches the supply voltage: its window, and the cut-off that spares the battery."""

from sounder import scaled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sounder.settings import Settings

_SAMPLE_MS = 25
_SAMPLES = 8
# A verdict stands once this many readings agree, so that a dip as the tone starts is no fault.
_READINGS_TO_AGREE = 5


class Supply:
    """`millivolts` is -1 while nothing supervises the supply."""

    def __init__(self, read_pin_mv: "Callable[[], int]") -> None:
        self._read_pin_mv = read_pin_mv
        self._wait_ms = self._sum_mv = self._samples = 0
        self._outside_for = self._cut_for = 0
        self.millivolts = -1
        self.limits: tuple[int, ...] = ()
        self.is_outside = self.is_cut_off = False

    def configure(self, settings: "Settings") -> None:
        self._divider, self._low_mv, self._high_mv, self._cutoff_mv, self._hysteresis_mv = (
            scaled(settings.get("supply." + name), 3)
            for name in ("divider", "low", "high", "cutoff", "hysteresis")
        )
        self.limits = self._divider, self._cutoff_mv
        self._is_watched = max(self._low_mv, self._high_mv, self._cutoff_mv) > 0
        if not self._is_watched:
            self.millivolts = -1
            self.is_outside = self.is_cut_off = False

    def must_spare_battery(self) -> bool:
        """Next to no volts means a broken sense wire or no battery. Driving on harms neither."""
        return self.is_cut_off and self.millivolts * 4 > self._cutoff_mv

    def is_good(self) -> bool:
        """Measures at once, for the test button."""
        if not self._is_watched:
            return True
        millivolts = self._read_pin_mv() * self._divider // 1000
        return not (self.is_cut_off or self._is_outside(millivolts) or millivolts < self._cutoff_mv)

    def poll(self, elapsed_ms: int) -> bool:
        """Returns whether there is a new reading."""
        self._wait_ms = max(0, self._wait_ms - elapsed_ms)
        if not self._is_watched or self._wait_ms:
            return False
        self._wait_ms = _SAMPLE_MS
        self._sum_mv += self._read_pin_mv()
        self._samples += 1
        if self._samples < _SAMPLES:
            return False
        self.millivolts = self._sum_mv // _SAMPLES * self._divider // 1000
        self._sum_mv = self._samples = 0
        limit_mv = self._cutoff_mv
        if self.is_cut_off and limit_mv > 0:
            limit_mv += self._hysteresis_mv
        is_cut, is_outside = self.millivolts < limit_mv, self._is_outside(self.millivolts)
        self._cut_for = self._cut_for + 1 if is_cut != self.is_cut_off else 0
        self._outside_for = self._outside_for + 1 if is_outside != self.is_outside else 0
        if self._cut_for >= _READINGS_TO_AGREE:
            self.is_cut_off, self._cut_for = is_cut, 0
        if self._outside_for >= _READINGS_TO_AGREE:
            self.is_outside, self._outside_for = is_outside, 0
        return True

    def _is_outside(self, millivolts: int) -> bool:
        return millivolts < self._low_mv or 0 < self._high_mv < millivolts
