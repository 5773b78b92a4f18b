"""Serves the protocol on USB and on the UART."""

from sounder.hardware.ports import UartPort, UsbPort
from sounder.protocol.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sounder.device import Device


class Service:
    def __init__(self, device: "Device") -> None:
        serial = device.services.serial
        self._links = [Link(device, UsbPort(serial))]
        if serial.uart:
            driver = device.hardware.output("rs485_enable")
            self._links.append(Link(device, UartPort(serial.uart, serial.baud, driver)))

    def configure(self) -> None:
        """A link's settings change only with a SAVE, and only once its reply has left."""

    def status(self) -> list[str]:
        return []

    def poll(self, elapsed_ms: int) -> bool:
        is_busy = False
        for link in self._links:
            is_busy = link.poll(elapsed_ms) or is_busy
        return is_busy
