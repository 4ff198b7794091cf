"""Any bytes and any lines at the console, against the simulated machine's truth."""

import functools
import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from passo_host.protocol import fields, is_final
from tests.firmware.console import grammar
from tests.firmware.gcode.test_grbl import BANNER, GRBL_FRAMING
from tests.lathe import Lathe

END_MM = 1
TRAVEL = {"axis__min": -END_MM, "axis__max": END_MM}
# Where the board may be when a line comes. Each ends by itself, or once `~` is sent.
SCENES = {
    "idle": ["G20 G91 G92 Z0.01", "set axis.backlash 0.1"],
    "move": ["move 0.5"],
    "program": ["G1 Z0.3 F900", "G0 Z-0.2", "G0 Z0.1"],
    "hold": ["G0 Z0.3", "M0", "G0 Z0"],
    "at a stop": ["stops -0.2 none", "sim spindle 300 0.03", "thread 0.5", "wait"],
    "pass": ["sim spindle 600 0.05", "G33 Z-0.5 K0.5", "G0 Z0"],
    "alarm": ["thread 1", "off", "G33 Z1"],
}

real_time = st.sampled_from([b"?", b"!", b"~", b"~", b"\x84", b"\x85", b"\xc2\x85", b"\x91"])
any_bytes = st.binary(max_size=3).map(lambda data: data.translate(None, b"\x03\x18"))
endings = st.sampled_from([b"\n", b"\r", b"\r\n"])
# The machine stays as it is whatever the board is told, so its limits hold only without these.
steady_lines = grammar.lines.filter(lambda line: line.split()[:1] not in (["apply"], ["save"]))


@st.composite
def sent(draw, lines):
    """A line's bytes, at times with others among them, and the seconds until the next."""
    data = draw(lines).encode() + draw(endings)
    if not draw(st.integers(0, 2)):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(real_time | any_bytes | st.just(b" " * 250)) + data[at:]
    return data, draw(st.sampled_from([0, 0.002, 0.04]))


def lines_in(data):
    """How many, by the manual's rules."""
    data = data.translate(None, b"?!~").replace(b"\xc2\x85", b"").replace(b"\x85", b"")
    between_lines = rb"(?<=\r)(\xc2?[\x84\x87\x90-\x97\x99-\x9e\xa0\xa1])+"
    return len(re.findall(rb"\r\n|\r|\n", re.sub(between_lines, b"", data)))


def assert_well_formed(replies):
    for before, reply in zip(["", *replies], replies, strict=False):
        assert GRBL_FRAMING.fullmatch(reply) or reply == BANNER, reply
        assert re.fullmatch("[\t -~]+", reply) and "Internal fault" not in reply, reply
        assert not re.match(r"(?i)\[MSG:.*(ok|error)", reply), reply
        assert not reply.startswith(("error", "ALARM")) or before.startswith("[MSG:"), replies


@grammar.fewer
@given(st.lists(sent(steady_lines), min_size=4, max_size=12), st.sampled_from([0, 300, -300]))
def test_each_line_gets_one_final_reply_and_the_machine_keeps_to_its_limits(session, rpm):
    lathe = Lathe(**TRAVEL)
    lathe.do(f"sim spindle {rpm} 0.03")
    lathe.machine.marks, replies = [], []
    session = [*session, (b"\nstop\n", 0.2)]
    for data, seconds in session:
        replies += lathe.type(data, seconds)
    assert_well_formed(replies)
    everything = b"".join(data for data, _ in session)
    assert sum(map(is_final, replies)) == lines_in(everything)
    assert sum(reply[0] == "<" for reply in replies) == everything.count(b"?")
    assert all(abs(mark.carriage_mm) <= END_MM for mark in lathe.machine.marks)
    lathe.assert_within_limits()
    pulses = lathe.machine.pulses
    lathe.do("clear", "~", "sim wait 0.03")
    assert lathe.machine.pulses == pulses


@grammar.fewer
@given(st.lists(sent(grammar.lines), max_size=6))
def test_a_reset_ends_whatever_came_before_it(session):
    lathe = Lathe(**TRAVEL)
    for data, seconds in session:
        assert_well_formed(lathe.type(data, seconds))
    replies = lathe.type(b"G0 Z\x18", 0.15)
    assert_well_formed(replies)
    assert not any(map(is_final, replies[replies.index(BANNER) :]))
    pulses = lathe.machine.pulses
    assert lathe.type(b"~1\n", 0.03)[-1] == "error:20"
    assert lathe.machine.pulses == pulses


def begin(scene):
    lathe = Lathe(**TRAVEL)
    lathe.send(*SCENES[scene])
    return lathe


def outcome(lathe):
    lathe.send("~", "wait", "sim wait 0.02")
    told = [
        re.sub(r" (spindle_[a-z]+|lag_mm)=[-.\d]+", "", reply)
        for reply in lathe.send("status", "stops", "get", "$G", "$#")
    ]
    return told, lathe.machine.pulses, lathe.hardware.motors[0].energised, lathe.flash.files


@functools.cache
def undisturbed(scene):
    return outcome(begin(scene))


@pytest.mark.slow
@grammar.fewer
@given(st.sampled_from(sorted(SCENES)), grammar.lines)
def test_a_refused_line_changes_nothing(scene, line):
    lathe = begin(scene)
    replies = lathe.type(line.encode() + b"\n", 0.004)
    for _ in range(8):  # it may wait its turn
        if not any(map(is_final, replies)):
            replies += lathe.type(b"", 0.05)
    assert_well_formed(replies)
    assume(any(reply.startswith("error") for reply in replies))
    assume(
        "ALARM:3" not in replies or not any(" was refused with code" in each for each in replies)
    )
    assert outcome(lathe) == undisturbed(scene)


@pytest.mark.slow
@given(st.lists(grammar.assignments(), min_size=1, max_size=4))
def test_any_settings_are_refused_as_a_whole_or_can_be_worked_with(assignments):
    lathe = Lathe()
    lathe.send(*(f"set {key} {text}" for key, text in assignments))
    stored = dict(lathe.flash.files)
    if lathe.send("save")[-1] != "ok":
        assert lathe.flash.files == stored
        return
    settings = fields(lathe.send("get"), "SETTING")
    for line in ("limits", "$$", "jog 0.1 1e20", "stop", "thread 1", "status", "stop"):
        assert_well_formed(lathe.type(line.encode() + b"\n", 0.004))
    assert fields(lathe.send("sim power-cycle", "get"), "SETTING") == settings


def test_more_backlash_than_the_tick_can_count_is_refused(lathe):
    lathe.do("set drive.teeth 1:9999,1:9999", "set axis.backlash 5", "set motor.steps_per_rev 400")
    assert "axis.backlash" in lathe.refused("apply", 52)


def test_more_lag_than_the_tick_can_count_is_allowed():
    fine = {"drive__feed_rod": 0.001, "drive__reduction": 1000, "spindle__encoder_lines": 10000}
    lathe = Lathe(spindle__max_lag=5, **fine)
    lathe.do("feed 0.0001", "sim turn 0.001", "wait")
    assert lathe.machine.steps == approx(-480, abs=13)  # an encoder count is 12 steps
