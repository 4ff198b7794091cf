"""With nothing in the chuck, the operator sends either axis anywhere, and makes passes by hand."""

from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule

from tests.careless.operator import CHOSEN, RETURN, TYPED, AxisNotes, Operator
from tests.machines.scripted import FEED_ROD, ScriptedLathe

END_MM = 5
TRAVEL = {"axis__min": -END_MM, "axis__max": END_MM}
SLIDE = {"preset": "mini-lathe-xz", "x__axis__min": -END_MM / 2, "x__axis__max": END_MM / 2}
SLIDE |= {"pins__estop": 10, "pins__driver_alarm": 11}
MACHINES = {
    "plain": {},
    "travel": TRAVEL | {"axis__backlash": 0.1},
    "homing": TRAVEL | {"pins__limit_min": 20, "axis__home": "min", "axis__home_speed": 1000},
    "feed rod": FEED_ROD,
    "cross-slide": TRAVEL | SLIDE | {"axis__backlash": 0.1, "gcode__groove": "fixed"},
}
CLOSE_MM = 0.06  # a position that is read in motion is a few slots old
BRAKING_S = 0.15
FIRST_STEP_S = 0.55  # a key that is held makes one step, and then runs on

places = st.integers(-9, 9).map(lambda halves: halves / 2)
ways = st.sampled_from([-1, 1])
letters = st.sampled_from("zx")
THREADS = ["thread 1.25", "thread 1.25", "thread 1.25 left", "thread 1"]
CUTS = [*THREADS, "feed 0.5", "feed 0.5 reverse", "pass", "pass", "pass", "return", "return"]
MOVES = ["move {0} {1}", "jog {0} {1}", "G0 {0}{2}", "$J=G91 F900 {0}{2}"]
MOVES_OF_BOTH = ["move z {} x {}", "jog z {} x {}", "G1 G94 F600 Z{} X{}"]

in_the_air = precondition(lambda self: not self.has_bar)


class ByHand(Operator):
    def set_up_in_the_air(self, name, rpm):
        lathe, self.homes = ScriptedLathe(**MACHINES[name]), name == "homing"
        machine, end_mm = lathe.machine, END_MM if "axis__min" in MACHINES[name] else None
        lathe.choose_thread()
        lathe.work(("home; wait; move 0; wait; " if self.homes else "") + f"sim spindle {rpm} 0.1")
        axes = [AxisNotes("z", lambda: machine.carriage_mm, end_mm)]
        axes += [AxisNotes("x", lambda: 2 * machine.slide_mm, END_MM)] * bool(machine.slide)
        self.take_over(lathe, axes, CLOSE_MM, BRAKING_S)

    def axis(self, letter):
        return self.axes.get(letter, self.axes["z"])

    def at_the_panel(self, axis, work):
        """The keys work the cross-slide while its position is on show."""
        if axis.word:
            self.play("SET SET SET SET")
        work()
        if axis.word:
            self.play("SET SET")

    @in_the_air
    @rule(form=st.sampled_from(MOVES), letter=letters, mm=places)
    def type_a_move(self, form, letter, mm):
        axis = self.axis(letter)
        self.order(form.format(axis.letter, mm, mm / 2 if axis.word else mm), TYPED)

    @precondition(lambda self: not self.has_bar and "x" in self.axes)
    @rule(form=st.sampled_from(MOVES_OF_BOTH), z_mm=places, x_mm=places)
    def move_both(self, form, z_mm, x_mm):
        self.order(form.format(z_mm, x_mm), TYPED)

    @in_the_air
    @rule(line=st.sampled_from(CUTS))
    def type_a_cut(self, line):
        self.order(line, RETURN if line == "return" else CHOSEN)

    @in_the_air
    @rule(line=st.sampled_from(["G33 K1.25 Z{}", "G95 G1 F0.5 Z{}"]), mm=places)
    def send_a_cut(self, line, mm):
        self.order(line.format(mm), RETURN)  # which also ends at a place that was typed

    @in_the_air
    @rule(key=st.sampled_from(["pass", "pass", "return"]))
    def press_a_cutting_key(self, key):
        self.press(key, RETURN if key == "return" else CHOSEN)

    @in_the_air
    @rule(letter=letters, way=ways, is_held=st.booleans())
    def press_an_arrow(self, letter, way, is_held):
        axis = self.axis(letter)

        def press():
            is_lost = way in axis.doubted or axis.ends_have_shifted
            if is_held and is_lost:
                self.excused_until_s = self.machine.now_s + FIRST_STEP_S
            motion = TYPED if is_lost and not is_held else CHOSEN
            self.press("left" if way < 0 else "right", motion, 1 if is_held else None)

        self.at_the_panel(axis, press)

    @in_the_air
    @rule(letter=letters, low=st.none() | places, high=st.none() | places)
    def type_stops(self, letter, low, high):
        axis = self.axis(letter)
        if self.is_taken(f"stops{axis.word} {low} {high}".lower()):
            shown_mm = float(self.status()["x_mm" if axis.word else "position_mm"])
            meant = [mm for mm in (low, high) if mm is not None]
            if len(meant) == 1:  # a lone stop is meant for the side that it is on
                distance_mm = meant[0] - shown_mm
                is_low = distance_mm < 0 if abs(distance_mm) > CLOSE_MM else high is None
                meant = [meant[0], None] if is_low else [None, meant[0]]
            low, high = sorted(meant) if None not in meant and meant else meant or (None, None)
            offset_mm = axis.read_mm() - shown_mm
            axis.stops = {
                way: mm if mm is None else mm + offset_mm for way, mm in ((-1, low), (1, high))
            }
            axis.doubted = set()

    @in_the_air
    @rule(letter=letters, way=ways, mm=st.sampled_from([-0.5, 0.5]))
    def move_a_stop(self, letter, way, mm):
        axis = self.axis(letter)
        if self.is_taken(f"stops{axis.word} {'min' if way < 0 else 'max'} by {mm}"):
            axis.stops[way] += mm

    @in_the_air
    @rule(letter=letters, way=ways)
    def press_a_stop_key(self, letter, way):
        axis = self.axis(letter)

        def press():
            self.play("SET <" if way < 0 else "SET >")
            here_mm, stop_mm, words = axis.read_mm(), axis.stops[way], self.lathe.words()
            if words in ("StoP on", "StoP oFF"):
                is_on_it = stop_mm is not None and abs(stop_mm - here_mm) < CLOSE_MM
                axis.stops[way] = None if is_on_it and words == "StoP oFF" else here_mm
                axis.doubted.discard(way)

        self.at_the_panel(axis, press)

    @in_the_air
    @rule(line=st.sampled_from(["pickup", "SET PASS", "shift 0.3", "groove last"]))
    def change_the_groove(self, line):
        self.play(line)
        self.grooves.clear()

    @in_the_air
    @rule(line=st.sampled_from(["zero", "zero x", "save", "-", "+", "SET +", "SET -"]))
    def set_something_up(self, line):
        self.do_what_moves_nothing(line)

    @in_the_air
    @rule(letter=letters, mm=places, told=st.sampled_from(["release", "wound", "by", "home"]))
    def wind_by_hand(self, letter, mm, told):
        axis = self.axis(letter)
        self.stop("stop")
        self.play("sim spindle 0 0.1; sim wait 0.2; clear")
        if abs(axis.read_mm() + mm) > END_MM:
            return
        is_known = self.status()["x_known" if axis.word else "position_known"] == "1"
        self.machine.slide.wind(mm / 2) if axis.word else self.machine.wind(mm)
        axis.last_mm = axis.read_mm()
        if told == "home" and self.homes:
            self.home()
        elif told == "by" and is_known:
            assert self.is_taken(f"wound{axis.word} {mm}")
        else:
            assert self.is_taken(("release" if told == "release" else "wound") + axis.word)

    @precondition(lambda self: self.homes)
    @rule()
    def home(self):
        carriage = self.axes["z"]
        if self.order("home", TYPED):
            carriage.is_homing = True  # it passes the end of the travel, to find the switch
            self.play("wait")
            carriage.is_homing = carriage.ends_have_shifted = False

    @in_the_air
    @rule(rpm=st.sampled_from([0, 0, 300, 600, 600, -300]))
    def spindle(self, rpm):
        self.play(f"sim spindle {rpm} 0.2")

    @in_the_air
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

    @in_the_air
    @invariant()
    def it_keeps_to_its_stop_and_its_groove(self):
        status, carriage = self.status(), self.axes["z"]
        if status.get("at_stop") == "1" and not carriage.parked:
            here_mm = carriage.read_mm()
            stops = carriage.stops.items()
            near = [way for way, mm in stops if mm is not None and abs(mm - here_mm) < CLOSE_MM]
            carriage.parked = (near[0], here_mm) if len(near) == 1 else None
        speed, rpm = int(status["speed_mm_min"]), int(status["spindle_rpm"])
        if status["state"] == "thread" and status["synced"] == "1" and abs(speed) > 50:
            self.judge_groove(float(status["pitch"][:-2]) * (1 if speed * rpm > 0 else -1))
        assert not self.faults
