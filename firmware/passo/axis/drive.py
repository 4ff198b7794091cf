"""The half nuts or the feed rod: how far a step takes the carriage, and how fast it may go."""

from passo.axis.servo import band_shift
from passo.lengths import NM_PER_MM
from passo.ratio import Ratio


class Drive:
    """lathe/specify.py fills it in."""

    is_feed_rod: bool
    hand: int  # -1 if the motor must turn backward, or else 1
    steps_per_turn: Ratio  # of the screw
    steps_per_mm: Ratio
    rough_steps_per_mm: float
    bound_by: str  # the name of the speed limit that binds
    max_screw_rpm: float
    top_step_hz: float
    max_speed: int  # in the tick's units
    band_accels: list[int]  # likewise

    def nm_in(self, steps: int) -> int:
        """The nearest whole number."""
        per_mm = self.steps_per_mm
        return (2 * NM_PER_MM * per_mm.den * steps + per_mm.num) // (2 * per_mm.num)

    def steps_in(self, nm: int) -> int:
        """Rounded down."""
        per_mm = self.steps_per_mm
        return nm * per_mm.num // (NM_PER_MM * per_mm.den)

    def accel_for(self, speed: int) -> int:
        """Past its top speed, it is that of the top."""
        return self.band_accels[min(speed, self.max_speed) >> band_shift(self.max_speed)]
