"""Gathers bytes into lines, in bounded memory, with the editing that a terminal needs."""

from sounder import Refused
from sounder.protocol.framing import CANCEL, MAX_LINE_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Half a line is dropped after a pause, lest it spoil the next. A person gets longer than a program.
SENT_PAUSE_MS = 2000
TYPED_PAUSE_MS = 30_000
_KEYSTROKE_GAP_MS = 40
_ACTIVE_MS = 30
_OVERRUN_PAUSE_MS = 50


class LineReader:
    def __init__(self, read: "Callable[[], bytes | None]") -> None:
        self._read = read
        self._unread = b""
        self._quiet_ms = 0
        self._start_line()

    def _start_line(self) -> None:
        self._line = b""
        self._refusal: Refused | None = None
        self._patience_ms = SENT_PAUSE_MS

    def is_active(self) -> bool:
        """Whether more bytes are waiting, or likely to come soon."""
        return self._quiet_ms < _ACTIVE_MS

    def discard(self) -> None:
        self._unread = b""
        self._read()

    def next_line(self, elapsed_ms: int, addressed_only: bool) -> bytes | None:
        """A whole line, if there is one. Raises Refused once for a line that is lost."""
        self._quiet_ms = min(self._quiet_ms + elapsed_ms, TYPED_PAUSE_MS + 1)
        data = self._unread or self._read()
        if data and addressed_only and not self._line and not self._refusal:
            # In one stride past the replies of others, so as never to fall behind them.
            _, mark, data = data.partition(b"@")
            data, self._unread = mark + data, b""
        if data is None:
            self._refusal = self._refusal or Refused("toolong", "input overran; wait for replies")
            self._patience_ms, self._quiet_ms = _OVERRUN_PAUSE_MS, 0
            return None
        if not data:
            if (self._line or self._refusal) and self._quiet_ms > self._patience_ms:
                self._refusal = self._refusal or Refused("syntax", "unfinished line dropped")
                self._end_line()
            return None
        if len(data) == 1 and self._line and self._quiet_ms >= _KEYSTROKE_GAP_MS:
            self._patience_ms = TYPED_PAUSE_MS
        self._quiet_ms = 0
        part, ended, rest = data.replace(b"\r", b"\n").partition(b"\n")
        self._unread = rest.lstrip(b"\n")
        self._add(part)
        return self._end_line() if ended else None

    def _add(self, part: bytes) -> None:
        cancelled_at = max(part.rfind(CANCEL), part.rfind(b"\x03"))
        if cancelled_at >= 0:
            self._start_line()
            part = part[cancelled_at + 1 :]
        if self._refusal:
            return
        pieces = part.replace(b"\x7f", b"\x08").split(b"\x08")
        line = self._line + pieces[0]
        for piece in pieces[1:]:
            end = len(line) - 1
            while end > 0 and line[end] & 0xC0 == 0x80:
                end -= 1  # A character of UTF-8 may take several bytes.
            line = line[: max(end, 0)] + piece
        if len(line) > MAX_LINE_BYTES:
            self._refusal = Refused("toolong", "a line holds at most %d bytes" % MAX_LINE_BYTES)
            line = b""
        self._line = line

    def _end_line(self) -> bytes:
        line, refusal = self._line, self._refusal
        self._start_line()
        if refusal:
            raise refusal
        return line
