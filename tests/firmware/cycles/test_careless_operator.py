"""Somebody plans, starts and breaks off cycles from the console and the panel, among faults.

The operator moves the tool only where it is clear, so any harm to the bar is passo's.
"""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from passo_host.errors import Failure
from passo_host.protocol import fields
from tests.firmware.panel.operator import PINS
from tests.lathe import costly
from tests.machines.shop import SWITCHES, Shop

pytestmark = pytest.mark.slow

CLOSE_MM = 0.005
BRAKING_S = 0.4  # and leaving the work
CYCLES = [
    "cut thread M10x1 to -4 passes 2 spring 0",
    "cut thread M10x1 to -6 passes 3 spring 0",
    "cut turn 9 to -3 feed 0.5 depth 0.6",
    "cut part 9 feed 0.3",
    "cut thread M10x1 inside to -4",
]
IDLE_WORDS = ["pause", "~", "clear", "apply", "status", "zero spindle", "release x; zero x"]


class CarelessOperator(RuleBasedStateMachine):
    @initialize(line=st.sampled_from(CYCLES[:3]))
    def build(self, line):
        self.shop = shop = Shop(10, 7, **SWITCHES, **PINS)
        shop.work(f"move z 1.5 x 10.6; sim spindle 500 0.2; {line}")
        self.stops = [None, None]  # the lower ones, of Z and of X
        self.is_asked, self.is_typed, self.excused_until_s = False, False, 0
        self.groove_mm, self.last, self.faults = None, shop.tool, []
        shop.machine.watchers.append(self.watch)

    def play(self, line):
        try:
            replies = self.shop.send(line)
        except Failure:  # it waits behind a hold
            replies = self.shop.type(b"stop\n", 0.1)[:-1]
        if "is lost" in " ".join(replies):
            self.groove_mm = None
        return replies[-1] == "ok"

    def is_idle(self):
        return fields(self.shop.send("status"), "STATUS")["state"] in ("idle", "alarm")

    def watch(self):
        (z_mm, x_mm), last, machine = self.shop.tool, self.last, self.shop.machine
        self.last = z_mm, x_mm
        if self.last != last and not self.is_asked and machine.now_s > self.excused_until_s:
            self.faults.append("it moved unasked")
        for mm, last_mm, stop_mm in zip(self.last, last, self.stops, strict=True):
            if stop_mm is not None and mm < min(last_mm, stop_mm - CLOSE_MM) and not self.is_typed:
                self.faults.append("it passed a stop")
        is_threading = self.shop.bar.tool.lead_mm and z_mm < min(last[0], 0) and z_mm > -2
        if is_threading and x_mm < 8.78 and x_mm == last[1]:  # at full depth, so with no infeed
            groove_mm = z_mm + machine.spindle.rev
            self.groove_mm = groove_mm if self.groove_mm is None else self.groove_mm
            if abs((groove_mm - self.groove_mm + 0.5) % 1 - 0.5) > 0.1:  # spindle.max_lag
                self.faults.append("it left the groove")

    @rule(line=st.sampled_from(CYCLES))
    def plan(self, line):
        self.play(line)

    @rule(line=st.sampled_from(["go", "go", "go", "again", "again 0.02"]), wait=st.floats(0, 2))
    def start(self, line, wait):
        was_asked, self.is_asked = self.is_asked, True
        self.is_asked = self.play(line) or was_asked
        self.shop.run(wait)

    @rule(seconds=st.sampled_from([0.08, 1]))
    def press_pass(self, seconds):
        text = self.shop.machine.panel.text()
        if text.startswith(("Cut", "PAU", "End")) and "trIP" not in text:  # else a plain pass
            self.is_asked |= seconds == 1
            self.press("pass", seconds)

    def press(self, key, seconds=0.08):
        for pressed, held_s in (({key}, seconds), (set(), 0.08)):
            self.shop.machine.panel.pressed = pressed
            self.shop.run(held_s)

    @rule(line=st.sampled_from(["stop", "off", "STOP", "!", "\x18"]))
    def stop(self, line):
        if line == "STOP":
            self.press("stop")
        elif len(line) == 1:
            self.shop.type(line.encode(), 0.05)
        else:
            self.play(line)
        self.is_asked, self.excused_until_s = False, self.shop.machine.now_s + BRAKING_S

    @rule(z_mm=st.sampled_from([1.5, 1.5, 4, -1]), x_mm=st.sampled_from([10.6, 10.6, 14]))
    def move_clear(self, z_mm, x_mm):
        if self.is_idle() and self.shop.tool[1] > 10.1:
            self.is_asked = self.is_typed = True
            if self.play(f"move z {z_mm} x {x_mm}"):
                self.play("wait")
            self.is_typed = False

    @rule(z_mm=st.sampled_from([None, -3.5, -5]), x_mm=st.sampled_from([None, 8.9, 8.75]))
    def set_stops(self, z_mm, x_mm):
        for at, (letter, mm) in enumerate((("", z_mm), ("x", x_mm))):
            if self.play(f"stops {letter} {mm} 20".lower()):
                self.stops[at] = mm

    @rule(line=st.sampled_from(IDLE_WORDS))
    def do_what_moves_nothing(self, line):
        if line == "~":
            self.shop.type(b"~")
        elif ";" not in line:
            self.play(line)
            self.shop.run(0.1)  # a panel that has just started takes no key
        elif self.play("release x"):
            self.play(f"zero x {self.shop.tool[1]:.4f}")

    @rule(rpm=st.sampled_from([0, 300, 500, 500, 700, -300, 2000]))
    def spindle(self, rpm):
        self.play(f"sim spindle {rpm} {abs(rpm - self.shop.machine.spindle.rpm) / 1500}")

    @rule(switch=st.sampled_from(["estop", "x-limit-min"]))
    def fault(self, switch):
        if self.shop.tool[1] > 10.1 and self.is_idle():
            for line in (f"sim {switch} on", f"sim {switch} off", "clear"):
                self.play(line)

    @invariant()
    def it_has_done_no_harm(self):
        if self.is_idle() and self.is_asked:
            self.is_asked, self.excused_until_s = False, self.shop.machine.now_s + BRAKING_S
        assert not self.faults
        assert self.shop.bar.crash_mm == 0 and self.shop.bar.gouge_mm < 0.02


TestCarelessOperator = CarelessOperator.TestCase
TestCarelessOperator.settings = costly(examples=25, stateful_step_count=30)
