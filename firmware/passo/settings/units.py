"""Numbers and units, read from their text into exact fractions."""

from passo.errors import BAD_VALUE, OUT_OF_RANGE, Refused, quoted
from passo.ratio import Ratio
from passo.rows import Rows

INCH_MM = Ratio(254, 10)

TEETH_FORM = "up to 4 pairs of tooth counts, like 20:50,40:60"

_MAX_STAGES = 4
_MAX_DIGITS = 24
_MAX_EXPONENT = 24
_DIGITS = "0123456789"
_NUMBER_CHARS = "0123456789+-./"


# key | what it is | its units, each with its size; a bare number is in the first | those that are
# counted per length, as threads per inch are
DIMENSIONS = Rows((
    "plain | a plain number | |",
    "length | a length | mm 1 cm 10 m 1000 um 0.001 in 25.4 inch 25.4 inches 25.4 thou 0.0254 "
    "ft 304.8 ipr 25.4 |",
    "pitch | a pitch | mm 1 cm 10 m 1000 um 0.001 in 25.4 inch 25.4 inches 25.4 thou 0.0254 "
    "| tpi 25.4",
    "area | an area | mm2 1 cm2 100 in2 645.16 |",
    "mass | a mass | kg 1 g 0.001 lb 0.45359237 lbs 0.45359237 |",
    "force | a force | N 1 kN 1000 kgf 9.80665 lbf 4.4482216 lb 4.4482216 lbs 4.4482216 |",
    "torque | a torque | N.m 1 N.cm 0.01 kgf.cm 0.0980665 kg.cm 0.0980665 oz.in 0.00706155 "
    "in.oz 0.00706155 lb.in 0.112985 in.lb 0.112985 lb.ft 1.355818 ft.lb 1.355818 |",
    "inertia | an inertia | kg.m2 1 kg.cm2 1e-4 kg.mm2 1e-6 g.cm2 1e-7 oz.in2 1.829e-5 |",
    "turning | a turning speed | rpm 1 |",
    "speed | a speed | mm/min 1 mm/s 60 m/min 1000 m/s 60000 in/min 25.4 ipm 25.4 |",
    "sliding | a sliding speed | m/min 1 m/s 60 mm/min 0.001 ft/min 0.3048 |",
    "accel | an acceleration | mm/s2 1 m/s2 1000 in/s2 25.4 |",
    "time | a time | us 1 ns 0.001 ms 1000 s 1000000 |",
    "hours | a running time | h 1 hours 1 |",
    "stiffness | a stiffness | N/um 1 kN/um 1000 kgf/um 9.80665 |",
    "current | a current | A 1 mA 0.001 |",
    "voltage | a voltage | V 1 VDC 1 |",
    "resistance | a resistance | ohm 1 ohms 1 |",
    "inductance | an inductance | mH 1 uH 0.001 H 1000 |",
))  # fmt: skip


class Dimension:
    """A kind of quantity. Its row is read only for a number that has a unit."""

    def __init__(self, key: str) -> None:
        self.key = key

    @property
    def name(self) -> str:
        return DIMENSIONS.get(self.key)[0]

    @property
    def units(self) -> list[str]:
        words = " ".join(DIMENSIONS.get(self.key)[1:]).split()
        return [words[i] for i in range(0, len(words), 2)]

    @property
    def base(self) -> str:
        return DIMENSIONS.get(self.key)[1].partition(" ")[0]

    def parse(self, text: str) -> Ratio:
        """The quantity that `text` gives, in the base unit."""
        number, unit = split_unit(text)
        if not unit:
            return number
        name, sizes, per_sizes = DIMENSIONS.get(self.key)
        size = _size_of(unit, sizes.split())
        if size is not None:
            return number * size
        size = _size_of(unit, per_sizes.split())
        if size is None:
            way_out = "use " + ", ".join(self.units) if sizes else "give no unit"
            raise Refused(BAD_VALUE, f"{quoted(text)} is not {name}: {way_out}")
        if not number.num:
            raise Refused(BAD_VALUE, f"{quoted(text)} is endless: give a number above 0")
        return size / number


PLAIN = Dimension("plain")
LENGTH = Dimension("length")
PITCH = Dimension("pitch")
SPEED = Dimension("speed")


def tidy(text: str) -> str:
    """Lower case and no spaces. Digits never close up: `1 1/2 in` becomes `1+1/2in`."""
    result = ""
    for word in text.lower().split():
        if result and result[-1] in _DIGITS + "." and word[0] in _DIGITS + ".":
            result += "+"
        result += word
    return result


def split_unit(typed: str) -> tuple[Ratio, str]:
    """The number that the text begins with, and the unit after it."""
    text = tidy(typed) if " " in typed else typed
    unit = text.lstrip(_NUMBER_CHARS)
    while unit.startswith("e") and unit[1:2] and unit[1] in _DIGITS + "+-":  # an exponent
        unit = unit[1:].lstrip(_NUMBER_CHARS)
    try:
        if "," in text:
            raise Refused(BAD_VALUE, f"{quoted(typed)} has a comma: write 1.5 or 1500")
        return _number(text[: -len(unit)] if unit else text), unit
    except ValueError:
        sentence = f"{quoted(typed)} is not a number: write it like 1.25 or 3/8"
        raise Refused(BAD_VALUE, sentence) from None


def parse_whole(text: str, least: int, most: int) -> int:
    value = PLAIN.parse(text)
    if value < Ratio(least) or value > Ratio(most):
        raise Refused(OUT_OF_RANGE, f"{quoted(text)} is out of range: give {least} to {most}")
    if value.den != 1:
        raise Refused(BAD_VALUE, f"{quoted(text)} is not whole: give {least} to {most}")
    return value.num


def parse_teeth(text: str) -> Ratio:
    """A train of driver:driven pairs, as the output's turns for one of the input."""
    ratio = Ratio(1)
    for driver, driven in split_pairs(text, _MAX_STAGES, TEETH_FORM):
        ratio = ratio * Ratio(parse_whole(driver, 1, 9999), parse_whole(driven, 1, 9999))
    return ratio


def split_pairs(text: str, most: int, form: str) -> list[list[str]]:
    """Splits text like 1:2,3:4. `form` tells the user what may be written."""
    pairs = [pair.split(":") for pair in text.split(",")]
    if len(pairs) > most or set(map(len, pairs)) != {2}:
        raise Refused(BAD_VALUE, f"{quoted(text)} cannot be read: give {form}")
    return pairs


def _size_of(unit: str, sizes: list[str]) -> Ratio | None:
    unit = _plain(unit)
    for i in range(0, len(sizes), 2):
        if sizes[i].replace(".", "").lower() == unit:
            return _decimal(sizes[i + 1])
    return None


def _plain(unit: str) -> str:
    for mark in ".*-^":
        unit = unit.replace(mark, "")
    return unit


def _number(text: str) -> Ratio:
    negative, text = _unsigned(text)
    if "/" in text:
        top, _, bottom = text.partition("/")
        whole, plus, top = top.rpartition("+")
        divisor = _decimal(bottom)
        if not divisor.num:
            raise ValueError
        value = _decimal(top) / divisor + Ratio(_whole(whole) if plus else 0)
    else:
        value = _decimal(text)
    return -value if negative else value


def _decimal(text: str) -> Ratio:
    digits, has_exponent, exponent = text.partition("e")
    whole, _, decimals = digits.partition(".")
    negative, exponent = _unsigned(exponent)
    power = _whole(exponent) if has_exponent else 0
    if power > _MAX_EXPONENT:
        raise ValueError
    power = (-power if negative else power) - len(decimals)
    return Ratio(_whole(whole + decimals) * 10 ** max(power, 0), 10 ** max(-power, 0))


def _unsigned(text: str) -> tuple[bool, str]:
    is_negative = text.startswith("-")
    return is_negative, text[1:] if is_negative or text.startswith("+") else text


def _whole(text: str) -> int:
    if not text.isdigit() or len(text) > _MAX_DIGITS:
        raise ValueError
    return int(text)
