"""A two-axis lathe with a bar in its chuck, and the means to measure what is left of that."""

import numpy

from passo_host.protocol import fields
from passo_host.sim.workpiece import SECTORS
from tests.lathe import Lathe

SWITCHES = {"pins__estop": 10, "x__pins__limit_min": 11, "x__pins__driver_alarm": 12}


class Gauge:
    """Measures the bar that is in a machine's chuck. Z is from its end."""

    def __init__(self, machine):
        self.machine, self.bar = machine, machine.workpiece
        self.z_mm = self.bar.z_mm - self.bar.face_mm

    @property
    def tool(self):
        """Its true Z and diameter."""
        machine, bar = self.machine, self.bar
        return machine.carriage_mm - bar.face_mm, 2 * (machine.slide_mm - bar.axis_mm)

    def diameters(self, low_mm, high_mm, inside=False):
        """On each of the bar's lines."""
        surface = self.bar.inside_mm if inside else self.bar.outside_mm
        return 2 * surface[:, (self.z_mm >= low_mm) & (self.z_mm <= high_mm)]

    def roots(self, low_mm, high_mm, inside=False):
        """The share of a turn, the Z and the radius at the bottom of each groove in that length."""
        found = []
        for line, radii in enumerate(self.bar.inside_mm if inside else self.bar.outside_mm):
            depths = radii if inside else -radii
            steps = numpy.diff(depths)
            sides = numpy.flatnonzero(abs(steps) > 1e-3)  # the flanks, and not a taper
            for down, up in zip(sides, sides[1:]):  # noqa: B905, RUF007
                z_mm = (self.z_mm[down] + self.z_mm[up + 1]) / 2
                if steps[down] > 0 > steps[up] and low_mm < z_mm < high_mm:
                    found.append((line / SECTORS, z_mm, radii[(down + up + 1) // 2]))
        return numpy.array(found).T

    def assert_one_groove(self, low_mm, high_mm, lead_mm, starts=1, inside=False):
        """A right-hand thread has a negative lead. Gives the roots' Z and radii."""
        turns, z_mm, radii = self.roots(low_mm, high_mm, inside)
        pitch_mm = abs(lead_mm) / starts
        assert abs(len(z_mm) - SECTORS * (high_mm - low_mm) / pitch_mm) <= starts + 1
        offsets = z_mm - lead_mm * turns
        apart = (offsets - offsets[0] + pitch_mm / 2) % pitch_mm - pitch_mm / 2
        assert numpy.ptp(apart) < 0.012  # the surface is kept every 5 um
        return z_mm, radii


class Shop(Lathe, Gauge):
    """Z 0 is the bar's end, X reads true diameters, and both screws have backlash."""

    def __init__(self, diameter_mm, length_mm=30, bore_mm=0, **changes):
        super().__init__("mini-lathe-xz", **{"axis__backlash": 0.1} | changes)
        self.work("jog z 0.5 x 0.5; wait; zero")  # so that the board knows where the slack is
        self.do(f"zero x {diameter_mm}", f"sim stock {diameter_mm} {length_mm} {bore_mm}")
        Gauge.__init__(self, self.machine)

    def work(self, script):
        replies = []
        for line in script.split("; "):
            replies += self.send(line)
            assert replies[-1] == "ok", (line, replies)
        return replies

    def plan(self, script):
        return fields(self.work(script), "PLAN")

    def until(self, condition):
        end_s = self.machine.now_s + 60
        while not condition():
            assert self.machine.now_s < end_s, self.heard()
            self.run(0.005)

    def assert_unharmed(self):
        assert self.bar.gouge_mm == self.bar.crash_mm == 0
        assert self.machine.slide.stepper.lost_steps == 0
        self.assert_within_limits()
        slide, limits = self.machine.slide, self.axis.slide.limits
        assert slide.peak_screw_rpm <= limits.max_screw_rpm * 1.0001
        assert all(accel <= 1.03 * limits.accel_up_to_mm_s2(rpm - 10) for rpm, accel in slide.ramps)
