"""The sounder: joins inputs, settings and speaker, and shows its state."""

import gc
import sys

from sounder import arbiter, inputs, load, tones
from sounder.arbiter import Arbiter
from sounder.selection import Selection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sounder.hardware import Hardware
    from sounder.player import Player
    from sounder.settings import Settings

# Switches are moved one at a time, and the codes on the way must not be played.
_SWITCHES_REST_MS = 1000
_TONE_KEYS = ("table", "tone", "user")


class Device:
    """Takes over a player that may already be sounding a stage tone."""

    def __init__(
        self, hardware: "Hardware", contacts: inputs.Inputs, settings: "Settings", player: "Player"
    ) -> None:
        self.hardware = hardware
        self.inputs = contacts
        self.settings = settings
        self.player = player
        self.arbiter = Arbiter(self.player, self._announce)
        self.faults: list[str] = []
        self.listeners: list[Callable[[str, str], None]] = []
        # Each may claim a press of the button, which then does not start a test.
        self.button_claims: list[Callable[[], bool]] = []
        self.call_waiting = False
        self._amplifier = hardware.output("amplifier")
        self.booted_with_button = bool(contacts.closed & inputs.BUTTON)
        self._closed = contacts.closed
        self._rest_ms = self._blink_ms = 0
        self._chosen: dict[str, str] | None = None
        self._configure()
        self._led = hardware.output("led")
        self._healthy = hardware.output("healthy")
        self.services = load("services").Services(self)
        gc.collect()

    def poll(self, elapsed_ms: int) -> bool:
        """One pass of the main loop. Returns whether more work is waiting."""
        self.inputs.poll(elapsed_ms)
        self.arbiter.poll(elapsed_ms)
        if self.inputs.closed != self._closed:
            self._follow_inputs()
        elif self._rest_ms > 0:
            self._rest_ms -= elapsed_ms
            if self._rest_ms <= 0:
                self._select()
        if self.settings.revision != self._revision:
            self._configure()
        is_busy: bool = self.services.poll(elapsed_ms)
        self._show_state(elapsed_ms)
        if self.player.is_healthy():
            self.hardware.feed_watchdog()
        return is_busy

    def emit(self, event: str, details: str) -> None:
        for listener in self.listeners:
            try:
                listener(event, details)
            except Exception as error:
                self.note_failure(error)

    def set_fault(self, name: str, present: bool) -> None:
        if present != (name in self.faults):
            (self.faults.append if present else self.faults.remove)(name)
            self.emit("fault", "name=%s state=%s" % (name, "on" if present else "off"))

    def note_failure(self, error: Exception) -> None:
        """A service has failed. The sounder itself goes on."""
        if "internal" not in self.faults:
            sys.print_exception(error)
            self.set_fault("internal", True)

    def _configure(self) -> None:
        self._revision = self.settings.revision
        self.arbiter.volume = self.settings.number("volume")
        self.arbiter.ramp_ms = self.settings.number("ramp") * 1000
        # Parsing the tones again for every SET would hold up the next reply.
        chosen = {
            key: text for key, text in self.settings.values.items() if key.startswith(_TONE_KEYS)
        }
        if chosen != self._chosen:
            self._chosen = chosen
            self._select()

    def _select(self) -> None:
        switches = self.selection.switches if self._rest_ms > 0 else self._closed & inputs.SWITCHES
        self.selection: Selection = Selection(self.settings, switches)
        self._follow_stage()
        # Read now, a long pattern will not delay stage 2, and a missing one shows as a fault.
        self.selection.stage2()
        for fault in ("dip", "tone"):
            self.set_fault(fault, self.selection.fault == fault)

    def _follow_stage(self) -> None:
        if self._closed & inputs.STAGE2:
            self.arbiter.set_stage(arbiter.STAGE2, self.selection.stage2())
        elif self._closed & inputs.STAGE1:
            self.arbiter.set_stage(arbiter.STAGE1, self.selection.stage1)
        else:
            self.arbiter.set_stage(arbiter.NONE, None)

    def _follow_inputs(self) -> None:
        moved, self._closed = self._closed ^ self.inputs.closed, self.inputs.closed
        if moved & inputs.SWITCHES:
            self._rest_ms = _SWITCHES_REST_MS
        if self._rest_ms > 0 and not self.arbiter.source:
            self._rest_ms = 0
            self._select()
        self._follow_stage()
        for index, name in enumerate(inputs.PINS):
            if moved >> index & 1:
                state = "closed" if self._closed >> index & 1 else "open"
                self.emit("input", "name=%s state=%s" % (name, state))

    def _announce(self) -> None:
        tone = self.arbiter.tone
        self._amplifier.set(self.arbiter.sounding)
        name = "none" if not tone else tone.id if tones.is_id(tone.id) else "pattern"
        self.emit("sound", "source=%s tone=%s" % (arbiter.SOURCES[self.arbiter.source], name))

    def _show_state(self, elapsed_ms: int) -> None:
        self.set_fault("settings", self.settings.damaged)
        self._amplifier.set(self.arbiter.sounding)
        self._healthy.set(not self.faults)
        self._blink_ms = (self._blink_ms + elapsed_ms) % 2000
        if self.arbiter.sounding or self.call_waiting:
            self._led.set(True)
        elif self.faults:
            self._led.set(self._blink_ms % 250 < 125)
        else:
            self._led.set(self._blink_ms < 50)
