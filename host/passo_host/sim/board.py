"""The firmware on the simulated driver set, with its machine, in virtual time."""

from passo.console.console import Console
from passo.front_ends import FrontEnds
from passo.lengths import NM_PER_MM
from passo.settings import store
from passo_host.axis_file import AxisFile, load_axis
from passo_host.sim.flash import Flash
from passo_host.sim.hardware import SimHardware, WatchdogBite, Wire
from passo_host.sim.machine import Machine
from passo_host.sim.toolmaker import Toolmaker
from passo_host.sim.workpiece import TurnedWorkpiece, Workpiece


class SimBoard:
    """Without an axis file the board is blank, and the machine is the mini-lathe."""

    def __init__(self, axis: AxisFile | None = None) -> None:
        self.flash = Flash()
        if axis:
            axis.require_runnable()
            self.flash.files[store.FILE_NAME] = store.encode(axis.settings)
        axis = axis or load_axis("mini-lathe")
        self.board = axis.board
        self.machine = Machine(axis.settings, axis.board)
        self.wire = Wire()
        self.operator_works_levers = True  # as the board asks, until one is put somewhere
        self._toolmaker = Toolmaker()
        self.power_cycle()

    def power_cycle(self, by_watchdog: bool = False) -> None:
        self.wire.to_board.clear()
        self.hardware = self._open_hardware(by_watchdog)
        if not by_watchdog:
            self.machine.panel.power_on()
        self._front_ends = self._open_front_ends()
        self.console: Console | None = self._front_ends.console  # None once left for the REPL
        self._front_ends.boot()

    def run(self, seconds: float) -> None:
        end_s = self.machine.now_s + seconds
        while self.machine.now_s < end_s:
            self.run_pass()

    def run_pass(self) -> None:
        """One pass of the firmware's foreground, and the few ticks that come meanwhile."""
        try:
            self._poll()
            lathe = self.console and self.console.controller.gate.lathe
            if lathe and self.operator_works_levers:
                self.machine.carriage.on_feed_rod = lathe.carriage.position.drive.is_feed_rod
            work = self.machine.workpiece
            if self.console and isinstance(work, TurnedWorkpiece):
                self._toolmaker.fit(work, self.console.controller, self.machine)
            self.hardware.idle()
        except WatchdogBite:
            self.power_cycle(by_watchdog=True)

    def load_stock(self, diameter_mm: float, length_mm: float, bore_mm: float = 0) -> None:
        """Its end is at the tool. Its axis is at X 0 if that is set, or else the tool is on it."""
        machine = self.machine
        if not machine.slide:
            machine.workpiece = Workpiece(diameter_mm, length_mm, machine.carriage_mm)
            return
        lathe = self.console and self.console.controller.gate.lathe
        position = lathe.axes[1].position if lathe and lathe.coordinator else None
        radius_mm = (bore_mm or diameter_mm) / 2
        if position and position.is_zeroed:
            radius_mm = (position.machine_nm() - position.zero_nm()) / NM_PER_MM
        machine.workpiece = TurnedWorkpiece(
            diameter_mm, length_mm, machine.carriage_mm, machine.slide_mm - radius_mm, bore_mm
        )
        self._toolmaker = Toolmaker()

    def heard(self) -> list[str]:
        """The whole lines that the board has sent since the last call."""
        *lines, self.wire.to_host[:] = self.wire.to_host.split(b"\r\n")
        return [line.decode() for line in lines]

    def _poll(self) -> None:
        try:
            if self.console and not self._front_ends.poll():
                self._front_ends.shut_down()
                self.console = None
        except Exception as fault:
            self._on_fault(fault)

    def _on_fault(self, fault: Exception) -> None:
        self._front_ends.fail_safe(fault)

    def _open_front_ends(self) -> FrontEnds:
        return FrontEnds(self.hardware)

    def _open_hardware(self, by_watchdog: bool) -> SimHardware:
        hardware = SimHardware(self.board, self.machine, self.flash, self.wire)
        hardware.restarted_by_watchdog = by_watchdog
        return hardware
