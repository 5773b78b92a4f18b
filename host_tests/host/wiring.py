"""Simulated boards on lines that can be made to misbehave."""

import binascii

from sounder_host.sim.board import SimulatedBoard
from sounder_host.sim.clock import Clock
from sounder_host.sim.port import SimulatedPort
from sounder_host.sim.wires import Bus


def framed(text):
    """With CRC-16/CCITT-FALSE from the standard library."""
    return b"%s*%04X\r\n" % (text, binascii.crc_hqx(text, 0xFFFF))


def stations(*addresses, settings=None):
    clock = Clock()
    bus = Bus(clock)
    boards = []
    for address in addresses:
        values = {"bus.shared": "on", "address": address, **(settings or {})}
        boards.append(SimulatedBoard(settings=values, clock=clock))
        boards[-1].join(bus)
        boards[-1].power_on()
    clock.run(0.2)
    return boards


class Line(SimulatedPort):
    """The nth request, and the reply to it, pass through the nth of these functions."""

    def __init__(self, board, requests=(), replies=(), delays_s=(), echoes=False):
        super().__init__(board)
        self.sent = []
        self._board, self._echoes = board, echoes
        self._requests, self._replies, self._delays_s = map(iter, (requests, replies, delays_s))

    def write(self, data):
        self.sent.append(data)
        if self._echoes:
            self._received += data
        super().write(next(self._requests, bytes)(data))
        spoil, delay_s = next(self._replies, None), next(self._delays_s, 0)
        if spoil or delay_s:
            self._board.run(0.1)
            self._board.clock.after(delay_s, self._arrival((spoil or bytes)(self._board.read())))
        return len(data)

    def _arrival(self, data):
        return lambda: setattr(self, "_received", self._received + data)


def lost(_data):
    return b""


def flipped(index):
    return lambda data: data[:index] + bytes([data[index] ^ 1]) + data[index:][1:]
