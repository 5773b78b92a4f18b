"""Board files: loading them, and refusing those that the chip cannot serve."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sounder_host import paths
from sounder_host.chips import CHIPS, Chip
from sounder_host.errors import InputError
from sounder_host.textfile import read_text

DIP_PINS = ("dip1", "dip2", "dip3", "dip4", "dip5")
INPUT_PINS = (*DIP_PINS, "stage1", "stage2", "button", "door", "mains", "grant")
PWM_PINS = ("speaker", "radio_low", "radio_high")
OUTPUT_PINS = ("amplifier", "led", "strobe", "healthy", "reserve", "rs485_enable", "ptt")
ADC_PINS = ("supply", "current", "radio_in")
UART_PINS = ("uart_tx", "uart_rx")
I2S_PINS = ("i2s_sck", "i2s_ws", "i2s_sd")
PIN_NAMES = (*UART_PINS, *INPUT_PINS, *PWM_PINS, *OUTPUT_PINS, *ADC_PINS, *I2S_PINS)
_DRIVEN_PINS = (*PWM_PINS, *OUTPUT_PINS, "uart_tx", "i2s_sck", "i2s_ws")
_NEEDED_PINS = {
    "radio.decode": ("radio_in", "i2s_sd"),
    "call.duty": ("radio_low",),
    "speaker.current": ("current",),
    **{f"supply.{limit}": ("supply",) for limit in ("low", "high", "cutoff")},
    **{f"{pin}.sense": (pin,) for pin in ("mains", "door")},
}
_KEYS = ("title", "chip", "timer", "uart", "flash", "pins")


@dataclass(frozen=True)
class Flash:
    """Where MicroPython keeps its littlefs filesystem."""

    address: int
    blocks: int


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    chip: Chip
    timer: int
    uart: int
    pins: dict[str, int | str]
    flash: Flash | None

    def module_source(self) -> str:
        """The module `board`, from which the firmware learns all this."""
        return (
            f"NAME = {self.name!r}\nCHIP = {self.chip.name!r}\nTIMER = {self.timer}\n"
            f"UART = {self.uart}\nPINS = {self.pins!r}\n"
        )


def names() -> list[str]:
    return sorted(path.stem for path in paths.BOARDS.glob("*.toml"))


def load(name_or_path: str | Path) -> Board:
    """A board that ships with sounder, however its name is spelt, or the user's own file."""
    shipped = {_plain(name): paths.BOARDS / f"{name}.toml" for name in names()}
    path = shipped.get(_plain(str(name_or_path)), Path(name_or_path))
    if not path.is_file():
        raise InputError(
            f'no board "{name_or_path}"; choose {", ".join(names())}, '
            f"or give a board file like those in {paths.BOARDS}"
        )
    try:
        board = _board(path.stem, tomllib.loads(read_text(path).replace("\xa0", " ")))
        _check(board)
    except ValueError as error:
        raise InputError(f"{path.name}: {error}") from None
    return board


def check_settings(board: Board, values: Mapping[str, str]) -> None:
    """Refuses settings that could never work with this board's pins."""
    for key, choices in _NEEDED_PINS.items():
        if key in values and not board.pins.keys() & set(choices):
            raise InputError(
                f"{key} needs the pin {' or '.join(choices)}, which {board.name} lacks"
            )


def _plain(name: str) -> str:
    return name.lower().replace("-", "").replace("_", "")


def _board(name: str, data: dict[str, Any]) -> Board:
    for key in data:
        if key not in _KEYS:
            raise ValueError(f'unknown key "{key}"; the keys are {", ".join(_KEYS)}')
    chip = CHIPS.get(_plain(str(data.get("chip"))))
    if chip is None:
        raise ValueError(f"chip must be one of {', '.join(CHIPS)}")
    pins = data.get("pins")
    if not isinstance(pins, dict) or "speaker" not in pins:
        raise ValueError("[pins] must give at least the speaker")
    return Board(
        name,
        str(data.get("title", name)),
        chip,
        _one_of(data, "timer", chip.timers),
        _one_of(data, "uart", chip.uarts),
        pins,
        _flash(data["flash"]) if "flash" in data else None,
    )


def _one_of(data: dict[str, Any], key: str, allowed: tuple[int, ...]) -> int:
    value = data.get(key, allowed[0])
    if type(value) is not int:
        raise ValueError(f"{key} must be a whole number, without quotes")
    if value not in allowed:
        raise ValueError(f"{key} must be {' or '.join(map(str, allowed))} on this chip")
    return value


def _flash(data: Any) -> Flash:
    if not isinstance(data, dict) or any(
        type(data.get(key)) is not int or data[key] <= 0 for key in ("address", "blocks")
    ):
        raise ValueError("[flash] needs address and blocks, as whole numbers")
    if data["address"] % 4096:
        raise ValueError("the flash address must be a multiple of 4096")
    return Flash(data["address"], data["blocks"])


def _check(board: Board) -> None:
    users: dict[int | str, str] = {}
    for name, pin in board.pins.items():
        if name not in PIN_NAMES:
            raise ValueError(f'unknown pin "{name}"; the pins are {", ".join(PIN_NAMES)}')
        if not (name == "led" and pin == "LED" and board.chip.port == "rp2"):
            _check_pin(board, name, pin)
        if users.setdefault(pin, name) != name:
            raise ValueError(f"pin {pin} is used twice, for {users[pin]} and {name}")
    for group in (UART_PINS, I2S_PINS):
        if 0 < sum(name in board.pins for name in group) < len(group):
            raise ValueError(f"give all of {', '.join(group)}, or none")
    if board.chip.port == "rp2":
        slices: dict[int, str] = {}
        for name in PWM_PINS:
            if name in board.pins:
                index = int(board.pins[name]) // 2 % 8
                if slices.setdefault(index, name) != name:
                    raise ValueError(
                        f"{slices[index]} and {name} share PWM slice {index}, "
                        "which has one frequency; move one of them"
                    )


def _check_pin(board: Board, name: str, pin: int | str) -> None:
    chip = board.chip
    if type(pin) is not int:
        raise ValueError(f"{name} = {pin!r}: give the GPIO's number, without quotes")
    if pin not in chip.gpios:
        raise ValueError(f"{name} = {pin!r}: the {chip.name} has no such free GPIO")
    reason = None
    if name in INPUT_PINS and pin in chip.strapping:
        reason = "a switch on a strapping pin changes how the chip boots"
    elif name in INPUT_PINS and pin in chip.input_only:
        reason = "this pin has no pull-up, so an open switch would float"
    elif name in _DRIVEN_PINS and pin in chip.input_only:
        reason = "this pin is an input only"
    elif name in ADC_PINS and pin not in chip.adc:
        reason = f"the ADC reads only pins {', '.join(map(str, chip.adc))}"
    elif name in (I2S_PINS if chip.port == "rp2" else ("radio_in",)):
        reason = "radio audio comes in on radio_in on rp2, and on the i2s pins on ESP32"
    elif name in UART_PINS and not chip.serves_uart(board.uart, name == "uart_rx", pin):
        reason = f"UART{board.uart} cannot use this pin for that"
    if reason:
        raise ValueError(f"{name} = {pin}: {reason}")
