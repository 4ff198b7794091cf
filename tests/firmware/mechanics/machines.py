"""Machines that several tests share, and the report for one given as keywords."""

from passo.settings.values import Settings
from passo_host.axis_file import axis_of
from passo_host.report import sizing
from passo_host.resources import load_board

WORM = {"worm__module": 2, "worm__teeth": 30, "worm__diameter": 25}
DATA_SHEET = {
    "motor__holding_torque": 3,
    "motor__current": "4.2 A",
    "motor__inductance": "3.4 mH",
    "motor__resistance": "0.88 ohm",
    "motor__supply": "36 V",
}
BALL_25X10 = {
    "screw__kind": "ball",
    "screw__diameter": 25,
    "screw__lead": 10,
    "screw__root_diameter": 21.83,
    "screw__span": 1000,
    "screw__ends": "fixed-supported",
    "nut__dynamic_load": "21.6 kN",
    "nut__static_load": "37.7 kN",
}


def trapezoidal(diameter, lead):
    return {"screw__kind": "trapezoidal", "screw__diameter": diameter, "screw__lead": lead}


def report_of(machine, rpm=None, **changes):
    texts = {name.replace("__", "."): str(value) for name, value in (machine | changes).items()}
    return sizing(axis_of("test", Settings(texts), load_board("pico"), []), rpm)
