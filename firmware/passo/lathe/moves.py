"""Moving an axis without the spindle: typed moves, the panel's keys, and homing."""

from passo.axis.axis import Axis
from passo.axis.travel import nearer
from passo.errors import AT_END, BUSY, OUT_OF_RANGE, Refused
from passo.hints import Task
from passo.lathe import jobs
from passo.lathe.gate import Gate
from passo.lathe.jobs import Move, Owner
from passo.lengths import rough_nm

LEAST_SPEED_MM_MIN = 0.1
# A traverse ends within the sum of these two, when nobody keeps it going.
_TRAVERSE_AHEAD_MS = 180
_TRAVERSE_BRAKING_S = 0.08


class Moves:
    """Positions are the machine's."""

    def __init__(self, gate: Gate) -> None:
        self._gate = gate

    def move_to(
        self, owner: Owner, axis: Axis, end_nm: int, speed_mm_min: float | None, is_jog: bool
    ) -> Task:
        yield from self._gate.start(typed_move(axis, end_nm, speed_mm_min, is_jog), owner)
        limits = axis.limits
        if speed_mm_min and speed_mm_min > limits.max_speed_mm_min:
            self._gate.alarms.tell(
                f"Speed lowered to {limits.max_speed_mm_min:.0f} mm/min. {limits.binding()} is "
                f"{limits.max_screw_rpm:.0f} rpm"
            )

    def jog_by_key(
        self, owner: Owner, axis: Axis, toward: int, distance_nm: int, held_speed_mm_min: float = 0
    ) -> Task:
        """On from the last target, but no further than a stop or the end of the travel."""
        if not axis.travel.has_room_toward(toward):
            raise Refused(AT_END, "The axis is at a stop, or at the end of its travel")
        end_nm = self._gate.target_nm(axis) + toward * distance_nm
        end_nm = nearer(toward, end_nm, axis.travel.wall_toward(toward))
        ended_by = jobs.HELD_KEY if held_speed_mm_min else jobs.CLICK
        return self._gate.start(Move(axis, end_nm, ended_by, held_speed_mm_min), owner)

    def run_on(
        self, owner: Owner, axis: Axis, toward: int, speed_mm_min: float, ahead_ms: int
    ) -> Task:
        """For a held key. The target is only `ahead_ms` away, so it must be renewed."""
        distance_nm = rough_nm(speed_mm_min * ahead_ms / 60_000) - self.to_go_nm(axis, toward)
        return self.jog_by_key(owner, axis, toward, distance_nm, speed_mm_min)

    def to_go_nm(self, axis: Axis, toward: int) -> int:
        """How far the axis has still to go that way."""
        return toward * (self._gate.target_nm(axis) - axis.position.machine_nm())

    def traverse(self, owner: Owner, axis: Axis, speed_mm_min: float, is_renewal: bool) -> Task:
        """For a key at the far end of a link that may fail. The speed's sign is the way to go.

        A renewal starts nothing, because it may have been held up on its way.
        """
        gate, toward = self._gate, 1 if speed_mm_min > 0 else -1
        job, limits = gate.job, axis.limits
        _require_speed(abs(speed_mm_min))
        is_under_way = job and job.ended_by == jobs.HELD_KEY and gate.owner is owner
        is_this_one = job and is_under_way and job.axis is axis and job.toward == toward
        if is_renewal and not is_this_one and axis.travel.has_room_toward(toward):
            raise Refused(BUSY, "The traverse has ended: begin it again")
        top_mm_min = min(limits.max_speed_mm_min, 60 * _TRAVERSE_BRAKING_S * limits.max_accel_mm_s2)
        speed_mm_min = min(abs(speed_mm_min), top_mm_min)
        return self.run_on(owner, axis, toward, speed_mm_min, _TRAVERSE_AHEAD_MS)

    def home(self, owner: Owner, axis: Axis) -> Task:
        yield from self._gate.while_stopping()
        self._gate.alarms.require_none()
        self._gate.require_standstill()
        from passo.lathe.homing import Homing  # late: most lathes have no switch

        yield from self._gate.start(Homing(self._gate, axis), owner)


def typed_move(axis: Axis, end_nm: int, speed_mm_min: float | None, is_jog: bool) -> Move:
    if speed_mm_min is not None:
        _require_speed(speed_mm_min)
    return Move(axis, end_nm, jobs.TYPED_DISTANCE if is_jog else jobs.TYPED, speed_mm_min)


def within_travel(axis: Axis, from_nm: int, to_nm: int) -> int:
    """`to_nm`, or the end of travel on the way there. From beyond that end, `from_nm`."""
    end_nm = axis.travel.end_toward(1 if to_nm > from_nm else -1)
    return to_nm if end_nm is None else sorted((from_nm, to_nm, end_nm))[1]


def _require_speed(speed_mm_min: float) -> None:
    if speed_mm_min < LEAST_SPEED_MM_MIN:
        raise Refused(OUT_OF_RANGE, f"Give a speed of {LEAST_SPEED_MM_MIN} mm/min or more")
