"""The machine: its spindle and its axes. There is one, which fitting.py suits to the settings."""

from passo.axis.axis import Axis
from passo.axis.spec import AxisSpec
from passo.hints import Task
from passo.ratio import Ratio
from passo.settings.board import Wiring
from passo.settings.values import Settings
from passo.spindle.gearing import Gearing, Pitch
from passo.spindle.spindle import Spindle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.planner.coordinator import Coordinator


class LatheSpec:
    """What the settings say of the machine, checked and worked out. specify.py fills it in."""

    settings: Settings
    wiring: Wiring
    axes: list[AxisSpec]
    counts_per_turn: Ratio  # of the spindle. 0 without an encoder
    counts_per_index: int  # 0 without an index pulse
    encoder: tuple[object, ...]  # while this stays the same, the spindle's count can go on


class Lathe:
    def __init__(self, spec: LatheSpec, carriage: Axis) -> None:
        self.spec, self.carriage, self.axes = spec, carriage, [carriage]
        self.coordinator: Coordinator | None = None  # only with more than one axis
        self.spindle = Spindle(spec.counts_per_turn)
        self.measuring: dict[str, int] = {}  # where the checks of `measure` began

    def make_ready(self, needed: list[Axis]) -> Task:
        """Wakes those axes for a job. A cross-slide must hold too, unless it was released."""
        while self.coordinator and self.coordinator.is_busy():
            yield
        for axis in reversed(self.axes):
            if axis in needed or (axis is not self.carriage and axis.position.known):
                yield from axis.power.wake()

    def at_rest(self) -> bool:
        return (self.coordinator or self.carriage.servo).at_rest()

    def brake(self) -> None:
        (self.coordinator or self.carriage).brake()

    def halt(self) -> None:
        """Each axis brakes by itself, whatever state the foreground is in. It needs no memory."""
        if self.coordinator:
            self.coordinator.halt()
        for axis in self.axes:
            axis.brake()

    def gearing_for(self, lead: Pitch, toward: int, is_feed: bool) -> Gearing:
        self.spindle.require_fitted()
        drive = self.carriage.feed_drive if is_feed else self.carriage.half_nuts
        return Gearing(lead, toward, is_feed, drive, self.spindle.counts_per_turn)

    def here(self) -> tuple[int, int]:
        """The spindle's count and the carriage's true step: a point for a helix to go through."""
        position = self.carriage.position
        count, step = self.spindle.count(), position.step()
        return count, step + position.lead_error_steps(step)

    def gap_to_helix(
        self, gearing: Gearing, origin: tuple[int, int], turn_share: Ratio
    ) -> tuple[int, Ratio]:
        """A count of the spindle, and the steps from the carriage to the nearest groove there.

        The helix is the one through `origin`, a share of a turn further on.
        """
        (count, step), per_turn = self.here(), gearing.steps_per_turn
        gap = gearing.steps_per_count * Ratio(gearing.toward * (count - origin[0]))
        gap += Ratio(origin[1] - step) + per_turn * turn_share
        return count, gap - per_turn * Ratio((gap / per_turn).nearest())
