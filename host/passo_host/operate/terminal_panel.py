"""`passo console --panel`: the simulated lathe's panel, drawn from what its TM1638 holds."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from functools import partial

from prompt_toolkit.application import Application
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings
from prompt_toolkit.layout import FormattedTextControl, Layout, Window

from passo.settings.board import HANDWHEEL_ROLES, PANEL_ROLES
from passo.settings.pins import wiring_for
from passo_host.axis_file import AxisFile, axis_of, blaming
from passo_host.errors import BadInput
from passo_host.protocol import sentences
from passo_host.sim.bench import Bench
from passo_host.sim.tm1638 import KEYS

_FRAME_S = 0.04
_TAP_S = 0.1  # down, and then as long up
_RPM_STEP = 100
_RAMP_RPM_S = 1000
_CELL = 9  # columns for a digit, its lamp and its key
_SHAPE = (" aaaa  ", "f    b ", " gggg  ", "e    c ", " dddd .")
_STROKES = dict.fromkeys("adg", "━") | dict.fromkeys("bcef", "┃") | {".": "●"}
_LEGENDS = (
    ("SET", "-", "+", "<", ">", "RETURN", "PASS", "STOP"),
    ("view", "mode", "reverse", "stop <", "stop >", "zero", "pick up", "clear"),
)
_HELP = """\
 1 to 8: the keys, which do their lower job after SET. Hold 4 or 5 to jog on
 Up, Down: spindle speed   Space: spindle off   Left, Right: handwheel
 e: e-stop   p: power cycle   q: leave"""
_RED, _DIM = "ansibrightred bold", "ansibrightblack"


def with_panel(axis: AxisFile) -> AxisFile:
    """Fits whichever of the panel, the handwheel and an e-stop it lacks, on free pins."""
    settings = axis.settings
    taken = wiring_for(settings, axis.board).pins.values()
    free = [pin for pin in axis.board.facts["usable_pins"] if pin not in taken]
    with blaming(axis.name):
        for role in (*PANEL_ROLES, *HANDWHEEL_ROLES, "estop"):
            if f"pins.{role}" not in settings:
                if not free:
                    raise BadInput(f"no pin is left for pins.{role}: free one")
                settings = settings.with_value(f"pins.{role}", str(free.pop(0)))
        return axis_of(axis.name, settings, axis.board, list(axis.parts))


class TerminalPanel:
    """A terminal tells of no key's release, so each keystroke is a tap of a set length."""

    def __init__(self, axis: AxisFile) -> None:
        self._bench = Bench(axis)
        self._machine = self._bench.machine
        self._taps: deque[str] = deque()
        self._free_at_s = _TAP_S
        self._spindle_rpm = 0
        self._said: deque[str] = deque(maxlen=3)

    def run(self) -> None:
        window = Window(FormattedTextControl(self._picture, show_cursor=False), wrap_lines=True)
        app: Application[None] = Application(Layout(window), full_screen=True)
        app.key_bindings = self._bindings(app.exit)

        async def show_while_it_runs() -> None:
            machine = asyncio.create_task(self._keep_time(app.invalidate))
            machine.add_done_callback(lambda _: app.is_running and app.exit())
            await app.run_async()
            if machine.done():
                machine.result()

        asyncio.run(show_while_it_runs())

    def _bindings(self, leave: Callable[[], None]) -> KeyBindings:
        actions: dict[str, Callable[[], None]] = {
            **{str(number): partial(self._tap, key) for number, key in enumerate(KEYS, 1)},
            **dict.fromkeys(("q", "c-c", "c-d"), leave),
            "up": lambda: self._turn_at(self._spindle_rpm + _RPM_STEP),
            "down": lambda: self._turn_at(self._spindle_rpm - _RPM_STEP),
            "space": partial(self._turn_at, 0),
            "left": partial(self._click, -1),
            "right": partial(self._click, 1),
            "e": lambda: self._machine.open_circuits.symmetric_difference_update({"estop"}),
            "p": self._power_cycle,
        }
        bindings = KeyBindings()
        for name, action in actions.items():
            bindings.add(name)(partial(lambda act, _event: act(), action))
        return bindings

    async def _keep_time(self, redraw: Callable[[], None]) -> None:
        while True:
            began_s = time.monotonic()
            for _ in range(4):
                self._work_keys()
                self._bench.run(_FRAME_S / 4)
            self._said.extend(sentences(self._bench.heard()))
            redraw()
            await asyncio.sleep(max(0.002, began_s + _FRAME_S - time.monotonic()))

    def _tap(self, key: str) -> None:
        if key == "stop":
            self._taps.clear()
        if key in ("left", "right") and key in self._machine.panel.pressed:  # the keyboard repeats
            self._free_at_s = self._machine.now_s + 2 * _TAP_S
        elif list(self._taps)[-3:] != [key] * 3:  # or repeats would go on long after the finger
            self._taps.append(key)

    def _work_keys(self) -> None:
        pressed, now_s = self._machine.panel.pressed, self._machine.now_s
        if now_s >= self._free_at_s - _TAP_S:
            pressed.clear()
        if now_s >= self._free_at_s and self._taps:
            pressed.add(self._taps.popleft())
            self._free_at_s = now_s + 2 * _TAP_S

    def _turn_at(self, rpm: int) -> None:
        self._spindle_rpm, spindle = rpm, self._machine.spindle
        spindle.ramp(rpm, 0.2 + abs(rpm - spindle.rpm) / _RAMP_RPM_S)

    def _click(self, way: int) -> None:
        self._machine.handwheel_edges += 2 * way

    def _power_cycle(self) -> None:
        self._bench.power_cycle()
        self._free_at_s = self._machine.now_s + _TAP_S

    def _picture(self) -> StyleAndTextTuples:
        machine, panel = self._machine, self._machine.panel
        rows = [[(_RED, "●") if key in panel.lamps() else (_DIM, "·") for key in KEYS], []]
        for line in _SHAPE:
            strokes = ([_STROKES[c] if c in lit else " " for c in line] for lit in panel.digits())
            rows.append([(_RED, "".join(cell)) for cell in strokes])
        styles = ["reverse" if key in panel.pressed else "bold" for key in KEYS]
        rows += [[], [(style, f"[{number}]") for number, style in enumerate(styles, 1)]]
        rows += [[("", legend) for legend in _LEGENDS[0]], [(_DIM, job) for job in _LEGENDS[1]]]

        picture: StyleAndTextTuples = []
        for row in rows:
            picture += [("", "\n "), *((style, text.center(_CELL)) for style, text in row)]
        truth = f"carriage {machine.carriage_mm:.3f} mm, spindle {machine.spindle.rpm:.0f} rpm"
        if "estop" in machine.open_circuits:
            truth += ", e-stop pressed"
        said = "".join(f"\n {sentence}" for sentence in self._said)
        return [*picture, ("", f"\n\n Simulated lathe: {truth}\n\n{_HELP}\n"), (_DIM, said)]
