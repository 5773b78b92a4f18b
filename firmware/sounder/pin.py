"""The PIN is stored only as a salted hash."""

import os
from binascii import hexlify
from hashlib import sha256


def _hashed(salt: str, pin: str) -> str:
    return "%s$%s" % (salt, hexlify(sha256((salt + pin).encode()).digest()).decode())


def conceal(pin: str) -> str:
    return _hashed(hexlify(os.urandom(8)).decode(), pin)


def matches(stored: str, pin: str) -> bool:
    return _hashed(stored.partition("$")[0], pin) == stored
