"""Somebody works the console, the panel and a sender at once, in any order, among faults.

The test keeps its own notes of where the stops and the grooves truly are. It knows of the
firmware only what the operator could: its replies and its digits.
"""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from passo_host.errors import Failure
from passo_host.protocol import fields
from tests.lathe import costly
from tests.machines.scripted import FEED_ROD, ScriptedLathe

pytestmark = pytest.mark.slow

END_MM = 5
TRAVEL = {"axis__min": -END_MM, "axis__max": END_MM}
MACHINES = {
    "plain": {},
    "travel": TRAVEL | {"axis__backlash": 0.1},
    "homing": TRAVEL | {"pins__limit_min": 20, "axis__home": "min", "axis__home_speed": 1000},
    "feed rod": FEED_ROD,
}
CLOSE_MM = 0.06  # a position that is read in motion is a few slots old
IN_GROOVE_MM = 0.1  # spindle.max_lag, in each of two passes
BRAKING_S = 0.15
FIRST_STEP_S = 0.55  # a key that is held makes one step, and then runs on

# What the operator has asked for, which says what the carriage may pass.
TYPED, CHOSEN, RETURN = "typed", "chosen", "return"

places = st.integers(-9, 9).map(lambda halves: halves / 2)
ways = st.sampled_from([-1, 1])
THREADS = ["thread 1.25", "thread 1.25", "thread 1.25 left", "thread 1"]
CUTS = [*THREADS, "feed 0.5", "feed 0.5 reverse", "pass", "pass", "pass", "return", "return"]
HARMLESS = ["zero", "clear", "apply", "save", "!", "~", "SET STOP", "-", "+", "SET +", "SET -"]


class CarelessOperator(RuleBasedStateMachine):
    @initialize(name=st.sampled_from(sorted(MACHINES)), rpm=st.sampled_from([0, 500]))
    def build(self, name, rpm):
        self.lathe = lathe = ScriptedLathe(**MACHINES[name])
        self.machine = lathe.machine
        self.has_travel, self.homes = "axis__min" in MACHINES[name], name == "homing"
        lathe.choose_thread()
        lathe.work(("home; wait; move 0; wait; " if self.homes else "") + f"sim spindle {rpm} 0.1")
        self.machine.marks, self.last_mm = [], self.machine.carriage_mm
        self.asked, self.excused_until_s = None, 0
        self.stops = {-1: None, 1: None}  # in truth
        self.doubted = set()  # the sides of those that date from before a loss
        self.parked = None  # the way that a cut was going when a stop held it, and where
        self.grooves = {}  # by signed pitch
        self.is_known, self.ends_have_shifted = True, False

    # Talking to it.

    def play(self, script):
        try:
            replies = self.lathe.play(script)
        except Failure:  # it waits for a hold to end, or for a spindle that is going the wrong way
            replies = self.lathe.type(b"stop\n", 0.1)[:-1]
            self.ask_for(None)
        said = " ".join(replies)
        self.watch_carriage()
        if "osition is lost" in said or "Homing found" in said or "release" in script:
            self.doubted, self.ends_have_shifted = {-1, 1}, True
        if "groove is lost" in said or "phase is lost" in said:
            self.grooves.clear()
        if "new groove" in said:
            self.grooves.clear()
        if "ALARM" in said:
            self.ask_for(None)
        return replies

    def is_taken(self, line):
        return self.play(line)[-1] == "ok"

    def status(self):
        status = fields(self.play("status"), "STATUS")
        self.is_known = status["position_known"] == "1"
        return status

    def is_idle(self):
        return any(reply.startswith(("<Idle", "<Alarm")) for reply in self.play("?"))

    def ask_for(self, motion):
        self.watch_carriage()
        if self.asked is not None and motion != TYPED:
            self.excused_until_s = self.machine.now_s + BRAKING_S
        self.asked, self.parked = motion, None

    def order(self, line, motion):
        """Whatever was under way may go on until the line is taken."""
        self.watch_carriage()
        before = self.asked, self.parked
        self.asked, self.parked = TYPED if TYPED in (self.asked, motion) else motion, None
        if self.asked == CHOSEN and before[0] == RETURN:
            self.asked = RETURN
        replies = self.play(line)
        if replies[-1] == "ok" and self.asked:
            self.ask_for(self.asked if line[0] == "G" else motion)
        elif self.asked:
            self.asked, self.parked = before
        return replies[-1] == "ok"

    def press(self, keys, motion, seconds=None):
        """The panel does not say whether it has taken a key."""
        if self.is_idle():
            self.ask_for(motion)
        elif self.asked != TYPED:
            self.ask_for(motion if motion == TYPED or self.asked != RETURN else RETURN)
        self.lathe.press(keys, seconds)
        self.play("sim wait 0.01")

    # What the operator does.

    @rule(word=st.sampled_from(["move ", "jog ", "G0 Z", "$J=G91 F900 Z"]), mm=places)
    def type_a_move(self, word, mm):
        self.order(f"{word}{mm}", TYPED)

    @rule(line=st.sampled_from(CUTS))
    def type_a_cut(self, line):
        self.order(line, RETURN if line == "return" else CHOSEN)

    @rule(line=st.sampled_from(["G33 K1.25 Z{}", "G95 G1 F0.5 Z{}"]), mm=places)
    def send_a_cut(self, line, mm):
        self.order(line.format(mm), RETURN)  # which also ends at a place that was typed

    @rule(key=st.sampled_from(["pass", "pass", "return"]))
    def press_a_cutting_key(self, key):
        self.press(key, RETURN if key == "return" else CHOSEN)

    @rule(way=ways, is_held=st.booleans())
    def press_an_arrow(self, way, is_held):
        self.status()
        is_lost = way in self.doubted or self.ends_have_shifted
        if is_held and is_lost:
            self.excused_until_s = self.machine.now_s + FIRST_STEP_S
        motion = TYPED if is_lost and not is_held else CHOSEN
        self.press("left" if way < 0 else "right", motion, 1 if is_held else None)

    @rule(low=st.none() | places, high=st.none() | places)
    def type_stops(self, low, high):
        if self.is_taken(f"stops {low} {high}".lower()):
            offset_mm = self.machine.carriage_mm - float(self.status()["position_mm"])
            meant = [mm for mm in (low, high) if mm is not None]
            if len(meant) == 1:  # a lone stop is meant for the side that it is on
                distance_mm = meant[0] + offset_mm - self.machine.carriage_mm
                is_low = distance_mm < 0 if abs(distance_mm) > CLOSE_MM else high is None
                meant = [meant[0], None] if is_low else [None, meant[0]]
            low, high = sorted(meant) if None not in meant and meant else meant or (None, None)
            self.stops = {
                way: mm if mm is None else mm + offset_mm for way, mm in ((-1, low), (1, high))
            }
            self.doubted = set()

    @rule(way=ways, mm=st.sampled_from([-0.5, 0.5]))
    def move_a_stop(self, way, mm):
        if self.is_taken(f"stops {'min' if way < 0 else 'max'} by {mm}"):
            self.stops[way] += mm

    @rule(way=ways)
    def press_a_stop_key(self, way):
        self.play("SET <" if way < 0 else "SET >")
        here_mm, stop_mm = self.machine.carriage_mm, self.stops[way]
        if self.lathe.words() in ("StoP on", "StoP oFF"):
            is_on_it = stop_mm is not None and abs(stop_mm - here_mm) < CLOSE_MM
            self.stops[way] = None if is_on_it and self.lathe.words() == "StoP oFF" else here_mm
            self.doubted.discard(way)

    @rule(line=st.sampled_from(["pickup", "SET PASS", "shift 0.3", "groove last"]))
    def change_the_groove(self, line):
        self.play(line)
        self.grooves.clear()

    @rule(line=st.sampled_from(HARMLESS))
    def do_what_moves_nothing(self, line):
        self.play(line + "; sim wait 0.1")  # a panel that has just started takes no key

    @rule(line=st.sampled_from(["stop", "off", "\x18", "STOP"]))
    def stop(self, line):
        self.play(line)
        self.ask_for(None)

    @rule(mm=places, told=st.sampled_from(["release", "wound", "wound {}", "home"]))
    def wind_by_hand(self, mm, told):
        self.stop("stop")
        self.play("sim spindle 0 0.1; sim wait 0.2; clear")
        if abs(self.machine.carriage_mm + mm) > END_MM:
            return
        self.status()
        self.machine.wind(mm)
        self.last_mm = self.machine.carriage_mm
        if told == "home" and self.homes:
            self.home()
        elif told == "wound {}" and self.is_known:
            assert self.is_taken(told.format(mm))
        else:
            assert self.is_taken("release" if told == "release" else "wound")

    @rule()
    def home(self):
        if self.homes and self.order("home", TYPED):
            self.machine.marks = None  # it passes the end of the travel, to find the switch
            self.play("wait")
            self.machine.marks, self.last_mm = [], self.machine.carriage_mm
            self.ends_have_shifted = False

    # What happens to it.

    @rule(rpm=st.sampled_from([0, 0, 300, 600, 600, -300]))
    def spindle(self, rpm):
        self.play(f"sim spindle {rpm} 0.2")

    @rule(seconds=st.sampled_from([0.1, 0.6]))
    def wait(self, seconds):
        self.play(f"sim wait {seconds}")

    @rule(fault=st.sampled_from(["estop", "driver-alarm", "limit-min", "miscount", "late"]))
    def fault(self, fault):
        if fault == "late":
            self.lathe.hardware.ticks_to_miss = 2
            self.play("sim wait 0.02")
        else:
            self.play(
                "sim miscount 100" if fault == "miscount" else f"sim {fault} on; sim {fault} off"
            )
        self.play("clear")

    # What must be true.

    def watch_carriage(self):
        for mark in self.machine.marks or ():
            moved_mm = mark.carriage_mm - self.last_mm
            if abs(moved_mm) < 1.5 * self.machine.carriage.mm_per_step:
                continue  # a mark is half a step behind, so turning back in the slack moves it
            self.last_mm = mark.carriage_mm
            if mark.at_s > self.excused_until_s:
                self.judge_step(1 if moved_mm > 0 else -1, mark.carriage_mm)
        if self.machine.marks:
            self.machine.marks.clear()
            self.last_mm = self.machine.carriage_mm

    def judge_step(self, way, mm):
        assert self.asked, "it moved unasked"
        if self.parked:
            beyond_mm = self.parked[0] * (mm - self.parked[1])
            assert beyond_mm < CLOSE_MM, "it set off from its stop unasked"
            self.parked = self.parked if beyond_mm > -CLOSE_MM else None
        stop_mm = self.stops[way]
        if self.asked != TYPED and stop_mm is not None:
            assert way * (mm - stop_mm) < CLOSE_MM, "it passed a stop"
        leans_on_end = self.asked == CHOSEN and stop_mm is None and not self.homes
        if self.has_travel and (leans_on_end or not self.ends_have_shifted):
            assert way * mm < END_MM + CLOSE_MM, "it passed the end of the travel"

    @invariant()
    def it_keeps_to_its_groove_and_its_orders(self):
        status, machine = self.status(), self.machine
        if self.is_idle() and self.asked:
            self.ask_for(None)
        if status.get("at_stop") == "1" and not self.parked:
            near = [
                way
                for way, mm in self.stops.items()
                if mm is not None and abs(mm - machine.carriage_mm) < CLOSE_MM
            ]
            self.parked = (near[0], machine.carriage_mm) if len(near) == 1 else None
        speed, rpm = int(status["speed_mm_min"]), int(status["spindle_rpm"])
        if status["state"] == "thread" and status["synced"] == "1" and abs(speed) > 50:
            pitch_mm = float(status["pitch"][:-2]) * (1 if speed * rpm > 0 else -1)
            groove_mm = machine.carriage_mm - pitch_mm * machine.spindle.rev
            apart_mm = groove_mm - self.grooves.setdefault(pitch_mm, groove_mm)
            assert abs((apart_mm / pitch_mm + 0.5) % 1 - 0.5) * abs(pitch_mm) < IN_GROOVE_MM, (
                "it left the groove"
            )


TestCarelessOperator = CarelessOperator.TestCase
TestCarelessOperator.settings = costly(examples=45, stateful_step_count=60)
