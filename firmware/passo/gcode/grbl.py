"""Grbl's `$` commands, its override bytes and its status report."""

from passo import __version__, errors
from passo.axis.axis import Axis
from passo.controller import Controller
from passo.errors import Refused, quoted
from passo.gcode.interpreter import Interpreter
from passo.gcode.queue import CAPACITY, Queue
from passo.hints import Sequence, Task
from passo.lengths import fixed_mm
from passo.native import fetched
from passo.offsets import ORIGIN
from passo.replies import Replies

_COMMANDS = "$$ $# $G $I $C $X $H and $J="
_INPUT_BYTES = 128  # what senders count on; the console has room for more
_STATES = {"idle": "Idle", "alarm": "Alarm", "unconfigured": "Alarm", "home": "Home"}
# Each begins a run of override bytes.
_FEED_100 = 0x90
_RAPID_100 = 0x95
_SPINDLE_100 = 0x99


class Grbl(Interpreter):
    def __init__(self, controller: Controller, queue: Queue, replies: Replies) -> None:
        super().__init__(controller, queue)
        self._replies = replies

    def run(self, line: str) -> Task:
        if is_jog(line):
            return self.jog(line.partition("=")[2])
        return self._dollar("".join(line.split()).upper()) if line[0] == "$" else super().run(line)

    def override(self, byte: int) -> None:
        queue = self.queue
        rapid, spindle = queue.rapid_percent, _stepped(queue.spindle_percent, byte - _SPINDLE_100)
        if queue.spindle_percent == 100 != spindle:
            self._replies.message("passo does not drive the spindle: change its speed by hand")
        if _RAPID_100 <= byte < _RAPID_100 + 3:
            rapid = 100 >> (byte - _RAPID_100)
        queue.set_overrides(_stepped(queue.feed_percent, byte - _FEED_100), rapid, spindle)

    def status(self) -> str:
        """The answer to `?`."""
        gate, queue, parked_lathe = self._gate, self.queue, self._controller.parked_lathe
        activity = "Check" if self.is_checking and not gate.job else queue.activity()
        name = "Run" if parked_lathe else _STATES.get(gate.state(), "Run")
        if activity and name in ("Idle", "Run"):
            name = activity
        if gate.is_held():
            name = "Hold:0" if gate.at_rest() else "Hold:1"
        lathe, speeds = gate.lathe or parked_lathe, "0,0"
        position, zero = list(ORIGIN), list(ORIGIN)
        if lathe:
            for index, axis in enumerate(lathe.axes):
                position[index], zero[index] = axis.position.machine_nm(), axis.position.zero_nm()
            speeds = f"{abs(lathe.carriage.speed_mm_min()):.0f},{abs(lathe.spindle.rpm()):.0f}"
        return (
            f"<{name}|MPos:{_xyz(position)}|FS:{speeds}|WCO:{_xyz(zero)}"
            f"|Ov:{queue.feed_percent},{queue.rapid_percent},{queue.spindle_percent}>"
        )

    def _dollar(self, command: str) -> Task:
        replies = self._replies
        if command == "$":
            replies.message(f"Grbl's commands here are {_COMMANDS}. Send help for passo's own")
        elif command == "$I":
            replies.data("VER", f"1.1h:passo {__version__}")
            replies.data("OPT", f",{CAPACITY},{_INPUT_BYTES}")
        elif command == "$$":
            self._tell_settings()
        elif command == "$#":
            yield from self._tell_offsets()
        elif command == "$G":
            state, offsets = self.state, self.state.offsets
            form = fetched(self.dialect.modes_report)
            modes = form.format(offsets.system, offsets.tool, **state.modes)
            replies.data(
                "GC", modes, f"F{state.feed_mm / state.unit_mm():g} S{state.spindle_rpm:g}"
            )
        elif command == "$X":
            yield from self._controller.clear()
        elif command == "$C":
            if self.is_checking:
                self.reset()
            else:
                yield from self.begin_checking()
            replies.message("Enabled" if self.is_checking else "Disabled")  # as senders expect
        elif command == "$H":
            yield from self._home()
        else:
            way_out = "use set and save" if "=" in command else "there are " + _COMMANDS
            raise Refused(errors.BAD_USAGE, f"{quoted(command)} is not supported: {way_out}")

    def _home(self) -> Task:
        gate = self._gate
        self.require_not_checking()
        self.require_ready()
        yield from self.queue.drain()
        yield from self._controller.moves.home(self.queue, gate.require_axis())
        homing = gate.job
        while gate.job is homing or gate.state() == "stopping":
            yield
        self.require_ready()  # there is no lathe once the tick has died
        if not (homing and homing.is_done):
            raise Refused(errors.NOT_HOMED, "Homing was stopped: send $H again")

    def _tell_settings(self) -> None:
        """Senders size their jogs by these, and want X, Y and Z. One that is absent repeats Z."""
        live, lathe = self._controller.live, self._gate.lathe
        switches = "pins.limit_min" in live or "pins.limit_max" in live
        ends = bool(lathe) and ("axis.min" in live or "axis.max" in live)
        for number, flag in ((10, True), (13, False), (20, ends), (21, switches), (22, switches)):
            self._replies.numbered_setting(number, str(int(flag)))
        figures = list(map(_figures_of, lathe.axes)) if lathe else [("0.000",) * 4]
        for row, xyz in enumerate(zip(figures[-1], figures[0], figures[0])):
            for column, figure in enumerate(xyz):
                self._replies.numbered_setting(100 + 10 * row + column, figure)

    def _tell_offsets(self) -> Task:
        offsets, replies, has_tools = self._gate.offsets, self._replies, "X" in self.dialect.axes
        for code in ["G54", "G55", "G56", "G57", "G58", "G59", "G28", "G30", "G92"]:
            point = offsets.origin(code) if code[1] == "5" else offsets.places.get(code, ORIGIN)
            point = offsets.g92 if code == "G92" else point
            if not has_tools:  # what a cross-slide left is kept for its return
                point = (point[0] if code in ("G54", "G92") else 0, 0)
            replies.data(code, _xyz(point))
        for tool in sorted(offsets.tools) if has_tools else ():
            yield from replies.room()
            replies.data("T", f"{tool}|{_xyz(offsets.tools[tool])}")
        offset = offsets.tool_offset
        replies.data("TLO", _xyz(offset) if has_tools else fixed_mm(offset[0], 3))
        replies.data("PRB", "0.000,0.000,0.000:0")


def is_jog(line: object) -> bool:
    return isinstance(line, str) and "".join(line.lower().split()).startswith("$j=")


def _xyz(point: "Sequence[int]") -> str:
    """X is a radius."""
    return f"{fixed_mm(point[1], 3)},0.000,{fixed_mm(point[0], 3)}"


def _figures_of(axis: Axis) -> tuple[str, ...]:
    """The steps in a millimetre, the top speed, the acceleration and the travel."""
    low_nm, high_nm = axis.travel.ends
    span = f"{axis.spec.span_mm:.1f}"
    return (
        axis.half_nuts.steps_per_mm.fixed(3),
        f"{axis.limits.max_speed_mm_min:.1f}",
        f"{axis.limits.max_accel_mm_s2:.1f}",
        span if low_nm is None or high_nm is None else fixed_mm(high_nm - low_nm, 3),
    )


def _stepped(percent: int, key: int) -> int:
    """Keys 0 to 4 are 100%, 10 more, 10 less, 1 more and 1 less. Others leave it alone."""
    if not 0 < key < 5:
        return percent if key else 100
    return max(10, min(percent + (10, -10, 1, -1)[key - 1], 200))
