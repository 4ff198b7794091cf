"""The machine behind the simulated board. Tests believe this, not the firmware."""

from collections.abc import Callable
from typing import NamedTuple

from passo.axis.scales import SLOT_S
from passo.settings.axes import CROSS_SLIDE
from passo.settings.board import Board
from passo.settings.pins import wiring_for
from passo.settings.values import Settings, settings_of_axis
from passo.tick.scales import SLOT_CYCLES
from passo_host.sim.machine_axis import MachineAxis
from passo_host.sim.spindle import Spindle
from passo_host.sim.tm1638 import Tm1638
from passo_host.sim.workpiece import Workpiece


class Mark(NamedTuple):
    """Where the tool was on the work at the instant of a step."""

    at_s: float
    spindle_rev: float
    carriage_mm: float


class Machine(MachineAxis):
    """Built and wired just as `settings` say. The board may later be told something else.

    As an axis, it is the carriage.
    """

    def __init__(self, settings: Settings, board: Board) -> None:
        super().__init__(settings, wiring_for(settings, board))
        wiring = self.wiring
        self.slide = None
        if CROSS_SLIDE in settings.axes():
            self.slide = MachineAxis(settings_of_axis(settings, CROSS_SLIDE), wiring.axes[1])
        lines = settings["spindle.encoder_lines"] or 0
        self.spindle = Spindle(4 * lines, float(settings["spindle.teeth"]))
        self.workpiece: Workpiece | None = None
        self.panel_pins = wiring.panel
        self.panel = Tm1638()
        self.handwheel_edges = 0  # of its channel A: two a click
        self.marks: list[Mark] | None = None  # give it a list to have each slot's last step
        self.watchers: list[Callable[[], None]] = []  # each is called after every slot

    @property
    def carriage_mm(self) -> float:
        return self.mm

    @property
    def slide_mm(self) -> float:
        """The cross-slide's travel from where it began, as a radius."""
        return self.slide.mm if self.slide else 0.0

    def run_slot(
        self, dir_level: int, pulses: int, last_cycle: int, energised: bool, braked: bool
    ) -> None:
        """The driver gets `pulses` in this slot, the last of them at `last_cycle`.

        The cross-slide has had its own by now.
        """
        self.spindle.turn_for(SLOT_S)
        ago_slots = 1 - last_cycle / SLOT_CYCLES
        direction = self.take_pulses(dir_level, pulses, ago_slots, energised, braked)
        if self.workpiece:
            self.workpiece.meet(self.mm, self.slide_mm, self.spindle.rev)
        if pulses and self.marks is not None:
            ago_s, edge_mm = SLOT_S * ago_slots, self.mm - direction / 2 * self.carriage.mm_per_step
            self.marks.append(Mark(self.now_s - ago_s, self.spindle.rev_ago(ago_s), edge_mm))
        for watcher in self.watchers:
            watcher()
