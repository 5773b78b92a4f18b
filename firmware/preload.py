"""Starts the firmware, and loads its bundles.

An import walks littlefs four times, which costs more than loading the code. `sounder build`
therefore packs copies of all that a plain sounder needs into one file. Without the pack, the
firmware starts from its separate files, only later and with more RAM.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACK = "startup.pack"
_FILE = (0x8000,) * 10
_FOLDER = (0x4000,) * 10


class _Overlay:
    """A filesystem that gives each packed file once, and passes on the rest of the firmware."""

    def __init__(self, files: dict[bytes, bytes]) -> None:
        from io import BytesIO

        self._stream = BytesIO
        self._files = files
        self.wanted = ""

    def mount(self, _readonly: bool, _mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> tuple[int, ...]:
        if path.endswith(".mpy"):
            return _FILE
        if path.encode() in self._files:
            return _FOLDER
        raise OSError(2)

    def open(self, path: str, mode: str) -> object:
        path, self.wanted = self.wanted or path, ""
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


_overlay: _Overlay | None = None


def fetch(name: str) -> "Any":
    """A bundle, imported under the same name as every other: names stay in RAM for good."""
    if not _overlay:
        return __import__("sounder." + name, None, None, ("__name__",))
    _overlay.wanted = "/sounder/%s.mpy" % name.replace(".", "/")
    _forget_bundle()
    try:
        return __import__("sounder.bundle", None, None, ("__name__",))
    finally:
        _forget_bundle()


def _forget_bundle() -> None:
    sys.modules["sounder"].bundle = None  # type: ignore[attr-defined]
    sys.modules.pop("sounder.bundle", None)


def run() -> None:
    global _overlay
    files = _unpack()
    if not files:
        __import__("sounder.start").start.run()
        return
    import vfs

    path = sys.path[:]
    try:
        sys.path.clear()
        _overlay = _Overlay(files)
        vfs.mount(_overlay, "/pack")
        sys.path[:] = ["/pack"]
        __import__("board")
        __import__("sounder")
        # Even `import time` would search the path first.
        sys.path[:] = [".frozen"]
        __import__("sounder.start").start.run()
    finally:
        sys.path[:] = path
