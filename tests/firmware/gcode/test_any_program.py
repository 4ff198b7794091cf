"""Two-axis G-code: seeded programs against a reading of their own, and lines of any words.

A point is the machine's Z + iX in mm, with X as a radius.
"""

import cmath
import copy
import math
import random

import pytest

from passo_host.protocol import is_final
from tests.lathe import Lathe

END_MM = 2
STEP_MM = 1 / 1600
# Hold, resume, status, jog cancel, and the feed's and the rapid's overrides.
REAL_TIME = b"!!~?\x85\x90\x91\x91\x92\x93\x94\x95\x96\x97"
FAULTS = ["G41", "Y1", "A1", "F-1", "X", "#1", "G0 G1", "(", "G20 G21", "V2", "T99", "G99", "J1 J1"]


class FuzzLathe(Lathe):
    def __init__(self, seed):
        travel = {"axis__min": -END_MM, "axis__max": END_MM}
        travel |= {"x__" + key: mm for key, mm in travel.items()}
        super().__init__("mini-lathe-xz", axis__backlash=0.05 * (seed % 2), **travel)
        self.random, self.lines, self.furthest_mm = random.Random(seed), [], 0
        self.do("G0 X-0.2 Z-0.2", "G0 X0 Z0", "G4 P0", "sim spindle 900 0.1")
        self.origin = 0
        self.origin = self.place()  # which the slack has shifted
        self.machine.watchers.append(self._watch)

    def place(self):
        return complex(self.machine.carriage_mm, self.machine.slide_mm) - self.origin

    def _watch(self):
        self.furthest_mm = max(self.furthest_mm, reach_mm(self.place()))

    def pester(self, line, real_time=REAL_TIME, patience_s=30):
        """Its one final reply, with real-time bytes while it waits. None if that is too long."""
        self.lines.append(line)
        self.wire.to_board.extend(line.encode() + b"\n")
        replies, end_s = [], self.machine.now_s + patience_s
        while not any(map(is_final, replies)) and self.machine.now_s < end_s:
            chance = self.random.random()
            byte = bytes([self.random.choice(real_time)]) if chance < 0.08 else b""
            replies += self.type(b"~" if chance > 0.85 else byte, 0.01)
        return self.final_of(replies)

    def final_of(self, replies):
        finals, self.said = list(filter(is_final, replies)), replies
        assert len(finals) <= 1 and "Internal fault" not in str(replies), (self.lines, replies)
        return finals[0] if finals else None

    def settings(self):
        return self.do("$G", "$#")

    def assert_unharmed(self):
        assert self.final_of(self.type(b"", 0.05)) is None
        assert self.furthest_mm <= END_MM + 2 * STEP_MM, self.lines
        self.assert_within_limits()
        slide, limits = self.machine.slide, self.axis.slide.limits
        assert slide.stepper.lost_steps == 0
        assert slide.peak_screw_rpm <= limits.max_screw_rpm * 1.0001
        assert all(accel <= 1.03 * limits.accel_up_to_mm_s2(rpm - 10) for rpm, accel in slide.ramps)


def reach_mm(point):
    return max(abs(point.real), abs(point.imag))


def merged(point, other, letters):
    """`other` along those axes."""
    return complex(
        (other if "Z" in letters else point).real, (other if "X" in letters else point).imag
    )


class Model:
    """It writes a line and does it. `visits` are the furthest places to which that goes."""

    def __init__(self):
        self.at = self.g92 = self.length = self.home = 0j
        self.origins, self.system = {1: 0j, 2: 0j}, 1
        self.unit_mm, self.is_diameter, self.is_relative = 1, False, False

    def zero(self):
        return self.origins[self.system] + self.g92 + self.length

    def write(self, dice):
        self.dice, self.visits = dice, []
        kinds = [self.line] * 3 + [self.arc, self.thread, self.offset] * 2 + [self.g76, self.g28]
        return " ".join([*self.modes(), dice.choice(kinds)()])

    def modes(self):
        codes = self.dice.choice(["", "", "", "G20", "G21", "G7", "G8", "G90", "G91", "G21 G7"])
        for code in codes.split():
            self.unit_mm = {"G20": 25.4, "G21": 1}.get(code, self.unit_mm)
            self.is_diameter = {"G7": True, "G8": False}.get(code, self.is_diameter)
            self.is_relative = {"G91": True, "G90": False}.get(code, self.is_relative)
        return codes.split()

    def word(self, letter, mm, is_across=False):
        return f"{letter}{mm * (2 if is_across and self.is_diameter else 1) / self.unit_mm:.7f}"

    def words(self, point, letters="XZ"):
        both = {"X": self.word("X", point.imag, True), "Z": self.word("Z", point.real)}
        return " ".join(both[letter] for letter in letters)

    def point(self, most_mm=1.1 * END_MM):
        return complex(*(self.dice.uniform(-most_mm, most_mm) for _ in "ZX"))

    def letters(self):
        return self.dice.choice(["X", "Z", "XZ", "XZ"])

    def to(self, end, letters="XZ"):
        text = self.words(end - (self.at if self.is_relative else self.zero()), letters)
        self.at = merged(self.at, end, letters)
        self.visits.append(self.at)
        return text

    def feed(self):
        code, mm = self.dice.choice([("G94", 700), ("G94", 5000), ("G95", 0.7)])
        return f"{code} {self.word('F', mm)}"

    def line(self):
        if not self.is_relative and self.dice.random() < 0.2:
            self.at = self.point()
            self.visits.append(self.at)
            return "G53 G0 " + self.words(self.at)
        code = self.dice.choice(["G0", "G1 " + self.feed()])
        return f"{code} {self.to(self.point(), self.letters())}"

    def arc(self):
        radius_mm, first = self.dice.uniform(0.05, 1), self.dice.uniform(0, math.tau)
        sweep = self.dice.choice([-1, 1]) * self.dice.choice([0.3, 1.5, 2.6, 4, 5.5])
        aside = -cmath.rect(radius_mm, first)
        self.visits = [
            self.at + aside + cmath.rect(radius_mm, first + sweep * n / 200) for n in range(201)
        ]
        by_centre = f"{self.word('I', aside.imag)} {self.word('K', aside.real)}"
        by_radius = self.word("R", radius_mm if abs(sweep) < math.pi else -radius_mm)
        shape = self.dice.choice([by_centre, by_radius])
        return f"G{3 if sweep > 0 else 2} {self.feed()} {self.to(self.visits[-1])} {shape}"

    def along(self):
        return self.dice.uniform(0.6, 1.5) * (-1 if self.at.real > 0 else 1)

    def thread(self):
        end = self.at + self.along() * complex(1, self.dice.choice([0, 0, 0.1, -0.4]))
        code, letter = self.dice.choice([("G33", "K"), ("G32", "F")])
        return f"{code} {self.to(end)} {self.word(letter, 0.5)}"

    def g76(self):
        way, choice = self.dice.choice([-1, 1]), self.dice.choice
        self.visits = [self.at + 0.3j * way, self.at - 0.08j * way]  # the root, and the return
        depths = (self.word(*pair, True) for pair in [("I", way * 0.1), ("J", 0.12), ("K", 0.2)])
        return (
            f"G76 {self.word('P', 0.4)} {self.to(self.at + self.along(), 'Z')} {' '.join(depths)} "
            f"R{choice([1, 1.5])} Q{choice([0, 29])} {self.word('E', 0.22)} L{choice(range(4))}"
        )

    def g28(self):
        if self.dice.random() < 0.4:
            self.home = self.at
            return "G28.1"
        letters = self.letters()
        text = "G28 " + self.to(self.point(), letters)
        self.at = merged(self.at, self.home, letters)
        return text

    def offset(self):
        point, letters, number = self.point(9), self.letters(), self.dice.choice([1, 2])
        kind, origin = self.dice.choice(range(7)), self.origins[number]
        if kind == 0:
            self.system = number
            return f"G{53 + number}"
        if kind == 1:
            self.g92 = self.length = 0j
            return "G92.1 G49"
        if kind == 2:
            code, self.length = "G43.1", merged(self.length, point, letters)
        elif kind == 3:
            code, self.origins[number] = f"G10 L2 P{number}", merged(origin, point, letters)
        elif kind == 4:
            wanted = self.at - point - self.g92 - self.length
            code, self.origins[number] = f"G10 L20 P{number}", merged(origin, wanted, letters)
        else:
            wanted = self.at - point - self.origins[self.system] - self.length
            code, self.g92 = "G92", merged(self.g92, wanted, letters)
        return f"{code} {self.words(point, letters)}"


def jog(lathe, model):
    """It is clipped to the travel, and if it is cancelled the program goes on from there."""
    end, is_cancelled = model.point(1.5 * END_MM), lathe.random.random() < 0.5
    assert lathe.pester("G4 P0") == "ok"
    lathe.type(b"~")
    across = end.imag * (2 if model.is_diameter else 1)
    line = f"$J=G21 G90 G53 X{across:.5f} Z{end.real:.5f} F800"
    assert lathe.pester(line, b"?\x91\x96") == "ok", (lathe.lines, lathe.said)
    lathe.run(lathe.random.uniform(0, 0.1))
    lathe.type(b"\x85" * is_cancelled)
    lathe.do("G4 P0")
    clipped = complex(*(max(-END_MM, min(mm, END_MM)) for mm in (end.real, end.imag)))
    assert is_cancelled or reach_mm(lathe.place() - clipped) < STEP_MM, lathe.lines
    model.at = lathe.place() if is_cancelled else clipped


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_pestered_program_ends_where_the_model_says(seed):
    lathe, model = FuzzLathe(seed), Model()
    dice = lathe.random
    lathe.do("G10 L2 P2 X0 Z0", "G28.1")

    def assert_in_place():
        assert lathe.pester("G4 P0") == "ok", (lathe.lines, lathe.said)
        assert reach_mm(lathe.place() - model.at) < 2 * STEP_MM, lathe.lines

    for _ in range(30):
        after = copy.copy(model)
        after.origins = dict(model.origins)
        line, is_spoilt = after.write(dice), dice.random() < 0.1
        beyond_mm = max(map(reach_mm, after.visits), default=0) - END_MM
        if abs(beyond_mm) < 0.005:  # the board may round it either way
            continue
        if is_spoilt or beyond_mm > 0:
            before = lathe.settings()
            final = lathe.pester(f"{line} {dice.choice(FAULTS)}" if is_spoilt else line)
            assert final and final.startswith("error:" if is_spoilt else "error:15"), lathe.lines
            lathe.type(b"~")
            lathe.do("$X")
            assert lathe.settings() == before, lathe.lines
            assert_in_place()
            continue
        assert lathe.pester(line) == "ok", (lathe.lines, lathe.said)
        model = after
        if dice.random() < 0.1:
            assert_in_place()
            jog(lathe, model)
    assert_in_place()
    lathe.assert_unharmed()


# Each code, with the letters that it takes.
SHAPES = (
    "G0:XZ G1:XZF G1:UWF G2:XZRF G3:IKF G2:XZIKF G33:XZK G33:ZK G32:XZFQ G76:PZIJK G76:PZIJKRQHEL "
    "G10:LPXZ G92:XZ G43.1:XZ G43:H M6:T M61:Q G28:UW G30:XZ G4:P G96:SD G50:S G64:PQ G53:XZ :XZ "
    "$J=:XZF"
)
CODES = (
    "G7 G8 G17 G18 G18 G20 G21 G21 G28.1 G30.1 G49 G55 G59 G80 G90 G91 G90.1 G91.1 G92.1 G94 G95 "
    "G97 M0 M2 M3 M5"
)
USUAL = {"F": "0.5 600", "L": "1 2 3 10 20", "P": "0.2 1 1", "J": "0.3", "K": "0.3 0.5", "E": "0.2"}
NUMBERS = "1 1 -1 2 0 0.5 -0.5 1.5 -1.5"
ODD = "0 -0 0.00001 -0.001 .0000000000000001 33 9999999 -4999 0202 1. 1.2.3 +"


def any_line(dice):
    code, letters = dice.choice(SHAPES.split()).split(":")
    words = [code, *dice.sample(CODES.split(), dice.choice([0, 0, 1, 2]))]
    for letter in letters + dice.choice("DEFHIJKLPQRSTUWXYZ") * (dice.random() < 0.1):
        numbers = ODD if dice.random() < 0.1 else USUAL.get(letter, NUMBERS)
        words += [letter + dice.choice(numbers.split())] * (dice.random() < 0.93)
    return " ".join(words).strip() or "G21"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_line_has_one_reply_and_a_refused_one_changes_nothing(seed):
    lathe, finals = FuzzLathe(seed), []
    for _ in range(100):
        before, line = (lathe.place(), lathe.settings()), any_line(lathe.random)
        final = lathe.pester(line, patience_s=0.3)
        finals.append(final)
        if final not in ("ok", None):
            assert lathe.final_of(lathe.type(b"~", 0.02)) is None
            lathe.do("$X")
            assert (lathe.place(), lathe.settings()) == before, line
        elif not (final and lathe.pester("G4 P0", patience_s=0.3) == "ok"):
            # It is too slow to wait for. Both the line that waits and the stop are answered.
            replies = lathe.type(b"stop\n", 0.2)
            assert sum(map(is_final, replies)) == 2 and "Internal fault" not in str(replies)
            lathe.do("$X")
        lathe.type(b"~")
    assert 10 < finals.count("ok") < 90  # or it would be trying little
    lathe.assert_unharmed()
