"""The ends of travel, the stops and the places where the cut began and ended.

`toward` is 1 or -1, and picks the upper or the lower of a pair. Positions are the machine's.
"""

from passo.axis.position import Place, Position
from passo.errors import OUTSIDE_TRAVEL, Refused
from passo.hints import Span
from passo.lengths import NM_PER_MM
from passo.tick.scales import MAX_MOVE_STEPS


class Travel:
    def __init__(self, position: Position, ends: Span, must_home: bool) -> None:
        self._position, self.ends, self.must_home = position, ends, must_home
        self.ends_datum = position.datum  # from which they are true
        self.stops: list[Place | None] = [None, None]
        self.cut_start: Place | None = None
        self.cut_end: Place | None = None  # of a program's cut, until the operator sets a stop

    def awaits_homing(self) -> bool:
        return self.must_home and not self._position.is_homed()

    def end_toward(self, toward: int) -> int | None:
        """None if there is no such end, or if the axis has yet to home and so cannot place it."""
        return None if self.awaits_homing() else self.ends[toward > 0]

    def stop_toward(self, toward: int) -> int | None:
        """None if there is no such stop, or if it cannot be trusted."""
        stop = self.stops[toward > 0]
        return stop.nm if stop and self._position.trusts(stop) else None

    def wall_toward(self, toward: int) -> int | None:
        """The stop or the end of travel, whichever comes first."""
        stop_nm, end_nm = self.stop_toward(toward), self.end_toward(toward)
        return end_nm if stop_nm is None else nearer(toward, stop_nm, end_nm)

    def doubts_stop(self, toward: int) -> bool:
        return bool(self.stops[toward > 0]) and self.stop_toward(toward) is None

    def doubts_stops(self) -> bool:
        return self.doubts_stop(-1) or self.doubts_stop(1)

    def doubts_end(self, toward: int) -> bool:
        return self.end_toward(toward) is not None and self.ends_datum is not self._position.datum

    def is_beyond(self, machine_nm: int, wall_nm: int | None, toward: int) -> bool:
        if wall_nm is None:
            return False
        return toward * self._position.whole_steps_in(machine_nm - wall_nm) > 0

    def has_room_toward(self, toward: int) -> bool:
        wall_nm = self.wall_toward(toward)
        return wall_nm is None or self.is_beyond(wall_nm, self._position.machine_nm(), toward)

    def wall_steps(self) -> tuple[int, int]:
        return self._last_step(-1, self.wall_toward(-1)), self._last_step(1, self.wall_toward(1))

    def require_within(self, machine_nm: int) -> None:
        work_text = self._position.work_text
        for toward, end_nm in zip((-1, 1), self.ends):
            if end_nm is not None and toward * (machine_nm - end_nm) > 0:
                raise Refused(
                    OUTSIDE_TRAVEL,
                    f"{work_text(machine_nm)} mm is outside the travel, which ends at "
                    f"{work_text(end_nm)} mm (axis.{'max' if toward > 0 else 'min'}): give a "
                    "position within it",
                )

    def target_step(self, target_nm: int) -> int:
        """The step for a move to end on. From outside the travel, it may head back toward it."""
        position, is_bounded = self._position, not self.awaits_homing()
        step, now = position.step_at(target_nm), position.step()
        low, high = self._last_step(-1, self.ends[0]), self._last_step(1, self.ends[1])
        if is_bounded and not (now <= step < low or high < step <= now):
            self.require_within(target_nm)
        if abs(step - now) > MAX_MOVE_STEPS:
            most_mm = position.drive.nm_in(MAX_MOVE_STEPS) // NM_PER_MM
            raise Refused(OUTSIDE_TRAVEL, f"That is too far: one move may be {most_mm} mm at most")
        return min(max(step, min(low, now)), max(high, now)) if is_bounded else step

    def _last_step(self, toward: int, wall_nm: int | None) -> int:
        """The furthest step that way which passes neither the wall nor the reach of one order."""
        now = self._position.step()
        if wall_nm is None:
            return now + toward * MAX_MOVE_STEPS
        step = self._position.last_step_before(wall_nm, toward)
        return max(now - MAX_MOVE_STEPS, min(step, now + MAX_MOVE_STEPS))


def nearer(toward: int, machine_nm: int, wall_nm: int | None) -> int:
    """Whichever comes first, going that way."""
    return machine_nm if wall_nm is None or toward * (wall_nm - machine_nm) > 0 else wall_nm
