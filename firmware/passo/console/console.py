"""The foreground's loop: real-time bytes at once, then lines in turn, one final reply each."""

from passo import __version__, framing
from passo.console import (  # noqa: F401  (they register)
    check_commands,
    cycle_commands,
    motion_commands,
    pass_commands,
    reports,
    setting_up_commands,
    settings_commands,
)
from passo.console.commands import Request
from passo.controller import Controller
from passo.drivers.seam import Hardware
from passo.errors import BUSY, UNKNOWN_COMMAND, Refused, fault_sentence
from passo.framing import STOP_WORDS, Garbled, is_for_grbl
from passo.gcode.carriage_queue import CarriageQueue
from passo.gcode.grbl import Grbl, is_jog
from passo.hints import Callable, Generator
from passo.lathe.alarms import Alarms
from passo.lathe.jobs import Owner
from passo.replies import Replies, unhyphenated

_BANNER = "Grbl 1.1h ['$' for help]"  # senders wait for these very words
_QUIT = 0x03
_RESET = 0x18
_HOLD = 0x21  # !
_RESUME = 0x7E  # ~
_QUERY = 0x3F  # ?
_QUEUE_LINES = 64  # then the host is made to wait; or, if it cannot be, the rest are refused
_ANY_MOTION = "z0"  # stands for a line that was lost, since a program cannot go on without it
_STOP_LINES = 4  # that may join a full queue
_BYTES_PER_POLL = 64
_BYTES_PER_DRAIN = 1024  # of a line that cannot make the host wait


class Console:
    def __init__(self, hardware: Hardware, load_for: "Callable[[int], None]") -> None:
        self._serial = hardware.serial
        self._replies = replies = Replies(hardware.serial)
        self.controller = Controller(hardware, Alarms(replies), load_for)
        self._gate, self._owner = self.controller.gate, Owner()
        self._reader = framing.LineReader()
        self._lines: list[str | Refused | int] = []  # a number: so many found no room
        self._running: Generator[None, None, None] | None = None
        self._grbl: Grbl
        self._gcode_axes = 0  # that the G-code is for
        self._last_was_grbl = self._quit = False

    def boot(self) -> None:
        self._greet()
        self.controller.boot()
        self._suit_gcode_to_lathe()

    def poll(self) -> bool:
        """One pass, which never waits. False once the host has asked for the REPL."""
        has_read_all = self._read()  # before the next line is run, as a stop may be among it
        if self._quit:
            self._replies.message("Ctrl-C stops the axes and ends passo. Ctrl-D starts it again")
            self._replies.flush()
            return False
        self.controller.poll()
        self._heed_stop()
        self._grbl.queue.poll()
        if has_read_all and self._lines and not (self._running or self._replies.backed_up()):
            self._running = self._run(self._next_line())
        if self._running and next(self._running, True):
            self._running = None
        self._replies.flush()
        return True

    def is_busy(self) -> bool:
        return bool(self._running)

    def abandon_line(self) -> None:
        """Ends the one that is running, and lets it put back what it has borrowed."""
        if self._running:
            self._running.close()

    def restart(self, fault: Exception) -> None:
        """After a fault, once the pins are safe. No line that came before it is run."""
        outcome = "all motion has stopped and the pins were made safe. Send clear"
        self.controller.restart(fault_sentence(fault, outcome))
        self._suit_gcode_to_lathe()
        self._grbl.queue.abandon()
        cancelled = Refused(BUSY, "A fault cancelled this line")
        self._lines = [line if isinstance(line, int) else cancelled for line in self._lines]
        self._cut_short("A fault")

    def _suit_gcode_to_lathe(self) -> None:
        lathe = self._gate.lathe or self.controller.parked_lathe
        axes = len(lathe.axes) if lathe else self._gcode_axes or 1
        if axes == self._gcode_axes:
            return
        if axes > 1:
            from passo.gcode.planner_queue import PlannerQueue  # late: see loader.py

            self._grbl = Grbl(self.controller, PlannerQueue(self.controller), self._replies)
        else:
            self._grbl = Grbl(self.controller, CarriageQueue(self.controller), self._replies)
        if self._gcode_axes:
            self._replies.message("The axes have changed, so G-code's modes are as at power-on")
        self._gcode_axes = axes

    def _greet(self) -> None:
        self._replies.unasked(_BANNER)
        self._replies.message(f"passo {__version__} is ready. Send help for the commands")

    def _read(self) -> bool:
        can_wait = self._serial.holds_host_back
        for _ in range(_BYTES_PER_POLL if can_wait else _BYTES_PER_DRAIN):
            byte = -1 if can_wait and len(self._lines) >= _QUEUE_LINES else self._serial.read()
            if byte < 0:
                return True
            if byte == _QUIT:  # what follows is for the REPL
                self._quit = True
                return True
            if _QUERY < byte < _RESUME or not self._act_at_once(byte):  # letters are the commonest
                line = self._reader.take(byte)
                if isinstance(line, int):
                    self._act_on_high_byte(line)
                elif line is not None:
                    self._queue(line)
        return len(self._lines) >= _QUEUE_LINES

    def _act_at_once(self, byte: int) -> bool:
        if byte == _QUERY:
            self._replies.unasked(self._grbl.status())
        elif byte == _HOLD:
            self._hold()
        elif byte == _RESUME:
            self._gate.resume()
        elif byte == _RESET:
            self._stop()
            self._reader.discard()
            self._lines = []
            self.abandon_line()
            self._running = None
            self._grbl.reset()
            self._replies.tags_events = False
            self._greet()
        else:
            return False
        return True

    def _act_on_high_byte(self, byte: int) -> None:
        if byte == framing.JOG_CANCEL:
            self._cancel_jogs()
        elif byte == framing.SAFETY_DOOR:
            self._hold()
        else:
            self._grbl.override(byte)

    def _hold(self) -> None:
        grbl = self._grbl
        if self.controller.parked_lathe:  # the self-test cannot pause
            self._cut_short()
        elif not self._cancel_jogs():
            # Even between two moves, as a sender's next line may be on its way.
            is_gcode = not grbl.is_checking and (self._last_was_grbl or grbl.queue.activity())
            self._gate.hold(self._owner, even_at_rest=bool(is_gcode))

    def _cancel_jogs(self) -> bool:
        """Those still waiting to be read too. True if one was under way."""
        self._lines = ["" if is_jog(line) else line for line in self._lines]
        return self._grbl.cancel_jogs()

    def _stop(self) -> None:
        self._grbl.queue.abandon()
        self._gate.stop(self._owner)

    def _heed_stop(self) -> None:
        """Nobody who types stop wants it to wait its turn, or what is queued to start after it.

        Nor off, but that may also be meant for a cut that an earlier line has yet to begin.
        """
        if not self._lines:
            return
        job, is_held_up = self._gate.job, self._running or self._grbl.queue.activity()
        if not (is_held_up or (job and len(self._lines) > 1)):
            return
        for word in STOP_WORDS if job and (job.has_begun or job.is_held) else ("stop",):
            if word in self._lines:
                self._stop()
                self._cut_short()
                cancelled = Refused(BUSY, "A stop cancelled this line")
                for at in range(self._lines.index(word)):
                    line = self._lines[at]
                    if not isinstance(line, int) and (is_held_up or not _moves_nothing(line)):
                        self._lines[at] = cancelled
                return

    def _cut_short(self, cause: str = "A stop") -> None:
        if self._running:
            self.abandon_line()
            self._running = None
            self._replies.refuse(Refused(BUSY, cause + " cut this short"))

    def _queue(self, line: str | Garbled) -> None:
        if isinstance(line, str):
            line = line.strip()
            line = line.lower() if line.lower() in STOP_WORDS else line
        if self._overflows(line):
            return
        text = line if isinstance(line, str) else line.legible
        if text:
            self._last_was_grbl = is_for_grbl(text)
        self._lines.append(line)

    def _overflows(self, line: str | Garbled) -> bool:
        """Once one line has found no room, so do those behind it, which may lean on it."""
        lines = self._lines
        last = lines[-1] if lines else None
        if line in STOP_WORDS and len(lines) < _QUEUE_LINES + _STOP_LINES:
            return False
        if isinstance(last, int):
            lines[-1] = last + 1
        elif len(lines) >= _QUEUE_LINES:
            lines.append(1)
        else:
            return False
        return True

    def _next_line(self) -> str | Refused:
        line = self._lines.pop(0)
        if not isinstance(line, int):
            return line
        if line > 1:
            self._lines.insert(0, line - 1)
        return Garbled(BUSY, "Too many lines were waiting: wait for each reply", _ANY_MOTION)

    def _run(self, line: str | Refused) -> "Generator[None, None, None]":
        grbl = self._grbl
        was_checking = grbl.is_checking
        try:
            if isinstance(line, Refused):
                if isinstance(line, Garbled) and is_for_grbl(line.legible):
                    yield from grbl.note_refusal(line.legible, line)
                raise line
            if is_for_grbl(line):
                yield from grbl.run(line)
            elif line:
                words = unhyphenated(line.lower()).split()
                request = Request(words, self.controller, self._owner, self._replies)
                yield from grbl.make_way_for(line.lower())
                yield from request.handler(request) or ()
        except Refused as refusal:
            self._replies.refuse(refusal, line if isinstance(line, str) else "")
        except Exception as fault:
            if grbl.queue.activity() or not self.controller.is_idle():
                raise
            kind = BUSY if isinstance(fault, MemoryError) else UNKNOWN_COMMAND
            failure = Refused(kind, fault_sentence(fault, "that line was not taken"))
            if isinstance(line, str) and is_for_grbl(line):
                yield from grbl.note_refusal(line, failure)
            self._replies.refuse(failure)
        else:
            self._suit_gcode_to_lathe()
            self._replies.ok()
            if was_checking and not grbl.is_checking:  # senders wait for the reset
                self._greet()


def _moves_nothing(line: str | Refused) -> bool:
    word = line.lower().partition(" ")[0] if isinstance(line, str) else ""
    return word in framing.TELLING_WORDS + ("set", "")
