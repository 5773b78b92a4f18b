"""Which board this is."""

from binascii import hexlify

import board
import machine


def board_name() -> str:
    return board.NAME


def serial_number() -> str:
    return hexlify(machine.unique_id()).decode()
