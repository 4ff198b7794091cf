"""The pins that an ESP32-S3 drives by itself as its power comes on."""

import re

import pytest

from passo.settings.pins import wiring_for
from passo_host.axis_file import load_axis
from passo_host.report.slips import likely_slips
from tests.firmware.drivers.esp32_stand_in.board import Esp32Lathe
from tests.host.command import passo
from tests.host.interview.test_interview import accept_defaults_until
from tests.host.terminal import at_a_terminal, needs_pty
from tests.lathe import axis_with

WIRE_THEM = "Wire STEP to GP41, DIR to GP42, ENABLE to GP21"


def pins_of(axis):
    return wiring_for(axis.settings, axis.board).pins


def test_settings_that_name_no_pins_keep_those_of_the_first_release():
    usual = {"step": 4, "dir": 5, "enable": 6, "encoder_a": 15, "encoder_b": 16}
    assert pins_of(axis_with(board="esp32-s3")) == usual


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({}, ["enable 6 low"]),
        ({"pins__enable": 18}, ["enable 18 low"]),
        ({"pins__enable": 21}, []),
        ({"pins__enable": 21, "driver__invert_step": "true"}, ["step 4 low"]),
        ({"pins__enable": 21, "pins__step": 18}, ["step 18 high"]),
        ({"driver__invert_enable": "true"}, []),
        ({"driver__invert_enable": "true", "pins__enable": 18}, ["enable 18 high"]),
        ({"pins__enable": 21, "pins__brake": 7, "pins__spindle_ok": 17, "pins__estop": 18}, []),
        ({"pins__enable": 21, "pins__brake": 18}, ["brake 18 high"]),
        ({"pins__enable": 21, "pins__spindle_ok": 18}, ["spindle_ok 18 high"]),
        ({"board": "pico"}, []),
    ],
)
def test_an_output_is_warned_of_only_if_the_level_that_it_gets_does_something(changes, warned):
    said = "\n".join(likely_slips(axis_with(**{"board": "esp32-s3"} | changes)))
    found = re.findall(r"pins\.(\w+) is GP(\d+), .* drives (\w+) for 60 us", said)
    assert [" ".join(each) for each in found] == warned


def test_check_offers_the_pins_that_are_safe_and_free(tmp_path):
    path = tmp_path / "axis.toml"
    passo("init", "-o", path)
    text = path.read_text().replace('"pico"', '"esp32-s3"')
    path.write_text(text.replace("[pins]", "[pins]\nestop = 38"))
    checked = passo("check", path)
    assert checked.returncode == 0
    assert "(21, 39, 40, 41, 42, 47, 48)" in " ".join(checked.stdout.split())


def assert_is_safe(path):
    axis = load_axis(path)
    assert min(pins_of(axis)[role] for role in ("step", "dir", "enable")) > 20
    assert "power-up" not in " ".join(likely_slips(axis))


def test_a_preset_for_an_s3_gets_safe_pins_and_moves_by_them(tmp_path):
    path = tmp_path / "axis.toml"
    assert WIRE_THEM in passo("init", "--board", "ESP32-S3", "-o", path).stdout
    assert_is_safe(path)
    lathe = Esp32Lathe(str(path), board="esp32-s3")
    lathe.do("move -0.3175", "wait")
    assert lathe.machine.steps == -960


@pytest.mark.slow
@needs_pty
def test_the_answers_for_an_s3_get_safe_pins(tmp_path):
    with at_a_terminal(tmp_path, "init") as screen:
        accept_defaults_until(screen, "Which board")
        screen.type("esp32 s3\n")
        assert "Warning" not in accept_defaults_until(screen, "Are they right")
        screen.type("\n")
        screen.until(WIRE_THEM)
        assert screen.exit_status() == 0
    assert_is_safe(tmp_path / "axis.toml")
