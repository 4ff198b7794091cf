"""Cautious stand-ins for what the labels on a machine's parts do not tell.

docs/formulas.md gives the grounds for each figure.
"""

NUT_LENGTH_DIAMETERS = 1.0
LOAD_SHARE = 0.5  # of what the weakest part can bear: a guess must not stop the machine
SERVO_RPM = 1000.0  # if its label gives no speed
SERVO_ROTOR_KG_M2_PER_NM = 7e-5

_STEPPER_SHARE = 0.5  # of the holding torque, at low speed
_STEPPER_CORNER_RPM = 280.0
_STEPPER_MOST_NM_RPM = 700.0  # a large motor gets no more from its supply than a middling one
_STEPPER_TOP_RPM = 1000.0
_POINTS = 12


def stepper_curve(holding_nm: float) -> list[tuple[float, float]]:
    """Level at first. Then the supply sets a limit to its power, and the torque falls away."""
    level_nm = _STEPPER_SHARE * holding_nm
    corner_rpm = min(_STEPPER_CORNER_RPM, _STEPPER_MOST_NM_RPM / level_nm)
    growth = (_STEPPER_TOP_RPM / corner_rpm) ** (1 / _POINTS)
    rpms = [corner_rpm * growth**point for point in range(_POINTS)] + [_STEPPER_TOP_RPM]
    return [(rpm, level_nm * corner_rpm / rpm) for rpm in rpms]


def carriage_kg(screw_diameter_mm: float) -> float:
    return screw_diameter_mm**3 / 250


def cutting_force_n(screw_diameter_mm: float) -> float:
    return 1.2 * screw_diameter_mm**2
