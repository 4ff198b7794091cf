"""The board's replies, which are in mm, as an inch user reads them."""

import math
import re

from passo.settings.units import INCH_MM
from passo_host.inches.typed import AXES, COMMANDS, LENGTH, PITCH, UNITS, setting_kind

_INCH_MM = float(INCH_MM)
_INCH_UNITS = dict(UNITS.values())
_PLACES = {"in": 4, "in/min": 2, "in/s2": 2}
_PITCH_PLACES = 6  # its error adds up along a thread
_TRUTH_PLACES = 6
_PITCH_ROUNDING_MM = 1e-6  # by the board

_NUMBER = r"-?\d+(?:\.\d+)?"
_FIELD = re.compile(r"_(mm|mm_min|mm_s2)=([^ \]]*)")
_PER_TURN = re.compile(rf"\b(pitch|lead|feed)=({_NUMBER})mm\b")
_SETTING = re.compile(rf"(?<=^\[SETTING:)(\S+)=({_NUMBER}|[-+\d]+/\d+)(?=[ \]])")
# Not the lead of a screw that is said to be metric.
_FIGURE = re.compile(
    rf"(?<![\w./'-])(?:({_NUMBER}) to )?({_NUMBER}) (mm/min|mm/s2|mm)(?![\w/]| lead\b)"
)
_MOTIONS = "|".join(name for name, kinds in COMMANDS.items() if kinds[0] == LENGTH)
_BARE = rf"{_NUMBER}(?![\w/]|\.\d| in\b)"
_AXIS = f"[{''.join(AXES)}]"
_ADVICE = re.compile(rf"(\b(?:(?:{_MOTIONS})(?: {_AXIS})?|set (\S+)) {_BARE})( {_AXIS} {_BARE})?")


def in_inches(reply: str) -> str:
    """Grbl's own replies stay in mm, as the lines that ask do."""
    if reply.startswith("[MSG:"):
        return sentence_in_inches(reply)
    if reply.startswith("[TRUTH:"):
        return _truth(reply)
    reply = _SETTING.sub(lambda found: found[0] + _board_unit(setting_kind(found[1])), reply)
    return _PER_TURN.sub(_per_turn, _FIELD.sub(_field, reply))


def sentence_in_inches(sentence: str) -> str:
    """A line that it advises gains its mm, so that it can be typed as it stands."""
    return _ADVICE.sub(_advice, _FIGURE.sub(_figure, sentence))


def reading(value: str, metric_unit: str) -> str:
    """With its unit, and always as many decimals: for a display that changes."""
    unit = _INCH_UNITS[metric_unit]
    return f"{_fixed(value, _PLACES[unit])} {unit}"


def _truth(reply: str) -> str:
    """It keeps its mm beside the inches, as scripts check a cut against them."""
    lengths = re.findall(rf"(\w+)_mm=({_NUMBER})", reply)
    inch_fields = [f"{name}_in={_fixed(mm, _TRUTH_PLACES)}" for name, mm in lengths]
    return " ".join([reply.removesuffix("]"), *inch_fields]) + "]"


def _field(found: re.Match[str]) -> str:
    unit, value = _INCH_UNITS[found[1].replace("_", "/")], found[2]
    figures = re.sub(_NUMBER, lambda number: _fixed(number[0], _PLACES[unit]), value)
    return f"_{unit.replace('/', '_')}={figures}"


def _per_turn(found: re.Match[str]) -> str:
    name, turn_mm = found[1], float(found[2])
    tpi = round(2 * _INCH_MM / turn_mm) / 2 if turn_mm else 0
    if name != "feed" and tpi and abs(_INCH_MM / tpi - turn_mm) <= _PITCH_ROUNDING_MM:
        return f"{name}={tpi:g}tpi"
    return f"{name}={_short(found[2], _PITCH_PLACES)}in"


def _figure(found: re.Match[str]) -> str:
    unit = _INCH_UNITS[found[3]]
    figures = [_short(value, _PLACES[unit]) for value in found.groups()[:2] if value]
    return f"{' to '.join(figures)} {unit}"


def _advice(found: re.Match[str]) -> str:
    first, key, other_axis = found.groups()
    unit = _board_unit(setting_kind(key) if key else LENGTH)
    return first + unit + (other_axis + unit if other_axis else "")


def _board_unit(kind: str) -> str:
    return UNITS.get(LENGTH if kind == PITCH else kind, ("", ""))[0]


def _fixed(metric: str, places: int) -> str:
    return f"{float(metric) / _INCH_MM:z.{places}f}"


def _short(metric: str, places: int) -> str:
    """Without trailing zeros, and with more decimals where it would round to nothing."""
    size = abs(float(metric)) / _INCH_MM
    places = max(places, -math.floor(math.log10(size))) if size else places
    return _fixed(metric, places).rstrip("0").rstrip(".")
