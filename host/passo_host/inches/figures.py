"""Figures and sentences for someone who works in inches. All else is worked out in millimetres."""

import re

from passo.settings.units import Dimension, tidy
from passo_host.layout import figure

PV_UNIT = "N/mm2 x m/min"


def _size(dimension: str, unit: str) -> float:
    """The size of `unit` in metric, just as an axis file reads it."""
    return float(Dimension(dimension).parse(tidy("1" + unit)))


_IN_MM, _LBF_N = _size("length", "in"), _size("force", "lbf")
_PSI_MPA, _FT_M = _LBF_N / _IN_MM**2, _size("sliding", "ft/min")
# Each metric unit's counterpart, and how many of the metric one that is.
_COUNTERPARTS = {
    "um": ("in", 1000 * _IN_MM),
    "mm": ("in", _IN_MM),
    "km": ("miles", 5.28 * _FT_M),
    "mm2": ("in2", _IN_MM**2),
    "mm/min": ("in/min", _IN_MM),
    "mm/s2": ("in/s2", _IN_MM),
    "m/min": ("ft/min", _FT_M),
    "m/s": ("ft/min", _FT_M / 60),
    "N": ("lbf", _LBF_N),
    "kN": ("lbf", _LBF_N / 1000),
    "N.m": ("oz.in", _size("torque", "oz.in")),
    "N/um": ("lbf/in", _LBF_N / (1000 * _IN_MM)),
    "N/mm2": ("psi", _PSI_MPA),
    PV_UNIT: ("psi x ft/min", _PSI_MPA * _FT_M),
    "kg": ("lb", _size("mass", "lb")),
    "kg/m": ("lb/ft", _size("mass", "lb") / _FT_M),
    "kg.m2": ("oz.in2", _size("inertia", "oz.in2")),
}
_LONGEST_FIRST = "|".join(map(re.escape, sorted(_COUNTERPARTS, key=len, reverse=True)))
_QUANTITY = re.compile(rf'(?<![\w.])(\d+(?:\.\d+)?(?:e[-+]\d+)?) ({_LONGEST_FIRST})(?![\w/"]|\.\w)')


def converted(value: float, metric_unit: str) -> tuple[float, str]:
    """A unit that has no counterpart, such as rpm, is left as it is."""
    unit, size = _COUNTERPARTS.get(metric_unit, (metric_unit, 1))
    return value / size, unit


def reworded(sentence: str) -> str:
    """With each figure that is followed by a metric unit converted, unless it is in quotes."""

    def in_inches(found: re.Match[str]) -> str:
        value, unit = converted(float(found[1]), found[2])
        return f"{figure(value)} {unit}"

    return _QUANTITY.sub(in_inches, sentence)


def threads_per_inch(pitch_mm: float) -> float:
    return _IN_MM / pitch_mm


class Units:
    """What a report is shown in. It is always given metric figures."""

    def __init__(self, name: str) -> None:
        self.is_inch = name == "inch"

    def value(self, value: float, metric_unit: str) -> float:
        return converted(value, metric_unit)[0] if self.is_inch else value

    def unit(self, metric_unit: str) -> str:
        return converted(0, metric_unit)[1] if self.is_inch else metric_unit

    def whole(self, value: float, metric_unit: str) -> str:
        """To the nearest metric unit. Inch units are larger, so they keep three digits."""
        return figure(self.value(value, metric_unit)) if self.is_inch else f"{value:.0f}"

    def quantity(self, value: float, metric_unit: str) -> str:
        return f"{self.whole(value, metric_unit)} {self.unit(metric_unit)}"

    def sentence(self, sentence: str) -> str:
        return reworded(sentence) if self.is_inch else sentence


METRIC = Units("mm")
