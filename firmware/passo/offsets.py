"""Where the work's zero is, and what it is made of: a work system, G92 and the tool's offset.

The gate has the one set that counts, and every front end reads and changes that. The G-code reader
works on copies, so that a refused line changes nothing.
"""

from passo.hints import Point
from passo.settings.axes import AXES

ORIGIN = (0,) * len(AXES)


def plus(a: Point, b: Point) -> Point:
    return tuple(one + other for one, other in zip(a, b))


def minus(a: Point, b: Point) -> Point:
    return tuple(one - other for one, other in zip(a, b))


def moved(point: Point, index: int, distance_nm: int) -> Point:
    return point[:index] + (point[index] + distance_nm,) + point[index + 1 :]


class Offsets:
    zero = g92 = tool_offset = ORIGIN  # `zero` is the sum of the system's origin and the other two
    system = "G54"
    tool = next_tool = 0  # the one in the post, and the one that T has chosen for M6

    def __init__(self) -> None:
        self.tools: dict[int, Point] = {}
        self.places: dict[str, Point] = {}  # the other systems' origins, and G28's and G30's places

    def copy_from(self, other: "Offsets") -> "Offsets":
        self.zero, self.g92, self.tool_offset = other.zero, other.g92, other.tool_offset
        self.system, self.tool, self.next_tool = other.system, other.tool, other.next_tool
        self.tools, self.places = dict(other.tools), dict(other.places)
        return self

    def set_zero(self, index: int, machine_nm: int) -> None:
        """Moves the present system's origin, on one axis."""
        self.zero = moved(self.zero, index, machine_nm - self.zero[index])

    def origin(self, system: str) -> Point:
        """A system that has not been set has the present system's origin."""
        present = minus(self.zero, plus(self.g92, self.tool_offset))
        return present if system == self.system else self.places.get(system, present)

    def set_origin(self, system: str, origin: Point) -> None:
        if system == self.system:
            self.zero = plus(origin, plus(self.g92, self.tool_offset))
        else:
            self.places[system] = origin

    def use_system(self, system: str) -> None:
        origin, self.places[self.system] = self.origin(system), self.origin(self.system)
        self.system = system
        self.places.pop(system, None)
        self.set_origin(system, origin)

    def call_system_g54(self) -> None:
        """The zero stays where it is."""
        self.system = "G54"
        self.places.pop("G54", None)

    def use_g92(self, shift: Point) -> None:
        self.zero, self.g92 = plus(self.zero, minus(shift, self.g92)), shift

    def use_tool_offset(self, offset: Point) -> None:
        self.zero, self.tool_offset = plus(self.zero, minus(offset, self.tool_offset)), offset

    def use_tool(self, tool: int) -> None:
        self.tool = self.next_tool = tool
        self.use_tool_offset(self.tools.get(tool, ORIGIN))
