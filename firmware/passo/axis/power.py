"""ENABLE and the brake, in the order that never leaves a load held by neither."""

from passo.errors import NOT_FITTED, Refused
from passo.native import sets_up
from passo.ratio import Ratio
from passo.settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from passo.drivers.seam import Motor


class Power:
    @sets_up
    def __init__(
        self, settings: Settings, runs_back: bool, motor: "Motor", uptime_ms: "Callable[[], int]"
    ) -> None:
        self._motor, self._uptime_ms = motor, uptime_ms
        self._has_brake = "pins.brake" in settings
        self._falls = runs_back and not self._has_brake
        self._enable_ms = _whole_ms(settings["driver.enable_delay"])
        self._brake_ms = _whole_ms(settings["axis.brake_delay"]) if self._has_brake else 0
        self._braked = True
        self._settled_at_ms = 0

    def wake(self) -> "Iterator[None]":
        """Ends when the axis may step."""
        yield from self._settle()
        if not self._motor.energised:
            self._motor.energise(True)
            self._wait(self._enable_ms)
            yield from self._settle()
        if self._braked and self._has_brake:
            self._set_brake(False)
            yield from self._settle()

    def require_releasable(self) -> None:
        if self._falls:
            raise Refused(
                NOT_FITTED,
                "This axis would run back under its load, so the motor stays on: fit a brake "
                "and set pins.brake",
            )

    def apply_brake(self) -> "Iterator[None]":
        """Acts at once, and returns a generator that ends when the brake holds."""
        if not self._braked:
            self._set_brake(True)
        return self._settle()

    def release(self) -> None:
        """Only once the brake holds."""
        self._motor.energise(False)

    def _set_brake(self, on: bool) -> None:
        self._braked = on
        self._motor.set_output("brake", not on)
        self._wait(self._brake_ms)

    def _wait(self, ms: int) -> None:
        self._settled_at_ms = self._uptime_ms() + ms + 1  # the present ms may be nearly over

    def _settle(self) -> "Iterator[None]":
        while self._uptime_ms() < self._settled_at_ms:
            yield


def _whole_ms(us: Ratio) -> int:
    return (us / Ratio(1000)).ceil()
