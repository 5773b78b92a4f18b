"""All that is loaded after the speaker has started: serial links, station, radio."""

import os

from sounder import load, settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from sounder.device import Device

_STATION_FILES = ("history.txt", "history.new")
_ADDRESS_KEYS = ("area", "address", "bus.shared")


class Services:
    """A service has `configure()` and `poll(elapsed_ms)`. One that fails cannot stop the alarm."""

    def __init__(self, device: "Device") -> None:
        self._device = device
        self._revision = -1
        self.running: list[Any] = []
        self.by_name: dict[str, Any] = {}
        self._guarded(self._open_links)
        if any(name in _STATION_FILES for name in os.listdir()):
            self._guarded(lambda: self.need("station"))
        self._guarded(self._configure)

    def need(self, name: str) -> "Any":
        """The service in `sounder.<name>.service`, started if it is not yet running."""
        if name not in self.by_name:
            service = load(name + ".service").Service(self._device)
            service.configure()
            self.by_name[name] = service
            self.running.append(service)
        return self.by_name[name]

    def poll(self, elapsed_ms: int) -> bool:
        if self._device.settings.revision != self._revision:
            self._guarded(self._configure)
        is_busy = False
        for service in self.running:
            try:
                if service.poll(elapsed_ms):
                    is_busy = True
            except Exception as error:
                self._device.note_failure(error)
        return is_busy

    def _open_links(self) -> None:
        from sounder.hardware.ports import UartPort, UsbPort
        from sounder.protocol.link import Link

        device = self._device
        self.running.append(Link(device, UsbPort()))
        if "uart_tx" in device.hardware.pins:
            port = UartPort(device.hardware, device.settings.number("uart.baud"))
            self.running.append(Link(device, port))

    def _configure(self) -> None:
        self._revision = self._device.settings.revision
        for service in self.running:
            self._guarded(service.configure)
        if "radio" in self.by_name:
            return
        for key in self._device.settings.values:
            module = "schema" if key.startswith("user.") else settings.module_of(key)
            if key in _ADDRESS_KEYS or module not in ("schema", None):
                self.need("station")
            if module == "radio.declarations":
                self.need("radio")

    def _guarded(self, action: "Callable[[], object]") -> None:
        try:
            action()
        except Exception as error:
            self._device.note_failure(error)
