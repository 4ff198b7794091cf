"""The bar and the tool, as the page draws them: in mm from the work's zero, and by radius."""

import math
from typing import Any, NamedTuple

import numpy

from passo.lengths import NM_PER_MM
from passo_host.protocol import fields
from passo_host.screen.readings import Readings
from passo_host.sim.board import SimBoard
from passo_host.sim.workpiece import SECTORS, TurnedWorkpiece, Workpiece

_POINTS = 1200  # along the bar
_SIDES = (0.5, 0.25, 0)  # the far side, the top and the tool's: the turns until each is at the tool
_LEAST_LEAD_MM = 0.35  # in a turn of the spindle. Any less is drawn as a feed
_SAME_LEAD = 0.08
_SAME_HEADING_RAD = 0.02
_FLANK_SLOPE = math.tan(math.radians(60))
_PARTING_WIDTH_MM = 2
_TIP_WIDTH_MM = 0.5
_SCRATCH_MM = 0.07
_WITHDRAWN_MM = 1


class Bar(NamedTuple):
    """Its end is at Z 0."""

    diameter_mm: float
    length_mm: float
    bore_mm: float


class Sketch:
    """What the readout suggests of a bar that passo cannot see. It may lag, and is no gauge."""

    def __init__(self, readings: Readings) -> None:
        self._readings = readings
        self._bar: Bar | None = None
        self._last = (0.0, 0.0)
        self._heading_rad = self._lead_mm = 0.0

    def put_in(self, bar: Bar) -> None:
        self._z_mm = numpy.linspace(-bar.length_mm, 0, _POINTS)
        self._outside_mm = numpy.full((len(_SIDES), _POINTS), bar.diameter_mm / 2)
        self._inside_mm = numpy.full((len(_SIDES), _POINTS), bar.bore_mm / 2)
        self._bar = bar

    def follow(self) -> None:
        """After each readout."""
        status, last, now = self._readings.status, self._last, self._tool()
        heading_rad = math.atan2(now[1] - last[1], now[0] - last[0])
        # Between two readouts the tool may have turned a corner, which must not be cut across.
        is_straight = abs(heading_rad - self._heading_rad) < _SAME_HEADING_RAD
        is_straight |= now[0] == last[0] or now[1] == last[1]
        self._last, self._heading_rad = now, heading_rad
        rpm = abs(float(status.get("spindle_rpm", 0)))
        if self._bar and rpm and is_straight and now != last:
            self._cut(self._bar, last, now, self._lead_at(rpm))

    def for_page(self) -> dict[str, Any]:
        bar = self._bar
        outline = bar and _outline(-bar.length_mm, 0, 0, self._outside_mm, self._inside_mm)
        return {"bar": outline, "tool": self._tool()}

    def _tool(self) -> tuple[float, float]:
        """A cross-slide that is worked by hand is taken to be at the depth that was advised."""
        status, bar = self._readings.status, self._bar
        z_mm = float(status.get("position_mm", 0))
        if "x_mm" in status:
            return z_mm, float(status["x_mm"]) / 2
        depth_mm = float(fields([self._readings.last_cut], "PASS").get("depth_mm", _SCRATCH_MM))
        infeed_mm = {"thread": depth_mm, "feed": 0}.get(status["state"], -_WITHDRAWN_MM)
        return z_mm, (bar.diameter_mm / 2 if bar else 0) - infeed_mm

    def _lead_at(self, rpm: float) -> float:
        """Of the thread that the tool is cutting, or 0. It is kept, so that the passes agree."""
        status = self._readings.status
        job = status.get("cycle") if status["state"] == "cycle" else status["state"]
        if job != "move":
            return float(status.get("pitch", "0").removesuffix("mm")) if job == "thread" else 0
        lead_mm = abs(float(status.get("speed_mm_min", 0))) / rpm  # a program tells no pitch
        if lead_mm < _LEAST_LEAD_MM:
            return 0
        if abs(lead_mm - self._lead_mm) > _SAME_LEAD * lead_mm:
            self._lead_mm = lead_mm
        return self._lead_mm

    def _cut(
        self, bar: Bar, start: tuple[float, float], end: tuple[float, float], lead_mm: float
    ) -> None:
        (low_mm, low_radius_mm), (high_mm, high_radius_mm) = sorted((start, end))
        if low_mm == high_mm:  # a plunge, which leaves no metal on the tool's own side
            is_parting = self._readings.status.get("cycle") == "part"
            high_mm += _PARTING_WIDTH_MM if is_parting else 0 if lead_mm else _TIP_WIDTH_MM
            low_radius_mm = high_radius_mm = end[1]
        span = (self._z_mm >= low_mm) & (self._z_mm <= high_mm)
        z_mm = self._z_mm[span]
        tip_mm = numpy.interp(z_mm, (low_mm, high_mm), (low_radius_mm, high_radius_mm))
        for side, share in enumerate(_SIDES):
            outside, inside = self._outside_mm[side, span], self._inside_mm[side, span]
            turns = z_mm / (lead_mm or 1) + share
            flank_mm = _FLANK_SLOPE * lead_mm * abs(turns - turns.round())
            if bar.bore_mm and z_mm.size and (tip_mm - inside).min() < (outside - tip_mm).min():
                self._inside_mm[side, span] = (tip_mm - flank_mm).clip(inside, outside)
            else:
                self._outside_mm[side, span] = (tip_mm + flank_mm).clip(inside, outside)


class SimulatedWork:
    """The simulated machine's own bar, which a driven cross-slide truly cuts."""

    def __init__(self, bench: SimBoard) -> None:
        self._bench = bench

    def put_in(self, bar: Bar) -> None:
        face_mm, axis_mm = self._zero_mm()
        self._bench.machine.workpiece = TurnedWorkpiece(
            bar.diameter_mm, bar.length_mm, face_mm, axis_mm, bar.bore_mm
        )

    def follow(self) -> None:
        """There is no need: the machine does the cutting."""

    def for_page(self) -> dict[str, Any]:
        machine, (zero_z_mm, zero_x_mm) = self._bench.machine, self._zero_mm()
        work: Workpiece | None = machine.workpiece
        outline = None
        if isinstance(work, TurnedWorkpiece):
            sides = numpy.ix_([round(SECTORS * share) for share in _SIDES], _evenly(len(work.z_mm)))
            ends_mm = work.shoulder_mm - zero_z_mm, work.face_mm - zero_z_mm
            axis_mm = work.axis_mm - zero_x_mm
            outline = _outline(*ends_mm, axis_mm, work.outside_mm[sides], work.inside_mm[sides])
        tool = machine.carriage_mm - zero_z_mm, machine.slide_mm - zero_x_mm
        return {"bar": outline, "tool": tool}

    def _zero_mm(self) -> tuple[float, float]:
        lathe = self._bench.console and self._bench.console.controller.gate.lathe
        z_nm, x_nm = [axis.position.zero_nm() for axis in lathe.axes] if lathe else (0, 0)
        return z_nm / NM_PER_MM, x_nm / NM_PER_MM


def _evenly(count: int) -> Any:
    return numpy.linspace(0, count - 1, min(count, _POINTS)).round().astype(int)


def _outline(from_mm: float, to_mm: float, axis_mm: float, outside: Any, inside: Any) -> dict:
    """Each surface has radii at even steps along Z, for each of the sides."""
    surfaces = {"outside": outside.round(3).tolist(), "inside": inside.round(3).tolist()}
    return {"from": from_mm, "to": to_mm, "axis": axis_mm} | surfaces
