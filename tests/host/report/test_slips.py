"""Numbers that are valid, but not what their owner meant."""

import json

import pytest

from passo_host.axis_file import load_axis
from passo_host.report.slips import likely_slips
from passo_host.resources import PRESETS
from tests.host.command import ON_SIM, passo
from tests.machines.labelled import labelled

IN_INCHES = """
units = "inches"
screw = {part = "Tr 16x2", span = "20 in"}
motor = {steps_per_rev = 1600, holding_torque = "425 oz.in"}
spindle.encoder_lines = 1024
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "axis.toml"


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("axis.backlash = 0.008", '0.008 is read as mm: write "0.008 in" or "0.008 mm"'),
        ("axis.min = -20 1/2", '-20 1/2 is read as mm: write "-20 1/2 in" or "-20 1/2 mm"'),
        ("drive.feed_rod = 8", '8 is read as mm: write "8 tpi" or "8 in" or "8 mm"'),
        ("axis.max_speed = 60", '60 is read as mm/min: write "60 in/min" or "60 mm/min"'),
        ("spindle.max_lag = 0.002", "0.002 is read as mm"),
    ],
)
def test_a_bare_length_in_an_inch_file_is_warned_of(path, line, warning):
    path.write_text(IN_INCHES + line)
    for said in (passo("check", path).stdout, passo("push", path, "--dry-run", *ON_SIM).stderr):
        assert f"{line.split()[0]}: {warning}" in said and said.count("is read as") == 1


def test_a_zero_and_the_numbers_of_a_part_need_no_unit(path):
    path.write_text(IN_INCHES + "axis.min = 0")
    assert likely_slips(load_axis(path)) == []


def test_what_pull_writes_for_an_inch_board_brings_no_warning_and_no_change(path, tmp_path):
    path.write_text(
        'units = "inch"\nspindle.max_lag = 0.1\n'
        + PRESETS["mini-lathe-xz"].read_text().replace("[spindle]\nencoder_lines = 1024", "")
    )
    slips = likely_slips(load_axis(path))
    assert sum("x.screw.span: 120 is read" in slip for slip in slips) == 1
    assert sum("max_lag" in slip for slip in slips) == 1
    pulled, on_board = tmp_path / "pulled.toml", ("--port", "sim", "--axis", path)
    passo("pull", pulled, *on_board)
    result = passo("push", pulled, *on_board)
    assert (result.stdout, result.stderr) == ("Nothing changes\nSaved\n", "")
    assert "already has" in passo("pull", pulled, *on_board).stdout


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, []),
        ({"drive__teeth": "1:1"}, []),
        ({"drive__teeth": "3:1"}, ["3 times as fast", "a cut of only"]),
        ({"drive__teeth": "36:24", "motor__holding_torque": 12}, ["1.5 times as fast"]),
        ({"drive__teeth": "1:1", "motor__holding_torque": 1}, ["a cut of only"]),
        ({"drive__teeth": "3:1", "load__force": 30}, []),
    ],
)
def test_a_machine_known_by_its_labels_that_can_push_little(changes, words):
    slips = likely_slips(labelled(**changes))
    assert len(slips) == len(words) and all(map(str.__contains__, slips, words))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("gears 13tpi --lead 8 --gears south-bend-9", "--lead: 8 needs its unit: type 8tpi"),
        ("gears 13 --lead 8tpi", "PITCH: 13 needs its unit"),
        ("select mini-lathe --speed 60", "type 60in/min or 60mm/min"),
    ],
)
def test_a_bare_option_is_refused_only_in_inches(arguments, words):
    result = passo(*arguments.split(), "--units", "inch")
    assert result.returncode == 2 and words in result.stderr
    assert passo(*arguments.split()).returncode == 0


def test_select_follows_the_files_units(path):
    path.write_text(IN_INCHES)
    assert passo("select", path, "--speed", 20).returncode == 2
    found = json.loads(passo("select", path, "--speed", "20 ipm", "--json").stdout)
    assert found["speed_mm_min"] == 508


@pytest.mark.parametrize("more", ["", "--gears south-bend-9", "--gears 20,30 --exact"])
def test_gears_says_what_it_understood(more):
    result = passo("gears", "1/2-13", "--lead", 8, *more.split())
    understood = "pitch of 1.95385 mm (13 TPI), on a lead screw of 8 mm (3.175 TPI)"
    assert understood in result.stdout + result.stderr


@pytest.mark.parametrize("command", ["check press", "threads M8"])
def test_inches_by_any_name(command):
    mm, *inches = (
        passo(*command.split(), "--units", name).stdout for name in ("mm", "inch", "Inches", "in")
    )
    assert len(set(inches)) == 1 and inches[0] not in (mm, "")
