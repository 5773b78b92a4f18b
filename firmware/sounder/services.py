"""Loads the rest of the firmware as it is needed: protocol, button, station, radio."""

import os

from sounder import Refused, inputs, load, schema
from sounder.hardware.serial import Serial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sounder.device import Device

# Loaded one by one ahead of a service, because imports within imports would use up the stack.
# The station's commands and tones too, so that stations given one command start together.
_LOADED_FIRST = {
    "station.service": (
        "protocol.declarations protocol.control station.declarations station.commands tables.siren"
    ),
    "radio.service": "radio.declarations",
}


class Services:
    """A service has `configure()`, `status()` and `poll(elapsed_ms)`.

    One that fails shows as a fault, and cannot stop the alarm.
    """

    def __init__(self, device: "Device") -> None:
        self._device = device
        self._revision = -1
        self._has_history = any(name.startswith("history.") for name in os.listdir())
        self._to_load = b"protocol.declarations protocol.service"
        # An RS-485 driver must let go of the bus even if nobody ever talks to this board.
        device.hardware.output("rs485_enable")
        self.serial = Serial(device.settings.number("uart.baud"))
        self.running: list[Any] = []
        self._by_name: dict[str, Any] = {}

    def need(self, name: str) -> "Any":
        """The service in this module, started if it is not yet running."""
        if name not in self._by_name:
            for module in _LOADED_FIRST.get(name, "").split():
                load(module)
            self._by_name[name] = load(name).Service(self._device)
        service = self._by_name[name]
        # One that failed to start is configured again, but never made twice.
        if service not in self.running:
            service.configure()
            self.running.append(service)
        return service

    def poll(self, elapsed_ms: int) -> bool:
        device = self._device
        is_busy = False
        try:
            if device.settings.revision != self._revision:
                self._configure()
        except Exception as error:
            device.note_failure(error)
        try:
            if device.inputs.closed & inputs.BUTTON:
                self.need("button")
            if self._to_load and (self.running or self.serial.has_input()):
                is_busy = True
                self._load_protocol()
        except Exception as error:
            device.note_failure(error)
        for service in self.running:
            try:
                is_busy = service.poll(elapsed_ms) or is_busy
            except Exception as error:
                device.note_failure(error)
        return is_busy

    def _load_protocol(self) -> None:
        """A module a pass, so as not to hold up an alarm."""
        name, _, self._to_load = self._to_load.partition(b" ")
        load(name.decode())
        if not self._to_load:
            self.need("protocol.service")

    def _configure(self) -> None:
        self._revision = self._device.settings.revision
        for service in self.running:
            service.configure()
        if self._has_history:
            self.need("station.service")
        if self._by_name.get("radio.service") in self.running:
            return
        for key in self._device.settings.values:
            try:
                module = "" if key.startswith("user.") else schema.locate(key)[0]
            except Refused:
                continue  # A newer firmware's.
            if module.startswith(("station", "radio")) or key in ("area", "address", "bus.shared"):
                self.need("station.service")
            if module.startswith("radio"):
                self.need("radio.service")
