"""The installed command as a process of its own, for tests of the real path."""

import contextlib
import os
import select
import subprocess
import time

import pytest

from host_tests.conftest import SCRIPTS

PATIENCE_S = 60
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs ptys and signals")


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it did not happen"
        time.sleep(0.02)
    return result


def read_until(fd, wanted):
    """All that comes up to the end of `wanted`."""
    data = b""
    while not data.endswith(wanted):
        assert select.select([fd], [], [], PATIENCE_S)[0], f"no {wanted} in {data}"
        byte = os.read(fd, 1)
        assert byte, f"no {wanted} in {data}"
        data += byte
    return data


class Running:
    def __init__(self, folder, *arguments, **options):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen(
            [SCRIPTS / "sounder", *map(str, arguments)], cwd=folder, bufsize=0, **pipes | options
        )

    def expect(self, text, stream="stdout"):
        return read_until(getattr(self.process, stream).fileno(), text.encode()).decode()

    def type(self, keys):
        self.process.stdin.write(keys.encode())

    def finish(self, signal=None):
        """The exit code, and the rest of stdout and stderr."""
        if signal:
            self.process.send_signal(signal)
        self.process.wait(PATIENCE_S)
        streams = (self.process.stdout, self.process.stderr)
        return self.process.returncode, *(it.read().decode() if it else "" for it in streams)


@contextlib.contextmanager
def running(folder, *arguments, **options):
    command = Running(folder, *arguments, **options)
    with command.process:
        try:
            yield command
        finally:
            command.process.kill()


@contextlib.contextmanager
def simulator(folder, *arguments, **options):
    with running(folder, "sim", *arguments, **options) as sim:
        sim.port = sim.expect("\n").strip()
        yield sim
