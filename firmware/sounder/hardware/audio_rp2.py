"""Radio audio on rp2: the ADC runs freely, and DMA fills a ring whatever the CPU is doing."""

from array import array

import board
from machine import ADC, Pin, mem32
from rp2 import DMA
from uctypes import addressof

from sounder.hardware import analog, samples

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The ADC's base address and its DMA request.
_ADC = {"rp2040": (0x4004C000, 36), "rp2350": (0x400A0000, 48)}
_CS, _FCS, _FIFO, _DIV = 0x00, 0x08, 0x0C, 0x10
_CS_ENABLE, _CS_START_MANY = 1, 8
_FCS_EMPTY = 1 << 8
# FIFO on, with a DMA request for each sample.
_FCS_STREAM = 1 | 1 << 3 | 1 << 24
_ADC_CLOCK_HZ = 48_000_000
_FIRST_ADC_PIN = 26
_WRITE_ADDRESS_TRIGGER = 11
_RING_BLOCKS = 24


class AudioIn:
    """The ADC takes turns over all its pins, since a single read would disturb the stream."""

    def __init__(self, sample_hz: int, block_samples: int) -> None:
        pins = sorted(
            board.PINS[it] for it in ("supply", "current", "radio_in") if it in board.PINS
        )
        self._stride = len(pins)
        self._offset = pins.index(board.PINS["radio_in"])
        self._block_length = block_samples * len(pins)
        self._ring = array("H", bytes(2 * _RING_BLOCKS * self._block_length))
        self._ring_address = array("I", (addressof(self._ring),))
        self._start = 0
        self.block = array("H", bytes(2 * block_samples))
        self.holds_ms = (_RING_BLOCKS - 2) * block_samples * 1000 // sample_hz
        self._base, request = _ADC[board.CHIP]
        for index, pin in enumerate(pins):
            # Stands as the latest reading until the stream has brought one.
            self._ring[index - len(pins)] = ADC(Pin(pin)).read_u16() >> 4
            analog.streamed_u16[pin] = self._meter(index)

        mem32[self._base + _CS] = _CS_ENABLE
        while not mem32[self._base + _FCS] & _FCS_EMPTY:
            mem32[self._base + _FIFO]
        mem32[self._base + _FCS] = _FCS_STREAM
        mem32[self._base + _DIV] = (_ADC_CLOCK_HZ // (sample_hz * len(pins)) - 1) << 8
        # When the first channel reaches the ring's end, the second starts it again.
        channels: list[Any] = [DMA(), DMA()]
        self._filler, self._rewinder = filler, rewinder = channels
        rewinder.config(
            read=self._ring_address,
            write=addressof(filler.registers) + 4 * _WRITE_ADDRESS_TRIGGER,
            count=1,
            ctrl=rewinder.pack_ctrl(inc_read=False, inc_write=False),
        )
        filler.config(
            read=self._base + _FIFO,
            write=self._ring,
            count=len(self._ring),
            ctrl=filler.pack_ctrl(
                size=1, inc_read=False, treq_sel=request, chain_to=rewinder.channel
            ),
            trigger=True,
        )
        turns = sum(1 << pin - _FIRST_ADC_PIN for pin in pins)
        first = pins[0] - _FIRST_ADC_PIN
        mem32[self._base + _CS] = _CS_ENABLE | _CS_START_MANY | first << 12 | turns << 16

    def next_block(self) -> bool:
        """Puts the next samples in `block`, if there are enough."""
        if (self._written() - self._start) % len(self._ring) < self._block_length:
            return False
        start = self._start + self._offset
        samples.pick(self.block, len(self.block), self._ring, start, self._stride)
        self._start = (self._start + self._block_length) % len(self._ring)
        return True

    def skip_backlog(self) -> None:
        self._start = self._written() // self._block_length * self._block_length % len(self._ring)

    def shut_down(self) -> None:
        """Before the ring is freed, or DMA would go on writing into the heap."""
        mem32[self._base + _CS] = _CS_ENABLE
        mem32[self._base + _FCS] = 0
        self._rewinder.close()
        self._filler.close()
        analog.streamed_u16.clear()

    def _written(self) -> int:
        return len(self._ring) - int(self._filler.count)

    def _meter(self, index: int) -> "Callable[[], int]":
        """Gives the latest sample of one pin, in 16 bits."""
        return lambda: self._ring[(self._written() // self._stride - 1) * self._stride + index] << 4
