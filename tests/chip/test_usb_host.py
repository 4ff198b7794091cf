"""Whatever the computer does, the board goes on minding the machine."""

import pytest

from tests.chip.panel_wires import plug_in, tap
from tests.firmware.panel.operator import PINS

ESTOP, SPINDLE_OK = 10, 11


@pytest.mark.parametrize("how", ["asleep", "unplugged", "not reading"])
def test_with_the_host_away_the_panel_stays_quick_and_the_watchdog_quiet(uf2, booted, how):
    pico = booted(pins__estop=ESTOP, pins__spindle_ok=SPINDLE_OK, **PINS)
    panel, clock_edges_s = plug_in(pico)
    pico.run(0.05)
    with pico.host_away(how):
        for _ in range(4):  # each says more than USB's queue has room for
            pico.drive(ESTOP, 1)
            pico.run(0.06)
            assert pico.level(SPINDLE_OK) == 0
            pico.drive(ESTOP, 0)
            tap(pico, panel, "set")
            tap(pico, panel, "stop")
            assert pico.level(SPINDLE_OK) == 1
    assert max(map(float.__sub__, clock_edges_s[1:], clock_edges_s)) < 0.06  # a collection
    assert pico.watchdog_bites == 0
    pico.run(0.05)
    alarms = pico.send("status").count("ALARM:10")
    assert alarms == 4 or how == "unplugged"  # where a packet may go with the cable


def test_a_host_that_falls_asleep_at_any_moment_holds_nothing_up_and_loses_no_reply(booted):
    pico = booted("press", pins__estop=ESTOP, pins__spindle_ok=SPINDLE_OK)
    listing = pico.send("help")
    for pause_ms in range(2, 40, 5):
        pico.write(b"help\n")
        while not pico.received:  # see docs/trouble.md for a host that sleeps before this
            pico.run(0.002)
        with pico.host_away("not reading"):  # which fills the queue, for half of them
            pico.run(pause_ms % 2 * 0.04)
            with pico.host_away("asleep"):
                pico.run(pause_ms / 1000)
                pico.drive(ESTOP, 1)
                pico.run(0.12)  # a write without room would block for 0.5 s
                assert pico.level(SPINDLE_OK) == 0
                pico.drive(ESTOP, 0)
                pico.run(0.05)
        replies = pico.read_until("ok") + pico.do("clear")[:-1]
        assert [line for line in replies if "E-stop" not in line and line != "ALARM:10"] == listing
        pico.run(0.02)


def test_a_host_that_stops_reading_can_still_stop_the_axis_and_loses_no_reply(booted):
    pico = booted("press")
    listing = pico.send("help")
    assert pico.send("move 500 300") == ["ok"]
    with pico.host_away("not reading"):
        pico.write(b"help\n")
        assert pico.steps_during(0.1) and not pico.received
        pico.write(b"!")
        pico.run(0.08)  # a write without room would block for 0.5 s
        assert pico.steps_during(0.02) == []
    assert pico.read_until("ok") == listing
