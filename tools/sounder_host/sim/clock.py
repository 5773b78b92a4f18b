"""The virtual clock. Several boards can share one."""

import heapq
import itertools
from collections.abc import Callable


class Clock:
    def __init__(self) -> None:
        self.now_us = 0
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._order = itertools.count()

    @property
    def now_s(self) -> float:
        return self.now_us / 1e6

    def at(self, time_us: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._events, (max(time_us, self.now_us), next(self._order), action))

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        self.at(self.now_us + round(seconds * 1e6), action)

    def run(self, seconds: float) -> None:
        end_us = self.now_us + round(seconds * 1e6)
        events = self._events
        while events and events[0][0] <= end_us:
            self.now_us, _, action = heapq.heappop(events)
            action()
        self.now_us = end_us
