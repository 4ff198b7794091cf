"""A recirculating ball nut: efficiency, preload and the ball return's speed."""

from passo.mechanics.screw import Screw
from passo.settings.values import Settings

_ROLLING_LOSS = 0.018
_PRACTICAL_SHARE = 0.9  # of the theoretical efficiency, between new and run in


class BallNut:
    speed_limit_name = "dn"
    force_limit_name = "static_load"
    bearing_efficiency = 1.0  # the practical share covers them

    def __init__(self, settings: Settings, screw: Screw) -> None:
        self._settings = settings
        self._screw = screw
        self.loss = loss = _ROLLING_LOSS * screw.diameter_mm / screw.lead_mm
        self.efficiency = 1 / (1 + loss)
        self.practical_efficiency = _PRACTICAL_SHARE * self.efficiency
        self.back_efficiency = max(0, 1 - loss)
        self.preload_torque_nm = 2 * screw.ideal_torque_nm(settings["nut.preload"]) * loss

    def torque_nm(self, force_n: float) -> float:
        pushing_nm = self._screw.ideal_torque_nm(force_n) / self.practical_efficiency
        return pushing_nm + self.preload_torque_nm

    def allowed_rpm(self, force_n: float) -> float:
        return self._settings["screw.dn_limit"] / self._screw.diameter_mm

    def is_bound_by_sliding(self, force_n: float) -> bool:
        return False

    def allowed_force_n(self) -> float | None:
        rating_n = self._settings["nut.static_load"]
        return rating_n and rating_n / self._settings["nut.static_safety"]
