"""Decides who gets the speaker."""

from sounder import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sounder.player import Player
    from sounder.tones import Tone

# Lowest first.
SOURCES = ("none", "test", "call", "alarm", "stage1", "stage2")
NONE, TEST, CALL, ALARM, STAGE1, STAGE2 = range(6)


class Request:
    """A tone for a limited time. A `measuring` one ignores the volume and the ramp."""

    def __init__(self, source: int, tone: "Tone", seconds: int, measuring: bool = False) -> None:
        self.source = source
        self.tone = tone
        self.left_ms = seconds * 1000
        self.measuring = measuring


class Arbiter:
    """`on_change` is called whenever `source` or `tone` changes, or a request starts anew."""

    def __init__(self, player: "Player", on_change: "Callable[[], None]") -> None:
        self._player = player
        self._on_change = on_change
        self.stage = NONE
        self._stage_tone: Tone | None = None
        self._stage_is_over = False
        self._sounded_ms = 0
        self.request: Request | None = None
        self.source = NONE
        self.tone: Tone | None = None
        self.sounding = False
        self.volume = 100
        self.ramp_ms = 0
        self.remote_blocked = False
        self.cut_off = False

    def set_stage(self, source: int, tone: "Tone | None") -> None:
        """Says which stage input is closed, if any, and what it plays."""
        was, old_tone = self.stage, self._stage_tone
        self.stage, self._stage_tone = source, tone
        if source and self.request and self.request.source != ALARM:
            self.request = None
        is_same = bool(tone and old_tone and tone.pattern == old_tone.pattern)
        if source != was or (source and not is_same):
            self._stage_is_over = False
            # A tone that is playing goes on: from the other stage, or from before the start-up.
            self.sounding = self._player.playing
            is_its_own = not self.source or (is_same and self.source == was)
            goes_on = self.sounding and bool(tone) and is_its_own
            self._update(restart=not goes_on)
        elif source and self.source == source:
            self.tone = tone

    def submit(self, request: Request, remote: bool = True) -> None:
        request.tone.parsed()
        if request.source < (ALARM if self._stage_is_over else self.source):
            raise Refused("busy", "%s has the speaker" % SOURCES[self.source])
        if remote and self.remote_blocked:
            raise Refused("busy", "the siren is off; RUN siren-on")
        if self.cut_off and request.source == TEST:
            raise Refused("busy", "the supply is cut off")
        self.request = request
        self._update()

    def cancel(self, request: Request | None) -> None:
        """Ends this request if it still stands. A closed stage input sounds on."""
        if request and request is self.request:
            self.request = None
            if self.source < STAGE1:
                self._update()

    def set_cut_off(self, cut_off: bool) -> None:
        """While the supply is cut off, demands stand but the speaker is not driven."""
        if cut_off != self.cut_off:
            self.cut_off = cut_off
            self._drive()

    def poll(self, elapsed_ms: int) -> None:
        request = self.request
        if request:
            request.left_ms -= elapsed_ms
            if request.left_ms <= 0:
                self.cancel(request)
        if not self.sounding:
            return
        if self._player.playing:
            self._sounded_ms = min(self._sounded_ms + elapsed_ms, self.ramp_ms)
            self._player.set_volume(self._volume_now())
        elif self.source >= STAGE1:
            # A melody that has ended must not keep an alarm from the speaker.
            self._stage_is_over = True
            self._update()
        else:
            self.cancel(request)

    def _update(self, restart: bool = True) -> None:
        if self.stage and not (self._stage_is_over and self.request):
            self.source, self.tone = self.stage, self._stage_tone
        elif self.request:
            self.source, self.tone = self.request.source, self.request.tone
        else:
            self.source, self.tone = NONE, None
        if restart:
            self._drive()
        self._on_change()

    def _drive(self) -> None:
        is_over = self._stage_is_over and not self.request
        if self.tone and not self.cut_off and not is_over:
            self.sounding = True
            self._player.play(self.tone.parsed(), self._volume_now())
        else:
            self._silence()

    def _silence(self) -> None:
        self._player.stop()
        self.sounding = False
        self._sounded_ms = 0

    def _volume_now(self) -> int:
        if self.request and self.request.measuring:
            return 100
        if self._sounded_ms >= self.ramp_ms:
            return self.volume
        return max(1, self.volume * self._sounded_ms // self.ramp_ms)
