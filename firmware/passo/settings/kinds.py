"""The kinds of value that a setting can hold, each with its bounds."""

from passo.errors import BAD_VALUE, OUT_OF_RANGE, Refused, quoted
from passo.ratio import Ratio
from passo.settings import units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_STAGES = 4
MAX_CURVE_POINTS = 16
MAX_DUTY_STEPS = 16


class Kind:
    def tidy(self, text: str) -> str:
        """The text as it is stored and shown: one word."""
        return units.tidy(text)

    def parse(self, text: str) -> "Any":
        """The value of tidy `text`."""
        raise NotImplementedError

    def describe(self) -> str:
        """What may be written."""
        raise NotImplementedError


class Exact(Kind):
    """A quantity kept as a Ratio."""

    def __init__(self, dimension: units.Dimension, least: str, most: str) -> None:
        self._dimension = dimension
        self._least = least
        self._most = most

    def parse(self, text: str) -> "Any":
        value = self._dimension.parse(text)
        least, most = float(self._least), float(self._most)
        # The slack is for a value right on a bound, which a 24-bit float may put past it.
        if not least - abs(least) * 1e-6 <= float(value) <= most + abs(most) * 1e-6:
            raise Refused(OUT_OF_RANGE, f"{quoted(text)} is out of range: give {self.describe()}")
        return value

    def describe(self) -> str:
        return f"{self._least} to {self._most} {self._dimension.base}".rstrip()


class Real(Exact):
    """A quantity that only enters the mechanics, where a float will do."""

    def parse(self, text: str) -> float:
        return float(super().parse(text))


class Whole(Exact):
    def __init__(self, least: int, most: int) -> None:
        super().__init__(units.PLAIN, str(least), str(most))

    def parse(self, text: str) -> int:
        value = super().parse(text)
        if value.den != 1:
            raise Refused(BAD_VALUE, f"{quoted(text)} is not whole: give {self.describe()}")
        return value.num


class Pin(Whole):
    def __init__(self) -> None:
        super().__init__(0, 48)

    def tidy(self, text: str) -> str:
        text = units.tidy(text)
        prefix = "gpio" if text.startswith("gpio") else "gp"
        return text[len(prefix) :] if text.startswith(prefix) else text

    def describe(self) -> str:
        return "a GPIO number"


class Choice(Kind):
    def __init__(self, words: str) -> None:
        self.words = words.split()

    def tidy(self, text: str) -> str:
        return "-".join(text.lower().replace("_", " ").replace("-", " ").split())

    def parse(self, text: str) -> "Any":
        if text not in self.words:
            raise Refused(BAD_VALUE, f"{quoted(text)} is not known: give {self.describe()}")
        return text

    def describe(self) -> str:
        return " or ".join(self.words)


class Flag(Choice):
    def __init__(self) -> None:
        super().__init__("true false")

    def tidy(self, text: str) -> str:
        word = super().tidy(text)
        if word in ("yes", "on", "1"):
            return "true"
        return "false" if word in ("no", "off", "0") else word

    def parse(self, text: str) -> bool:
        return super().parse(text) == "true"


class BoardName(Choice):
    """Only the board itself, or the host's list of them, can vouch for it."""

    def __init__(self) -> None:
        super().__init__("")

    def parse(self, text: str) -> str:
        if not all(char.isalpha() or char.isdigit() or char == "-" for char in text):
            raise Refused(BAD_VALUE, f"{quoted(text)} is not a name: give {self.describe()}")
        return text

    def describe(self) -> str:
        return "a board's name"


class Part(Kind):
    """A catalogue name. The host turns it into numbers, so no Settings ever holds one."""

    def parse(self, text: str) -> "Any":
        raise Refused(
            BAD_VALUE,
            "the catalogue is in the host tool: name the part in an axis file and use passo push",
        )

    def describe(self) -> str:
        return "a name from passo screws, in an axis file"


class Teeth(Kind):
    """A train of driver:driven pairs. Its value is the output's turns for one of the input."""

    def parse(self, text: str) -> Ratio:
        ratio = Ratio(1)
        for driver, driven in _pairs(text, MAX_STAGES, self):
            ratio = ratio * Ratio(_TOOTH_COUNT.parse(driver), _TOOTH_COUNT.parse(driven))
        return ratio

    def describe(self) -> str:
        return f"up to {MAX_STAGES} pairs of tooth counts, like 20:50,40:60"


class Table(Kind):
    """Rows of numbers, kept as 1:2,3:4."""

    def tidy(self, text: str) -> str:
        text = units.tidy(text)
        if text.startswith("[[") and text.endswith("]]"):  # as an axis file has it
            return ",".join(point.replace(",", ":") for point in text[2:-2].split("],["))
        return text


class Curve(Table):
    """Torque against speed, as (rpm, N.m) points."""

    def parse(self, text: str) -> "list[tuple[float, float]]":
        points = [
            (_CURVE_SPEED.parse(rpm), _CURVE_TORQUE.parse(torque))
            for rpm, torque in _pairs(text, MAX_CURVE_POINTS, self)
        ]
        rising = all(a[0] < b[0] for a, b in zip(points, points[1:]))
        if not rising or not points[-1][0]:
            raise Refused(BAD_VALUE, "the speeds must rise from each point to the next, past 0")
        return points

    def describe(self) -> str:
        return f"up to {MAX_CURVE_POINTS} rpm:torque points, like 0:2.4,600:1.3"


class Duty(Table):
    """A working cycle, as (least N, most N, mm) steps. The direction of a force is dropped."""

    def parse(self, text: str) -> "list[tuple[float, float, float]]":
        rows = [row.split(":") for row in text.split(",")]
        if len(rows) > MAX_DUTY_STEPS or any(len(row) not in (2, 3) for row in rows):
            raise Refused(BAD_VALUE, f"{quoted(text)} cannot be read: give {self.describe()}")
        steps = []
        for row in rows:
            forces_n = [abs(_DUTY_FORCE.parse(force)) for force in row[:-1]]
            steps.append((min(forces_n), max(forces_n), _DUTY_DISTANCE.parse(row[-1])))
        return steps

    def describe(self) -> str:
        return f"up to {MAX_DUTY_STEPS} force:distance or from:to:distance steps, like 900:10,50:30"


class LeadErrors(Table):
    """A screw's measured error, as (position, error) points in millimetres."""

    def parse(self, text: str) -> "list[tuple[float, float]]":
        points = [
            (_ERROR_POSITION.parse(position), _LEAD_ERROR.parse(error))
            for position, error in _pairs(text, MAX_CURVE_POINTS, self)
        ]
        for a, b in zip(points, points[1:]):
            if b[0] <= a[0]:
                raise Refused(BAD_VALUE, "the positions must rise from each point to the next")
            if abs(b[1] - a[1]) > 0.01 * (b[0] - a[0]):
                raise Refused(BAD_VALUE, "the error is over 1% of the travel: check screw.lead")
        return points

    def describe(self) -> str:
        return f"up to {MAX_CURVE_POINTS} position:error points, like 0:0,300:0.04"


_ERROR_POSITION = Real(units.LENGTH, "-100000", "100000")
_LEAD_ERROR = Real(units.LENGTH, "-5", "5")
_TOOTH_COUNT = Whole(1, 9999)
_CURVE_SPEED = Real(units.TURNING, "0", "30000")
_CURVE_TORQUE = Real(units.TORQUE, "0", "2000")
_DUTY_FORCE = Real(units.FORCE, "-2000000", "2000000")
_DUTY_DISTANCE = Real(units.LENGTH, "0.001", "1000000")


def _pairs(text: str, most: int, kind: Kind) -> "list[list[str]]":
    pairs = [pair.split(":") for pair in text.split(",")]
    if len(pairs) > most or any(len(pair) != 2 for pair in pairs):
        raise Refused(BAD_VALUE, f"{quoted(text)} cannot be read: give {kind.describe()}")
    return pairs
