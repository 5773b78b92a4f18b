"""The Python client for the serial protocol."""

import copy
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, Self

from sounder.protocol import framing
from sounder_host import ports
from sounder_host.errors import InputError, LinkError, SounderError

TRIES = 3
# The longest reply is under 50 KB. A line that babbles on past this will never answer.
MAX_REPLY_BYTES = 200_000
MAX_WAITING_EVENTS = 1000
# Commands that do the same when they are sent twice.
_SAFE_TO_REPEAT = (
    *("HELP", "INFO", "STATUS", "TONES", "GET", "HISTORY", "IO"),
    *("SET", "REVERT", "DEFAULTS", "STOP", "LOCK", "MONITOR"),
)
# The slowest save takes 2.4 s, and the board answers after it.
_SAVE_TIMEOUT_S = 5.0
# A station lets go of an RS-485 bus on its next pass, and a garbage collection may come first.
_TURNAROUND_S = 0.02


class Port(Protocol):
    """What the client needs of a pyserial port."""

    @property
    def timeout(self) -> float | None: ...
    @timeout.setter
    def timeout(self, seconds: float | None, /) -> None: ...
    @property
    def in_waiting(self) -> int: ...
    def read(self, size: int = 1, /) -> bytes: ...
    def write(self, data: bytes, /) -> int | None: ...
    def close(self) -> None: ...


class BoardError(SounderError):
    """The board answered ERR. `code` is the word after it, such as "busy"."""

    def __init__(self, code: str, message: str) -> None:
        hint = " (give --pin)" if code == "locked" and "UNLOCK" in message else ""
        super().__init__(f"the board refused ({code}): {message}{hint}")
        self.code = code
        self.message = message


class NoAnswer(LinkError):
    """No whole reply came."""


@dataclass(frozen=True)
class Event:
    name: str
    fields: dict[str, str]


class Client:
    """One board. `port` is a pyserial URL, an open port, or None to find the one USB port."""

    def __init__(
        self,
        port: str | Port | None = None,
        address: str | None = None,
        baud: int = ports.DEFAULT_BAUD,
        timeout_s: float = 1.0,
    ) -> None:
        self.address = _checked(address)
        self.timeout_s = timeout_s
        self.tries = TRIES
        if port is None:
            port = ports.find_port()
        self.port_name = port if isinstance(port, str) else "the port"
        self.port: Port = ports.open_port(port, baud) if isinstance(port, str) else port
        self._received = bytearray()
        self._events: deque[Event] = deque(maxlen=MAX_WAITING_EVENTS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.port.close()

    def at(self, address: str | None) -> Self:
        """A client for another station on the same port."""
        other = copy.copy(self)
        other.address = _checked(address)
        return other

    @property
    def is_wildcard(self) -> bool:
        return "#" in (self.address or "")

    def info(self) -> dict[str, str]:
        return self.request("INFO")

    def status(self) -> dict[str, str]:
        return self.request("STATUS")

    def tones(self, table: str = "") -> dict[str, str]:
        return self.request(f"TONES {table}")

    def get(self, key_or_prefix: str = "") -> dict[str, str]:
        return self.request(f"GET {key_or_prefix}")

    def set(self, key: str, value: str | int | float) -> None:
        if len(key.split()) != 1:
            raise InputError(f"{key!r} is no setting's name")
        self.request(f"SET {key} {value}")

    def save(self) -> None:
        self.request("SAVE")

    def revert(self) -> None:
        self.request("REVERT")

    def defaults(self) -> None:
        self.request("DEFAULTS")

    def unlock(self, pin: str) -> None:
        self.request(f"UNLOCK {pin}")

    def lock(self) -> None:
        self.request("LOCK")

    def play(self, tone_or_pattern: str) -> None:
        self.request(f"PLAY {tone_or_pattern}")

    def meter(self, hz: int) -> None:
        self.request(f"METER {hz}")

    def stop(self) -> None:
        self.request("STOP")

    def run(self, function: str) -> None:
        self.request(f"RUN {function}")

    def call(self, *codes_or_groups: str) -> None:
        self.request(f"CALL {' '.join(codes_or_groups)}")

    def history(self) -> dict[str, str]:
        return self.request("HISTORY")

    def reboot(self) -> None:
        self.request("REBOOT")

    def monitor(self, on: bool = True) -> None:
        self.request("MONITOR on" if on else "MONITOR off")

    def events(self, quiet_s: float) -> Iterator[Event]:
        """After `monitor()`: events as they come, until there is none for `quiet_s`."""
        while True:
            while self._events:
                yield self._events.popleft()
            line = self._read_line(quiet_s)
            if line is None:
                return
            self._keep_if_event(line)

    def request(self, line: str) -> dict[str, str]:
        """Sends any command, and returns the key=value lines. A wildcard gets no reply."""
        frame = self._frame(line)
        command = line.split()[0].upper()
        is_safe = command in _SAFE_TO_REPEAT
        timeout_s = max(self.timeout_s, _SAVE_TIMEOUT_S) if command == "SAVE" else self.timeout_s
        for tries_left in reversed(range(self.tries)):
            self._send(frame)
            if self.is_wildcard:
                break
            try:
                return self._read_reply(frame, timeout_s)
            except BoardError as error:
                # With a wrong CRC, the board has done nothing.
                if error.code != "crc" or not tries_left:
                    raise
            except NoAnswer as error:
                if not is_safe:
                    unsure = f"{command} was not repeated, and may or may not have been obeyed"
                    raise NoAnswer(f"{error}. {unsure}") from None
                if not tries_left:
                    raise
        return {}

    def _frame(self, line: str) -> bytes:
        line = line.strip()
        if not line or any(character < " " or character == "\x7f" for character in line):
            raise InputError("a command is one line of text, without control characters")
        text = f"@{self.address} {line}" if self.address else line
        frame = framing.with_crc(text.encode(errors="replace"))
        if len(frame) > framing.MAX_LINE_BYTES:
            raise InputError(f"the command is over the {framing.MAX_LINE_BYTES} bytes of a line")
        return frame

    def _send(self, frame: bytes) -> None:
        # What is still coming in answers an earlier request.
        deadline_s = time.monotonic() + self.timeout_s
        wait_s = _TURNAROUND_S if self.address else 0
        while time.monotonic() < deadline_s and (line := self._read_line(wait_s)) is not None:
            self._keep_if_event(line)
        if not self._received.startswith(b"!"):
            self._received.clear()
        try:
            self.port.write(framing.CANCEL + frame + b"\r\n")
        except OSError as error:
            raise LinkError(f"lost {self.port_name}: {error}") from None

    def _read_reply(self, request: bytes, timeout_s: float) -> dict[str, str]:
        fields: dict[str, str] = {}
        heard = b""
        is_damaged = False
        while len(heard) < MAX_REPLY_BYTES and (line := self._read_line(timeout_s)) is not None:
            heard += line + b"\n"
            if line.endswith(request) or self._keep_if_event(line):
                continue
            body, is_right = framing.split_crc(line)
            text = body.decode(errors="replace")
            if is_right and text.startswith("ERR "):
                code, _, message = text[4:].partition(" ")
                raise BoardError(code, message)
            if is_right and text == "OK":
                if not is_damaged:
                    return fields
                break
            is_damaged = is_damaged or not is_right
            key, _, value = text.partition("=")
            fields[key] = value
        raise NoAnswer(self._no_answer(is_damaged, heard + self._received))

    def _no_answer(self, is_damaged: bool, heard: bytes) -> str:
        who = f"{self.address} on {self.port_name}" if self.address else self.port_name
        if b">>> " in heard:
            return f"{who} is at the MicroPython prompt: reset the board, or run sounder flash"
        if is_damaged or self._received:
            return f"a damaged reply from {who}: check the baud rate and the wiring"
        return (
            f"no answer from {who}: check the power, the wiring and the baud rate, "
            f"and {'the address' if self.address else 'whether it needs --address'}"
        )

    def _read_line(self, timeout_s: float) -> bytes | None:
        try:
            if self.port.timeout != timeout_s:
                self.port.timeout = timeout_s
            while b"\n" not in self._received and len(self._received) < 2 * framing.MAX_LINE_BYTES:
                data = self.port.read(max(1, self.port.in_waiting))
                if not data:
                    return None
                self._received += data
        except OSError as error:
            raise LinkError(f"lost {self.port_name}: {error}") from None
        line, _, self._received[:] = bytes(self._received).partition(b"\n")
        return line.rstrip(b"\r")

    def _keep_if_event(self, line: bytes) -> bool:
        body, is_right = framing.split_crc(line)
        if not body.startswith(b"!") or is_right is False:
            return False
        name, _, details = body[1:].decode(errors="replace").partition(" ")
        pairs = (word.partition("=") for word in details.split())
        self._events.append(Event(name, {key: value for key, _, value in pairs}))
        return True


def _checked(address: str | None) -> str | None:
    if address is not None and not framing.split_address(address):
        raise InputError(f'"{address}" is no address; write 123-4567, with # for any digit')
    return address
