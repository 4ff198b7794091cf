"""What the firmware needs of a board. The build drops the protocols, as only types use them.

tick/slot.py has what the tick needs, and settings/files.py what the stores do.
"""

from passo.hints import Callable, Protocol, Sequence
from passo.native import ptr32
from passo.settings.board import Board, Wiring
from passo.settings.files import Files


class LookAhead:
    """How far ahead of the motor the tick works. A board whose ticks may be late extends this."""

    slots = 0  # beyond the next
    allowed_slots = 1  # from a slot's start, by when its tick must be done

    def holds_steps(self) -> bool:
        """Some that the tick has counted have yet to reach the pin."""
        return False


class Loopback(Protocol):
    """A spindle and a step counter within the chip. They drive no pin that may have a wire."""

    def start(self, spindle: ptr32, axis: ptr32) -> None:
        """As `Hardware.start`, in its place. The motor's pins keep their levels."""

    def turn(self, counts_per_s: int) -> None:
        """Runs the made-up encoder forward at that rate. 0 stops it."""

    def counts(self) -> int:
        """The counts that the made-up encoder has given since the start. Only at rest."""

    def steps(self) -> int:
        """Signed, as they were counted at the pin."""

    def read_flash(self) -> None:
        """Reads enough of the flash to push everything else out of its cache."""

    def close(self) -> None:
        """Ends the tick. It may be started again."""


class Serial(Protocol):
    holds_host_back: bool  # while nothing is read. If not, what is left unread is lost

    def open(self) -> None:
        """From here on Ctrl-C is a byte like any other."""

    def read(self) -> int:
        """The next byte, or -1. Never waits."""

    def write(self, data: bytes) -> int:
        """Sends what there is room for, and says how much that was. Never waits."""


class Line(Protocol):
    """A pin that the foreground works by itself."""

    def value(self, __level: int = ...) -> int | None:
        """Sets the level if given one, else reads it."""


class Motor(Protocol):
    """One axis's ENABLE, and its other outputs."""

    energised: bool

    def set_output(self, role: str, on: bool) -> None:
        """Does nothing if `role` has no pin."""

    def energise(self, on: bool) -> None: ...


class Hardware(Protocol):
    board: Board
    restarted_by_watchdog: bool

    @property
    def files(self) -> Files: ...

    @property
    def serial(self) -> Serial: ...

    @property
    def motors(self) -> "Sequence[Motor]":
        """One for each axis that the board can drive. The first has the lathe's own outputs."""

    @property
    def look_ahead(self) -> LookAhead: ...

    def make_safe(self, wiring: Wiring) -> None:
        """Each STEP at rest, the outputs low, and each motor off unless a load hangs on it."""

    def input_mask(self, role: str, wiring: Wiring) -> int:
        """The bit that a switch will have in the tick's inputs, below 2^29. 0 if it has no pin.

        It is set while the switch is tripped, whichever level that is.
        """

    def start(self, wiring: Wiring, top_step_hz: float, spindle: ptr32, *axes: ptr32) -> None:
        """Runs `tick.servo.tick` on those blocks each slot, with the encoder's count and inputs.

        With a second axis in `wiring.axes`, the tick is `tick.pair.tick`.
        The count wraps at 2^30. It starts from 0, unless the running tick has the same `spindle`
        block: then it goes on, with none lost. The inputs include those in `tick.signals`.
        On a board with a look-ahead, a reading may be more than a slot late.
        Any earlier tick ends. A motor that is on stays on, unless its own wiring changed.
        """

    def take_timing(self) -> tuple[int, int]:
        """The worst lateness and duration of a tick since the last call, in cycles."""

    def open_loopback(self) -> Loopback:
        """Changes nothing yet. Refuses if the board has none."""

    def open_line(self, pin: int, open_drain: bool) -> Line:
        """An output that starts high. An open-drain one is pulled up, and can be read."""

    def open_handwheel(self, pin_a: int, pin_b: int) -> "Callable[[], int]":
        """After `start`: gives the reader of a count of A's edges, up when A leads, in 16 bits."""

    def feed_watchdog(self, before_long_work: bool = False) -> None:
        """The first call arms it. It bites after 2 s; or after 8, for work at a standstill."""

    def uptime_ms(self) -> int:
        """Never wraps."""

    def idle(self) -> None:
        """The foreground has finished a pass."""

    def halt(self) -> None:
        """Ends the tick, makes the pins safe, disarms the watchdog and gives Ctrl-C back."""
