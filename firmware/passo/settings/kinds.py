"""The kinds of value that a setting can hold, each with its bounds."""

from passo.errors import BAD_VALUE, OUT_OF_RANGE, Refused, quoted
from passo.hints import Any, Callable
from passo.ratio import Ratio
from passo.settings import units

MAX_CURVE_POINTS = 16
MAX_DUTY_STEPS = 16


class Kind:
    def tidy(self, text: str) -> str:
        """The text as it is stored and shown: one word."""
        return units.tidy(text)

    def parse(self, text: str) -> Any:
        """The value of tidy `text`."""
        raise NotImplementedError

    def describe(self) -> str:
        """What may be written."""
        raise NotImplementedError


class Exact(Kind):
    """A quantity kept as a Ratio."""

    def __init__(self, bounds: str) -> None:
        """`bounds` is a dimension, the least and the most: length 0 5."""
        key, self._least, self._most = bounds.split()
        self.dimension = units.Dimension(key)

    def parse(self, text: str) -> Any:
        value = self.dimension.parse(text)
        least, most = float(self._least), float(self._most)
        # The slack is for a value right on a bound, which a 24-bit float may put past it.
        if not least - abs(least) * 1e-6 <= float(value) <= most + abs(most) * 1e-6:
            raise Refused(OUT_OF_RANGE, f"{quoted(text)} is out of range: give {self.describe()}")
        return value

    def describe(self) -> str:
        return f"{self._least} to {self._most} {self.dimension.base}".rstrip()


class Real(Exact):
    """A quantity that only enters the mechanics, where a float will do."""

    def parse(self, text: str) -> float:
        return float(super().parse(text))


class Whole(Exact):
    def __init__(self, bounds: str) -> None:
        super().__init__("plain " + bounds)

    def parse(self, text: str) -> int:
        return units.parse_whole(text, int(self._least), int(self._most))


class Pin(Whole):
    def __init__(self) -> None:
        super().__init__("0 48")

    def tidy(self, text: str) -> str:
        text = units.tidy(text)
        for prefix in ("gpio", "gp", "io", "d"):  # as boards print them
            if text.startswith(prefix):
                return text[len(prefix) :]
        return text

    def describe(self) -> str:
        return "a GPIO number"


class Choice(Kind):
    def __init__(self, words: str) -> None:
        self.words = words.split()

    def tidy(self, text: str) -> str:
        return "-".join(text.lower().replace("_", " ").replace("-", " ").split())

    def parse(self, text: str) -> Any:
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

    def parse(self, text: str) -> Any:
        raise Refused(
            BAD_VALUE,
            "the catalogue is in the host tool: name the part in an axis file and use passo push",
        )

    def describe(self) -> str:
        return "a name from passo screws, in an axis file"


class Teeth(Kind):
    def parse(self, text: str) -> Ratio:
        return units.parse_teeth(text)

    def describe(self) -> str:
        return units.TEETH_FORM


class Table(Kind):
    """Rows of numbers, kept as 1:2,3:4."""

    def tidy(self, text: str) -> str:
        text = units.tidy(text)
        if text.startswith("[[") and text.endswith("]]"):  # as an axis file has it
            return ",".join(point.replace(",", ":") for point in text[2:-2].split("],["))
        return text


class Curve(Table):
    """Torque against speed, as (rpm, N.m) points."""

    def parse(self, text: str) -> list[tuple[float, float]]:
        speeds, torques = Real("turning 0 30000"), Real("torque 0 2000")
        points = [
            (speeds.parse(rpm), torques.parse(torque))
            for rpm, torque in units.split_pairs(text, MAX_CURVE_POINTS, self.describe())
        ]
        rising = all(a[0] < b[0] for a, b in zip(points, points[1:]))
        if not rising or not points[-1][0]:
            raise Refused(BAD_VALUE, "the speeds must rise from each point to the next, past 0")
        return points

    def describe(self) -> str:
        return f"up to {MAX_CURVE_POINTS} rpm:torque points, like 0:2.4,600:1.3"


class Duty(Table):
    """A working cycle, as (least N, most N, mm) steps. The direction of a force is dropped."""

    def parse(self, text: str) -> list[tuple[float, float, float]]:
        rows = [row.split(":") for row in text.split(",")]
        if len(rows) > MAX_DUTY_STEPS or any(len(row) not in (2, 3) for row in rows):
            raise Refused(BAD_VALUE, f"{quoted(text)} cannot be read: give {self.describe()}")
        steps, forces = [], Real("force -2000000 2000000")
        distances = Real("length 0.001 1000000")
        for row in rows:
            forces_n = [abs(forces.parse(force)) for force in row[:-1]]
            steps.append((min(forces_n), max(forces_n), distances.parse(row[-1])))
        return steps

    def describe(self) -> str:
        return f"up to {MAX_DUTY_STEPS} force:distance or from:to:distance steps, like 900:10,50:30"


class LeadErrors(Table):
    """A screw's measured error, as (position, error) points in millimetres."""

    def parse(self, text: str) -> list[tuple[float, float]]:
        positions, excesses = Real("length -100000 100000"), Real("length -5 5")
        points = [
            (positions.parse(position), excesses.parse(error))
            for position, error in units.split_pairs(text, MAX_CURVE_POINTS, self.describe())
        ]
        for a, b in zip(points, points[1:]):
            if b[0] <= a[0]:
                raise Refused(BAD_VALUE, "the positions must rise from each point to the next")
            if abs(b[1] - a[1]) > 0.01 * (b[0] - a[0]):
                raise Refused(
                    BAD_VALUE, "the correction is over 1% of the travel: check screw.lead"
                )
        return points

    def describe(self) -> str:
        return f"up to {MAX_CURVE_POINTS} position:excess points, like 0:0,300:0.04"


def kind_of(cell: str) -> Kind:
    """The kind of value that a cell of the schema describes."""
    name, _, words = cell.partition(" ")
    return _WITH_WORDS[name](words) if words else _WITHOUT_WORDS[name]()


_WITH_WORDS: "dict[str, Callable[[str], Kind]]" = {
    "choice": Choice,
    "exact": Exact,
    "real": Real,
    "whole": Whole,
}
_WITHOUT_WORDS: "dict[str, Callable[[], Kind]]" = {
    "board": BoardName,
    "curve": Curve,
    "duty": Duty,
    "errors": LeadErrors,
    "flag": Flag,
    "part": Part,
    "pin": Pin,
    "teeth": Teeth,
}
