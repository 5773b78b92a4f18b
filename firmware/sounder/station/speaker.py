"""Judges the speaker by its current, during any tone and in the silent test."""

from sounder import Refused, arbiter, is_digits, tones
from sounder.player import FULL_DUTY, duty_for
from sounder.station.declarations import OPEN_BELOW, PARTIAL_BELOW, SHORT_ABOVE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sounder.device import Device

_TEST_TONE = "20000Hz"
_TEST_S = 1
_DAY_MS = 86_400_000
_WINDOW_SAMPLES = 50
# Under volume 10 the current is too small beside the ADC's offset.
_LEAST_DUTY = duty_for(10)


class SpeakerCheck:
    """`condition` is unknown, good, open or short. `result` is that of the last silent test."""

    def __init__(self, device: "Device", read_pin_mv: "Callable[[], int]") -> None:
        self._device = device
        self._read_pin_mv = read_pin_mv
        self._sum_mv = self._sum_duty = self._samples = self._since_test_ms = 0
        self._suspicion = ""
        self._test_percent = -1
        self.test: arbiter.Request | None = None
        self.condition = "unknown"
        self.result = "none"

    def configure(self) -> None:
        settings = self._device.settings
        good, in_test = settings.get("speaker.current"), settings.get("test.current")
        self._good_ma = int(good) if is_digits(good) else 0
        self._test_ma = int(in_test) if is_digits(in_test) else self._good_ma
        self._ma_per_volt = settings.number("speaker.scale")
        self._is_daily = settings.is_on("test.daily")
        if not self._good_ma:
            self.condition = "unknown"

    def start_test(self) -> None:
        if not self._test_ma:
            raise Refused("value", "the silent test measures current; SET speaker.current first")
        test = arbiter.Request(arbiter.TEST, tones.find(_TEST_TONE, {}), _TEST_S, measuring=True)
        self._device.arbiter.submit(test)
        self.test, self._test_percent = test, -1
        self._since_test_ms = self._sum_mv = self._sum_duty = self._samples = 0

    def clear(self) -> None:
        self.condition, self.result, self._suspicion = "unknown", "none", ""

    def poll(self, elapsed_ms: int) -> None:
        device = self._device
        if self.test and self.test is not device.arbiter.request:
            self._end_test(self.test.left_ms <= 0)
        duty = device.player.duty
        if duty >= _LEAST_DUTY and (self._test_ma if self.test else self._good_ma):
            self._sample(duty)
        if self._is_daily:
            self._since_test_ms = min(self._since_test_ms + elapsed_ms, _DAY_MS)
            if self._since_test_ms == _DAY_MS and not device.arbiter.source:
                self._try_daily_test()

    def _try_daily_test(self) -> None:
        try:
            self.start_test()
        except Refused:
            self._since_test_ms -= 60_000

    def _sample(self, duty: int) -> None:
        self._sum_mv += self._read_pin_mv()
        self._sum_duty += duty
        self._samples += 1
        if self._samples < _WINDOW_SAMPLES:
            return
        # The mean current follows the duty, so scale it to what full volume would draw.
        milliamps = self._sum_mv * (FULL_DUTY / self._sum_duty) * self._ma_per_volt / 1000
        self._sum_mv = self._sum_duty = self._samples = 0
        percent = int(milliamps * 100 / (self._test_ma if self.test else self._good_ma))
        if self.test:
            self._test_percent = percent
            return
        verdict = "open" if percent < OPEN_BELOW else "short" if percent > SHORT_ABOVE else "good"
        if verdict == self._suspicion:
            self.condition = verdict
        self._suspicion = verdict

    def _end_test(self, ran_to_its_end: bool) -> None:
        percent, self.test = self._test_percent, None
        self._sum_mv = self._sum_duty = self._samples = 0
        if not ran_to_its_end or percent < 0:
            self._device.emit("test", "result=interrupted")
            return
        if not OPEN_BELOW <= percent <= SHORT_ABOVE:
            self.result = "fail"
        else:
            self.result = "partial" if percent < PARTIAL_BELOW else "pass"
            self.condition = "good" if self._good_ma else "unknown"
        self._device.emit("test", "result=%s percent=%d" % (self.result, percent))
