"""The threading cycle: down one flank, with the same area of chip in every pass."""

from math import pi, sqrt, tan

from passo.cycles.cycle import MOST_PASSES, NOTHING_MM, Cycle, face_between
from passo.errors import OUT_OF_RANGE, Refused
from passo.hints import PointMm
from passo.lathe.cuts import Thread
from passo.stroke import FEED_PER_TURN, RAPID, THREAD, Stroke, thread_stroke

_CHIP_MM2 = 0.045  # for a pitch of up to 1.5 mm, on a small lathe. A coarser thread takes more
_LEAST_PASSES = 4
_FLANK_RELIEF_DEG = 0.5  # so that the trailing edge shaves its flank, and leaves no steps
_FLAT_TIP_PITCHES = 0.33  # of a tool for a trapezoidal form
_STEEPEST_VEE_DEG = 45  # a form with less is trapezoidal
_PLUNGE_MM = 0.05  # in a turn, as it may start in the metal
_FIRST_CLEARANCE_MM = 0.25  # the blank may be oversize
_CLEARANCE_MM = 0.05


class Form:
    """The crest is the metal that the tool meets first: the blank, or the bore."""

    def __init__(self, crest_diameter_mm: float, angle_deg: float = 60, taper: float = 0) -> None:
        self.crest_radius_mm, self.angle_deg = crest_diameter_mm / 2, angle_deg
        self.taper = taper  # of length, for 1 of diameter. Then the crest is that at the face


class ThreadCycle(Cycle):
    kind = "thread"
    feed_mm = _PLUNGE_MM

    def __init__(
        self,
        start: PointMm,
        end_mm: float,
        thread: Thread,
        form: Form,
        face_mm: float | None = None,
        passes: int | None = None,
        spring_passes: int = 1,
    ) -> None:
        super().__init__(start)
        self.thread, self.end_mm, self.is_inside = thread, end_mm, thread.inside
        self.heading = 1 if end_mm > start[0] else -1
        self.needs_reverse = self.heading != thread.toward
        self.face_mm = face_between(start[0], end_mm) if face_mm is None else face_mm
        self.run_out_mm = 0.0  # before the end, where the tool begins to leave. The plan sets it
        self.form, self._way = form, 1 if thread.inside else -1
        self.steepness = 1 / (2 * form.taper) if form.taper else 0

        pitch_mm = float(thread.pitch.mm)
        self._flank = tan(form.angle_deg * pi / 360)
        self._infeed = tan((form.angle_deg / 2 - _FLANK_RELIEF_DEG) * pi / 180)
        self._tip_mm = _FLAT_TIP_PITCHES * pitch_mm if form.angle_deg < _STEEPEST_VEE_DEG else 0
        self._area_mm2 = (self._tip_mm + self._flank * thread.full_depth_mm) * thread.full_depth_mm
        usual = int(self._area_mm2 / _CHIP_MM2 / max(1, pitch_mm / 1.5)) + 1
        self._depths = passes or max(usual, _LEAST_PASSES)
        self.passes_at_a_depth = thread.starts
        self.passes = (self._depths + spring_passes) * thread.starts
        self._check()

    def depth_mm(self, number: int) -> float:
        done = min(number // self.thread.starts + 1, self._depths)
        area_mm2 = self._area_mm2 * done / self._depths
        return (sqrt(self._tip_mm**2 + 4 * self._flank * area_mm2) - self._tip_mm) / (
            2 * self._flank
        )

    def strokes(self, number: int, deeper_mm: float) -> list[Stroke]:
        (start_mm, clear_mm), end_mm, thread = self.start, self.end_mm, self.thread
        depth_mm = self.depth_mm(number) + deeper_mm
        before = number - self.passes_at_a_depth
        free_mm = self.depth_mm(before) - _CLEARANCE_MM if before >= 0 else -_FIRST_CLEARANCE_MM
        free_mm = max(free_mm, self._depth_at(start_mm, clear_mm))
        plunge = self.stroke(FEED_PER_TURN, start_mm, self._radius_mm(start_mm, depth_mm))
        end = self.stroke(THREAD, end_mm, self._radius_mm(end_mm, depth_mm)).end
        cut = thread_stroke(plunge.end, end, thread.lead.mm)  # which ends clear of the work
        cut.steepness, cut.depth_mm = self.steepness, depth_mm
        behind_mm = (thread.full_depth_mm - self.depth_mm(number)) * self._infeed  # down one flank
        cut.turn_share = thread.toward * self.heading * behind_mm / float(thread.lead.mm)
        approach = self.stroke(RAPID, start_mm, self._radius_mm(start_mm, free_mm))
        return [approach, plunge, cut, self.to_start()]

    def outline(self, number: int) -> list[Stroke]:
        """With the pull-out, which is the tick's work and so no stroke of its own."""
        strokes, z_mm = super().outline(number), self.end_mm - self.heading * self.run_out_mm
        strokes[-2:-1] = [
            self.stroke(THREAD, z_mm, self._radius_mm(z_mm, self.depth_mm(number))),
            self.stroke(THREAD, self.end_mm, self.start[1]),
        ]
        return strokes

    def fields(self) -> str:
        thread = self.thread
        text = f"pitch={thread.pitch.text_mm}mm"
        if thread.starts > 1:
            text += f" starts={thread.starts} lead={thread.lead.text_mm}mm"
        if self.form.taper:
            text += f" face_mm={self.face_mm:.3f}"
        text += " hand=left" * (thread.toward > 0) + " inside=1" * thread.inside
        return f"{text} {thread.standard or 'angle_deg=%g' % self.form.angle_deg}"  # noqa: UP031

    def turn_field(self) -> str:
        return f"lead={self.thread.lead.text_mm}mm"

    def _radius_mm(self, z_mm: float, depth_mm: float) -> float:
        """A taper's metal gets thicker toward the chuck."""
        return self.form.crest_radius_mm + self._way * (
            depth_mm + self.steepness * (z_mm - self.face_mm)
        )

    def _depth_at(self, z_mm: float, radius_mm: float) -> float:
        return self._way * (radius_mm - self._radius_mm(z_mm, 0))

    def _check(self) -> None:
        (start_mm, clear_mm), thread = self.start, self.thread
        if self.passes > MOST_PASSES:
            raise Refused(OUT_OF_RANGE, f"That is over {MOST_PASSES} passes: give fewer")
        if abs(self.end_mm - start_mm) < NOTHING_MM:
            raise Refused(
                OUT_OF_RANGE, "The tool is at that Z: go back to the thread's start first"
            )
        thickest_mm = min(start_mm, self.end_mm)
        if self._depth_at(thickest_mm, clear_mm) > -_CLEARANCE_MM:
            needed_mm = 2 * self._radius_mm(thickest_mm, -2 * _CLEARANCE_MM)
            other = "For a nut, add inside" if not thread.inside else "Leave out inside for a screw"
            raise Refused(
                OUT_OF_RANGE,
                f"The tool goes back at the X where it stands, and that is not clear of the work: "
                f"move to X {needed_mm:.2f} mm or {'less' if thread.inside else 'more'}. {other}",
            )
        if min(clear_mm, self._radius_mm(max(start_mm, self.end_mm), thread.full_depth_mm)) < 0:
            raise Refused(
                OUT_OF_RANGE,
                "The tool would pass the spindle's axis: check the diameter and zero x",
            )
