"""Cuts an M10 on the simulated mini-lathe, and measures it."""

from collections.abc import Callable
from pathlib import Path

from passo.lathe.alarms import PASS
from passo_host.axis_file import load_axis
from passo_host.errors import Failure
from passo_host.operate.demo_plot import draw
from passo_host.operate.thread_gauge import Pass, ThreadGauge
from passo_host.protocol import event_in, is_trouble
from passo_host.sim.lathe import SimulatedLathe
from passo_host.sim.tool_path import PathRecorder
from passo_host.sim.workpiece import TurnedWorkpiece

_PITCH_MM = 1.5
_END_MM = -12
_SET_UP = (
    ("A 10 mm bar, with the tool touching its corner", ("sim stock 10 15", "zero x 10")),
    ("Clear of the work", ("move z 3 x 11", "wait")),
    ("The spindle runs up, and its speed swings by 1%", ("sim ripple 1", "sim spindle 400")),
    ("The board plans the thread from its name", (f"cut thread M10 to {_END_MM}",)),
)


def run_demo(plot: Path, say: Callable[[str], None]) -> None:
    gauge = cut_m10(SimulatedLathe(load_axis("mini-lathe-xz")), say)
    say("\nMeasured on the simulated machine, not on metal:")
    say(f"Measured pitch: {gauge.measured_pitch_mm:.4f} mm")
    say(f"Depth: {gauge.depth_mm:.3f} mm, and the standard's is {gauge.standard_depth_mm:.3f} mm")
    say(
        f"Run-out: {gauge.run_out_mm:.2f} mm. Full depth to Z {gauge.full_depth_to_mm:.2f}, "
        f"out of the metal by {gauge.out_at_mm:.2f}, stopped at {gauge.furthest_mm:.3f}"
    )
    say(
        f"Worst error from the true helix: {gauge.worst_error_um:.2f} um, "
        f"in {len(gauge.passes)} passes"
    )
    draw(plot, gauge)
    say(f"Plot: {plot}")


def cut_m10(lathe: SimulatedLathe, say: Callable[[str], None]) -> ThreadGauge:
    def send(line: str, on_reply: Callable[[str], None] = lambda reply: None) -> None:
        say(f"> {line}")
        for reply in lathe.exchange(line.encode()):
            if reply != "ok" and not event_in(reply):
                say(reply)
            if is_trouble(reply):
                raise Failure(f"The demo went wrong at {line}: the board's reason is above")
            on_reply(reply)

    say("A simulated mini-lathe with a driven cross-slide, running the real firmware")
    for remark, lines in _SET_UP:
        say(f"\n# {remark}")
        for line in lines:
            send(line)

    work, recorder = lathe.machine.workpiece, PathRecorder(lathe.machine)
    assert isinstance(work, TurnedWorkpiece)
    parts: list[Pass] = []

    def end_part(reply: str = "") -> None:
        if not reply or event_in(reply).get("kind") == PASS:
            parts.append(Pass(recorder.take(), work.outside_mm[0].copy()))

    say("\n# And cuts it by itself")
    lathe.do("events on")
    send("go", end_part)
    send("wait", end_part)
    end_part()
    return ThreadGauge(work, parts[1:], _PITCH_MM)  # the first is what came before pass 1
