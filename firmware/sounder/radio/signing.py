"""Signed DTMF frames: the frame, a counter of nine digits, and 32 bits of HMAC-SHA256 as keys."""

import hashlib

from sounder import Refused, is_digits
from sounder.radio.frames import HEX_KEYS, is_keys

MAX_COUNTER = 999_999_999
SIGNATURE_DIGITS = 17
_TAG_DIGITS = 8
_HASH_BLOCK_BYTES = 64


def sign(key: str, frame: str, counter: int) -> str:
    if not 0 <= counter <= MAX_COUNTER:
        raise Refused("value", "the counter must be 0 to %d" % MAX_COUNTER)
    message = "%s%09d" % (frame, counter)
    return message + _tag(key, message)


def verify(key: str, digits: str) -> tuple[str, int] | None:
    """The frame and its counter, if this key signed them. The caller must refuse old counters."""
    message = digits[:-_TAG_DIGITS]
    counter = digits[-SIGNATURE_DIGITS:-_TAG_DIGITS]
    if len(digits) <= SIGNATURE_DIGITS or not is_keys(digits) or not is_digits(counter):
        return None
    # Every key is compared, so that the time taken does not tell how many were right.
    difference = 0
    for given, expected in zip(digits[-_TAG_DIGITS:], _tag(key, message)):
        difference |= ord(given) ^ ord(expected)
    return None if difference else (digits[:-SIGNATURE_DIGITS], int(counter))


def _tag(key: str, message: str) -> str:
    digest = _hmac_sha256(key.encode(), message.encode())
    return "".join(HEX_KEYS[byte >> 4] + HEX_KEYS[byte & 15] for byte in digest[: _TAG_DIGITS // 2])


def _hmac_sha256(key: bytes, message: bytes) -> bytes:
    """RFC 2104. The board has no hmac module."""
    if len(key) > _HASH_BLOCK_BYTES:
        key = hashlib.sha256(key).digest()
    key += bytes(_HASH_BLOCK_BYTES - len(key))
    inner = hashlib.sha256(bytes(byte ^ 0x36 for byte in key) + message).digest()
    outer: bytes = hashlib.sha256(bytes(byte ^ 0x5C for byte in key) + inner).digest()
    return outer
