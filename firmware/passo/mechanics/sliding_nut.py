"""A nut that slides on a trapezoidal or ACME thread: friction, flank pressure and PV."""

from math import cos, pi, tan

from passo.errors import OUT_OF_RANGE, Refused
from passo.mechanics.label import NUT_LENGTH_DIAMETERS
from passo.mechanics.screw import Screw
from passo.settings.values import Settings

_FLANK_WEDGING = 1.07  # the sloping flanks press harder than the load alone would
_BEARING_SHARE = 0.35  # of the nut's length x its circumference, as the DIN nuts' tables have it

# Starting and running friction, dry and then lubricated.
_METAL = ((0.3, 0.1), (0.1, 0.04))
_PLASTIC = ((0.1, 0.1), (0.04, 0.03))


def forward_efficiency(slope: float, friction: float) -> float:
    """Of any sliding helix, from turning to pushing. `slope` is the lead angle's tangent."""
    return slope * (1 - friction * slope) / (slope + friction)


def backward_efficiency(slope: float, friction: float) -> float:
    """From pushing to turning: 0 if the helix locks."""
    return max(0, (slope - friction) / (slope * (1 + friction * slope)))


class _Material:
    def __init__(
        self,
        pv: float,
        max_sliding_m_min: float,
        max_pressure_mpa: float,
        friction: tuple[tuple[float, float], ...],
        jis: bool = False,
    ) -> None:
        self.pv = pv  # N/mm2 x m/min
        self.max_sliding_m_min = max_sliding_m_min
        self.max_pressure_mpa = max_pressure_mpa
        self.friction = friction
        # A figure holds only with its catalogue's definitions. JIS friction has the wedging in
        # it, and JIS speed is measured along the helix rather than round the shaft.
        self.jis = jis


_MATERIALS = {
    "bronze-rg7": _Material(300, 60, 5, _METAL),
    "bronze-gbz12": _Material(400, 80, 5, _METAL),
    "cast-iron": _Material(200, 40, 5, _METAL),
    "petp": _Material(100, 120, 5, _PLASTIC),
    "brass": _Material(10.1, 60, 9.8, ((0.3, 0.21), (0.21, 0.21)), jis=True),
    "resin": _Material(2.1, 15, 0.98, ((0.13, 0.13), (0.13, 0.13)), jis=True),
}


class SlidingNut:
    speed_limit_name = "pv"
    force_limit_name = "pressure"
    bearing_efficiency = 0.9 * 0.95

    def __init__(self, settings: Settings, screw: Screw) -> None:
        self._screw = screw
        self.material = material = _MATERIALS[settings["nut.material"] or "cast-iron"]
        self.pv: float = settings["nut.pv"] or material.pv
        self.max_sliding_m_min: float = settings["nut.max_sliding"] or material.max_sliding_m_min
        self.area_mm2 = self._bearing_area_mm2(settings)

        starting, running = material.friction[int(settings["nut.lubricated"])]
        wedging = 1 if material.jis else _FLANK_WEDGING
        starting = wedging * (settings["nut.friction"] or starting)
        running = wedging * (settings["nut.friction"] or running)
        slope = tan(screw.lead_angle_rad)
        self.running_friction = running
        self.efficiency = forward_efficiency(slope, starting)
        if self.efficiency <= 0:
            raise Refused(OUT_OF_RANGE, "A screw this steep would jam: check screw.lead")
        self.back_efficiency = backward_efficiency(slope, running)
        self.path_mm = pi * screw.mean_diameter_mm  # slid in one turn
        if material.jis:
            self.path_mm /= cos(screw.lead_angle_rad)

    def torque_nm(self, force_n: float) -> float:
        return self._screw.ideal_torque_nm(force_n) / self.efficiency

    def allowed_rpm(self, force_n: float) -> float:
        if self.is_bound_by_sliding(force_n):
            return 1000 * self.max_sliding_m_min / self.path_mm
        return 1000 * self.pv * self.area_mm2 / force_n / self.path_mm

    def is_bound_by_sliding(self, force_n: float) -> bool:
        """So lightly loaded that its material's top speed comes before its PV."""
        return force_n * self.max_sliding_m_min <= self.pv * self.area_mm2

    def allowed_force_n(self) -> float | None:
        return self.material.max_pressure_mpa * self.area_mm2

    def _bearing_area_mm2(self, settings: Settings) -> float:
        if "nut.area" in settings:
            return settings["nut.area"]
        if "nut.rated_thrust" in settings:
            return settings["nut.rated_thrust"] / self.material.max_pressure_mpa
        length_mm = settings["nut.length"] or NUT_LENGTH_DIAMETERS * self._screw.diameter_mm
        return _BEARING_SHARE * pi * self._screw.mean_diameter_mm * length_mm
