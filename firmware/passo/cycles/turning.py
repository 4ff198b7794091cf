"""The cycles that feed: turning and boring, tapers, rounded ends, facing and parting."""

from math import cos, pi, sin, sqrt

from passo.cycles.cycle import NOTHING_MM, Cycle, count_of, face_between
from passo.errors import OUT_OF_RANGE, Refused
from passo.hints import PointMm
from passo.stroke import DWELL, FEED_PER_TURN, RAPID, Stroke

_CHORD_MM = 0.001  # the most that a chord may stray from its arc
_CLEARANCE_MM = 0.1  # short of the metal, where a rapid ends
_PECK_LIFT_MM = 0.5


class FeedAndDepths:
    """How heavily to cut. The usual figures suit a small lathe."""

    def __init__(self, feed_mm: float = 0.1, depth_mm: float = 0.3, finish_mm: float = 0.1) -> None:
        self.feed_mm, self.depth_mm, self.finish_mm = feed_mm, depth_mm, finish_mm


class Profile(Cycle):
    """Roughs in layers, each of which ends on the shape, and then follows the shape once.

    A shape is (along, deep) points, measured from the start. It never gets deeper along the way,
    and it ends at no depth.
    """

    def __init__(
        self,
        kind: str,
        start: PointMm,
        end: PointMm,
        shape: list[PointMm],
        rates: FeedAndDepths,
    ) -> None:
        """`end` is the corner opposite the start. Facing goes along X, and all else along Z."""
        super().__init__(start)
        self.kind, self._shape, self.feed_mm = kind, shape, rates.feed_mm
        self.is_inside = end[1] > start[1]
        self._z_way, self._x_way = 1 if end[0] > start[0] else -1, 1 if self.is_inside else -1
        self._full_mm = shape[0][1]
        self._finish_mm = min(rates.finish_mm, self._full_mm)
        rough_mm = self._full_mm - self._finish_mm
        self._layers = count_of(rough_mm, rates.depth_mm, "depth") if rough_mm > NOTHING_MM else 0
        self.passes = self._layers + bool(self._finish_mm)

    def depth_mm(self, number: int) -> float:
        if number >= self._layers:
            return self._full_mm
        return (self._full_mm - self._finish_mm) * (number + 1) / (self._layers or 1)

    def strokes(self, number: int, deeper_mm: float) -> list[Stroke]:
        from_mm = self.depth_mm(number - 1) if number else 0
        if number >= self._layers:
            points, back_mm = self._shape, 0.0
        else:
            points, back_mm = self._layer(from_mm, self.depth_mm(number)), from_mm
        strokes = [self._stroke(RAPID, 0, max(from_mm - _CLEARANCE_MM, 0))]
        strokes += [self._stroke(FEED_PER_TURN, along, deep + deeper_mm) for along, deep in points]
        if self.start[0] <= 0 and self.kind != "face":  # it may have plunged into metal
            strokes.insert(2, Stroke(DWELL, strokes[1].end))
        if len(points) > 1 and points[-2][0] == points[-1][0]:
            strokes.insert(-1, Stroke(DWELL, strokes[-2].end))  # to leave the shoulder true
        strokes.append(self._stroke(FEED_PER_TURN, points[-1][0], back_mm))
        return strokes + [self._stroke(RAPID, 0, back_mm)]

    def _layer(self, from_mm: float, to_mm: float) -> list[PointMm]:
        """A roughing pass: along at `to_mm` as far as the finishing allowance, then up that."""
        points, spared_mm = [(0.0, to_mm)], self._finish_mm
        for (along, deep), (next_along, next_deep) in zip(self._shape, self._shape[1:]):
            deep, next_deep = deep - spared_mm, next_deep - spared_mm
            if deep <= from_mm or next_deep >= to_mm - NOTHING_MM / 10:
                continue
            for level in (min(deep, to_mm), max(next_deep, from_mm)):
                share = (deep - level) / (deep - next_deep) if deep > next_deep else 1
                points.append((along + share * (next_along - along), level))
        return points

    def _stroke(self, kind: int, along_mm: float, deep_mm: float) -> Stroke:
        z_mm, x_mm = (deep_mm, along_mm) if self.kind == "face" else (along_mm, deep_mm)
        return self.stroke(
            kind, self.start[0] + self._z_way * z_mm, self.start[1] + self._x_way * x_mm
        )


def turn(start: PointMm, end: PointMm, rates: FeedAndDepths) -> Profile:
    long_mm, deep_mm = _extent(start, end)
    return Profile("turn", start, end, [(0, deep_mm), (long_mm, deep_mm), (long_mm, 0)], rates)


def face(start: PointMm, end: PointMm, rates: FeedAndDepths) -> Profile:
    deep_mm, long_mm = _extent(start, end)
    return Profile("face", start, end, [(0, deep_mm), (long_mm, deep_mm), (long_mm, 0)], rates)


def taper(
    start: PointMm, end: PointMm, face_mm: float | None, slope: float, rates: FeedAndDepths
) -> Profile:
    """The cone has the `end`'s radius at the face. Its depth falls by `slope` mm in each mm."""
    long_mm, deep_mm = _extent(start, end)
    to_face_mm = _to_face_mm(start, end, face_mm)
    cone_mm = min(long_mm - to_face_mm, deep_mm / slope)
    shape = [(0, deep_mm), (to_face_mm, deep_mm), (to_face_mm + cone_mm, deep_mm - slope * cone_mm)]
    return Profile("taper", start, end, shape + [(to_face_mm + cone_mm, 0)], rates)


def slope_to(start: PointMm, end: PointMm, face_mm: float | None, far_mm: float) -> float:
    """The slope of the taper whose radius is `far_mm` at the end of the cut."""
    long_mm, deep_mm = _extent(start, end)
    rise_mm = (far_mm - end[1]) * (1 if start[1] > end[1] else -1)
    if not NOTHING_MM < rise_mm < deep_mm + NOTHING_MM:
        raise Refused(
            OUT_OF_RANGE,
            "The diameter at the far end must lie between the one at the face and where the tool "
            "stands. Cut a taper from its deep end",
        )
    return rise_mm / (long_mm - _to_face_mm(start, end, face_mm))


def ball(
    start: PointMm,
    end: PointMm,
    face_mm: float | None,
    radius_mm: float,
    rates: FeedAndDepths,
) -> Profile:
    """Turns to the `end`'s radius, with its edge at the face rounded to `radius_mm`."""
    long_mm, to_face_mm = abs(end[0] - start[0]), _to_face_mm(start, end, face_mm)
    deep_mm = abs(end[1] - start[1])
    is_inside = end[1] > start[1] + NOTHING_MM
    if to_face_mm + radius_mm > long_mm + NOTHING_MM or (radius_mm > end[1] and not is_inside):
        raise Refused(OUT_OF_RANGE, "That radius is more than the work has room for: give less")
    chords = int(pi / 4 / sqrt(2 * _CHORD_MM / radius_mm)) + 1
    shape = [(0.0, deep_mm + radius_mm)]
    for chord in range(chords + 1):
        angle = pi / 2 * chord / chords
        along_mm = to_face_mm + radius_mm * (1 - cos(angle))
        shape.append((along_mm, deep_mm + radius_mm * (1 - sin(angle))))
    toward = end[0], end[1] + (1 if is_inside else -1)  # even if the bar is at its size already
    return Profile("ball", start, toward, shape + [(long_mm, deep_mm), (long_mm, 0)], rates)


class Parting(Cycle):
    """Straight in, where the tool stands. It backs off after each peck, to break the chip."""

    kind = "part"

    def __init__(self, start: PointMm, to_radius_mm: float, peck_mm: float, feed_mm: float) -> None:
        super().__init__(start)
        self.feed_mm, self.is_inside = feed_mm, to_radius_mm > start[1]
        self._full_mm = _extent(start, (start[0] + 1, to_radius_mm))[1]
        self.passes = count_of(self._full_mm, peck_mm, "peck")

    def depth_mm(self, number: int) -> float:
        return self._full_mm * (number + 1) / self.passes

    def strokes(self, number: int, deeper_mm: float) -> list[Stroke]:
        (z_mm, x_mm), way = self.start, 1 if self.is_inside else -1
        to_mm = self.depth_mm(number) + deeper_mm
        depths = [(RAPID, self.depth_mm(number - 1) - _CLEARANCE_MM), (FEED_PER_TURN, to_mm)]
        depths += [(DWELL, to_mm)] * (number == self.passes - 1) + [(RAPID, to_mm - _PECK_LIFT_MM)]
        return [self.stroke(kind, z_mm, x_mm + way * max(mm, 0)) for kind, mm in depths]


def _extent(start: PointMm, end: PointMm) -> PointMm:
    """The size of the cut in Z and in X. Refuses if either is nothing."""
    z_mm, x_mm = abs(end[0] - start[0]), abs(end[1] - start[1])
    if min(z_mm, x_mm) < NOTHING_MM:
        raise Refused(
            OUT_OF_RANGE,
            f"The tool is at that {'Z' if z_mm < x_mm else 'diameter'} already, so there is "
            "nothing to cut: start it where the metal begins",
        )
    return z_mm, x_mm


def _to_face_mm(start: PointMm, end: PointMm, face_mm: float | None) -> float:
    face_mm = face_between(start[0], end[0]) if face_mm is None else face_mm
    along_mm = (face_mm - start[0]) * (1 if end[0] > start[0] else -1)
    if not -NOTHING_MM < along_mm < abs(end[0] - start[0]) - NOTHING_MM:
        raise Refused(OUT_OF_RANGE, "The face must lie between the tool and the end of the cut")
    return max(along_mm, 0)
