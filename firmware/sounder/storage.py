"""Keeps key=value files through power cuts.

A file is the line `sounder-store 1`, the lines of key=value, and `crc32=` with the checksum of
all before it. Any version is read the same way, so that older firmware can open a newer file.
"""

import os
from binascii import crc32

from sounder import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

FORMAT_VERSION = 1
_HEADER = "sounder-store "
_TRAILER = "crc32=%08x\n"
_TRAILER_BYTES = 15


def encode(values: dict[str, str]) -> "Iterator[bytes]":
    line = ("%s%d\n" % (_HEADER, FORMAT_VERSION)).encode()
    checksum = crc32(line)
    yield line
    for key in sorted(values):
        line = ("%s=%s\n" % (key, values[key])).encode()
        checksum = crc32(line, checksum)
        yield line
    yield (_TRAILER % checksum).encode()


def load(name: str) -> tuple[dict[str, str], bool]:
    """The values, and whether damage made it fall back to the spare copy or to nothing."""
    present = os.listdir()
    damaged = False
    # A whole .new file is newer than .bak: on FAT, a rename deletes its target first.
    for suffix in (".txt", ".new", ".bak"):
        if name + suffix in present:
            values = _read(name + suffix)
            if values is not None:
                return values, damaged or suffix == ".bak"
            damaged = damaged or suffix != ".new"
    return {}, damaged


def save(name: str, values: dict[str, str], spare_copy: bool = False) -> None:
    main, new = name + ".txt", name + ".new"
    try:
        if _read(new) is not None and _read(main) is None:
            os.rename(new, main)
        _replace(main, new, values)
    except OSError as error:
        cause = "the filesystem is full" if error.errno == 28 else "the flash cannot be written"
        raise Refused("storage", cause + "; nothing was saved or lost")
    if spare_copy:
        try:
            _replace(name + ".bak", new, values)
        except OSError:
            pass  # The save itself is whole, and the spare copy is still an earlier good one.


def _replace(path: str, new: str, values: dict[str, str]) -> None:
    try:
        with open(new, "wb") as file:
            for line in encode(values):
                file.write(line)
        if _read(new) != values:
            raise OSError(5)
        os.rename(new, path)
    except OSError:
        if new in os.listdir():
            os.remove(new)
        raise


def _read(path: str) -> dict[str, str] | None:
    try:
        with open(path, "rb") as file:
            data = file.read(os.stat(path)[6])
        body = data[:-_TRAILER_BYTES]
        if data[-_TRAILER_BYTES:] != (_TRAILER % crc32(body)).encode():
            return None
        lines = body.decode().split("\n")
    except (OSError, UnicodeError, MemoryError):
        return None
    if not lines[0].startswith(_HEADER):
        return None
    values = {}
    for line in lines[1:-1]:
        key, _, value = line.partition("=")
        values[key] = value
    return values
