"""Somebody works the console, the panel and a sender at once, in any order, among faults.

They keep their own notes of where the stops and the grooves truly are. They know of the firmware
only what an operator could: its replies and its digits. This part is what they always do.
"""

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from passo_host.errors import Failure
from passo_host.protocol import fields

# What the operator has asked for, which says what an axis may pass.
TYPED, CHOSEN, RETURN = "typed", "chosen", "return"
IN_GROOVE_MM = 0.1  # spindle.max_lag, in each of two passes


class AxisNotes:
    """In truth, and with X as a diameter."""

    def __init__(self, letter, read_mm, end_mm=None):
        self.letter, self.read_mm, self.end_mm = letter, read_mm, end_mm
        self.word = "" if letter == "z" else " x"
        self.last_mm = read_mm()
        self.stops = {-1: None, 1: None}
        self.doubted = set()  # the sides of those that date from before a loss
        self.parked = None  # the way that a cut was going when a stop held it, and where
        self.ends_have_shifted = self.is_homing = False

    def lose(self):
        self.doubted, self.ends_have_shifted = {-1, 1}, True


class Operator(RuleBasedStateMachine):
    has_bar = homes = False

    def take_over(self, lathe, axes, close_mm, braking_s):
        self.lathe, self.machine = lathe, lathe.machine
        self.axes = {axis.letter: axis for axis in axes}
        self.close_mm, self.braking_s = close_mm, braking_s
        self.asked, self.excused_until_s = None, 0
        self.grooves = {}  # by signed pitch
        self.faults = []
        self.machine.watchers.append(self.watch)

    # Talking to it.

    def play(self, script):
        try:
            replies = self.lathe.play(script)
        except Failure:  # it waits for a hold to end, or for a spindle that is going the wrong way
            replies = self.lathe.type(b"stop\n", 0.1)[:-1]
            self.ask_for(None)
        said = " ".join(replies)
        if "osition is lost" in said or "Homing found" in said or "release" in script:
            for axis in self.axes.values():
                axis.lose()
        if any(words in said for words in ("groove is lost", "phase is lost", "new groove")):
            self.grooves.clear()
        if "ALARM" in said:
            self.ask_for(None)
        return replies

    def is_taken(self, line):
        return self.play(line)[-1] == "ok"

    def status(self):
        return fields(self.play("status"), "STATUS")

    def is_idle(self):
        return any(reply.startswith(("<Idle", "<Alarm")) for reply in self.play("?"))

    def ask_for(self, motion):
        if self.asked is not None and motion != TYPED:
            self.excused_until_s = self.machine.now_s + self.braking_s
        self.asked, self.axes["z"].parked = motion, None

    def order(self, line, motion):
        """Whatever was under way may go on until the line is taken."""
        carriage = self.axes["z"]
        before = self.asked, carriage.parked
        self.asked, carriage.parked = TYPED if TYPED in (self.asked, motion) else motion, None
        if self.asked == CHOSEN and before[0] == RETURN:
            self.asked = RETURN
        replies = self.play(line)
        if replies[-1] == "ok" and self.asked:
            self.ask_for(self.asked if line[0] == "G" else motion)
        elif self.asked:
            self.asked, carriage.parked = before
        return replies[-1] == "ok"

    def press(self, keys, motion, seconds=None):
        """The panel does not say whether it has taken a key."""
        if self.is_idle():
            self.ask_for(motion)
        elif self.asked != TYPED:
            self.ask_for(motion if motion == TYPED or self.asked != RETURN else RETURN)
        self.lathe.press(keys, seconds)
        self.play("sim wait 0.01")

    # What they do whatever is in the chuck.

    @rule(line=st.sampled_from(["stop", "off", "\x18", "STOP"]))
    def stop(self, line):
        self.play(line)
        self.ask_for(None)

    @rule(line=st.sampled_from(["clear", "apply", "!", "~", "SET STOP", "pause", "zero spindle"]))
    def do_what_moves_nothing(self, line):
        self.play(line + "; sim wait 0.1")  # a panel that has just started takes no key

    @rule(seconds=st.sampled_from([0.1, 0.6]))
    def wait(self, seconds):
        self.play(f"sim wait {seconds}")

    # What must be true.

    def watch(self):
        """After every slot."""
        for axis in self.axes.values():
            mm, last_mm = axis.read_mm(), axis.last_mm
            axis.last_mm = mm
            if mm != last_mm and self.machine.now_s > self.excused_until_s and not axis.is_homing:
                self.judge_step(axis, 1 if mm > last_mm else -1, mm)

    def judge_step(self, axis, way, mm):
        def require(is_so, fault):
            if not is_so:
                self.faults.append(f"{axis.letter} at {mm:.3f}: {fault}")

        require(self.asked, "it moved unasked")
        if axis.parked:
            beyond_mm = axis.parked[0] * (mm - axis.parked[1])
            require(beyond_mm < self.close_mm, "it set off from its stop unasked")
            axis.parked = axis.parked if beyond_mm > -self.close_mm else None
        stop_mm = axis.stops[way]
        if self.asked != TYPED and stop_mm is not None:
            require(way * (mm - stop_mm) < self.close_mm, "it passed a stop")
        leans_on_end = self.asked == CHOSEN and stop_mm is None and not self.homes
        if axis.end_mm and (leans_on_end or not axis.ends_have_shifted):
            require(way * mm < axis.end_mm + self.close_mm, "it passed the end of the travel")

    def judge_groove(self, pitch_mm):
        groove_mm = self.machine.carriage_mm - pitch_mm * self.machine.spindle.rev
        apart_mm = groove_mm - self.grooves.setdefault(pitch_mm, groove_mm)
        if abs((apart_mm / pitch_mm + 0.5) % 1 - 0.5) * abs(pitch_mm) >= IN_GROOVE_MM:
            self.faults.append("it left the groove")

    @invariant()
    def it_has_kept_to_its_orders(self):
        if self.is_idle() and self.asked:
            self.ask_for(None)
        assert not self.faults
