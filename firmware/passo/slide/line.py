"""A straight move of both axes."""

from passo.lathe.gate import Gate
from passo.lathe.jobs import Job, Moving, Owner, Pausable
from passo.lathe.moves import Moves
from passo.ratio import Ratio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from passo.slide.path import Path


class Line(Pausable):
    def __init__(self, path: "Path", z: Moving, x: Moving, speed_mm_min: "float | None") -> None:
        self._path, self._ends, self._speed_mm_min = path, (z, x), speed_mm_min
        self.axis, self.drive, self.ended_by = z.axis, z.drive, z.ended_by
        self._steps = self._run()

    def parts(self) -> "Sequence[Job]":
        return self._ends

    def begin(self) -> None:
        self._path.hold(False)

    def pause(self) -> None:
        self._path.hold(True)

    def poll(self) -> bool:
        return bool(next(self._steps, True))

    def _run(self) -> "Iterator[None]":
        path, (z, x) = self._path, self._ends
        while not path.at_rest():
            yield
        path.begin()
        yield from path.go_to(float(z.end_mm), float(x.end_mm), self._speed_mm_min or 0)
        yield from path.finish()
        for end in self._ends:
            end.axis.aim_mm = end.end_mm


def move_both(
    gate: Gate, owner: Owner, z_mm: Ratio, x_mm: Ratio, speed_mm_min: "float | None", is_jog: bool
) -> "Iterator[None]":
    """Goes to those work positions, or for a jog that far on, after any move under way."""
    while gate.job and gate.job.state == "move":
        yield
    yield from gate.while_stopping()
    ends = []
    for axis, mm in zip(gate.require_lathe().axes, (z_mm, x_mm)):
        end_mm = mm + (axis.resting_mm() if is_jog else axis.position.zero.mm)
        ends.append(Moves(gate, axis.is_slide).typed(end_mm, speed_mm_min, is_jog))
    yield from gate.start(Line(gate.require_slide().path, ends[0], ends[1], speed_mm_min), owner)
