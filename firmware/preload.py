"""Serves the start-up modules from one file.

An import walks littlefs four times, which costs more than loading the code. `sounder build`
therefore packs copies of the modules that come before the first sound. Without the pack,
the firmware starts from its separate files, only later.
"""

import sys
from io import BytesIO

PACK = "startup.pack"


class _Overlay:
    """A filesystem that gives each packed file once, and passes on all else."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self._files = files

    def mount(self, _readonly: bool, _mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        if path + ".mpy" in self._files or path.endswith(".py"):
            raise OSError(2)
        if path in self._files:
            return (0x8000,) * 10
        if path + "/__init__.mpy" in self._files:
            return (0x4000,) * 10
        if not path.startswith("/sounder"):
            raise OSError(2)
        import os

        return tuple(os.stat(path))

    def open(self, path: str, mode: str) -> object:
        if path in self._files:
            return BytesIO(self._files.pop(path))
        return open(path, mode)


def mount() -> None:
    files = {}
    try:
        with open(PACK, "rb") as pack:
            for name, size in (entry.split(":") for entry in pack.readline().decode().split()):
                files[name] = pack.read(int(size))
                if len(files[name]) != int(size):
                    return
    except (OSError, ValueError):
        return
    import vfs

    vfs.mount(_Overlay(files), "/pack")
    sys.path[:] = ["/pack"]
