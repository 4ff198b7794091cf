"""What a board would begin a program from."""

from typing import NamedTuple

from passo.gcode.block import Block
from passo.gcode.state import State, first_modes
from passo.gcode.turning_block import TurningBlock
from passo.lengths import exact_nm
from passo.offsets import ORIGIN, Offsets, plus
from passo.ratio import Ratio
from passo.settings.axes import AXES, CROSS_SLIDE, AxisName
from passo.settings.units import LENGTH
from passo_host.errors import Failure
from passo_host.link import Link, ask
from passo_host.protocol import fields


class End(NamedTuple):
    """Of an axis's travel."""

    key: str
    axis: AxisName
    toward: int
    machine_nm: int


class Start(NamedTuple):
    reader: type[Block]
    state: State
    ends: list[End]
    is_simulated: bool

    @property
    def has_slide(self) -> bool:
        return self.reader is TurningBlock


def find_start(link: Link) -> Start:
    """It resets the modes, or the last program's G20 or G91 would still hold. It moves nothing."""
    state = fields(ask(link, "status"), "STATUS").get("state")
    if state in ("move", "hold", "home", "thread", "feed", "cycle"):
        raise Failure(f"The axis is busy ({state}): let it finish, or send stop")
    list(link.exchange(b"\x18"))
    list(link.exchange(b"wait"))  # an alarm is left for the first line to meet
    status = fields(ask(link, "status"), "STATUS")
    reader = TurningBlock if f"{CROSS_SLIDE.letter}_mm" in status else Block
    start = State(first_modes(reader.dialect), _offsets(link))
    start.at = plus(start.offsets.zero, _point(status | {"z_mm": status["position_mm"]}))
    is_simulated = "ok" in list(link.exchange(b"sim show"))
    return Start(reader, start, _ends(link, status), is_simulated)


def _offsets(link: Link) -> Offsets:
    if "ok" not in list(link.exchange(b"help offsets")):
        raise Failure("The board's firmware is older than this tool: run passo flash to update it")
    replies, offsets = ask(link, "offsets"), Offsets()
    told = fields(replies, "OFFSETS")
    offsets.system = told["system"]
    offsets.tool, offsets.next_tool = int(told["tool"]), int(told["next_tool"])
    rows = [row for reply in replies if (row := fields([reply], "OFFSET"))]
    points = {row["name"]: _point(row) for row in rows}
    offsets.zero, offsets.g92, offsets.tool_offset = map(points.pop, ("zero", "G92", "tool_offset"))
    offsets.tools = {int(name[1:]): point for name, point in points.items() if name[0] == "T"}
    offsets.places = {name: point for name, point in points.items() if name[0] == "G"}
    return offsets


def _point(told: dict[str, str]) -> tuple[int, ...]:
    return tuple(
        exact_nm(LENGTH.parse(told[key]) / Ratio(name.display_scale)) if key in told else absent
        for name, absent in zip(AXES, ORIGIN, strict=True)
        for key in [f"{name.letter}_mm"]
    )


def _ends(link: Link, status: dict[str, str]) -> list[End]:
    ends = []
    for name in AXES:
        section, homed = f"{name.prefix}axis", name.prefix.replace(".", "_") + "homed"
        # One that has been set and not yet saved may not be in force.
        in_force = [reply for reply in ask(link, f"get {section}") if "staged=1" not in reply]
        settings = fields(in_force, "SETTING")
        if f"{section}.home" in settings and status.get(homed) != "1":
            continue  # nobody knows yet where its ends are
        for toward, key in ((-1, f"{section}.min"), (1, f"{section}.max")):
            if key in settings:
                ends.append(End(key, name, toward, exact_nm(LENGTH.parse(settings[key]))))
    return ends
