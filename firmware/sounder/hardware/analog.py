"""Voltages at the ADC pins."""

from machine import ADC, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_REFERENCE_MV = 3300
# rp2 has one ADC. While the radio runs it freely, it gives the other pins' readings from here.
streamed_u16: "dict[int, Callable[[], int]]" = {}


class Voltmeter:
    def __init__(self, gpio: int) -> None:
        self._gpio = gpio
        self._adc: Any = ADC(Pin(gpio))
        self._is_calibrated = hasattr(self._adc, "read_uv")
        if self._is_calibrated:
            self._adc.init(atten=self._adc.ATTN_11DB)  # type: ignore[attr-defined]

    def millivolts(self) -> int:
        if self._is_calibrated:
            return int(self._adc.read_uv()) // 1000
        read = streamed_u16.get(self._gpio)
        return int(read() if read else self._adc.read_u16()) * _REFERENCE_MV >> 16
