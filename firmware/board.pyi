# `sounder build` makes this module from a file in boards/.
from typing import Any

NAME: str
CHIP: str
TIMER: int
UART: int
PINS: dict[str, Any]
