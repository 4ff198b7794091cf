"""The built image on the slowest likely chip, with the panel and G-code loaded."""

import pytest

from passo_host.protocol import fields, is_final
from tests.firmware.drivers.esp32_stand_in.image import BuiltEsp32Lathe
from tests.lathe import IS_SOAK, groove_errors_mm

pytestmark = pytest.mark.slow

PANEL = {"pins__panel_stb": 18, "pins__panel_clk": 19, "pins__panel_dio": 21}
JOGGING_S = 60 if IS_SOAK else 1


def busy_lathe(**changes):
    lathe = BuiltEsp32Lathe(**PANEL, **changes)
    lathe.do("G21")
    lathe.collect_at_random()
    return lathe


@pytest.fixture
def lathe():
    return busy_lathe()


def test_passes_at_100_and_500_rpm_lie_in_one_groove(lathe):
    lathe.do("stops -2.5 0", "thread 1.5", "off")
    errors_mm = []
    for rpm in (100, 500):
        lathe.do(f"sim spindle {rpm} 0.2", "sim wait 0.1")
        marks = lathe.marks_during("pass", "wait")
        errors_mm += groove_errors_mm([m for m in marks if -1.9 < m.carriage_mm < -0.8], -1.5)
        lathe.do("return", "wait")
    print(f"groove width {1000 * (max(errors_mm) - min(errors_mm)):.1f} um")
    assert max(errors_mm) - min(errors_mm) < 0.003


def test_jogs_at_100_khz_raise_no_alarm_and_lose_no_step():
    lathe = busy_lathe(motor__steps_per_rev=6400)
    while lathe.machine.now_s < JOGGING_S:
        for mm in (6.35, -6.35):
            lathe.do(f"jog {mm}", "status", "wait")
            assert lathe.machine.steps == (38_400 if mm > 0 else 0)
        lathe.chip.pulses.clear()
    assert lathe.machine.peak_screw_rpm == pytest.approx(625, rel=0.001)
    lathe.assert_within_limits()


def test_each_of_500_pasted_lines_is_answered_or_refused_whole(lathe):
    replies = lathe.type(b"".join(b"set load.force %d\n" % n for n in range(500)), 6)
    answers = list(filter(is_final, replies))
    taken = answers.count("ok")
    assert answers == ["ok"] * taken + ["error:8"] * (500 - taken) and taken >= 64
    assert fields(lathe.do("get load.force"), "SETTING")["load.force"] == str(taken - 1)


def test_a_cramped_board_reads_no_setting_while_it_moves(lathe):
    del lathe.chip.uart.modules["passo.settings.kinds"]  # as its loader does
    lathe.do("move 10 200", "get screw", "$$", "limits")
    for line in ("set load.force 1", "help load.force"):
        assert lathe.send(line)[-1] == "error:8"
    assert "passo.settings.kinds" not in lathe.chip.uart.modules
    lathe.do("wait", "set load.force 1")
    assert lathe.machine.carriage_mm == pytest.approx(10, abs=0.001)
