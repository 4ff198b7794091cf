"""With a bar in the chuck, the operator plans, starts and breaks off cycles and programs.

They move the tool only where it is clear, so any harm to the bar is passo's.
"""

from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule

from tests.careless.operator import CHOSEN, TYPED, AxisNotes, Operator
from tests.firmware.panel.operator import PanelLathe
from tests.machines.scripted import ScriptedLathe
from tests.machines.shop import SWITCHES, Shop

CLOSE_MM = 0.005
BRAKING_S = 0.4  # and leaving the work
CYCLES = [
    "cut thread M10x1 to -4 passes 2 spring 0",
    "cut thread M10x1 to -6 passes 3 spring 0",
    "cut turn 9 to -3 feed 0.5 depth 0.6",
    "cut part 9 feed 0.3",
    "cut thread M10x1 inside to -4",
]
G76 = "G7 G76 P1 Z-5 I-0.6 J0.5 K1"  # not to the cycles' depth, as it has a groove of its own

on_the_bar = precondition(lambda self: self.has_bar)


class PanelShop(Shop, PanelLathe):
    play, _play_line = ScriptedLathe.play, ScriptedLathe._play_line


class OnTheBar(Operator):
    def set_up_a_bar(self, line):
        shop, self.has_bar = PanelShop(10, 7, **SWITCHES), True
        shop.work(f"move z 1.5 x 10.6; sim spindle 500 0.2; {line}")
        axes = AxisNotes("z", lambda: shop.tool[0]), AxisNotes("x", lambda: shop.tool[1])
        self._last_place = shop.tool
        self.take_over(shop, axes, CLOSE_MM, BRAKING_S)
        shop.machine.watchers.append(self._watch_groove)

    def teardown(self):
        """Few runs of chance reach full depth twice, which is where a groove is judged."""
        if self.has_bar and self.lathe.bar.tool.lead_mm:
            self.stop("stop")
            self.play("clear; sim spindle 500 1")
            for line in (CYCLES[0], "go", "wait", "again", "wait"):
                self.order(line, CHOSEN)
            self.it_has_kept_to_its_orders()
            self.the_bar_is_unharmed()

    def is_clear(self):
        return self.is_idle() and self.lathe.tool[1] > 10.1

    def has_moved_clear(self, z_mm, x_mm):
        has_begun = self.is_clear() and self.order(f"move z {z_mm} x {x_mm}", TYPED)
        has_moved = has_begun and self.is_taken("wait")
        self.asked = None if has_moved else self.asked
        return has_moved

    def _watch_groove(self):
        (z_mm, x_mm), last, self._last_place = self.lathe.tool, self._last_place, self.lathe.tool
        is_threading = self.lathe.bar.tool.lead_mm and -2 < z_mm < min(last[0], 0)
        if is_threading and x_mm < 8.78 and x_mm == last[1]:  # at full depth, so with no infeed
            self.judge_groove(-1)

    @on_the_bar
    @rule(line=st.sampled_from(CYCLES))
    def plan(self, line):
        self.play(line)

    @on_the_bar
    @rule(line=st.sampled_from(["go", "go", "go", "again", "again 0.02"]), wait=st.floats(0, 2))
    def start(self, line, wait):
        self.order(line, CHOSEN)
        self.lathe.run(wait)

    @precondition(lambda self: self.has_bar and self.lathe.bar.tool.lead_mm)
    @rule(wait=st.floats(0, 2))
    def send_a_threading_program(self, wait):
        if self.has_moved_clear(1.5, 10.6):
            self.order(G76, CHOSEN)
            self.lathe.run(wait)

    @on_the_bar
    @rule(seconds=st.sampled_from([0.08, 1]))
    def press_pass(self, seconds):
        text = self.machine.panel.text()
        if text.startswith(("Cut", "PAU", "End")) and "trIP" not in text:  # else a plain pass
            self.press("pass", CHOSEN if seconds == 1 else self.asked, seconds)

    @on_the_bar
    @rule(z_mm=st.sampled_from([1.5, 1.5, 4, -1]), x_mm=st.sampled_from([10.6, 10.6, 14]))
    def move_clear(self, z_mm, x_mm):
        self.has_moved_clear(z_mm, x_mm)

    @on_the_bar
    @rule(z_mm=st.sampled_from([None, -3.5, -5]), x_mm=st.sampled_from([None, 8.9, 8.75]))
    def set_stops(self, z_mm, x_mm):
        for axis, mm in zip(self.axes.values(), (z_mm, x_mm), strict=True):
            if self.is_taken(f"stops{axis.word} {mm} 20".lower()):
                axis.stops[-1] = mm

    @on_the_bar
    @rule()
    def release_and_touch_off(self):
        if self.is_taken("release x"):
            self.play(f"zero x {self.lathe.tool[1]:.4f}")

    @on_the_bar
    @rule(rpm=st.sampled_from([0, 300, 500, 500, 700, -300, 2000]))
    def change_speed(self, rpm):
        self.play(f"sim spindle {rpm} {abs(rpm - self.machine.spindle.rpm) / 1500}")

    @on_the_bar
    @rule(switch=st.sampled_from(["estop", "x-limit-min"]))
    def trip_a_switch(self, switch):
        if self.is_clear():
            self.play(f"sim {switch} on; sim {switch} off; clear")

    @on_the_bar
    @invariant()
    def the_bar_is_unharmed(self):
        assert self.lathe.bar.crash_mm == 0 and self.lathe.bar.gouge_mm < 0.02
