"""A simulated board behind the face of a pyserial port. Waiting on it runs the virtual clock."""

from sounder_host.sim.board import SimulatedBoard


class SimulatedPort:
    """For `Client(SimulatedPort(board))`. On a bus, any one of its boards will do."""

    def __init__(self, board: SimulatedBoard, name: str = "uart") -> None:
        self._board, self._name = board, name
        self._received = b""
        self.timeout: float | None = 1.0

    @property
    def in_waiting(self) -> int:
        self._received += self._board.read(self._name)
        return len(self._received)

    def read(self, size: int = 1) -> bytes:
        self._board.run_until(lambda: self.in_waiting, self.timeout or 0)
        data, self._received = self._received[:size], self._received[size:]
        return data

    def write(self, data: bytes) -> int:
        self._board.write(data, self._name)
        return len(data)

    def close(self) -> None:
        """The board runs on."""
