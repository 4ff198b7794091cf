"""What each parser makes of a text, as text. It runs under CPython and under MicroPython."""

import json
import sys

from passo.errors import Refused
from passo.framing import LineReader, is_for_grbl
from passo.gcode.block import Block
from passo.gcode.dialect import Dialect
from passo.gcode.state import State, first_modes
from passo.gcode.text import motion_named, without_comments
from passo.gcode.words import Words
from passo.offsets import Offsets
from passo.settings import units
from passo.settings.values import Settings
from passo.spindle.gearing import parse_pitch


def reading(parser, text):
    try:
        return _read(parser, text)
    except Refused as refusal:
        return f"error:{refusal.code} {refusal}"


def _read(parser, text):
    if parser == "bytes":
        lines = map(LineReader().take, bytes.fromhex(text))
        return [
            [line.legible, str(line)] if isinstance(line, Refused) else [line, is_for_grbl(line)]
            for line in lines
            if not (line is None or isinstance(line, int))
        ]
    if parser == "scan":
        return [without_comments(text), motion_named(text, "G0")]
    if parser == "block":
        state = State(first_modes(Dialect), Offsets())
        block = Block(Words(text, Dialect), state)
        strokes = [
            [stroke.kind, _shown(stroke.end), str(stroke.lead_mm)] for stroke in block.outline
        ]
        return [block.codes, block.words.written, strokes, _shown(block.offsets.zero)]
    if parser == "pitch":
        return _shown(parse_pitch(units.tidy(text)).mm)
    settings = Settings({parser: text})
    return [settings.text(parser), _shown(settings[parser])]


def _shown(value):
    if isinstance(value, (list, tuple)):
        return [_shown(each) for each in value]
    return value if isinstance(value, float) else str(value)


if __name__ == "__main__":
    for request in sys.stdin:
        print(json.dumps(reading(*json.loads(request))))
