import pytest

from passo_host.axis_file import load_axis
from passo_host.protocol import fields
from tests.lathe import Lathe


def top_speed(lathe):
    return float(lathe.ask("limits")["max_speed_mm_min"])


def test_set_stages_apply_takes_and_save_keeps(lathe):
    lathe.do("set axis.max_speed 10 mm/s")
    assert lathe.do("get axis.max_speed")[0] == "[SETTING:axis.max_speed=10mm/s staged=1]"
    assert top_speed(lathe) == 1329.2
    lathe.do("apply", "move 5", "wait")
    assert lathe.machine.peak_screw_rpm == pytest.approx(600 / 1.5875, rel=1e-3)
    lathe.do("sim power-cycle")
    assert top_speed(lathe) == 1329.2
    lathe.do("set axis.max_speed 600", "save", "sim power-cycle")
    assert top_speed(lathe) == 600
    lathe.do("unset axis.max_speed", "apply")
    assert top_speed(lathe) == 1329.2


@pytest.mark.parametrize("word", ["apply", "save"])
def test_changes_are_taken_all_or_none(lathe, word):
    stored, listed = dict(lathe.flash.files), lathe.do("get")
    lathe.do("set axis.max_speed 600", "set load.force 5 kN")
    assert "flanks" in lathe.refused(word, 52)
    assert (top_speed(lathe), lathe.flash.files) == (1329.2, stored)
    assert lathe.do("revert", "get")[1:] == listed


@pytest.mark.parametrize("busy", ["move 50", "thread 1"])
@pytest.mark.parametrize("word", ["apply", "save"])
def test_only_at_standstill(lathe, word, busy):
    lathe.do(busy)
    lathe.refused(word, 8)
    lathe.do("stop", word)


def test_position_and_holding_torque_outlast_an_apply(lathe):
    lathe.do("move 3", "wait", "set load.force 200", "apply")
    assert lathe.hardware.motors[0].energised
    lathe.do("move 0", "wait")
    assert lathe.machine.steps == 0


def test_a_blank_board_can_be_described_by_hand():
    lathe = Lathe(None)
    assert "screw.kind" in lathe.refused("apply", 7)
    texts = load_axis("mini-lathe").settings.texts
    lathe.do(*[f"set {key} {text}" for key, text in texts.items()], "save", "sim power-cycle")
    assert fields(lathe.do("get"), "SETTING").items() >= texts.items()
    lathe.do("thread 1.25", "sim spindle 240", "sim spindle 0", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(-1.25 * lathe.machine.spindle.rev, abs=5e-4)
