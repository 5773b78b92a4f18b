"""Runs an emulated Pico with its USB console on a pty, so that real tools can talk to it."""

import time

from host_tests.install import flash_image
from host_tests.install.pty_port import PtyPort

_SLICE_S = 0.0005
_FLASH_START = 0x10000000


class UsbBridge:
    def __init__(self, pico, path):
        self.pico = pico
        self.port = PtyPort(path)
        self.heard = bytearray()
        self.resets_s = []
        self._for_board = bytearray()
        self._wanted_bytes = 0
        controller, watchdog = pico.mcu.usb_ctrl, pico.mcu.watchdog
        answer, reset = controller.on_endpoint_read, watchdog.on_watchdog_trigger

        def on_read(endpoint, size):
            # rp2040py answers at once with an empty packet, so that the CPU never sleeps.
            if endpoint == pico.usb._out_endpoint:
                self._wanted_bytes = size
            else:
                answer(endpoint, size)

        def on_reset():
            self.resets_s.append(pico.now_s)
            self._wanted_bytes = 0
            reset()

        controller.on_endpoint_read, watchdog.on_watchdog_trigger = on_read, on_reset

    @property
    def files(self):
        layout = self.pico.board.flash
        start = layout.address - _FLASH_START
        return flash_image.files_in(self.pico.mcu.flash[start : start + layout.blocks * 4096])

    def serve_until(self, done):
        while not done():
            started_s = time.monotonic()
            self.pico.run(_SLICE_S)
            self.port.write(bytes(self.pico.usb_output))
            self.heard += self.pico.usb_output
            self.pico.usb_output.clear()
            # An idle board must not run ahead of the host, or its timers would expire early.
            spare_s = max(0.0, started_s + _SLICE_S - time.monotonic())
            self._for_board += self.port.read(spare_s)
            self._deliver()

    def _deliver(self):
        # Only to a sleeping CPU: the tools pause for as long as a real board takes, and ampy's
        # Ctrl-C after a soft reset would otherwise land in the mounting of the filesystem.
        if self._for_board and self._wanted_bytes and self.pico.mcu.core.waiting:
            size, self._wanted_bytes = self._wanted_bytes, 0
            # A packet ends at Ctrl-C, so that the board deals with each one before the next.
            size = self._for_board.find(b"\x03", 0, size) + 1 or size
            packet, self._for_board = self._for_board[:size], self._for_board[size:]
            self.pico.mcu.usb_ctrl.endpoint_read_done(self.pico.usb._out_endpoint, packet)
