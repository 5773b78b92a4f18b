"""The sounder: joins inputs, settings and speaker, and shows its state."""

import gc
import sys

from sounder import Refused, arbiter, inputs, load, tones
from sounder.arbiter import Arbiter, Request
from sounder.player import Player
from sounder.selection import Selection
from sounder.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from sounder.hardware import Hardware

# Switches are moved one at a time, and the codes on the way must not be played.
SWITCHES_REST_MS = 1000


class Device:
    """Making one starts the speaker if a stage input is closed. All else is a service."""

    def __init__(self, hardware: "Hardware", contacts: inputs.Inputs) -> None:
        self.hardware = hardware
        self.inputs = contacts
        self.settings = Settings()
        self.player = Player(hardware.speaker("speaker"))
        self.arbiter = Arbiter(self.player, self._announce)
        self.faults: list[str] = []
        self.listeners: list[Callable[[str, str], None]] = []
        # Each may claim a press of the button, which then does not start a test.
        self.button_claims: list[Callable[[], bool]] = []
        self.call_waiting = False
        self._amplifier = hardware.output("amplifier")
        self._button_test: Request | None = None
        self._closed = contacts.closed
        self._rest_ms = self._blink_ms = 0
        self._configure()

    def start_services(self) -> None:
        self._led = self.hardware.output("led")
        self._healthy = self.hardware.output("healthy")
        self.services = load("services").Services(self)
        if self._closed & inputs.BUTTON:
            self._press(load("selftest").request(self))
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
            listener(event, details)

    def set_fault(self, name: str, present: bool) -> None:
        if present != (name in self.faults):
            (self.faults.append if present else self.faults.remove)(name)
            self.emit("fault", "name=%s state=%s" % (name, "on" if present else "off"))

    def note_failure(self, error: Exception) -> None:
        """A service has failed. The sounder itself goes on."""
        if "internal" not in self.faults:
            sys.print_exception(error)
            self.set_fault("internal", True)

    def test_request(self, tone: tones.Tone, measuring: bool = False) -> Request:
        return Request(arbiter.TEST, tone, self.settings.number("runtime.play"), measuring)

    def _configure(self) -> None:
        self._revision = self.settings.revision
        self.arbiter.volume = self.settings.number("volume")
        self.arbiter.ramp_ms = self.settings.number("ramp") * 1000
        self._select()

    def _select(self) -> None:
        switches = self.selection.switches if self._rest_ms > 0 else self._closed & inputs.SWITCHES
        self.selection: Selection = Selection(self.settings, switches)
        self._follow_stage()
        for fault in ("dip", "tone"):
            self.set_fault(fault, self.selection.fault == fault)

    def _follow_stage(self) -> None:
        if self._closed & inputs.STAGE2:
            self.arbiter.set_stage(arbiter.STAGE2, self.selection.stage2)
        elif self._closed & inputs.STAGE1:
            self.arbiter.set_stage(arbiter.STAGE1, self.selection.stage1)
        else:
            self.arbiter.set_stage(arbiter.NONE, None)
        self._follow_button_test()

    def _follow_button_test(self) -> None:
        test, tone = self._button_test, self.selection.stage1
        if test and test is self.arbiter.request and test.tone.pattern != tone.pattern:
            test.tone = tone
            self.arbiter.submit(test, remote=False)

    def _follow_inputs(self) -> None:
        moved, self._closed = self._closed ^ self.inputs.closed, self.inputs.closed
        if moved & inputs.SWITCHES:
            self._rest_ms = SWITCHES_REST_MS
        if self._rest_ms > 0 and not self.arbiter.source:
            self._rest_ms = 0
            self._select()
        self._follow_stage()
        if moved & self._closed & inputs.BUTTON:
            self._button_test = self.test_request(self.selection.stage1)
            self._press(self._button_test)
        elif moved & inputs.BUTTON:
            self.arbiter.cancel(self._button_test)
        for index, name in enumerate(inputs.PINS):
            if moved >> index & 1:
                state = "closed" if self._closed >> index & 1 else "open"
                self.emit("input", "name=%s state=%s" % (name, state))

    def _press(self, test: Request) -> None:
        if not any(claim() for claim in self.button_claims):
            try:
                self.arbiter.submit(test, remote=False)
            except Refused:
                pass  # Something more urgent has the speaker.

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
