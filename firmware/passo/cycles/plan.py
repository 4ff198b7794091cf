"""A cycle on this lathe: what it asks of the machine, and how far it has got."""

from math import sqrt

from passo import errors
from passo.cycles.cycle import Cycle
from passo.errors import Refused
from passo.hints import Point, Task
from passo.lathe import jobs
from passo.lathe.gate import Gate
from passo.lathe.passes import Passes
from passo.lengths import NM_PER_MM, fixed_mm
from passo.offsets import minus
from passo.planner.path_axis import PATH_SHARE
from passo.settings.axes import AxisName
from passo.stroke import DWELL, RAPID, Stroke

_BESIDE_NM = NM_PER_MM  # on the radius: this near to what the cycle has swept, the way is clear
_THERE_NM = 20_000
_PASS_S = 0.15  # the board's own time between two passes


class Plan:
    """It outlives a change of settings, so it keeps nothing of the lathe's."""

    def __init__(self, cycle: Cycle, gate: Gate) -> None:
        self.cycle, self._gate = cycle, gate
        self._zero_z, self._tool = self._present_zero_z(), gate.offsets.tool
        self._start = self._low = self._high = cycle.to_start().end  # those two bound its strokes
        self.has_begun = False
        self.passes_made = 0
        self.deeper_mm = 0.0  # than planned, that the last of them has been taken
        self.rpm = self.seconds = 0.0

    def work_out(self, rpm: float, is_top_rpm: bool) -> Task:
        """With `is_top_rpm`, the operator has said that the spindle will go no faster."""
        self.rpm, at = rpm, self._start
        for number in range(self.cycle.passes):
            self.seconds += _PASS_S
            for stroke in self.cycle.strokes(number, 0):
                self.seconds += self._seconds_for(stroke, at)
                at = stroke.end
                self._low, self._high = _widened(self._low, self._high, at)
            yield

    def fields(self) -> list[str]:
        """For the plan's reply."""
        cycle = self.cycle
        return [
            f"cycle={cycle.kind} passes={cycle.passes} time_s={self.seconds:.0f}",
            f"first_depth_mm={cycle.depth_mm(0):.3f}",
            f"full_depth_mm={cycle.depth_mm(cycle.passes - 1):.3f}",
            f"rpm={self.rpm:.0f} max_spindle_rpm={self.top_rpm()}",
            cycle.fields(),
        ]

    def warning(self) -> str:
        return ""

    # What it asks of the machine.

    def top_rpm(self) -> int:
        return self.spindle_limit()[0]

    def spindle_limit(self) -> tuple[int, str, AxisName]:
        """The top rpm, the limit that sets it, and whose limit that is."""
        axes = self._gate.require_lathe().axes
        axis = min(axes, key=lambda each: each.limits.max_speed_mm_min)
        limits = axis.limits
        return int(limits.max_speed_mm_min / self.cycle.feed_mm), limits.bound_by, axis.name

    def require_speed(self, rpm: float) -> None:
        """`rpm` is below 0 in reverse."""
        top_rpm = self.top_rpm()
        if round(abs(rpm)) > top_rpm:
            raise Refused(
                errors.TOO_FAST,
                f"At {abs(rpm):.0f} rpm that is faster than an axis may go: slow the spindle to "
                f"{top_rpm} rpm",
            )

    def reaches(self, deeper_mm: float) -> list[jobs.Job]:
        """How far it takes each axis each way, for the gate."""
        low, high = self._low, self._high
        for stroke in self.cycle.strokes(self.passes_made - 1, deeper_mm) if deeper_mm else ():
            low, high = _widened(low, high, stroke.end)
        reaches: list[jobs.Job] = []
        for toward, corner in ((-1, low), (1, high)):
            for axis, work_nm in zip(self._gate.require_lathe().axes, corner):
                reach = jobs.Move(axis, axis.position.zero_nm() + work_nm, jobs.PASSO)
                reach.toward, reach.noun = toward, "cycle"
                reaches.append(reach)
        return reaches

    # Beginning, and taking it up again.

    def way_back(self) -> list[Stroke]:
        """To the start, from wherever the operator has left the tool, if that is plainly safe."""
        gate, (start_z, start_x), low, high = self._gate, self._start, self._low, self._high
        position, tool = gate.require_axis().position, gate.offsets.tool
        if self._zero_z != self._present_zero_z() or position.zero_datum is not position.datum:
            cause = "Z has changed its zero"
            if tool != self._tool:
                cause = f"The tool has changed from {self._tool} to {tool}"
            raise Refused(errors.NO_THREAD, cause + " since the plan: send cut again")
        (z_nm, x_nm), last = minus(gate.target(), gate.offsets.zero), self.cycle.to_start()
        if abs(z_nm - start_z) + abs(x_nm - start_x) < _THERE_NM:
            return [last]
        if not self.has_begun:
            sentence = "The tool or its zero has moved since the plan: send cut again"
            raise Refused(errors.NO_THREAD, sentence)
        # All that is known to be clear is what the cycle has swept, and the air beyond the face.
        is_alongside = low[0] - _THERE_NM < z_nm < high[0] + _THERE_NM
        is_in_the_air = min(z_nm, start_z) > 0
        is_further_out = not self.cycle.is_inside and x_nm > start_x
        if is_further_out and (is_alongside or is_in_the_air):
            return [Stroke(RAPID, (start_z, x_nm)), last]
        if is_in_the_air or (is_alongside and low[1] - _BESIDE_NM < x_nm < high[1] + _BESIDE_NM):
            return [Stroke(RAPID, (z_nm, start_x)), last]
        raise Refused(
            errors.OUTSIDE_TRAVEL,
            f"From here passo cannot tell a safe way back: move to Z {fixed_mm(start_z, 3)} mm and "
            f"X {fixed_mm(2 * start_x, 3)} mm first",
        )

    def require_ready(self) -> None:
        spindle = self._gate.require_lathe().spindle
        spindle.require_turning()
        self.require_speed(spindle.rpm())

    def begin(self, passes: Passes) -> None:
        self.has_begun = True

    def _present_zero_z(self) -> tuple[object, int]:
        position = self._gate.require_axis().position
        return position.zero_datum, position.zero_nm()

    def _seconds_for(self, stroke: Stroke, start: Point) -> float:
        if stroke.kind == DWELL:
            return 60 / self.rpm
        if stroke.turns:
            return 60 * (stroke.turns + 0.5) / self.rpm  # it waits half a turn for its helix
        z_mm, x_mm = (abs(to - at) / NM_PER_MM for at, to in zip(start, stroke.end))
        if stroke.kind != RAPID:
            return 60 * sqrt(z_mm**2 + x_mm**2) / (stroke.rate_mm * self.rpm)
        z, x = (axis.limits for axis in self._gate.require_lathe().axes)
        seconds = 60 * max(z_mm / z.max_speed_mm_min, x_mm / x.max_speed_mm_min)
        accel_mm_s2 = PATH_SHARE * min(z.max_accel_mm_s2, x.max_accel_mm_s2)
        return seconds + min(sqrt((z_mm + x_mm) / accel_mm_s2), _PASS_S) / 2


def _widened(low: Point, high: Point, point: Point) -> tuple[Point, Point]:
    return tuple(map(min, low, point)), tuple(map(max, high, point))
