"""An answer as people type it, made into a setting's text. Settings then judges the value."""

import re

from passo.errors import BAD_VALUE, Refused, quoted
from passo.ratio import Ratio
from passo.settings import units
from passo_host.axis_file.text import made_plain, with_decimal_point

_INCH_MARK = re.compile("(\"|''|\u2032\u2032)$")
_HYPHEN_IN_MIXED = re.compile(r"(?<=^\d)-(?=\d+/\d)|(?<=^\d\d)-(?=\d+/\d)")
_COUNTED = re.compile(r"\s*(steps?|lines?|pulses?|starts?|ppr|p/r)(\s*(/|per|a)\s*(rev|turn))?$")
_THOUSANDS = re.compile(r"\d{1,3}([, ]\d{3})+")
_PAIR = re.compile(r"(\d+)t?(?:\s*(?:[:/-]|to)\s*|\s+)(\d+)t?")
_DIRECT = ("1", "direct", "none", "no")
_OTHER_SPELLINGS = {"r/min": "rpm", "threadsperinch": "tpi", "t.p.i.": "tpi"}

# A bare number on the wrong side of these is more likely to be in another unit.
_LEAST_TPI = Ratio(4)
_LEAST_METRIC_LEAD_MM = Ratio(1)
_MOST_TORQUE_NM = Ratio(20)
_LEAST_STEPS = Ratio(200)


def plain(typed: str) -> str:
    text = made_plain(typed)
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def choice(text: str, options: dict[str, str]) -> str:
    """By its number in the menu, or by the start of its value or of its words there."""
    values = list(options)
    if text in map(str, range(1, len(values) + 1)):
        return values[int(text) - 1]
    wanted = _letters(text)
    exact = [value for value in values if wanted == _letters(value)]
    near = [
        value
        for value, words in options.items()
        if any(_letters(name).startswith(wanted) for name in (value, words))
    ]
    found = exact or near
    if len(found) != 1 or not wanted:
        cause = "could be more than one" if wanted and found else "is not on the list"
        raise Refused(BAD_VALUE, f"{quoted(text)} {cause}: give a number from 1 to {len(values)}")
    return found[0]


def length(text: str, is_inch: bool) -> str:
    _, figure, unit = _quantity(text, "length")
    return figure + (unit or ("in" if is_inch else "mm"))


def lead(text: str, is_inch: bool) -> str:
    """Many metric lathes have an inch screw, and many inch lathes a metric ball screw."""
    number, figure, unit = _quantity(text, "pitch")
    if unit:
        return figure + unit
    is_small = number < _LEAST_METRIC_LEAD_MM
    if is_inch and is_small:
        return figure + "in"
    if is_inch or (number.den == 1 and not number < _LEAST_TPI):
        raise unclear(figure, "tpi", "mm")
    if is_small:
        raise unclear(figure, "mm", "in")
    return figure + "mm"


def torque(text: str, is_inch: bool) -> str:
    text = re.sub(r"(?<=[a-z])/", ".", re.sub(r"lb[sf]", "lb", text))
    number, figure, unit = _quantity(text, "torque")
    if not unit and (number < _MOST_TORQUE_NM) == is_inch:
        raise unclear(figure, "Nm", "oz-in", "lb-in" if is_inch else "Ncm")
    return figure + (unit or ("oz.in" if is_inch else "n.m"))


def rpm(text: str, _is_inch: bool) -> str:
    _, figure, unit = _quantity(_without_thousands_marks(text), "turning")
    return figure + (unit or "rpm")


def count(text: str, _is_inch: bool) -> str:
    return _without_thousands_marks(_COUNTED.sub("", text))


def steps(text: str, is_inch: bool) -> str:
    number, figure, unit = _quantity(count(text, is_inch), "plain")
    if number < _LEAST_STEPS and not unit:
        raise Refused(
            BAD_VALUE,
            f"{figure} is too few for a whole turn: a 200-step motor at 16 microsteps has 3200",
        )
    return figure + unit


def teeth(text: str, _is_inch: bool) -> str:
    pairs = [_PAIR.fullmatch(part.strip()) for part in re.split(r",|\band\b", text)]
    if all(pairs):
        return ",".join(f"{pair[1]}:{pair[2]}" for pair in pairs if pair)
    if pair := re.fullmatch(r"(\d\d+), ?(\d\d+)", text):  # not 1,5: that is a ratio
        return f"{pair[1]}:{pair[2]}"
    return "1:1" if text in _DIRECT else text


def _quantity(text: str, dimension: str) -> tuple[Ratio, str, str]:
    """Its number, the same as it was written, and its unit as the manual spells it."""
    text = _HYPHEN_IN_MIXED.sub(" ", _INCH_MARK.sub("in", text))
    text = units.tidy(with_decimal_point(text))
    number, unit = units.split_unit(text)
    known = {_letters(name): name.lower() for name in units.Dimension(dimension).units}
    return (
        number,
        text.removesuffix(unit),
        _OTHER_SPELLINGS.get(unit) or known.get(re.sub(r"[-.*]", "", unit), unit),
    )


def _without_thousands_marks(text: str) -> str:
    return _THOUSANDS.sub(lambda found: re.sub("[, ]", "", found[0]), text)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def unclear(figure: str, *choices: str) -> Refused:
    figure = figure.replace("+", " ")
    ways = " or ".join(f"{figure}{unit}" for unit in choices)
    return Refused(BAD_VALUE, f"{figure} needs its unit: type {ways}")
