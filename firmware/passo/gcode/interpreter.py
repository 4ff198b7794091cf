"""Does what each line of G-code means, and keeps a program from going on after a refused one."""

from passo import errors
from passo.controller import Controller
from passo.errors import Refused
from passo.framing import STOP_WORDS, TELLING_WORDS
from passo.gcode.block import Block
from passo.gcode.queue import Queue
from passo.gcode.state import State, first_modes
from passo.gcode.text import motion_named
from passo.gcode.words import Words
from passo.hints import Task
from passo.lathe.alarms import PAUSE
from passo.lathe.moves import within_travel
from passo.offsets import Offsets

_JOG_CODES = ("G20", "G21", "G53", "G90", "G91")


class Interpreter:
    def __init__(self, controller: Controller, queue: Queue) -> None:
        self._controller, self._gate, self.queue = controller, controller.gate, queue
        self.dialect = queue.reader.dialect
        self._jog_cancels = 0
        self.reset()

    def reset(self) -> None:
        self.state = State(first_modes(self.dialect), self._gate.offsets)
        self.is_checking = False
        self.queue.set_overrides(100, 100, 100)

    def run(self, line: str) -> Task:
        if self.is_checking:
            block = self.queue.reader(Words(line, self.dialect), self.state)
            self.queue.check(block.outline, self.state.at, False)
            self.state = block.state
            return
        try:
            yield from self._do(line)
        except Refused as refusal:
            yield from self.note_refusal(line, refusal)
            raise refusal

    def note_refusal(self, line: str, refusal: Refused) -> Task:
        """Locks after a refused motion: the next lines are already sent, and assume it was made."""
        queue, motion = self.queue, motion_named(line, self.state.modes["motion"])
        what = motion or "line" * self.dialect.locks_for_any_line
        if line[0] == "$" or self.is_checking or self._gate.alarms.code:
            return
        if motion == "G33" or (what and queue.in_program):
            if queue.activity():  # an earlier pass is not spoiled for this one's fault
                yield from queue.drain()
            if not self._gate.synced_move():  # nor is the console's, which refuses moves as it is
                queue.lock(f"A {what} was refused with code {refusal.code}")

    def make_way_for(self, line: str) -> Task:
        """A console word takes its turn after the G-code that came before it."""
        queue, word = self.queue, line.split()[0]
        if word in TELLING_WORDS:  # they neither wait for a program nor end it
            return
        if word not in STOP_WORDS and word not in ("wait", "clear"):
            self.require_not_checking()
        queue.in_program = False
        if line in STOP_WORDS:  # with any more on it, the line will be refused
            queue.abandon()
        elif queue.activity() and word not in STOP_WORDS:
            if word != "wait" and self._gate.is_held():
                raise Refused(errors.BUSY, "G-code is on hold: send ~ or stop first")
            yield from queue.drain()

    def require_ready(self) -> None:
        self._gate.require_lathe()
        self._gate.alarms.require_none()
        if self._gate.state() == "home":
            raise Refused(errors.BUSY, "Homing is under way: let it finish, or send stop")

    # Check mode: lines change a copy of the state and the offsets, which a reset then drops.

    def begin_checking(self) -> Task:
        yield from self._gate.while_stopping()
        self.require_ready()
        if self.queue.activity() or self._gate.job:
            raise Refused(errors.BUSY, "Check mode begins at standstill: send wait or stop")
        self.state.at = self.queue.end()
        self.is_checking, self.queue.in_program = True, False

    def require_not_checking(self) -> None:
        if self.is_checking:
            raise Refused(errors.BUSY, "This is check mode: send $C to leave it")

    # Jogs.

    def jog(self, line: str) -> Task:
        """A move that leaves the modes as they were, and that can be cancelled."""
        gate, queue, cancels = self._gate, self.queue, self._jog_cancels
        self.require_not_checking()
        _require_jog(Words(line, self.dialect), self.dialect.axes)
        self.require_ready()
        if queue.activity() == "Run" or gate.is_held():
            raise Refused(errors.BUSY, "G-code is running or on hold: let it end, or send stop")
        gate.require_uncoupled()
        yield from queue.until_ready()
        if cancels != self._jog_cancels:
            return
        block, axes = self._read(Words("G1 G94 " + line, self.dialect)), gate.require_lathe().axes
        stroke, start = block.outline[0], self.state.at
        stroke.end = tuple(map(within_travel, axes, start, stroke.end)) + start[len(axes) :]
        stroke.rate_mm = min(stroke.rate_mm, sum(axis.limits.max_speed_mm_min for axis in axes))
        is_distance = block.state.modes["distance"] == "G91" and "once" not in block.codes
        queue.check([stroke], start, is_distance or self.dialect.jogs_unhomed_to_a_position)
        try:
            yield from queue.play([stroke], True)
        except Refused:
            if cancels == self._jog_cancels:
                raise

    def cancel_jogs(self) -> bool:
        """True if one was under way."""
        self._jog_cancels += 1
        if self.queue.activity() != "Jog":
            return False
        self.queue.abandon()
        self._gate.stop(self.queue)
        return True

    # A program's line.

    def _do(self, line: str) -> Task:
        queue, words = self.queue, Words(line, self.dialect)
        if not (words.codes or words.written):
            queue.expect_more()
            return
        self.require_ready()
        while queue.activity() == "Jog":
            yield
        yield from queue.until_ready()
        block = self._read(words)
        if (block.outline or block.is_pause) and not queue.activity():
            self._gate.require_uncoupled()
        if block.needs_rest:
            yield from queue.drain()
            yield from queue.settling()
            block = self._read(Words(line, self.dialect))  # from where the axes came to rest
        queue.check(block.outline, self.state.at, False)
        queue.require_spindle_for(block.outline)
        if block.new_tool is not None:
            is_all = not (block.outline or block.dwell_s or block.is_pause or block.is_end)
            self._gate.require_uncoupled()
            tool, then = block.new_tool, self._changing_tool(line, self.state)
            self._pause(f"Paused by M6. Put in tool {tool}", f"code=M6 tool={tool}", then)
            if is_all:  # it is answered now, and the next line waits
                self._keep(block.state)
                return
            yield from queue.drain()
        if block.dwell_s:
            queue.begin(self._dwelling(block.dwell_s))
            yield from queue.drain()
        yield from self._carry_out(block)

    def _carry_out(self, block: Block) -> Task:
        queue, tell, spindle = self.queue, self._gate.alarms.tell, block.codes.get("spindle")
        self._take_offsets(block.offsets, block.touched_off)
        if spindle and (spindle == "M5") == self._gate.require_lathe().spindle.is_turning():
            tell("passo does not drive the spindle: start and stop it by hand")
        if block.advice:
            tell(block.advice)
        if block.outline:
            yield from queue.play(block.strokes, False)
        last_offsets = block.state.offsets
        self._keep(block.state)
        if block.is_pause or block.is_end:
            yield from queue.drain()
        if block.is_pause:
            self._pause("Paused by M0", "code=M0", self._dwelling(0))
        elif block.is_end:
            self._take_offsets(last_offsets, "")
            queue.in_program = False
            queue.set_overrides(100, 100, 100)

    def _read(self, words: Words) -> Block:
        self.state.at = self.queue.end()  # the console or the panel may have moved the tool
        return self.queue.reader(words, self.state)

    def _keep(self, state: State) -> None:
        self.state, state.offsets = state, self._gate.offsets
        self.queue.expect_more()

    def _take_offsets(self, offsets: Offsets, touched_off: str) -> None:
        if offsets is not self._gate.offsets:
            self._controller.setting_up.take_offsets(offsets, touched_off)

    def _changing_tool(self, line: str, before: State) -> Task:
        """Only after the pause, since a stop in its place must leave the old tool in the post."""
        block = self.queue.reader(Words(line, self.dialect), before)
        self._take_offsets(block.offsets, block.touched_off)
        yield

    def _pause(self, prompt: str, figures: str, then: Task) -> None:
        self._gate.hold(self.queue, even_at_rest=True)
        self.queue.begin(then)  # even if there is nothing to do, so that a stop is noticed
        self._gate.alarms.tell(prompt + ": send ~ to go on", PAUSE, figures)

    def _dwelling(self, seconds: float) -> Task:
        uptime_ms = self._controller.hardware.uptime_ms
        end_ms = uptime_ms() + round(1000 * seconds)
        while uptime_ms() < end_ms:
            yield


def _require_jog(words: Words, axes: str) -> None:
    for code in words.codes.values():
        if code not in _JOG_CODES:
            raise Refused(errors.BAD_JOG, f"A jog cannot have {code}: write $J=G91 Z-1 F300")
    has_end = words.has_any(axes)
    has_feed = "F" in words.numbers
    for letter in axes + "FUW":
        words.take(letter)
    words.end()
    if not has_end:
        raise Refused(errors.NO_Z, f"A jog needs {' or '.join(sorted(axes))}: give its end")
    if not has_feed:
        raise Refused(errors.NO_FEED, "A jog needs F: give its speed")
