"""The foreground's handle on one axis of the tick.

What the two share is read or replaced a word at a time, so nothing can be torn.
"""

from passo.axis.braking import Braking
from passo.drivers.seam import LookAhead
from passo.native import address_of, words
from passo.tick import axis, move, switches
from passo.tick.scales import HALF_STEP

_MOVE_SOFTNESS = 2


class Order:
    """What the tick is to do with an axis."""

    def __init__(self, kind: int, size: int) -> None:
        self.words = words(size)
        self.words[axis.KIND] = kind


BRAKE = Order(axis.BRAKE, 1)  # made beforehand, so that braking needs no memory


class Servo:
    def __init__(self, backlash_steps: int, switch_masks: list[int], look_ahead: LookAhead) -> None:
        """`switch_masks` are in the order of the fault bits. One of 0 is not fitted."""
        self.max_speed = 0
        self.backlash_steps = backlash_steps
        self.look_ahead = look_ahead
        self.lag_slots = 0.0  # by which the motor trails its steps
        self._switches = words(switches.SIZE)
        for role, mask in enumerate(switch_masks):
            self._switches[switches.MASKS + role] = mask
            self._switches[switches.WATCHED] |= mask

        self.words = a = words(axis.SIZE)
        a[axis.SWITCHES] = address_of(self._switches)
        a[axis.PHASE] = HALF_STEP
        a[axis.DIRECTION] = a[axis.HAND] = a[axis.TURNING] = 1
        a[axis.BACKLASH] = backlash_steps
        self.obey(BRAKE)

    def limit(self, max_speed: int, band_accels: list[int]) -> None:
        """Only at rest. There is an acceleration for each of `band_speeds(max_speed)`."""
        self.max_speed = self.words[axis.MAX_SPEED] = max_speed
        self.words[axis.BAND_SHIFT] = band_shift(max_speed)
        for band, accel in enumerate(band_accels):
            self.words[axis.BAND_ACCELS + band] = accel
        self._brakings: dict[tuple[float, int], Braking] = {}

    def braking(self, share: float, softness: int) -> Braking:
        """The braking curves that use that share of the acceleration."""
        if (share, softness) not in self._brakings:
            speeds = band_speeds(self.max_speed)
            bands = [(speed, int(share * self.accel_at(speed - 1))) for speed in speeds]
            self._brakings[share, softness] = Braking(bands, softness)
        return self._brakings[share, softness]

    def set_hand(self, hand: int) -> None:
        """Only at rest. The slack stays on the same side of the motor."""
        a = self.words
        if hand != a[axis.HAND]:
            a[axis.HAND], a[axis.SLACK] = hand, self.backlash_steps - a[axis.SLACK]

    def obey(self, order: Order) -> None:
        self.words[axis.ORDER] = address_of(order.words)
        self.words[axis.BUSY_SLOTS] = axis.DRAIN_SLOTS
        self._order = order  # an address alone need not keep it from the garbage collector

    def step(self) -> int:
        return self.words[axis.STEP]

    def speed(self) -> int:
        return self.words[axis.SPEED]

    def accel_at(self, speed: int) -> int:
        return self.words[axis.BAND_ACCELS + (abs(speed) >> self.words[axis.BAND_SHIFT])]

    def at_rest(self) -> bool:
        return not (self.words[axis.BUSY_SLOTS] or self.look_ahead.holds_steps())

    def is_braking(self) -> bool:
        return self._order is BRAKE and not self.at_rest()

    def has_arrived(self) -> bool:
        """At rest, and not for a fault that the foreground has yet to see."""
        return self.at_rest() and not self.faults()

    def ticks(self) -> int:
        return self.words[axis.TICKS]

    def tripped(self) -> int:
        """The fault bits of the switches that are tripped now."""
        return self._switches[switches.TRIPPED]

    def faults(self) -> int:
        forgiven = self.words[axis.FORGIVEN]  # first: the tick may clear both between the reads
        return self.words[axis.FAULTS] & ~forgiven

    def forgive(self, faults: int) -> None:
        self.words[axis.FORGIVEN] |= faults


class MoveOrder(Order):
    """To go to a step and stand there."""

    def __init__(self, servo: Servo, target_step: int, cruise_speed: int) -> None:
        super().__init__(axis.MOVE, move.SIZE)
        self._braking = servo.braking(1, _MOVE_SOFTNESS)
        m = self.words
        m[move.APPROACH] = address_of(self._braking.words)
        m[move.TARGET_STEP], m[move.CRUISE_SPEED] = target_step, cruise_speed


def band_speeds(max_speed: int) -> list[int]:
    """The top of each band of speeds that has an acceleration limit of its own."""
    return [min((band + 1) << band_shift(max_speed), max_speed) for band in range(axis.BANDS)]


def band_shift(max_speed: int) -> int:
    shift = 0
    while max_speed >> shift >= axis.BANDS:
        shift += 1
    return shift
