"""The console, and the panel if it has pins, on one controller and in one loop."""

from passo.console.console import Console
from passo.drivers.seam import Hardware
from passo.errors import fault_sentence
from passo.hints import Callable
from passo.lathe.alarms import INTERNAL_FAULT
from passo.lathe.lathe import LatheSpec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.panel.panel import Panel


class FrontEnds:
    def __init__(
        self, hardware: Hardware, load_for: "Callable[[int], None]" = lambda axes: None
    ) -> None:
        self.console = Console(hardware, load_for)
        self._controller = self.console.controller
        self._panel: Panel | None = None
        self._spec: LatheSpec | None = None  # for which the panel was last looked to

    def boot(self) -> None:
        self._controller.hardware.serial.open()
        self.console.boot()

    def poll(self) -> bool:
        """One pass, which never waits. False once the host has asked for the REPL."""
        self._poll_panel()  # first, so that it loads only after the console's garbage has gone
        return self.console.poll()

    def has_panel(self) -> bool:
        return bool(self._panel)

    def fail_safe(self, fault: Exception) -> None:
        """For whatever `poll` raises: brakes, makes the pins safe, and goes on under an alarm.

        Raises `fault` if that fails, or if the last such alarm has yet to be cleared.
        """
        controller = self._controller
        if controller.alarms.kind == INTERNAL_FAULT:
            raise fault
        try:
            self.shut_down("FAULt")
            controller.hardware.serial.open()
            self.console.restart(fault)
        except Exception:
            raise fault from None

    def shut_down(self, panel_text: str = "oFF") -> None:
        try:
            self.console.abandon_line()
        finally:
            self._controller.shut_down()
        self._close_panel(panel_text)
        self._spec = None  # so that it opens again, if the loop goes on

    def _poll_panel(self) -> None:
        controller = self._controller
        lathe = None if controller.is_changing else controller.gate.lathe
        spec = lathe.spec if lathe else None
        try:
            if spec is not self._spec:  # so the panel lets go of its pins before they can move
                self._spec = spec
                self._restart_panel()
            if self._panel:
                self._panel.poll()
        except Exception as fault:
            self._close_panel("FAULt")
            if not controller.is_idle():
                raise
            controller.alarms.tell(fault_sentence(fault, "the panel is off until you send apply"))

    def _restart_panel(self) -> None:
        self._close_panel("oFF")
        if self._spec and self._spec.wiring.panel:
            from passo.panel.panel import Panel  # late: an ESP32 has no room to spare

            self._panel = Panel(self._controller, self._spec.wiring.panel)

    def _close_panel(self, text: str) -> None:
        panel, self._panel = self._panel, None
        try:
            if panel:
                panel.close(text)
        except Exception:  # the fault that it is being closed for
            pass
