"""Copies audio samples, at a speed that bytecode cannot reach.

Viper has no `-> None`, so each function returns its count.
"""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import TypeAlias

    ptr16: TypeAlias = array[int]


@micropython.viper
def pick(target: ptr16, count: int, ring: ptr16, start: int, stride: int) -> int:
    """Fills the target with every `stride`-th sample of the ring."""
    for index in range(count):
        target[index] = ring[start]
        start += stride
    return count


@micropython.viper
def to_12_bits(samples: ptr16, count: int) -> int:
    """From signed 16 bits to the ADC's 0 to 4095, in place."""
    for index in range(count):
        samples[index] = (samples[index] ^ 0x8000) >> 4
    return count
