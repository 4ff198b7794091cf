"""Random commands, spindle behaviour and faults, against what must always be true."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tests.lathe import Lathe, costly

pytestmark = pytest.mark.slow

END_MM = 6
MACHINES = {
    "mini-lathe": {},
    "fast-servo": {"axis__max_speed": 6000},
    "long-ball-screw": {"spindle__encoder_lines": 100, "motor__steps_per_rev": 400},
}
PINS = {"pins__estop": 10, "pins__driver_alarm": 11, "pins__limit_min": 12, "pins__index": 13}

mm = st.integers(-700, 700).map(lambda hundredths: hundredths / 100)
speeds = st.sampled_from(["", " 30", " 400", " 99999"])
pitches = st.sampled_from(["0.5", "1.25 left", "13tpi", "0.5mod", "1 starts 3"])
starting_lines = st.one_of(
    st.builds("move {}{}".format, mm, speeds),
    st.builds("jog {}{}".format, mm, speeds),
    st.builds("thread {}".format, pitches),
    st.sampled_from(["feed 0.1", "feed 0.3 reverse", "pass", "pass", "pass 2", "return"]),
)
other_lines = st.builds("stops {} {}".format, mm, mm) | st.sampled_from(
    ["stops off", "pickup", "apply", "save", "!", "~", "clear", "clear", "release"]
)


class Anything(RuleBasedStateMachine):
    @initialize(preset=st.sampled_from(sorted(MACHINES)), backlash=st.sampled_from([0, 0.1]))
    def build(self, preset, backlash):
        travel = {"axis__min": -END_MM, "axis__max": END_MM, "axis__backlash": backlash}
        self.lathe = Lathe(preset, **MACHINES[preset], **PINS, **travel)
        self.machine = self.lathe.machine
        self.machine.marks = []
        self.loss_announced, self.excused_steps = False, 0
        self.still_from_s = 0  # None while a motion is asked for

    def send(self, *lines):
        replies = self.lathe.send(*lines)
        self.loss_announced |= any("Position is lost" in reply for reply in replies)
        if any(reply.startswith("ALARM") for reply in replies):
            self.expect_stillness()
        return replies

    def expect_stillness(self):
        limits = self.lathe.axis.limits
        braking_s = limits.max_speed_mm_min / 60 / limits.max_accel_mm_s2
        if self.still_from_s is None:
            self.still_from_s = self.machine.now_s + braking_s + 0.005

    @rule(line=starting_lines)
    def start(self, line):
        self.nothing_moves_unasked()
        self.still_from_s, before = None, self.still_from_s
        if self.send(line)[-1] != "ok" and self.still_from_s is None:
            self.still_from_s = before

    @rule(line=other_lines)
    def command(self, line):
        self.send(line)

    @rule(line=st.sampled_from(["stop", "off", "\x18"]))
    def stop(self, line):
        self.send(line)
        self.expect_stillness()

    @rule(
        rpm=st.sampled_from([0, 0, 8, -90, 250, -400, 700, 1100]), s=st.sampled_from([0, 0.05, 0.3])
    )
    def spindle(self, rpm, s):
        self.send(f"sim spindle {rpm} {s}")

    @rule(seconds=st.sampled_from([0.01, 0.1, 0.5]), ripple=st.sampled_from([0, 3]))
    def wait(self, seconds, ripple):
        self.send(f"sim ripple {ripple}", f"sim wait {seconds}")

    @rule(fault=st.sampled_from(["estop", "driver-alarm", "limit-min", "miscount", "late"]))
    def fault(self, fault):
        if fault == "late":
            self.lathe.hardware.ticks_to_miss = 2
            self.send("sim wait 0.02")
        elif fault == "miscount":
            self.send("sim miscount 100")
        else:
            self.send(f"sim {fault} on", f"sim {fault} off")
        self.send("clear")

    @invariant()
    def nothing_moves_unasked(self):
        marks = self.machine.marks
        assert self.still_from_s is None or not marks or marks[-1].at_s <= self.still_from_s

    @invariant()
    def the_limits_hold_and_no_step_is_lost_unannounced(self):
        machine = self.machine
        assert machine.peak_screw_rpm <= self.lathe.axis.limits.max_screw_rpm * 1.0001
        assert all(abs(mark.carriage_mm) <= END_MM + self.slipped_mm() for mark in machine.marks)
        del machine.marks[:-1]
        if self.loss_announced:  # take the machine as it now is, and hold it to account again
            self.send("sim wait 0.1")
            self.loss_announced, self.excused_steps = False, machine.stepper.lost_steps
            machine.ramps.clear()
            machine.forget_speed()
        self.lathe.assert_within_limits(lost_steps=self.excused_steps)

    def slipped_mm(self):
        return self.machine.stepper.slipped_steps / self.machine.steps_per_mm + (
            0.1 if self.machine.stepper.slipped_steps else 0.5 / self.machine.steps_per_mm
        )

    def teardown(self):
        if hasattr(self, "lathe"):
            self.send("stop", "sim wait 0.5")
            if not self.machine.stepper.slipped_steps:
                self.lathe.assert_position_is_true()


TestAnything = Anything.TestCase
TestAnything.settings = costly(examples=20, stateful_step_count=40)
