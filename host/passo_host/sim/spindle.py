"""A lathe's spindle and its encoder."""

import math


class Spindle:
    def __init__(self, encoder_counts: int, encoder_turns_per_turn: float) -> None:
        self._encoder_counts = encoder_counts
        self._counts_per_turn = encoder_counts * encoder_turns_per_turn
        self.miscounts = 0  # that noise has added
        self.rev = 0.0
        self.rpm = 0.0
        self.ripple = 0.0  # the share by which the speed swings, once in each turn
        self._from_rpm = self._to_rpm = 0.0
        self._ramp_s = 0.0
        self._ramped_s = 0.0  # since the ramp, or the turn by hand, began
        self._hand: tuple[float, float, float] | None = None  # from where, how far, how long

    def ramp(self, rpm: float, seconds: float) -> None:
        """Changes speed along an S-curve, as something with inertia does."""
        self._from_rpm, self._to_rpm = self._mean_rpm(), rpm
        self._ramp_s, self._ramped_s, self._hand = seconds, 0.0, None

    def turn_by_hand(self, turns: float) -> float:
        """From rest to rest. Gives the seconds that it will take."""
        self.ramp(0, 0)
        self._hand = (self.rev, turns, 0.5 + abs(turns) / 2)
        return self._hand[2]

    def turn_for(self, seconds: float) -> None:
        if self._hand:
            from_rev, turns, hand_s = self._hand
            self._ramped_s += seconds
            done = min(self._ramped_s / hand_s, 1)
            rev = from_rev + turns * (done - math.sin(math.tau * done) / math.tau)
            self.rev, self.rpm = rev, 60 * (rev - self.rev) / seconds
            return
        self._ramped_s += seconds / 2
        self.rpm = self._mean_rpm()  # half-way through
        self._ramped_s += seconds / 2
        if self.ripple:
            self.rpm *= 1 + self.ripple * math.sin(math.tau * self.rev)
        self.rev += self.rpm / 60 * seconds

    def rev_ago(self, seconds: float) -> float:
        """Its angle a moment back, within the last `turn_for`."""
        return self.rev - self.rpm / 60 * seconds

    def count(self, seconds_ago: float = 0) -> int:
        """It starts half-way between two edges."""
        return math.floor(self.rev_ago(seconds_ago) * self._counts_per_turn + 0.5) + self.miscounts

    def encoder_turns(self, seconds_ago: float = 0) -> int:
        """Changes at the index mark, which is a third of a turn from the start."""
        counts = self.rev_ago(seconds_ago) * self._counts_per_turn
        return math.floor(counts / self._encoder_counts - 1 / 3) if self._encoder_counts else 0

    def _mean_rpm(self) -> float:
        if self._ramped_s >= self._ramp_s:
            return self._to_rpm
        done = self._ramped_s / self._ramp_s
        return self._from_rpm + (self._to_rpm - self._from_rpm) * done * done * (3 - 2 * done)
