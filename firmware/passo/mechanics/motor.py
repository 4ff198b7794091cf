"""A motor's torque curve: straight lines between its points, and nothing past the last."""

from math import pi

_RUN_UP_S = 1  # a speed that takes longer than this to reach is of no use
_ROTOR_KG_M2_PER_NM = 4e-5  # our estimate, on the heavy side for NEMA 17 to 34


class Motor:
    def __init__(
        self, curve: list[tuple[float, float]], rotor_kg_m2_per_nm: float = _ROTOR_KG_M2_PER_NM
    ) -> None:
        self._rotor_kg_m2_per_nm = rotor_kg_m2_per_nm
        self.curve = [(0.0, curve[0][1])] + curve if curve[0][0] else curve

    def usual_inertia_kg_m2(self) -> float:
        return self._rotor_kg_m2_per_nm * max(torque_nm for _, torque_nm in self.curve)

    def torque_nm(self, rpm: float) -> float:
        if rpm > self.curve[-1][0]:
            return 0.0
        return self._interpolated_nm(rpm)

    def least_torque_nm(self, rpm: float) -> float:
        """The weakest that the motor gets on its way from rest to `rpm`."""
        passed = [torque_nm for point_rpm, torque_nm in self.curve if point_rpm <= rpm]
        return min(passed + [self._interpolated_nm(rpm)])

    def reachable_rpm(self, steady_nm: float, inertia_kg_m2: float) -> float:
        """The highest speed that an even ramp reaches in time, against a steady torque."""

        def reachable(rpm: float) -> bool:
            ramp_nm = inertia_kg_m2 * rpm * pi / 30 / _RUN_UP_S
            return self.least_torque_nm(rpm) >= steady_nm + ramp_nm

        low_rpm, high_rpm = 0.0, self.curve[-1][0]
        if reachable(high_rpm):
            return high_rpm
        for _ in range(20):
            middle_rpm = (low_rpm + high_rpm) / 2
            if reachable(middle_rpm):
                low_rpm = middle_rpm
            else:
                high_rpm = middle_rpm
        return low_rpm

    def _interpolated_nm(self, rpm: float) -> float:
        for (from_rpm, from_nm), (to_rpm, to_nm) in zip(self.curve, self.curve[1:]):
            if rpm <= to_rpm:
                return from_nm + (to_nm - from_nm) * (rpm - from_rpm) / (to_rpm - from_rpm)
        return self.curve[-1][1]
