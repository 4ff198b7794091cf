"""Booting, saving, bad input, and every way out of the firmware."""

import pytest

from passo.settings import store
from passo_host.protocol import fields
from tests.chip.pico import ENABLE, STEP, Pico
from tests.firmware.console.test_console import BAD_LINES

INTERRUPT_DISABLE, TICK_INTERRUPT = 0xE000E180, 1 << 7  # PIO0's first


def assert_limit(pico, rpm, name):
    limits = fields(pico.send("limits"), "LIMITS")
    assert (limits["max_screw_rpm"], limits["bound_by"]) == (rpm, name)


def test_bad_input_changes_nothing_and_ctrl_c_leaves_safely(booted):
    pico = booted("press")
    for line, code, hint in BAD_LINES[:8]:  # tests/micropython has them all
        sentence, final = pico.send(line[:260])
        assert hint in sentence and final == f"error:{code}"
    assert pico.send("set screw.leed 2")[-1] == "error:3"
    assert_limit(pico, "579", "pv")
    assert pico.steps == []

    assert pico.send("move 500") == ["ok"]
    pico.run(0.1)
    pico.write(b"\x03")
    pico.read_until("MicroPython")
    assert pico.steps[-1].at_s - pico.steps[-2].at_s > 5 * 60 / (579 * 3000)  # it braked
    assert (pico.level(STEP), pico.level(ENABLE)) == (0, 1)
    assert not pico.watchdog_is_armed()
    assert pico.steps_during(0.05) == []
    pico.assert_timing(2.5e-6, 5e-6)


def test_saved_settings_outlast_the_restart_after_a_dead_tick(booted):
    pico = booted("long-ball-screw")
    assert_limit(pico, "900", "critical_speed")
    for line in ("set axis.max_speed 3000", "save", "move 0.5", "wait", "move 500"):
        assert pico.send(line) == ["ok"]
    assert pico.steps[159].position == 160
    pico.run(0.02)

    pico.poke(INTERRUPT_DISABLE, TICK_INTERRUPT)
    pico.run(0.001)
    last_step = pico.steps[-1]
    assert "tick has died" in pico.read_until("ALARM:17")[0]
    pico.read_until("[MSG:passo", timeout_s=5)
    assert pico.watchdog_bites == 1
    assert "watchdog" in pico.read_until("ALARM:17")[0]
    assert_limit(pico, "600", "user")
    assert (pico.steps[-1], pico.level(ENABLE)) == (last_step, 1)


def test_a_tick_past_its_deadline_is_an_alarm_and_the_count_stays_true(booted):
    pico = booted("fast-servo")
    assert_limit(pico, "3600", "dn")
    pico.send("move -500 3000")
    for lateness_s in (320e-6, 1000e-6):
        pico.run(0.01)
        pico.hold_up_ticks([lateness_s])
        assert "late tick" in pico.read_until("ALARM:17")[0]
        assert float(fields(pico.send("status"), "STATUS")["position_mm"]) == pico.position / 500
        assert pico.send("clear") + pico.send("move 500 3000") == ["ok", "ok"]
    for line in ("move 0", "wait"):
        assert pico.send(line) == ["ok"]
    assert pico.position == 0
    pico.assert_timing(0.5e-6, 2e-6)


@pytest.mark.parametrize("complaint", ["no settings", "damaged"])
def test_without_good_settings_it_says_so_and_does_not_move(uf2, built, complaint):
    files = built("mini-lathe")
    settings = files.pop(store.FILE_NAME)
    if complaint == "damaged":
        files[store.FILE_NAME] = settings.replace(b"16tpi", b"18tpi")
    pico = Pico(uf2, files)
    assert complaint in pico.boot()[0]
    assert pico.send("move 5")[-1] == "error:7"
    pico.run(0.02)
    assert (pico.steps, pico.level(ENABLE)) == ([], None)
