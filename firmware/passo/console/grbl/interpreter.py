"""Grbl's lines and the modes that they leave behind. A line is checked whole, and then done."""

from passo import errors
from passo.console.grbl import queries
from passo.console.grbl.block import Block, motion_named
from passo.console.grbl.cuts import Cuts
from passo.console.grbl.queue import Queue
from passo.console.replies import Replies
from passo.errors import Refused, quoted
from passo.motion.axis import Axis
from passo.motion.controller import Controller
from passo.motion.gearing import Pitch
from passo.ratio import Ratio
from passo.settings.units import INCH_MM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_ZERO = Ratio(0)
_OUT_OF_TURN = ("help", "status", "limits", "get", "stop", "off")  # they do not wait for G-code
_COMMANDS = "$$ $# $G $I $X $H and $J="


class Interpreter:
    def __init__(self, controller: Controller, replies: Replies) -> None:
        self._controller = controller
        self._replies = replies
        self.queue = Queue(controller)
        self._cuts = Cuts(controller, self.queue)
        self._g92_mm = self._tool_mm = _ZERO  # shares of the work zero; the rest of it is G54
        self._jog_cancels = 0
        self.reset()

    def reset(self) -> None:
        self._modes = {
            "motion": "G0", "plane": "G17", "units": "G21", "distance": "G90", "feed": "G94",
            "spindle": "M5",
        }  # fmt: skip
        self._feed_mm = self._spindle_rpm = _ZERO  # a minute under G94, a turn under G95

    def run(self, line: str) -> "Iterator[None]":
        if self.is_jog(line):
            yield from self._jog(Block(line.partition("=")[2]))
        elif line[0] == "$":
            yield from self._dollar("".join(line.split()).upper())
        else:
            try:
                yield from self._block(Block(line))
            except Refused as refusal:
                yield from self.note_refusal(line, refusal)
                raise refusal

    def note_refusal(self, line: str, refusal: Refused) -> "Iterator[None]":
        """The lines after a G33 take it for done, and have been sent: so they must not run."""
        axis, motion = self._controller.axis, motion_named(line)
        if not motion and "z" in line and line[0] != "$":
            motion = self._modes["motion"]
        if motion != "G33" or not axis or self._controller.alarms.code:
            return
        if self.queue.activity():  # an earlier pass is not spoiled for this one's fault
            yield from self.queue.drain()
        if not axis.coupling:  # nor is a cut from the console, which refuses moves as it is
            self.queue.lock(f"A G33 was refused with error {refusal.code}")

    def make_way_for(self, line: str) -> "Iterator[None]":
        """A console word takes its turn after the G-code that came before it."""
        queue, word = self.queue, line.split()[0]
        queue.program_at_mm = None
        if line in ("stop", "off"):  # with any more on it, the line will be refused
            queue.abandon()
        elif queue.activity() and word not in _OUT_OF_TURN:
            if word != "wait" and self._controller.require_axis().state() == "hold":
                raise Refused(errors.BUSY, "G-code is on hold: send ~ or stop first")
            yield from queue.drain()

    def is_jog(self, line: object) -> bool:
        return isinstance(line, str) and "".join(line.split()).startswith("$j=")

    def cancel_jogs(self) -> bool:
        """True if one was under way."""
        self._jog_cancels += 1
        if self.queue.activity() != "Jog":
            return False
        self.queue.abandon()
        if self._controller.axis:
            self._controller.axis.stop()
        return True

    def _dollar(self, command: str) -> "Iterator[None]":
        controller, replies = self._controller, self._replies
        if command == "$":
            replies.message(f"Grbl's commands here are {_COMMANDS}. Send help for passo's own")
        elif command == "$I":
            queries.version(replies)
        elif command == "$$":
            queries.settings(replies, controller)
        elif command == "$#":
            zero_mm = controller.axis.position.zero_mm if controller.axis else _ZERO
            queries.offsets(replies, zero_mm, self._g92_mm, self._tool_mm)
        elif command == "$G":
            modes = "{motion} G54 {plane} {units} {distance} {feed} {spindle} M9 T0"
            feed = (self._feed_mm / _unit_mm(self._modes)).decimal()
            replies.data(
                "GC", modes.format(**self._modes), f"F{feed} S{self._spindle_rpm.decimal()}"
            )
        elif command == "$X":
            yield from controller.clear()
        elif command == "$H":
            yield from self._home()
        else:
            way_out = "use set and save" if "=" in command else "there are " + _COMMANDS
            raise Refused(errors.BAD_USAGE, f"{quoted(command)} is not supported: {way_out}")

    def _home(self) -> "Iterator[None]":
        axis = self._ready_axis()
        yield from self.queue.drain()
        yield from axis.home()
        while axis.homing or axis.is_stopping():
            yield
            self._controller.require_axis()  # there is none once the tick has died
        self._controller.alarms.require_none()
        if not axis.position.homed:
            raise Refused(errors.NOT_HOMED, "Homing was stopped: send $H again")

    def _jog(self, block: Block) -> "Iterator[None]":
        """A move that leaves the modes as they were, and that can be cancelled."""
        for code in block.codes.values():
            if code not in ("G20", "G21", "G53", "G90", "G91"):
                raise Refused(errors.BAD_JOG, f"A jog cannot have {code}: write $J=G91 Z-1 F300")
        block.allow_only("FNXYZ")
        block.need("Z", "A jog", "its end")
        if "F" not in block.values:
            raise Refused(errors.NO_FEED, "A jog needs F: give its speed")
        modes, cancels = self._modes_with(block), self._jog_cancels
        axis = self._ready_axis()
        if self.queue.activity() == "Run" or axis.state() == "hold":
            raise Refused(errors.BUSY, "G-code is running or on hold: let it end, or send stop")
        axis.require_uncoupled()
        yield from self._until_plannable(axis)
        if cancels == self._jog_cancels:
            speed = min(float(block.values["F"] * _unit_mm(modes)), axis.limits.max_speed_mm_min)
            to_mm = self._target_mm(axis, block, modes, _ZERO)
            axis.check_move(
                to_mm, speed, is_jog=modes["distance"] == "G91" and "once" not in block.codes
            )
            self.queue.add(axis, to_mm, speed, is_jog=True)

    def _block(self, block: Block) -> "Iterator[None]":
        codes, values = block.codes, block.values
        if not codes and not values:
            return
        modes = self._modes_with(block)
        motion = block.motion_under(modes["motion"])
        feed_mm, speed, pitch = self._rates(block, modes, motion)
        axis, once, flow = self._ready_axis(), codes.get("once"), codes.get("flow")
        if (motion or flow == "M0") and not self.queue.activity():
            axis.require_uncoupled()

        while self.queue.activity() == "Jog":
            yield
        if pitch or once not in (None, "G53") or "tool" in codes or "spindle" in codes:
            yield from self.queue.drain()
        yield from self._until_plannable(axis)
        shift_mm, g92_mm, tool_mm = self._offsets_mm(axis, block, modes)
        if motion:
            to_mm = self._target_mm(axis, block, modes, shift_mm)
            axis.check_move(to_mm, speed, is_jog=False)
            if motion == "G33" and to_mm == axis.resting_mm():
                raise Refused(errors.NO_THREAD, "The axis is at that Z: go back to the start first")

        if once == "G4":
            self.queue.begin(axis, self._dwelling((values["P"] * Ratio(1000)).ceil()))
            yield from self.queue.drain()
        if motion and not pitch:
            self.queue.add(axis, to_mm, speed, is_jog=False)
        elif pitch and to_mm != axis.resting_mm():
            yield from self._cuts.begin(axis, to_mm, pitch, is_feed=motion == "G1")
        if block.sets_zero():
            self._controller.zero(values["Z"] * _unit_mm(modes))
        else:
            axis.position.zero_mm += shift_mm
        self._modes, self._feed_mm, self._g92_mm, self._tool_mm = modes, feed_mm, g92_mm, tool_mm
        self._spindle_rpm = values.get("S", self._spindle_rpm)
        if "spindle" in codes and (codes["spindle"] == "M5") == axis.spindle.is_turning():
            self._replies.message("passo does not drive the spindle: start and stop it by hand")
        self.queue.expect_more(axis)
        if flow in ("M0", "M2", "M30"):
            yield from self._break_off(axis, is_end=flow != "M0")

    def _rates(
        self, block: Block, modes: "dict[str, str]", motion: str
    ) -> "tuple[Ratio, float | None, Pitch | None]":
        """F as this line leaves it, and its motion's speed or pitch. A rapid has neither."""
        feed_mm = self._feed_mm if modes["feed"] == self._modes["feed"] else _ZERO
        if "F" in block.values:
            feed_mm = block.values["F"] * _unit_mm(modes)
        if motion == "G33":
            return feed_mm, None, Pitch(block.values["K"] * _unit_mm(modes))
        if motion != "G1":
            return feed_mm, None, None
        if not feed_mm.num:
            raise Refused(errors.NO_FEED, "G1 has no feed: give F, and again after G94 or G95")
        if modes["feed"] == "G95":
            return feed_mm, None, Pitch(feed_mm)
        return feed_mm, float(feed_mm), None

    def _break_off(self, axis: Axis, is_end: bool) -> "Iterator[None]":
        yield from self.queue.drain()
        if is_end:
            self.queue.program_at_mm = None
            if self._modes["feed"] == "G95":
                self._feed_mm = _ZERO
            self._modes.update(motion="G1", plane="G17", distance="G90", feed="G94", spindle="M5")
        else:
            axis.pause()
            self.queue.begin(axis, self._dwelling(0))  # so that a stop meanwhile is noticed
            self._replies.message("Paused by M0: send ~ to go on")

    def _dwelling(self, ms: int) -> "Iterator[None]":
        uptime_ms = self._controller.hardware.uptime_ms
        end_ms = uptime_ms() + ms
        while uptime_ms() < end_ms:
            yield

    def _ready_axis(self) -> Axis:
        axis = self._controller.require_axis()
        self._controller.alarms.require_none()
        if axis.homing:
            raise Refused(errors.BUSY, "Homing is under way: let it finish, or send stop")
        return axis

    def _until_plannable(self, axis: Axis) -> "Iterator[None]":
        """There is room in the queue, and it is known where the next move will start."""
        while self.queue.is_full() or (axis.is_stopping() and not self.queue.activity()):
            yield
            self._controller.require_axis()
        self._controller.alarms.require_none()

    def _modes_with(self, block: Block) -> "dict[str, str]":
        return {group: block.codes.get(group, code) for group, code in self._modes.items()}

    def _offsets_mm(
        self, axis: Axis, block: Block, modes: "dict[str, str]"
    ) -> "tuple[Ratio, Ratio, Ratio]":
        """How far this line shifts the work zero, and what G92 and the tool then have in it."""
        once, tool = block.codes.get("once"), block.codes.get("tool")
        z_mm = block.values.get("Z", _ZERO) * _unit_mm(modes)
        g92_mm = _ZERO if once == "G92.1" else self._g92_mm
        tool_mm = z_mm if tool == "G43.1" else _ZERO if tool else self._tool_mm
        shift_mm = g92_mm - self._g92_mm + tool_mm - self._tool_mm
        if once == "G92" and block.sets_zero():
            g92_mm += axis.resting_mm() - z_mm - axis.position.zero_mm - shift_mm
        return shift_mm, g92_mm, tool_mm

    def _target_mm(
        self, axis: Axis, block: Block, modes: "dict[str, str]", shift_mm: Ratio
    ) -> Ratio:
        z_mm = block.values["Z"] * _unit_mm(modes)
        if block.codes.get("once") == "G53":
            return z_mm
        if modes["distance"] == "G91":
            return self.queue.end_mm(axis) + z_mm
        return axis.position.zero_mm + shift_mm + z_mm


def _unit_mm(modes: "dict[str, str]") -> Ratio:
    return INCH_MM if modes["units"] == "G20" else Ratio(1)
