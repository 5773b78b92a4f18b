"""Voltages at the ADC pins."""

import board
from machine import ADC, Pin

_REFERENCE_MV = 3300


class Voltmeter:
    """On rp2 the radio runs the one ADC freely, and `shared` then does the measuring."""

    def __init__(self, name: str) -> None:
        self.pin: int = board.PINS[name]
        self._adc = ADC(Pin(self.pin))
        self._is_calibrated = hasattr(self._adc, "read_uv")
        if self._is_calibrated:
            self._adc.init(atten=ADC.ATTN_11DB)

    def millivolts(self) -> int:
        if self._is_calibrated:
            return self._adc.read_uv() // 1000
        return self._adc.read_u16() * _REFERENCE_MV >> 16
