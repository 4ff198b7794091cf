import re

import pytest
from pytest import approx

from passo_host.inches.figures import METRIC, Units, reworded
from passo_host.report import sizing
from passo_host.report.plot import picture
from passo_host.resources import PRESETS
from tests.host.command import passo
from tests.lathe import axis_with

METRIC_UNIT = re.compile(r"\b(mm2?|um|km|kg|kN|N|m/min|m/s)\b")
# Between them, they bring up each sentence that has a figure in it.
TROUBLED = """
screw = {part = "T-PND 25x5 R8 2900/3000", ends = "supported-supported"}
load = {mass = 100, duty = [["9 kN", 10]], life = 90000}
motor = {steps_per_rev = 400, holding_torque = 0.1}
worm = {module = 2, teeth = 30, diameter = "25 mm"}
spindle.encoder_lines = 4
"""
BY_LABELS = """
screw = {part = "Tr 16x2", span = "4 m", ends = "fixed-fixed"}
nut.material = "brass"
motor = {steps_per_rev = 400, rated_torque = 2}
"""
TWO_AXES = re.sub(
    r"(?m)^(\w*diameter|lead|span|length|backlash) = ([\d.]+)$",
    r'\1 = "\2 mm"',
    PRESETS["mini-lathe-xz"].read_text().replace("max_speed = 900", 'max_speed = "900 mm/min"'),
)


@pytest.mark.parametrize(
    ("metric", "inch"),
    [
        ("sags 12.7 mm, at 2540 mm/min.", "sags 0.5 in, at 100 in/min."),
        ("1000 N takes 1 N.m. So 1 N.", "225 lbf takes 142 oz.in. So 0.225 lbf."),
        ("1 N/mm2 x m/min, 5 N/mm2, 60 m/min", "476 psi x ft/min, 725 psi, 197 ft/min"),
        ("10 kg, 1 kg/m, 6.8e-05 kg.m2", "22 lb, 0.672 lb/ft, 3.72 oz.in2"),
        ("100 N/um, 50 um, 1 m/s, 100 km", "571015 lbf/in, 0.00197 in, 197 ft/min, 62.1 miles"),
        ("T-SN 16x5 R3 N1 at 500 rpm, 2 Nuts", "T-SN 16x5 R3 N1 at 500 rpm, 2 Nuts"),
    ],
)
def test_a_sentence(metric, inch):
    assert reworded(metric) == inch


@pytest.mark.slow
@pytest.mark.parametrize("command", ["check", "select"])
@pytest.mark.parametrize("machine", [TROUBLED, BY_LABELS, TWO_AXES])
def test_the_files_units_rule_the_text_and_not_the_json(tmp_path, command, machine):
    def said(units, *flags):
        (tmp_path / "axis.toml").write_text(f'units = "{units}"\n{machine}')
        result = passo(command, tmp_path / "axis.toml", *flags)
        assert result.returncode < 2
        return result.stdout or result.stderr

    assert METRIC_UNIT.findall(said("inch")) == []
    assert said("inch") == said("mm", "--units", "inch")
    assert said("inch", "--units", "mm") == said("mm")
    assert said("inch", "--json") == said("mm", "--json")


def test_the_figures_and_tpi_first():
    text = passo("check", "press", "--units", "inch").stdout
    assert "579 rpm or 137 in/min" in text and "a load of 2248 lbf" in text
    assert re.search(r"Flank pressure +678 psi", text)
    assert text.index("  tpi ") < text.index("  metric ")
    assert re.search(r"LRM Tr 36x6 +137 ", passo("select", "press", "--units", "inch").stdout)


def test_a_warning_on_the_way_to_a_board(tmp_path):
    text = PRESETS["mini-lathe"].read_text().replace("lines = 1024", "lines = 4")
    (tmp_path / "axis.toml").write_text('units = "inch"\n' + text)
    assert "is 0.0078 in" in passo("push", "--port", "sim", tmp_path / "axis.toml").stderr


@pytest.mark.parametrize("words", [[], ["Tr 24x5"], ["SN 16x5 R4"], ["PN 32x10"]])
def test_screws(words):
    text = passo("screws", *words, "--units", "inch").stdout
    assert "TPI" in text and METRIC_UNIT.findall(text) == []


def test_an_inch_screw_and_an_inch_thread_come_out_round():
    acme = passo("screws", "ACME 1/2-10 5 start", "--units", "inch").stdout.splitlines()[2]
    assert acme.split()[4:7] == ["10", "0.5", "0.5"]
    gears = passo("gears", "20tpi", "--lead", "16tpi", "--gears", "40,50", "--units", "inch")
    assert gears.stdout.splitlines()[1].split()[:3] == ["40:50", "20.0000", "0.0500000"]


def test_other_units_are_refused():
    result = passo("check", "press", "--units", "feet")
    assert result.returncode == 2 and "--units" in result.stderr and "mm or inch" in result.stderr


@pytest.mark.parametrize(
    ("preset", "nut_scales"),
    [("mini-lathe", (3.2808, 145.04)), ("long-ball-screw", (0.22481, 0.62137))],
)
def test_every_line_of_the_plot_is_scaled(preset, nut_scales):
    axis = axis_with(preset)
    metric, inch = (picture(axis, sizing(axis), "", units) for units in (METRIC, Units("inch")))
    all_scales = ((1, 141.61), nut_scales, (1 / 25.4, 1))
    for before, after, scales in zip(metric.axes, inch.axes, all_scales, strict=True):
        labels = [after.get_xlabel(), after.get_ylabel(), *after.get_legend_handles_labels()[1]]
        assert METRIC_UNIT.findall(" ".join(labels)) == []
        for old, new in zip(before.lines, after.lines, strict=True):
            assert new.get_xydata()[:, 0] == approx(scales[0] * old.get_xydata()[:, 0], rel=1e-4)
            if "of Ca" not in old.get_label():  # an upright line has no height of its own
                assert new.get_xydata()[:, 1] == approx(
                    scales[1] * old.get_xydata()[:, 1], rel=1e-4
                )
