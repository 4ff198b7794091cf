"""A two-axis lathe that keeps the tool's true path, in the work's positions with X as a radius."""

import itertools

import numpy

from tests.machines.shop import Shop


class ProgramShop(Shop):
    def __init__(self, diameter_mm=10, rpm=400, **changes):
        super().__init__(diameter_mm, **changes)
        self.work(f"move 3; wait; sim spindle {rpm} 0.3")
        self.samples = []
        self.machine.watchers.append(self._sample)

    def _sample(self):
        (z_mm, diameter_mm), machine = self.tool, self.machine
        self.samples.append((machine.now_s, machine.spindle.rev, z_mm, diameter_mm / 2))

    def run_program(self, script):
        """Gives the time, the spindle's turns, Z and X of every slot."""
        self.samples.clear()
        self.said = " ".join(self.work(script + "; G4 P0"))
        return numpy.array(self.samples).T

    def place(self):
        return self.tool[0], self.tool[1] / 2


def distance_to_path(z_mm, x_mm, corners):
    """Of each point, from the nearest of the straight lines between the corners."""
    points, nearest = z_mm + 1j * x_mm, numpy.inf
    for start, end in itertools.pairwise(complex(*corner) for corner in corners):
        along = ((points - start) / ((end - start) or 1e-9)).real.clip(0, 1)
        nearest = numpy.minimum(nearest, abs(points - start - along * (end - start)))
    return nearest


def longest_halt_s(time_s, z_mm, x_mm):
    moved = numpy.flatnonzero(numpy.diff(z_mm + 1j * x_mm))
    return numpy.diff(time_s[moved]).max()


def passes_of(samples, lead_mm):
    """Each run along Z at that lead: its first and last Z, its X, and its helix's Z at turn 0."""
    _, turns, z_mm, x_mm = samples
    heading = numpy.sign(numpy.diff(z_mm))
    moving = numpy.flatnonzero(heading)
    found = []
    for way, run in itertools.groupby(moving, key=lambda at: heading[at]):
        run = list(run)
        middle = run[len(run) // 3 : len(run) // 2]
        if way * lead_mm > 0 and len(middle) > 20:
            offsets = z_mm[middle] - lead_mm * turns[middle]
            if numpy.ptp(offsets) < 0.01:
                first = next(at for at in run if x_mm[at] == x_mm[middle[0]])
                found.append((z_mm[first], z_mm[run[-1] + 1], x_mm[middle[0]], offsets.mean()))
    return found


def apart_mm(first_mm, second_mm, lead_mm):
    """Two helices, the shorter way round."""
    return (second_mm - first_mm + abs(lead_mm) / 2) % abs(lead_mm) - abs(lead_mm) / 2
