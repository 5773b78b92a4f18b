"""The two serial ports. Neither ever waits."""

import select
import sys

import board
from machine import UART, Pin

from sounder.hardware import Hardware

RX_BUFFER_BYTES = 2048
_CHUNK_BYTES = 256
_USB_CHUNK_BYTES = 64


class UartPort:
    """The UART, with the enable line of an RS-485 driver."""

    name = "uart"

    def __init__(self, hardware: Hardware, baud: int) -> None:
        self._pins = hardware.pins
        self._driver = hardware.output("rs485_enable")
        self._sending = False
        self._baud = 0
        self.set_baud(baud)

    def set_baud(self, baud: int) -> None:
        if baud != self._baud:
            self._baud = baud
            tx, rx = Pin(self._pins["uart_tx"]), Pin(self._pins["uart_rx"], Pin.IN, Pin.PULL_UP)
            self._uart = UART(
                board.UART, baud, tx=tx, rx=rx, rxbuf=RX_BUFFER_BYTES, txbuf=_CHUNK_BYTES
            )

    def read(self) -> bytes | None:
        """What has arrived, or None if the buffer was full, so that bytes may be missing."""
        count = self._uart.any()
        if count >= RX_BUFFER_BYTES:
            self._uart.read(count)
            return None
        return (count and self._uart.read(min(count, _CHUNK_BYTES))) or b""

    def write(self, data: bytes) -> int:
        # ESP32's write() waits for room, so the buffer is only ever filled from empty.
        if self._sending and not self._uart.txdone():
            return 0
        self._sending = True
        self._driver.set(True)
        return self._uart.write(data[: _CHUNK_BYTES // 2]) or 0

    def finish(self) -> bool:
        """Whether the last bit has left. If so, the line is free again."""
        if self._sending and self._uart.txdone():
            self._sending = False
            self._driver.set(False)
        return not self._sending


class UsbPort:
    """The REPL's own console, where Ctrl-C still interrupts."""

    name = "usb"

    def __init__(self) -> None:
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)

    def set_baud(self, baud: int) -> None:
        """USB has no baud rate."""

    def read(self) -> bytes | None:
        data = b""
        while len(data) < _USB_CHUNK_BYTES and any(self._readable.ipoll(0)):
            data += sys.stdin.buffer.read(1)
        return data

    def write(self, data: bytes) -> int:
        # Room is promised for one byte only. More would block while the host is not reading.
        count = 0
        while count < min(len(data), _USB_CHUNK_BYTES) and any(self._writable.ipoll(0)):
            sys.stdout.buffer.write(data[count : count + 1])
            count += 1
        return count

    def finish(self) -> bool:
        return True
