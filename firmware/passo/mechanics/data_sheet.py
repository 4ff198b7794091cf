"""A two-phase, 1.8 degree stepper's torque curve, from the figures on its data sheet."""

from math import pi, sqrt

_POLE_PAIRS = 50
_DERATING = 0.8  # makers' measured curves read 0.63 to 0.95 of the ideal one
_TOP_RPM = 2000.0
_POINTS = 24
_SPEED_STEP = 1.2  # so close that the chords between points stay within 1% of the curve
_LEAST_SHARE = 0.1  # of the torque at rest; below it, iron losses make the model worthless


class DataSheet:
    def __init__(
        self,
        holding_nm: float,
        rated_a: float,
        inductance_mh: float,
        resistance_ohm: float,
        supply_v: float,
    ) -> None:
        self._peak_a = sqrt(2) * rated_a
        self._nm_per_a = holding_nm / self._peak_a  # also volts of back-EMF for each rad/s
        self._inductance_h = inductance_mh / 1000
        self._resistance_ohm = resistance_ohm
        self._supply_v = supply_v

    def curve(self) -> list[tuple[float, float]]:
        points = [(0.0, self.torque_nm(0))]
        for steps_below_top in range(_POINTS - 1, -1, -1):
            rpm = _TOP_RPM / _SPEED_STEP**steps_below_top
            points.append((rpm, self.torque_nm(rpm)))
            if points[-1][1] < _LEAST_SHARE * points[0][1]:
                break
        return points

    def torque_nm(self, rpm: float) -> float:
        return _DERATING * self._nm_per_a * max(0, self._working_current_a(rpm * pi / 30))

    def _working_current_a(self, rad_s: float) -> float:
        """The most current that can flow at right angles to the rotor's field.

        In the plane of the phase current, the driver allows a disc about the origin. The supply
        allows another, which back-EMF pushes left and down. We want the top of their overlap.
        """
        reactance_ohm = _POLE_PAIRS * rad_s * self._inductance_h
        impedance_ohm = sqrt(self._resistance_ohm**2 + reactance_ohm**2)
        driver_a, supply_a = self._peak_a, self._supply_v / impedance_ohm
        apart_a = self._nm_per_a * rad_s / impedance_ohm
        left, down = reactance_ohm / impedance_ohm, self._resistance_ohm / impedance_ohm
        left_a, down_a = left * apart_a, down * apart_a
        if left_a**2 + (driver_a + down_a) ** 2 <= supply_a**2:
            return driver_a
        if not apart_a or left_a**2 + (supply_a - down_a) ** 2 <= driver_a**2:
            return supply_a - down_a
        along_a = (apart_a**2 + driver_a**2 - supply_a**2) / (2 * apart_a)  # to where they cross
        return left * sqrt(max(0, driver_a**2 - along_a**2)) - down * along_a
