"""Opens the serial ports, which is all that they need until a first byte arrives."""

import select
import sys

import board
from machine import UART, Pin

# A whole line of the longest kind.
RX_BUFFER_BYTES = 1056
TX_BUFFER_BYTES = 256


def open_uart(baud: int) -> UART:
    tx, rx = Pin(board.PINS["uart_tx"]), Pin(board.PINS["uart_rx"], Pin.IN, Pin.PULL_UP)
    return UART(board.UART, baud, tx=tx, rx=rx, rxbuf=RX_BUFFER_BYTES, txbuf=TX_BUFFER_BYTES)


class Serial:
    def __init__(self, baud: int) -> None:
        self.baud = baud
        self.uart = open_uart(baud) if "uart_tx" in board.PINS else None
        self._usb = select.poll()
        self._usb.register(sys.stdin, select.POLLIN)

    def usb_has_input(self) -> bool:
        return any(self._usb.ipoll(0))

    def has_input(self) -> bool:
        return self.usb_has_input() or bool(self.uart and self.uart.any())
