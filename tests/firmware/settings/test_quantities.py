"""Numbers, units, pitches and settings: what is accepted means what it says."""

import math
import re
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo.errors import Refused
from passo.settings import kinds, store, units
from passo.settings.schema import lookup
from passo.settings.values import Settings
from passo.spindle.gearing import parse_pitch
from passo_host.sim.flash import Flash
from tests.firmware.console import grammar
from tests.firmware.gcode import oracle

DIMENSIONS = [units.Dimension(key) for key in units.DIMENSIONS]
ROUNDED = ("lbf", "oz.in", "lb.in", "oz.in2")  # the firmware's sizes have 4 to 8 digits
COLUMNS = {kinds.Curve: ("rpm", "N.m"), kinds.LeadErrors: ("mm", "mm")}


def close_to(value):
    return approx(float(value), rel=2e-6, abs=0)


@given(grammar.numbers, grammar.gaps, st.sampled_from([str, str.upper]))
def test_a_well_written_quantity_is_read_exactly_in_every_unit(number, gap, case):
    for dimension in DIMENSIONS:
        for unit in ["", *oracle.UNITS[dimension.base]]:
            text = case(number + gap + unit)
            read = oracle.exact(dimension.parse(units.tidy(text)))
            meant = oracle.quantity(text, dimension.base)
            assert float(read) == close_to(meant) if unit in ROUNDED else read == meant


@given(grammar.roughly(grammar.pitches) | st.text(max_size=8))
def test_a_pitch_is_refused_or_is_what_it_says(text):
    try:
        pitch = parse_pitch(units.tidy(text))
    except Refused as refusal:
        assert ": " in str(refusal)
        return
    number, unit = oracle.number_and_unit(text)
    assert pitch.mm.num > 0 and pitch.irrational == (unit in ("mod", "module", "dp"))
    if pitch.irrational:
        module_mm = oracle.INCH / number if unit == "dp" else number
        assert float(oracle.exact(pitch.mm) / module_mm) == approx(math.pi, rel=1e-15)
    else:
        assert oracle.exact(pitch.mm) == oracle.quantity(text, "mm")


@given(st.text(max_size=12) | grammar.slipped(grammar.pitches))
def test_tidy_text_is_one_word_and_stays_as_it_is(text):
    tidy = units.tidy(text)
    assert units.tidy(tidy) == tidy == "".join(tidy.split())


def rows_of(text):
    text = oracle.closed_up(text)
    rows = re.findall(r"\[([^][]*)\]", text) if text.startswith("[") else text.split(",")
    return [re.split("[:,]", row) for row in rows]


def meaning(kind, text):
    if isinstance(kind, kinds.Pin):
        text = re.sub("^(gpio|gp|io|d)", "", oracle.closed_up(text))
    if isinstance(kind, kinds.Exact):
        least, most, base = oracle.bounds_of(kind)
        value = oracle.quantity(text, base)
        assert least - abs(least) / 10**5 <= value <= most + abs(most) / 10**5
        return close_to(value) if isinstance(kind, kinds.Real) else value
    if isinstance(kind, kinds.Choice):
        word = "-".join(re.findall(r"[^-_\s]+", text.lower()))
        if isinstance(kind, kinds.Flag):
            return ["false", "true", "no", "yes", "off", "on", "0", "1"].index(word) % 2 == 1
        assert isinstance(kind, kinds.BoardName) or word in kind.describe().split(" or ")
        return word
    rows = rows_of(text)
    if isinstance(kind, kinds.Teeth):
        return math.prod(oracle.quantity(a, "") / oracle.quantity(b, "") for a, b in rows)
    if isinstance(kind, kinds.Duty):
        forces = [[abs(oracle.quantity(force, "N")) for force in row[:-1]] for row in rows]
        rows = [
            (min(n), max(n), oracle.quantity(row[-1], "mm"))
            for n, row in zip(forces, rows, strict=True)
        ]
    else:
        rows = [map(oracle.quantity, row, COLUMNS[type(kind)]) for row in rows]
    return [tuple(map(close_to, row)) for row in rows]


@given(st.lists(grammar.assignments(grammar.roughly), min_size=5, max_size=5))
def test_a_setting_is_refused_or_is_what_it_says_before_and_after_it_is_stored(assignments):
    for key, text in assignments:
        kind = lookup(key).kind
        try:
            settings = Settings({key: text})
        except Refused as refusal:
            assert str(refusal).startswith(key + ": ")
            continue
        value, stored = settings[key], settings.texts[key]
        if type(kind) in (kinds.Exact, kinds.Teeth):
            value = Fraction(value.num, value.den)
        assert value == meaning(kind, text)
        assert kind.tidy(stored) == stored and re.fullmatch("[!-~]+", stored)
        flash = Flash()
        store.save(flash, settings)
        assert store.load(flash)[key] == settings[key]
