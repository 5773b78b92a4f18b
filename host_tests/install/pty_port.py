"""A serial port for the tests to be the far end of."""

import os
import select
import threading
import tty
from contextlib import suppress


class PtyPort:
    """`path` is a link, which comes and goes as a USB device's name does."""

    def __init__(self, path):
        self.path = path
        self.is_plugged = False
        self._changing = threading.Lock()
        self.plug()

    def plug(self):
        with self._changing:
            self._far, self._near = os.openpty()
            tty.setraw(self._near)
            os.set_blocking(self._far, False)
            self.path.symlink_to(os.ttyname(self._near))
            self.is_plugged = True

    def unplug(self):
        with self._changing:
            if self.is_plugged:
                self.is_plugged = False
                self.path.unlink()
                os.close(self._far)
                os.close(self._near)

    def read(self, wait_s):
        ready = select.select([self._far] if self.is_plugged else [], [], [], wait_s)[0]
        return os.read(self._far, 4096) if ready else b""

    def write(self, data):
        # Like a board, it drops what nobody takes.
        while data and self.is_plugged and select.select([], [self._far], [], 5)[1]:
            with suppress(BlockingIOError):
                data = data[os.write(self._far, data) :]
