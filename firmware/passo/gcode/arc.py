"""An arc as short straight lines. With Z to the right and X up, its angles run anticlockwise."""

from math import atan2, cos, pi, sin, sqrt

from passo.errors import NO_THREAD, Refused
from passo.hints import Iterator, PointMm

_CHORD_MM = 0.0015  # the most that a chord may stray from its arc
_RADIUS_DOUBT = 0.001  # the share by which the radius may differ between a large arc's ends
_BAD_TARGET = NO_THREAD  # Grbl has one number for both


class Arc:
    """Its end and its centre are measured from its start, which keeps a float's digits."""

    def __init__(self, end: PointMm, centre: PointMm, way: int, doubt_mm: float) -> None:
        """`way` is 1 for anticlockwise. The radius may change by `doubt_mm`, for rounding."""
        to_end = end[0] - centre[0], end[1] - centre[1]
        self._radius_mm = _length(centre)
        self._growth_mm = _length(to_end) - self._radius_mm
        if self._radius_mm < _CHORD_MM:
            raise Refused(_BAD_TARGET, "The arc has no radius: give I and K, or R")
        if abs(self._growth_mm) > max(doubt_mm, min(_RADIUS_DOUBT * self._radius_mm, 0.5)):
            raise Refused(
                _BAD_TARGET,
                f"The arc's ends are {self._radius_mm:.3f} and {_length(to_end):.3f} mm from its "
                "centre. I is a radius from the start: check it, and G7 or G8",
            )
        self._first = atan2(-centre[1], -centre[0])
        turned = way * (atan2(to_end[1], to_end[0]) - self._first) % (2 * pi)
        self._sweep = way * (turned if _length(end) else 2 * pi)

    def corners(self) -> "Iterator[PointMm]":
        """Where one chord meets the next."""
        chords = int(abs(self._sweep) / sqrt(8 * _CHORD_MM / self._radius_mm)) + 1
        for chord in range(1, chords):
            yield self._point(chord / chords)

    def extremes(self) -> list[PointMm]:
        """Where it goes furthest along each axis, between its ends."""
        way = 1 if self._sweep > 0 else -1
        turns = [way * (quarter * pi / 2 - self._first) % (2 * pi) for quarter in range(4)]
        shares = [turn / abs(self._sweep) for turn in turns if turn < abs(self._sweep)]
        return [self._point(share) for share in shares]

    def _point(self, share: float) -> PointMm:
        """From the start, by half angles, so that a large radius loses nothing."""
        half = share * self._sweep / 2
        chord_mm, grown_mm = 2 * self._radius_mm * sin(half), share * self._growth_mm
        middle, last = self._first + half, self._first + 2 * half
        return (
            grown_mm * cos(last) - chord_mm * sin(middle),
            grown_mm * sin(last) + chord_mm * cos(middle),
        )


def centre_for(end: PointMm, radius_mm: float, way: int, doubt_mm: float) -> PointMm:
    """A radius below 0 asks for the arc of more than half a circle."""
    half_mm = _length(end) / 2
    if not half_mm or half_mm > abs(radius_mm) + doubt_mm:
        raise Refused(_BAD_TARGET, "No arc of that R joins its two ends: check R, and G7 or G8")
    aside = sqrt(max(radius_mm**2 - half_mm**2, 0)) / (2 * half_mm)
    aside *= way if radius_mm > 0 else -way
    return end[0] / 2 - aside * end[1], end[1] / 2 + aside * end[0]


def _length(point: PointMm) -> float:
    return sqrt(point[0] ** 2 + point[1] ** 2)
