"""Starts the firmware, serving its start-up modules from one file.

An import walks littlefs four times, which costs more than loading the code. `sounder build`
therefore packs copies of the modules that come before the first sound. Without the pack,
the firmware starts from its separate files, only later.
"""

import sys

_PACK = "startup.pack"
_FILE = (0x8000,) * 10
_FOLDER = (0x4000,) * 10


class _Overlay:
    """A filesystem that gives each packed file once, and passes on the rest of the firmware."""

    def __init__(self, files: dict[bytes, bytes]) -> None:
        from io import BytesIO

        self._stream = BytesIO
        self._files = files

    def mount(self, _readonly: bool, _mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        if path.endswith(".mpy"):
            return _FILE
        if path.encode() in self._files:
            return _FOLDER
        raise OSError(2)

    def open(self, path: str, mode: str) -> object:
        packed = self._files.pop(path.encode(), None)
        return self._stream(packed) if packed else open(path, mode)


def _unpack() -> dict[bytes, bytes]:
    """The pack is its index's length, the index of path:size, and the files. Folders have 0."""
    files = {}
    try:
        with open(_PACK, "rb") as pack:
            for entry in pack.read(int(pack.readline())).split():
                name, size = entry.split(b":")
                files[name] = pack.read(int(size))
                if len(files[name]) != int(size):
                    return {}
    except (OSError, ValueError):
        return {}
    return files


def run() -> None:
    files = _unpack()
    if not files:
        __import__("sounder.start").start.run()
        return
    import vfs

    path = sys.path[:]
    try:
        sys.path.clear()
        vfs.mount(_Overlay(files), "/pack")
        sys.path[:] = ["/pack"]
        __import__("board")
        __import__("sounder")
        # Even `import time` would search the path first.
        sys.path[:] = [".frozen"]
        __import__("sounder.start").start.run()
    finally:
        sys.path[:] = path
