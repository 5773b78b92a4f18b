"""Serves the protocol on USB and on the UART."""

from sounder.hardware.ports import UartPort, UsbPort
from sounder.protocol.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.device import Device

# A quiet line needs a look only for its timeouts.
_REST_MS = 100


class Service:
    def __init__(self, device: "Device") -> None:
        serial = self._serial = device.services.serial
        self._is_busy = False
        self._rested_ms = 0
        device.listeners.append(self._wake)
        self._links = [Link(device, UsbPort(serial))]
        if serial.uart:
            driver = device.hardware.output("rs485_enable")
            self._links.append(Link(device, UartPort(serial, serial.uart, driver)))

    def configure(self) -> None:
        """A link's settings change only with a SAVE, and only once its reply has left."""

    def status(self) -> list[str]:
        return []

    def poll(self, elapsed_ms: int) -> bool:
        self._rested_ms += elapsed_ms
        if not (self._is_busy or self._rested_ms >= _REST_MS or self._serial.has_input()):
            return False
        elapsed_ms, self._rested_ms, self._is_busy = self._rested_ms, 0, False
        for link in self._links:
            if link.poll(elapsed_ms):
                self._is_busy = True
        return self._is_busy

    def _wake(self, _event: str, _details: str) -> None:
        self._is_busy = True
