"""Booting, saving, bad input, and every way out of the firmware."""

import pytest

from passo.settings import store
from passo_host.protocol import fields
from tests.chip.pico import ENABLE, STEP, TICK_IRQ, Pico
from tests.console.test_console import BAD_LINES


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
    assert not pico.mcu.watchdog.timer.enable
    assert pico.steps_during(0.05) == []
    pico.assert_timing(2.5e-6, 5e-6)


def test_a_host_that_stops_reading_can_still_stop_the_axis_and_loses_no_reply(booted):
    pico = booted("press")
    listing = pico.send("help")
    assert pico.send("move 500 300") == ["ok"]
    with pico.host_not_reading():
        pico.write(b"help\n")
        assert pico.steps_during(0.1) and not pico.received
        pico.write(b"!")
        pico.run(0.08)  # a write without room would block for 0.5 s
        assert pico.steps_during(0.02) == []
    assert pico.read_until("ok") == listing


def test_saved_settings_outlast_the_restart_after_a_dead_tick(booted):
    pico = booted("long-ball-screw")
    assert_limit(pico, "900", "critical_speed")
    for line in ("set axis.max_speed 3000", "save", "move 0.5", "wait", "move 500"):
        assert pico.send(line) == ["ok"]
    assert pico.steps[159].position == 160
    pico.run(0.02)

    pico.mcu.core.enabled_interrupts &= ~(1 << TICK_IRQ)
    pico.run(0.001)
    last_step = pico.steps[-1]
    assert "tick has died" in pico.read_until("ALARM:17")[0]
    pico.mcu.watchdog.timer.set(20_000)  # 10 ms are left of its two seconds, unless it is fed
    pico.read_until("[MSG:passo")
    assert "watchdog" in pico.read_until("ALARM:17")[0]
    assert_limit(pico, "600", "user")
    assert (pico.steps[-1], pico.level(ENABLE)) == (last_step, 1)


def test_a_tick_past_its_deadline_is_an_alarm_and_the_count_stays_true(booted):
    pico = booted("fast-servo")
    assert_limit(pico, "3600", "dn")
    pico.send("move -500 3000")
    for lateness_s in (300e-6, 1000e-6):
        pico.run(0.01)
        with pico.ticks_delayed(lambda: lateness_s):  # noqa: B023
            pico.run(0.0005)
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
