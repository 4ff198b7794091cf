"""What a program's lines leave behind. A line changes a copy, so a refused one changes nothing.

Places are whole numbers, so that a thousand G91 moves add up exactly. X is a radius.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Place = tuple[int, int]  # Z and X

PER_MM = 100_000
NOWHERE = (0, 0)

# A move before any motion word is a feed, since a rapid could go into the work.
_FIRST_MODES = (
    "motion G1 units G21 distance G90 centre G91.1 feed G94 x G8 plane G18 corners G64 "
    "speed G97 spindle M5"
)


def plus(a: "Place", b: "Place") -> "Place":
    return a[0] + b[0], a[1] + b[1]


def minus(a: "Place", b: "Place") -> "Place":
    return a[0] - b[0], a[1] - b[1]


def first_modes() -> "dict[str, str]":
    words = _FIRST_MODES.split()
    return {words[at]: words[at + 1] for at in range(0, len(words), 2)}


class Offsets:
    """The work's zero is the sum of its system's origin, G92's shift and the tool's offset."""

    def __init__(self, earlier: "Offsets | None" = None) -> None:
        self.zero: Place = earlier.zero if earlier else NOWHERE
        self.system: str = earlier.system if earlier else "G54"
        self.g92: Place = earlier.g92 if earlier else NOWHERE
        self.length: Place = earlier.length if earlier else NOWHERE
        self.tool: int = earlier.tool if earlier else 0
        self.next_tool: int = earlier.next_tool if earlier else 0
        self.tools: dict[int, Place] = dict(earlier.tools) if earlier else {}
        # The other systems' origins, and the places of G28 and G30.
        self.places: dict[str, Place] = dict(earlier.places) if earlier else {}

    def origin(self, system: str) -> "Place":
        """A system that has not been set has the present system's origin."""
        present = minus(self.zero, plus(self.g92, self.length))
        return present if system == self.system else self.places.get(system, present)

    def set_origin(self, system: str, origin: "Place") -> None:
        if system == self.system:
            self.zero = plus(origin, plus(self.g92, self.length))
        self.places[system] = origin

    def use_system(self, system: str) -> None:
        origin, self.places[self.system] = self.origin(system), self.origin(self.system)
        self.system = system
        self.set_origin(system, origin)

    def use_g92(self, shift: "Place") -> None:
        self.zero, self.g92 = plus(self.zero, minus(shift, self.g92)), shift

    def use_length(self, length: "Place") -> None:
        self.zero, self.length = plus(self.zero, minus(length, self.length)), length

    def use_tool(self, tool: int) -> None:
        self.tool = self.next_tool = tool
        self.use_length(self.tools.get(tool, NOWHERE))


class State:
    def __init__(self, earlier: "State | None" = None) -> None:
        self.at: Place = earlier.at if earlier else NOWHERE  # the machine's
        self.modes: dict[str, str] = earlier.modes if earlier else first_modes()
        self.offsets: Offsets = earlier.offsets if earlier else Offsets()
        self.feed_mm: float = earlier.feed_mm if earlier else 0  # in a minute, or in a turn
        self.g32_lead: str = earlier.g32_lead if earlier else ""  # as it was written
        self.spindle_rpm: float = earlier.spindle_rpm if earlier else 0
        # The spindle's angle, in turns, where a thread has just ended. The next may run on from it.
        self.turn_share: float | None = earlier.turn_share if earlier else None

    def reset(self) -> None:
        self.modes, self.turn_share = first_modes(), None
        self.feed_mm, self.g32_lead, self.spindle_rpm = 0, "", 0

    def unit_mm(self) -> float:
        return 25.4 if self.modes["units"] == "G20" else 1

    def x_unit_mm(self) -> float:
        return self.unit_mm() / 2 if self.modes["x"] == "G7" else self.unit_mm()
