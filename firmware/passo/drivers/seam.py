"""What the firmware needs of a board. Only type checkers read this; it is not installed."""

from collections.abc import Callable
from typing import Protocol

from passo.settings.board import Board, Wiring

Tick = Callable[[int, int, int], None]
Play = Callable[[int, int, int, int], int]


class DelayedPlay(Protocol):
    """What `play` also has on a board that holds its steps back, to ride out late ticks.

    It may refuse a slot (-1) to an axis at rest, and gives -2 once it has had to drop steps.
    """

    delay_slots: int  # beyond the next slot

    def busy(self) -> bool:
        """Some of the steps that it took have yet to reach the pin."""

    def take_timing(self) -> tuple[int, int]:
        """As `Servo.take_timing`. A tick that is catching up cannot tell how late it is."""


class Files(Protocol):
    def read(self, name: str, max_bytes: int) -> bytes | None:
        """None if there is no such file."""

    def write(self, name: str, data: bytes) -> None: ...

    def rename(self, name: str, new_name: str) -> None:
        """Replaces `new_name` in one step that a power cut cannot divide."""


class Serial(Protocol):
    def open(self) -> None:
        """From here on Ctrl-C is a byte like any other."""

    def read(self) -> int:
        """The next byte, or -1. Never waits."""

    def write(self, data: bytes) -> int:
        """Sends what there is room for, and says how much that was. Never waits."""


class Line(Protocol):
    """A pin that the foreground works by itself."""

    def value(self, level: int = ..., /) -> int | None:
        """Sets the level if given one, else reads it."""


class Hardware(Protocol):
    board: Board
    energised: bool
    restarted_by_watchdog: bool

    @property
    def files(self) -> Files: ...

    @property
    def serial(self) -> Serial: ...

    def make_safe(self, wiring: Wiring) -> None:
        """STEP and the outputs low, and the motor off unless the load hangs on it."""

    def input_mask(self, role: str, wiring: Wiring) -> int:
        """The bit that a switch will have in the tick's inputs, below 2^29. 0 if it has no pin."""

    def start(self, wiring: Wiring, top_step_hz: float, tick: Tick) -> None:
        """Calls `tick(encoder count, cycles into the slot at that reading, inputs)` each slot.

        The count starts from 0 and wraps at 2^30. The inputs include `scales.INDEX_INPUT`.
        On a board that holds its steps back, a reading may be more than a slot late.
        Any earlier tick ends. A motor that is on stays on, unless the outputs' wiring changed.
        """

    def play(self, direction: int, steps: int, first_cycle: int, last_cycle: int) -> int:
        """From the tick: spreads `steps` evenly from one cycle of the next slot to another.

        DIR changes in the middle of a slot without steps. Gives how many cycles into its own
        slot the tick now is; or -1 if a slot has gone by unfilled, and plays no steps then.
        A board that holds its steps back adds what `DelayedPlay` describes.
        """

    def set_output(self, role: str, on: bool) -> None:
        """Does nothing if `role` has no pin."""

    def energise(self, on: bool) -> None: ...

    def open_line(self, pin: int, open_drain: bool) -> Line:
        """An output that starts high. An open-drain one is pulled up, and can be read."""

    def open_handwheel(self, pin_a: int, pin_b: int) -> Callable[[], int]:
        """After `start`: gives the reader of a count of A's edges, up when A leads, in 16 bits."""

    def feed_watchdog(self) -> None:
        """The first call arms it."""

    def uptime_ms(self) -> int:
        """Never wraps."""

    def idle(self) -> None:
        """The foreground has finished a pass."""

    def halt(self) -> None:
        """Ends the tick, makes the pins safe, disarms the watchdog and gives Ctrl-C back."""
