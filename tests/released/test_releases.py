"""What each release wrote and answered. These files never change.

format-1 is from commit 6a9aa5a, and a later release's folder is named for its commit. A transcript
was made on the axis file beside it, and leaves out the sentences, which may be reworded.
"""

import re
from pathlib import Path

import pytest
from pytest import approx

from passo_host.axis_file import load_axis
from tests.firmware.panel.operator import PanelLathe
from tests.lathe import Lathe

HERE = Path(__file__).parent
AXIS_FILE = "lathe.toml"
# They depend on when a line is answered, or on a switch's exact edge.
TIMED = {"spindle_rev", "peak_screw_rpm", "steps", "lag_mm", "lead_in_mm", "spindle_rpm"}
TIMED_ONCE_IT_HAS_RUN = {"spindle_deg", "spindle_turns"}


def exchanges(transcript):
    for exchange in transcript.read_text("utf-8").split("> ")[1:]:
        line, *replies = exchange.splitlines()
        yield line, replies


def parts(reply):
    """Its tag or its whole text, and its fields."""
    if reply.startswith("<"):
        state, *fields = reply.strip("<>").split("|")
        return state, dict(field.split(":") for field in fields)
    values = dict(re.findall(r"(\w+)=([^\s\]]*)", reply))
    return reply.partition(":")[0] if values else reply, values


def is_as_it_was(key, value, old, true_rpm):
    """A plan's rpm is a reading of the spindle, which is within 1 of the truth, then as now."""
    if key == "rpm" and float(old) == approx(true_rpm, abs=1):
        return float(value) == approx(true_rpm, abs=1)
    try:
        return float(value) == approx(float(old), abs=0.002)
    except ValueError:
        return value == old


def name_of(path):
    return path.relative_to(HERE).with_suffix("").as_posix()


@pytest.mark.parametrize("transcript", sorted(HERE.rglob("*.transcript")), ids=name_of)
def test_a_script_gets_every_reply_and_field_that_it_got(transcript):
    lathe, timed = Lathe(str(transcript.with_name(AXIS_FILE))), TIMED
    lathe.run(0.1)
    for line, old_replies in exchanges(transcript):
        if line.startswith("sim spindle"):
            timed = TIMED | TIMED_ONCE_IT_HAS_RUN
        replies = [reply for reply in lathe.send(line) if not reply.startswith("[MSG:")]
        assert [parts(reply)[0] for reply in replies] == [parts(old)[0] for old in old_replies], (
            line
        )
        for reply, old_reply in zip(replies, old_replies, strict=True):
            values, rpm = parts(reply)[1], abs(lathe.machine.spindle.rpm)
            for key, old in parts(old_reply)[1].items():
                assert key in values, (line, key)
                assert key in timed or is_as_it_was(key, values[key], old, rpm), (line, key)


def started_on(folder):
    """A board with that release's stored files, which it has opened and left as they were."""
    axis_file = str(folder / AXIS_FILE)
    lathe = PanelLathe(axis_file)
    stored = {path.name: path.read_bytes() for path in folder.glob("*.txt")}
    lathe.flash.files.update(stored)
    lathe.power_cycle()
    lathe.run(3)
    assert lathe.console.controller.live.texts == load_axis(axis_file).settings.texts
    assert lathe.flash.files == stored
    return lathe


def test_the_stored_settings_and_the_remembered_thread_open_whole():
    lathe = started_on(HERE / "format-1")
    assert (
        lathe.ask("groove").items()
        >= {"pitch": "1.953846mm", "starts": "2", "hand": "left"}.items()
    )
    assert lathe.words() == "t20 0"


def test_two_axes_settings_a_named_thread_and_the_tools_open_whole():
    lathe = started_on(HERE / "1cd5474/two-axes")
    thread = (
        "pitch=1.27mm hand=left inside=1 name=1/4-20UNC form=unified angle_deg=60 major_mm=6.350 "
        "minor_mm=4.975 full_depth_mm=0.687"
    )
    assert lathe.ask("groove").items() >= parts(thread)[1].items()
    assert [reply for reply in lathe.do("$#") if reply.startswith("[T")] == [
        "[T:1|0.000,0.000,0.000]",
        "[T:2|0.500,0.000,-0.250]",
        "[T:3|-0.750,0.000,1.500]",
        "[T:32|12.345,0.000,-20.000]",
        "[TLO:0.500,0.000,-0.250]",
    ]
    assert " T2 " in lathe.do("$G")[0]
