"""Serial wires, on which bytes take their time."""

from collections import deque
from collections.abc import Callable

from sounder_host.sim.clock import Clock

BITS_PER_BYTE = 10


class Wire:
    """One direction of a serial line. Bytes sent at another baud rate arrive as rubbish."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._bursts: deque[tuple[float, int, bytes]] = deque()
        self.busy_until_us = 0.0

    def send(self, data: bytes, baud: int) -> None:
        start_us = max(self._clock.now_us, self.busy_until_us)
        self.busy_until_us = start_us + len(data) * BITS_PER_BYTE * 1e6 / baud
        self._bursts.append((start_us, baud, data))

    def arrived(self, baud: int | None = None) -> bytes:
        """Takes the bytes that have come by now. No baud rate means the sender's own."""
        received = b""
        while self._bursts:
            start_us, sent_baud, data = self._bursts.popleft()
            byte_us = BITS_PER_BYTE * 1e6 / sent_baud
            count = max(0, int((self._clock.now_us - start_us) / byte_us))
            if baud in (None, sent_baud):
                received += data[:count]
            else:
                received += bytes(byte * 37 % 128 + 128 for byte in data[:count])
            if count < len(data):
                self._bursts.appendleft((start_us + count * byte_us, sent_baud, data[count:]))
                break
        return received


class Bus:
    """An RS-485 pair. Every receiver hears every sender, itself included."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._receivers: list[Wire] = []
        self._talker: object = None
        self.to_host = Wire(clock)
        self.collisions = 0
        self.cut_short = 0

    def join(self, receiver: Wire) -> None:
        self._receivers.append(receiver)

    def send(self, data: bytes, baud: int) -> None:
        """From the host."""
        for receiver in self._receivers:
            receiver.send(data, baud)

    def drive(self, talker: object, data: bytes, baud: int, is_enabled: Callable[[], int]) -> None:
        """From a station, which is heard only while its driver is enabled."""
        if not is_enabled():
            self.cut_short += 1
            return
        if talker is not self._talker and self.to_host.busy_until_us > self._clock.now_us:
            self.collisions += 1
        self._talker = talker
        self.send(data, baud)
        self.to_host.send(data, baud)

        def check_driver() -> None:
            self.cut_short += not is_enabled()

        self._clock.at(int(self.to_host.busy_until_us) - 1, check_driver)
