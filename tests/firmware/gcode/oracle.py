"""A second reading of numbers, units and G-code words, which shares no code with the firmware."""

import re
from fractions import Fraction

INCH = Fraction("25.4")
_POUND = Fraction("0.45359237")
_G = Fraction("9.80665")
_MILLI = Fraction(1, 1000)

# By base unit, each from its definition.
# fmt: off
UNITS = {
    "": {},
    "mm": {"mm": 1, "cm": 10, "m": 1000, "um": _MILLI, "in": INCH, "inch": INCH,
           "thou": INCH / 1000},
    "mm2": {"mm2": 1, "cm2": 100, "in2": INCH**2},
    "kg": {"kg": 1, "g": _MILLI, "lb": _POUND},
    "N": {"N": 1, "kN": 1000, "kgf": _G, "lbf": _POUND * _G},
    "N.m": {"N.m": 1, "N.cm": 10 * _MILLI, "kgf.cm": _G / 100, "kg.cm": _G / 100,
            "oz.in": _POUND / 16 * _G * INCH / 1000, "lb.in": _POUND * _G * INCH / 1000},
    "kg.m2": {"kg.m2": 1, "kg.cm2": _MILLI / 10, "kg.mm2": _MILLI**2, "g.cm2": _MILLI**2 / 10,
              "oz.in2": _POUND / 16 * (INCH / 1000) ** 2},
    "rpm": {"rpm": 1},
    "mm/min": {"mm/min": 1, "mm/s": 60, "m/min": 1000, "m/s": 60000, "in/min": INCH, "ipm": INCH},
    "m/min": {"m/min": 1, "m/s": 60, "mm/min": _MILLI, "ft/min": 12 * INCH / 1000},
    "mm/s2": {"mm/s2": 1, "m/s2": 1000, "in/s2": INCH},
    "us": {"us": 1, "ns": _MILLI, "ms": 1000, "s": 10**6},
    "h": {"h": 1, "hours": 1},
    "N/um": {"N/um": 1, "kN/um": 1000, "kgf/um": _G},
    "A": {"A": 1, "mA": _MILLI},
    "V": {"V": 1},
    "ohm": {"ohm": 1, "ohms": 1},
    "mH": {"mH": 1, "uH": _MILLI, "H": 1000},
}
# fmt: on

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"([-+]?)(?:(\d+)\+(?=[^/]*/))?({_DECIMAL})(?:/({_DECIMAL}))?(.*)")


def exact(ratio):
    return Fraction(ratio.num, ratio.den)


def bounds_of(kind):
    """The least, the most and their unit, as `help` gives them."""
    least, _, most, base, *_ = *kind.describe().replace("a GPIO number", "0 to 48").split(), ""
    return Fraction(least), Fraction(most), base


def closed_up(text):
    """A gap between digits can only be that of 1 1/2."""
    return re.sub(r"\s", "", re.sub(r"(?<=[\d.])\s+(?=[\d.])", "+", text.lower()))


def number_and_unit(text):
    sign, whole, top, bottom, unit = _QUANTITY.fullmatch(closed_up(text)).groups()
    number = int(whole or 0) + Fraction(top) / Fraction(bottom or 1)
    return -number if sign == "-" else number, unit


def quantity(text, base):
    number, unit = number_and_unit(text)
    if not unit:
        return number
    unit = re.sub(r"[-.*^]", "", unit)
    if (unit, base) == ("tpi", "mm"):
        return INCH / number
    sizes = {name.lower().replace(".", ""): size for name, size in UNITS[base].items()}
    return number * sizes[unit]


def gcode_words(line):
    """Each letter with its number. Nothing else may be on the line."""
    bare = re.sub(r"\(.*?\)|;.*", " ", line).upper()
    word = r"([A-Z])\s*([-+]?(?:\d+\.?\d*|\.\d+))"
    assert re.fullmatch(rf"\s*%\s*|(\s*{word})*\s*", bare), line
    return [(letter, Fraction(number)) for letter, number in re.findall(word, bare)]
