"""Refuses a program's strokes that two axes could not make, before any of them is begun."""

from passo import errors
from passo.axis.axis import Axis
from passo.errors import Refused
from passo.hints import Iterable, Point
from passo.lathe import bounds, jobs
from passo.lathe.lathe import Lathe
from passo.spindle.gearing import Pitch
from passo.stroke import FEED_PER_TURN, THREAD, Stroke

_STILL_NM = 200


class StrokeCheck:
    def __init__(self, lathe: Lathe, ended_by: int) -> None:
        self._lathe, self._ended_by = lathe, ended_by
        self._free_spans_nm = [(1, 0)] * len(lathe.axes)

    def skip_free_spans(self) -> None:
        """For speed: from now on, no stroke is judged that ends between walls which are trusted."""
        self._free_spans_nm = [_free_span_nm(axis) for axis in self._lathe.axes]

    def reaches_of(self, strokes: "Iterable[Stroke]", start: Point) -> list[jobs.Job]:
        """Each has been judged by the gate's rules."""
        reaches: list[jobs.Job] = []
        for stroke in strokes:
            for axis, from_nm, to_nm, (low_nm, high_nm) in zip(
                self._lathe.axes, start, stroke.end, self._free_spans_nm
            ):
                if low_nm <= to_nm <= high_nm:
                    continue
                if self._ended_by == jobs.TYPED:
                    bounds.require_position(axis)
                if abs(to_nm - from_nm) > _STILL_NM:
                    ended_by = jobs.PASSO if stroke.needs_spindle() else self._ended_by
                    reach = jobs.Move(axis, to_nm, ended_by)
                    reach.toward, reach.noun = 1 if to_nm > from_nm else -1, "cut"
                    bounds.require_allowed(reach)
                    reaches.append(reach)
            start = stroke.end
        return reaches


def require_spindle_for(lathe: Lathe, strokes: "Iterable[Stroke]") -> None:
    for stroke in strokes:
        if stroke.kind < FEED_PER_TURN:
            continue
        lathe.spindle.require_turning()
        rpm = abs(lathe.spindle.rpm())
        if stroke.kind == THREAD:
            _require_thread_speed(lathe, stroke, rpm)
        elif stroke.rate_mm * rpm > max(axis.limits.max_speed_mm_min for axis in lathe.axes):
            raise Refused(
                errors.TOO_FAST,
                f"{stroke.rate_mm:g} mm in each turn is faster than either axis may go: slow "
                "the spindle, or write G94 if F is for a minute",
            )


def _require_thread_speed(lathe: Lathe, stroke: Stroke, rpm: float) -> None:
    if stroke.lead_mm:
        lathe.gearing_for(Pitch(stroke.lead_mm), 1, is_feed=False).require_speed(rpm)
    most_mm_min = lathe.axes[1].limits.max_speed_mm_min
    if stroke.rate_mm * rpm > most_mm_min:
        raise Refused(
            errors.TOO_FAST,
            f"At {rpm:.0f} rpm the cross-slide cannot keep up with that taper: slow the "
            f"spindle to {int(most_mm_min / stroke.rate_mm)} rpm",
        )


def _free_span_nm(axis: Axis) -> tuple[int, int]:
    """The span in which the gate would refuse no stroke. It is empty if anything is in doubt."""
    travel, position = axis.travel, axis.position
    is_in_doubt = travel.doubts_stops() or travel.doubts_end(-1) or travel.doubts_end(1)
    if is_in_doubt or travel.awaits_homing() or axis.servo.tripped() or not position.known:
        return 1, 0
    low, high = travel.wall_steps()
    return position.nm_at(low), position.nm_at(high)
