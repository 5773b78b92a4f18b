"""Errors that the `sounder` command shows as one message, and its exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAILED = 1  # a check failed, files differ, nothing matched, or the board refused
    BAD_INPUT = 2  # the command line or a file is wrong
    NO_BOARD = 3  # no port, a busy port, or no answer


class SounderError(Exception):
    """The message says what was wrong and what to do."""

    exit_code = Exit.FAILED


class InputError(SounderError):
    exit_code = Exit.BAD_INPUT


class LinkError(SounderError):
    exit_code = Exit.NO_BOARD
