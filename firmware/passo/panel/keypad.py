"""From readings that noise may have touched to presses and clicks that can be believed."""

from passo.hints import Callable
from passo.panel.tm1638 import GARBLED

# From the left. Each key's lamp has the same bit.
SET, LESS, MORE, LEFT, RIGHT, RETURN, PASS, STOP = 1, 2, 4, 8, 16, 32, 64, 128

_SURE_READINGS = 6
_EDGES_PER_CLICK = 2


class Keypad:
    """A change counts once the readings for it outnumber all others by `_SURE_READINGS`."""

    def __init__(self) -> None:
        self._down = 0xFF  # so that a key that is stuck at power-on is never pressed
        self._change = self._misses = 0
        self.votes = 0  # for that change, while it is undecided

    def take(self, reading: int) -> int:
        """The key that has just been pressed, or 0. Of several at once only STOP counts."""
        self._misses = 0 if reading == self._down else self._misses + 1
        if self.votes:
            self.votes += 1 if reading == self._change else -1
        elif reading not in (GARBLED, self._down):
            self._change, self.votes = reading, 1
        if self.votes < _SURE_READINGS:
            return 0
        pressed = reading & ~self._down
        self._down, self.votes, self._misses = reading, 0, 0
        return pressed & STOP if pressed & (pressed - 1) else pressed

    def holds(self, key: int) -> bool:
        """Whether the key is held. Not once the readings fail, as when the cable is pulled out."""
        return self._down == key and self._misses < _SURE_READINGS


class Handwheel:
    def __init__(self, count: "Callable[[], int]") -> None:
        self._count = count
        self._taken = count()

    def clicks(self) -> int:
        """The clicks since the last call. Half a click waits, so a trembling wheel gives none."""
        edges = (self._count() - self._taken + 0x8000) % 0x10000 - 0x8000
        clicks = int(edges / _EDGES_PER_CLICK)
        self._taken = (self._taken + clicks * _EDGES_PER_CLICK) % 0x10000
        return clicks
