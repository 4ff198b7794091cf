"""The foreground's view of the tick's estimate of the spindle."""

from passo.native import words
from passo.tick import tracker
from passo.tick.scales import FINE


class Tracker:
    def __init__(self, smoothing: int, jump_counts: int) -> None:
        self.words = words(tracker.SIZE)
        self.words[tracker.JUMP] = jump_counts * FINE
        self.smooth(smoothing)

    def smooth(self, smoothing: int) -> None:
        self.words[tracker.NEXT_SMOOTHING] = smoothing

    def count(self) -> int:
        return self.words[tracker.COUNT]

    def surprise(self) -> int:
        return self.words[tracker.SURPRISE]

    def jumps(self) -> int:
        return self.words[tracker.JUMPS]

    def mean_speed(self) -> int:
        return self.words[tracker.MEAN_SPEED]

    def at_rest(self) -> bool:
        return not self.words[tracker.QUIET_SLOTS]
