"""The checksum and the address of a line. The host uses these too."""

from sounder import is_digits

MAX_LINE_BYTES = 1024
# Ctrl-U: forget the line so far.
CANCEL = b"\x15"


def crc16(data: bytes) -> int:
    """CRC-16/CCITT-FALSE."""
    crc = 0xFFFF
    for byte in data:
        byte ^= crc >> 8
        byte ^= byte >> 4
        crc = (crc << 8 ^ byte << 12 ^ byte << 5 ^ byte) & 0xFFFF
    return crc


def with_crc(line: bytes) -> bytes:
    return line + ("*%04X" % crc16(line)).encode()


def split_crc(line: bytes) -> tuple[bytes, bool | None]:
    """The line without its CRC, and whether that is right: None if it has none."""
    if line[-5:-4] != b"*":
        return line, None
    return line[:-5], with_crc(line[:-5])[-4:] == line[-4:].upper()


def split_address(text: str) -> tuple[str, str] | None:
    """AAA-SSSS as area and station, or None if it is not of that form."""
    area, _, station = text.partition("-")
    if len(area) == 3 and len(station) == 4 and is_digits(area + station.replace("#", "0")):
        return area, station
    return None


def reaches(wanted: str, address: str, wildcards: str) -> bool:
    """Whether a call to `wanted` includes this station. ? is a digit that was not sent."""
    for index in range(4):
        digit = wanted[index]
        if digit not in (address[index], "?") and (digit != "#" or wildcards[index] != "1"):
            return False
    return True
