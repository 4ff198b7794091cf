"""A sender has sent its next lines already, so a motion that is refused must lock them out."""

import pytest

from tests.machines.scripted import TRAVEL, ScriptedLathe


@pytest.fixture
def lathe():
    lathe = ScriptedLathe(**TRAVEL)
    lathe.work("sim spindle 600 0.1")
    return lathe


@pytest.mark.parametrize(
    "refused",
    [
        "G0 X12",
        "X12",
        "G76 P1 Z-4 I1 J1 K1",
        "G95 G1 Z-4 F9",
        "G1 Z-40 F300",
        "G2 Z-4 R1",
        "G28",
        "G0 Z-4 \xb5",
    ],
)
@pytest.mark.parametrize("between", ["", "status; "])
def test_a_refused_motion_locks_out_the_rapid_back(lathe, refused, between):
    replies = lathe.play(f"G33 Z-3 K1.25; {between}{refused}; G0 Z2")
    assert "ALARM:3" in replies and replies[-1] == "error:9"
    assert lathe.rests_at() == -3


@pytest.mark.parametrize("opening", ["%", "(a title)", "G21"])
def test_a_programs_first_motion_locks_too(lathe, opening):
    assert lathe.play(f"{opening}; G0 X12 Z2; G33 Z-3 K1")[-1] == "error:9"


@pytest.mark.parametrize("script", ["G0 X12", "G0 Z1; M2; G0 X12", "G21; M6", "G21; $J=G91 Z-1"])
def test_nothing_else_that_is_refused_locks(lathe, script):
    assert lathe.play(script)[-1].startswith("error")
    assert lathe.rests_at("G0 Z2") == 2


def test_a_dropped_x0_is_told(lathe):
    assert "X0 is left out" in lathe.work("G18 G7; G1 X0 Z-1 F300")
    assert lathe.work("G91 X0 Z1; G90; G10 L20 P1 X0 Y0 Z0") == "ok ok ok"


def test_a_motion_word_with_no_axis_sets_the_mode(lathe):
    lathe.work("G33 Z-1 K1.25; G4 P0; G0; \x18")
    assert "[GC:G33 G54" in lathe.work("G33 G54 G17; $G")
    assert lathe.status()["state"] == "idle"
