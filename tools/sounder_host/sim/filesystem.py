"""The board's flash filesystem, with the habits of littlefs or of FAT."""

import errno
import io
import os
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

BLOCK_BYTES = 4096


class Flash:
    """What survives a power cut. `before_step` is called ahead of each step that writes."""

    def __init__(self, files: dict[str, bytes] | None = None) -> None:
        self.files = dict(files or {})
        self.is_fat = False
        self.capacity_blocks = 100
        self.erase_s = 0.045
        self.erases = 0
        self.before_step: Callable[[], None] = lambda: None

    def has_room(self, more_bytes: int) -> bool:
        sizes = [more_bytes, *map(len, self.files.values())]
        return sum(-(-size // BLOCK_BYTES) for size in sizes) <= self.capacity_blocks


class Mount:
    """One boot's view of the flash: `open` and the `os` module."""

    def __init__(
        self, flash: Flash, stall: Callable[[float], None], is_alive: Callable[[], bool]
    ) -> None:
        self.flash = flash
        self.is_alive = is_alive
        self._stall = stall
        self.os = SimpleNamespace(
            listdir=lambda: sorted(flash.files),
            stat=lambda name: (0x8000, 0, 0, 0, 0, 0, len(self._content(name)), 0, 0, 0),
            remove=self._remove,
            rename=self._rename,
            urandom=os.urandom,
        )

    def open(self, name: str, mode: str) -> Any:
        if mode == "rb":
            return io.BytesIO(self._content(name))
        if mode != "wb":
            raise NotImplementedError(f"the mock has no file mode {mode}")
        return _Writer(self, name)

    def step(self, erases: bool = False) -> None:
        self.flash.before_step()
        if erases:
            self.flash.erases += 1
        self._stall(self.flash.erase_s if erases else 0)

    def _content(self, name: str) -> bytes:
        if name not in self.flash.files:
            raise OSError(errno.ENOENT, "ENOENT")
        return self.flash.files[name]

    def _remove(self, name: str) -> None:
        self._content(name)
        self.step()
        del self.flash.files[name]

    def _rename(self, old: str, new: str) -> None:
        self._content(old)
        if self.flash.is_fat and new in self.flash.files:
            self._remove(new)
        self.step()
        self.flash.files[new] = self.flash.files.pop(old)


class _Writer:
    """littlefs shows a file's new content when it is closed, and FAT as it is written."""

    def __init__(self, mount: Mount, name: str) -> None:
        self._mount, self._name, self._content = mount, name, b""
        mount.step()
        if mount.flash.is_fat or name not in mount.flash.files:
            mount.flash.files[name] = b""

    def write(self, data: bytes) -> int:
        flash = self._mount.flash
        self._mount.step(erases=not self._content)
        if not flash.has_room(len(data) if flash.is_fat else len(self._content) + len(data)):
            raise OSError(errno.ENOSPC, "ENOSPC")
        self._content += data
        if flash.is_fat:
            flash.files[self._name] = self._content
        return len(data)

    def __enter__(self) -> "_Writer":
        return self

    def __exit__(self, *_exception: object) -> None:
        if self._mount.is_alive():
            self._mount.step()
            self._mount.flash.files[self._name] = self._content
