"""Reads the ESP32's pulse counters, which go back to 0 after each lap."""

from esp32 import PCNT

LAP_COUNTS = 32000  # either way


def nearest_lap(counts: int, expected: int = 0) -> int:
    """The difference of two readings, with the whole laps that bring it nearest to `expected`."""
    return expected + (counts - expected + LAP_COUNTS // 2) % LAP_COUNTS - LAP_COUNTS // 2


class Total:
    """A counter's laps, added up. It must be read in every half lap."""

    def __init__(self, counter: PCNT) -> None:
        self._counter = counter
        self._last = counter.value()
        self._total = 0

    def since_last(self) -> int:
        before, self._last = self._last, self._counter.value()
        return nearest_lap(self._last - before)

    def read(self) -> int:
        self._total += self.since_last()
        return self._total
