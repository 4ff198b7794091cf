"""Moving the carriage without the spindle: typed moves, the panel's keys, and homing."""

from passo.errors import AT_END, BUSY, OUT_OF_RANGE, Refused
from passo.lathe import jobs
from passo.lathe.gate import Gate
from passo.lathe.jobs import Moving, Owner
from passo.ratio import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

LEAST_SPEED_MM_MIN = 0.1
# A traverse ends within the sum of these two, when nobody keeps it going.
_TRAVERSE_AHEAD_MS = 180
_TRAVERSE_BRAKING_S = 0.08


class Moves:
    def __init__(self, gate: Gate, of_slide: bool = False) -> None:
        self._gate, self._of_slide = gate, of_slide

    def check(self, machine_mm: Ratio, speed_mm_min: "float | None", is_jog: bool) -> None:
        """Refuses a move for its end or its speed, whatever the axis is doing now."""
        self._gate.check(self.typed(machine_mm, speed_mm_min, is_jog))

    def clipped(self, from_mm: Ratio, to_mm: Ratio) -> Ratio:
        """`to_mm`, or the end of travel on the way there. From beyond that end, `from_mm`."""
        toward = 1 if to_mm > from_mm else -1
        end_mm = self._gate.require_axis(self._of_slide).travel.end_toward(toward)
        return sorted((from_mm, to_mm, end_mm))[1] if end_mm else to_mm

    def move_to(
        self, owner: Owner, machine_mm: Ratio, speed_mm_min: "float | None", is_jog: bool = False
    ) -> "Iterator[None]":
        yield from self._gate.start(self.typed(machine_mm, speed_mm_min, is_jog), owner)
        limits = self._gate.require_axis(self._of_slide).limits
        if speed_mm_min and speed_mm_min > limits.max_speed_mm_min:
            self._gate.alarms.tell(
                f"Speed lowered to {limits.max_speed_mm_min:.0f} mm/min. {limits.binding()} is "
                f"{limits.max_screw_rpm:.0f} rpm"
            )

    def jog(
        self, owner: Owner, distance_mm: Ratio, speed_mm_min: "float | None"
    ) -> "Iterator[None]":
        """On from the last target."""
        end_mm = self._gate.require_axis(self._of_slide).resting_mm() + distance_mm
        return self.move_to(owner, end_mm, speed_mm_min, is_jog=True)

    def jog_by_key(
        self, owner: Owner, toward: int, distance_mm: Ratio, held_speed_mm_min: "float | None"
    ) -> "Iterator[None]":
        """On from the last target, but no further than a stop or the end of the travel."""
        axis = self._gate.require_axis(self._of_slide)
        if not axis.travel.has_room_toward(toward):
            raise Refused(AT_END, "The axis is at a stop, or at the end of its travel")
        ends_mm = [axis.resting_mm() + distance_mm * Ratio(toward), axis.travel.wall_toward(toward)]
        end_mm = (min if toward > 0 else max)(mm for mm in ends_mm if mm)
        ended_by = jobs.HELD_KEY if held_speed_mm_min else jobs.CLICK
        job = Moving(axis, end_mm, held_speed_mm_min, ended_by, axis.half_nuts)
        return self._gate.start(job, owner)

    def run_on(
        self, owner: Owner, toward: int, speed_mm_min: float, ahead_ms: int
    ) -> "Iterator[None]":
        """For a held key. The target is only `ahead_ms` away, so it must be renewed."""
        ahead_mm = Ratio(round(speed_mm_min * ahead_ms), 60_000)
        return self.jog_by_key(owner, toward, ahead_mm - self.owed_mm(toward), speed_mm_min)

    def owed_mm(self, toward: int) -> Ratio:
        """How far the axis has still to go that way."""
        axis = self._gate.require_axis(self._of_slide)
        return (axis.resting_mm() - axis.position.machine_mm()) * Ratio(toward)

    def traverse(self, owner: Owner, speed_mm_min: float, is_renewal: bool) -> "Iterator[None]":
        """For a key at the far end of a link that may fail. The speed's sign is the way to go.

        A renewal starts nothing, because it may have been held up on its way.
        """
        gate, toward = self._gate, 1 if speed_mm_min > 0 else -1
        axis, job = gate.require_axis(self._of_slide), gate.job
        _require_speed(abs(speed_mm_min))
        is_under_way = job and job.ended_by == jobs.HELD_KEY and gate.owner is owner
        is_this_one = job and is_under_way and job.axis is axis and job.toward == toward
        if is_renewal and not is_this_one and axis.travel.has_room_toward(toward):
            raise Refused(BUSY, "The traverse has ended: begin it again")
        limits = axis.limits
        top_mm_min = min(limits.max_speed_mm_min, 60 * _TRAVERSE_BRAKING_S * limits.max_accel_mm_s2)
        return self.run_on(owner, toward, min(abs(speed_mm_min), top_mm_min), _TRAVERSE_AHEAD_MS)

    def home(self, owner: Owner) -> "Iterator[None]":
        yield from self._gate.while_stopping()
        self._gate.alarms.require_none()
        self._gate.require_standstill()
        from passo.lathe.homing import Homing  # late: most lathes have no switch

        yield from self._gate.start(Homing(self._gate, self._of_slide), owner)

    def typed(self, machine_mm: Ratio, speed_mm_min: "float | None", is_jog: bool) -> Moving:
        axis = self._gate.require_axis(self._of_slide)
        if speed_mm_min is not None:
            _require_speed(speed_mm_min)
        ended_by = jobs.TYPED_DISTANCE if is_jog else jobs.TYPED
        return Moving(axis, machine_mm, speed_mm_min, ended_by, axis.half_nuts)


def _require_speed(speed_mm_min: float) -> None:
    if speed_mm_min < LEAST_SPEED_MM_MIN:
        raise Refused(OUT_OF_RANGE, f"Give a speed of {LEAST_SPEED_MM_MIN} mm/min or more")
