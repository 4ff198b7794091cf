"""The tool's true path against the moves that LinuxCNC makes of the same programs.

A point is Z + iX, with X as a radius.
"""

import csv
import functools
import itertools
import math
import re
from pathlib import Path

import numpy
import pytest

from tests.firmware.gcode.bench import ProgramShop, apart_mm

FOLDER = Path(__file__).parent / "linuxcnc"
NAMES = sorted(path.stem for path in FOLDER.glob("*.ngc"))
THREADS = [name for name in NAMES if name.startswith(("g33", "g76"))]
START = 3 + 5j
CLOSE_MM = 0.005 + 1 / 1600
# In a thread Z cannot wait at a corner while X crosses its slack and gathers speed.
CORNER_MM, CORNER_REACH_MM = 0.035, 0.12


class Move:
    def __init__(self, start, row):
        self.kind, self.rate = row["kind"], float(row["rate"])
        self.start, self.end = start, complex(float(row["z"]), float(row["x"]))
        self.length_mm, self.way = abs(self.end - start), int(row["way"] or 0)
        if self.way:
            self.centre = complex(float(row["centre_z"]), float(row["centre_x"]))
            self.sweep = self._angle(self.end)
            self.length_mm = self.sweep * abs(start - self.centre)
        elif self.kind == "thread" and self.end.real == start.real:
            self.kind = "rapid"  # passo comes to an entry taper so, through the air

    def _angle(self, points):
        turned = numpy.angle((points - self.centre) / (self.start - self.centre))
        return self.way * turned % math.tau

    def share(self, points):
        if self.way:
            return self._angle(points) / self.sweep
        return ((points - self.start) / (self.end - self.start)).real

    def distance_mm(self, points):
        share = self.share(points).clip(0, 1)
        if self.way:
            turn = numpy.exp(1j * self.way * self.sweep * share)
            nearest = self.centre + (self.start - self.centre) * turn
        else:
            nearest = self.start + share * (self.end - self.start)
        return numpy.minimum(abs(points - nearest), abs(points - self.start))

    def __repr__(self):
        return f"{self.kind} from {self.start} to {self.end}"


def moves_of(name):
    moves, at = [], START
    for row in csv.DictReader((FOLDER / f"{name}.csv").read_text("utf-8").splitlines()[1:]):
        move = Move(at, row)
        moves += [move] if move.length_mm else []
        at = move.end
    return moves


def passing_mm(points, place):
    """How near to it the tool comes between each sample and the next."""
    steps = numpy.diff(points)
    shares = ((place - points[:-1]) / numpy.where(steps == 0, 1, steps)).real.clip(0, 1)
    return abs(points[:-1] + shares * steps - place)


class Run:
    def __init__(self, name):
        self.moves, program = moves_of(name), (FOLDER / f"{name}.ngc").read_text("utf-8")
        rpm = re.search(r"S(\d+)", program.upper())
        self.shop = shop = ProgramShop(rpm=int(rpm[1]) if rpm else 400)
        shop.samples.clear()
        shop.run(0.01)
        for line in [*program.splitlines(), "G4 P0"]:
            replies = shop.send(line)
            assert replies[-1] == "ok", (line, replies)
            if any("Paused by M6" in reply for reply in replies):
                shop.type(b"~")
        self.time_s, self.turns, z_mm, x_mm = numpy.array(shop.samples).T
        self.points = z_mm + 1j * x_mm
        self.corners = [
            first.end
            for first, second in itertools.pairwise(self.moves)
            if first.kind == second.kind == "thread"
        ]

    @functools.cached_property
    def legs(self):
        """Each move with its samples. It fails unless the tool comes to every end in turn."""
        legs, first = [], 0
        for move in self.moves:
            passing = passing_mm(self.points[first:], move.end)
            is_near = passing < CLOSE_MM
            assert is_near.any(), (move, passing.min())
            arrives = is_near.argmax()
            stays = numpy.append(is_near[arrives:], False).argmin()
            last = first + arrives + passing[arrives : arrives + stays].argmin()
            legs.append((move, numpy.arange(first, last + 1)))
            first = last
        return legs

    def middle(self, move, samples):
        """Those clear of its ramps, and how far along it each is."""
        low, high = (0.15, 0.4) if move.way else (0.35, 0.65)  # X reverses halfway round a bead
        shares = move.share(self.points[samples])
        is_inside = (shares > low) & (shares < high)
        return samples[is_inside], shares[is_inside] * move.length_mm


@pytest.fixture(scope="module")
def runs():
    return functools.cache(Run)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_tool_comes_to_every_end_in_turn_and_goes_nowhere_else(runs, name):
    run = runs(name)
    for move, samples in run.legs:
        points = run.points[samples[1:]]
        allowed_mm = numpy.full(len(points), CLOSE_MM)
        for corner in {move.start, move.end}.intersection(run.corners):
            allowed_mm[abs(points - corner) < CORNER_REACH_MM] = CORNER_MM
        assert (move.distance_mm(points) - allowed_mm).max() < 0, move
    assert abs(run.points[samples[-1] + 1 :] - move.end).max() < CLOSE_MM
    assert run.shop.machine.slide.stepper.lost_steps == 0
    run.shop.assert_within_limits()


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_feeds_and_leads_are_linuxcncs(runs, name):
    run = runs(name)
    cuts = [leg for leg in run.legs if leg[0].kind != "rapid" and leg[0].length_mm > 0.6]
    assert cuts
    for move, samples in cuts:
        samples, along_mm = run.middle(move, samples)
        clock = run.time_s / 60 if move.kind == "minute" else run.turns
        rate = numpy.polyfit(clock[samples], along_mm, 1)[0]
        assert rate == pytest.approx(move.rate, rel=0.003 if move.kind == "thread" else 0.01), move


@pytest.mark.parametrize("name", THREADS)
def test_each_pass_is_in_step_with_the_spindle_from_its_own_start(runs, name):
    """So flank infeed moves the groove, and a chained move keeps to the helix."""
    run, phases = runs(name), []
    for kind, legs in itertools.groupby(run.legs, key=lambda leg: leg[0].kind):
        turns = 0
        for move, samples in legs if kind == "thread" else ():
            samples, _ = run.middle(move, samples)
            z_mm = move.end.real - move.start.real
            lead_mm = abs(z_mm) * move.rate / move.length_mm
            gone = turns + abs(run.points[samples].real - move.start.real) / lead_mm
            phases += [(phase, lead_mm) for phase in run.turns[samples] - gone]
            turns += move.length_mm / move.rate
    late, leads_mm = numpy.array(phases).T
    assert numpy.ptp(apart_mm(late[0], late, 1) * leads_mm) < CLOSE_MM
