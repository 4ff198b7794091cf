"""Whatever is raised in the loop, and wherever: the axes brake, the pins go safe, and it says why.

tests/chip has the same on the built image.
"""

import contextlib
import random
import sys

import pytest
from pytest import approx

from passo.lathe.supervisor import Supervisor
from passo.settings import store
from passo_host.protocol import is_final
from passo_host.resources import FIRMWARE_PACKAGE
from tests.firmware.panel.operator import PINS
from tests.lathe import IS_SOAK, Lathe

FITTINGS = {"pins__spindle_ok": 5, "pins__limit_min": 11, "x__pins__brake": 21}
# The lines that set each going, and the lines of the job, which lasts half a second or more.
JOBS = {
    "move": ("", "move -30"),
    "both axes": ("", "move z -8 x 30"),
    "homing": ("", "home"),
    "pass": ("sim spindle 400; thread 1.5; off", "pass"),
    "threading cycle": ("sim spindle 400; cut thread M10 to -9", "go"),
    "turning cycle": ("sim spindle 400; cut ball 8", "go"),
    "program": ("sim spindle 400; G7", "G1 Z1 F300\nG2 X13 Z0 R1\nG76 P1 Z-9 I-1 J0.2 K0.6\nM2"),
}
STOP_S = 0.6  # to leave the work, to brake, and for the brake to grip


def fitted_lathe():
    lathe = Lathe("mini-lathe-xz", **PINS | FITTINGS)
    lathe.expects_faults = True
    lathe.do("jog z 0.1 x 0.1", "wait", "zero x 11", "zero 1.5")
    return lathe


@contextlib.contextmanager
def raising(fault, after_lines):
    """As the foreground comes to that line of the firmware's, counted from now.

    It gives a function that tells how many are left, which is below 0 once it has raised.
    """
    left = [after_lines]

    def on_line(frame, event, _):
        left[0] -= event == "line"
        if left[0] < 0:
            raise fault  # which ends the tracing too
        return on_line

    def on_call(frame, *_):
        path = frame.f_code.co_filename
        is_the_machines_too = path.endswith("motor.py")
        return (
            on_line if path.startswith(str(FIRMWARE_PACKAGE)) and not is_the_machines_too else None
        )

    earlier = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield lambda: left[0]
    finally:
        sys.settrace(earlier)


def assert_safe(lathe):
    machine, hardware = lathe.machine, lathe.hardware
    pulses = machine.pulses, machine.slide.pulses
    lathe.run(0.3)
    assert (machine.pulses, machine.slide.pulses) == pulses
    assert not (hardware.motors[0].energised or hardware.motors[1].energised)
    assert not any((hardware.motors[0].outputs | hardware.motors[1].outputs).values())
    assert machine.stepper.lost_steps == machine.slide.stepper.lost_steps == 0


@pytest.mark.slow
@pytest.mark.parametrize("job", JOBS)
def test_a_fault_at_any_point_of_a_job_ends_safely_and_is_told(job):
    generator = random.Random(job)
    for trial in range(150 if IS_SOAK else 5):
        lathe, (before, lines) = fitted_lathe(), JOBS[job]
        lathe.do(*filter(None, before.split("; ")))
        said = lathe.type(lines.encode() + b"\n" + b"?status\n" * 3, 0.002)
        while not lathe.console.controller.gate.job:
            lathe.run_pass()
        lathe.run(generator.choice([0, generator.uniform(0, 0.45)]))
        fault = generator.choice([MemoryError(), Exception(trial)])
        with raising(fault, generator.randrange(3000)) as lines_left:
            while lines_left() >= 0:
                began_s = lathe.machine.now_s
                lathe._poll()
                lathe.hardware.idle()
        assert lathe.machine.now_s - began_s < STOP_S
        assert_safe(lathe)
        lathe.assert_within_limits()

        said += lathe.heard()
        cause = "out of memory" if isinstance(fault, MemoryError) else repr(fault)
        assert cause in said[said.index("ALARM:17") - 1], said
        answered = sum(map(is_final, said))  # but for the very line that it may have had in hand
        assert answered == approx(lines.count("\n") + 4, abs=1), said
        assert lathe.machine.panel.text().strip() == "FAULt"
        was_mm = lathe.machine.carriage_mm
        lathe.do("clear", "jog 2", "wait")
        assert lathe.machine.carriage_mm == approx(was_mm + 2, abs=0.001)


def save_with_a_fault(step_name, after_lines):
    """It comes so far into that step of the controller's. Gives the lines that the step ran too."""
    lathe, lines_run = fitted_lathe(), []
    controller = lathe.console.controller
    step = getattr(controller, step_name)

    def faulty(*arguments):
        delattr(controller, step_name)
        with raising(MemoryError(), after_lines) as lines_left:
            result = step(*arguments)
        lines_run.append(after_lines - lines_left())
        return result

    setattr(controller, step_name, faulty)
    return lathe, lathe.send("set screw.lead 8tpi", "set x.screw.lead 2", "save"), lines_run


@pytest.mark.slow
@pytest.mark.parametrize(("step_name", "is_taken"), [("_specify", False), ("fit", True)])
def test_a_fault_at_any_point_of_a_save_takes_all_of_the_settings_or_none(step_name, is_taken):
    (all_lines,) = save_with_a_fault(step_name, 10**9)[2]
    for after_lines in random.Random(1).sample(range(1, all_lines), 200 if IS_SOAK else 5):
        lathe, said, _ = save_with_a_fault(step_name, after_lines)
        assert "out of memory" in str(said)
        lathe.do("clear", "jog z 0.1 x 0.4", "wait")  # through any slack
        pulses = lathe.machine.pulses, lathe.machine.slide.pulses
        lathe.do("jog z 1.5875 x 2", "wait")
        made = lathe.machine.pulses - pulses[0], lathe.machine.slide.pulses - pulses[1]
        assert made == approx((2400, 800) if is_taken else (4800, 1600), abs=1)
        assert store.load(lathe.flash).given("screw.lead") == ("8tpi" if is_taken else "16tpi")


@pytest.mark.slow
def test_ctrl_c_in_a_cycle_takes_the_tool_out_of_the_thread_and_ends():
    lathe = fitted_lathe()
    clear_mm = lathe.machine.slide_mm
    lathe.do("sim spindle 400", "cut thread M10 to -9", "go")
    while lathe.machine.carriage_mm > -3:
        lathe.run_pass()
    began_s = lathe.machine.now_s
    lathe.wire.to_board.append(3)
    lathe.run_pass()
    assert lathe.machine.now_s - began_s < STOP_S and not lathe.console
    assert lathe.machine.slide_mm == approx(clear_mm, abs=0.001)
    assert_safe(lathe)


def test_a_fault_that_comes_again_at_once_ends_the_firmware_with_the_axes_safe(monkeypatch):
    lathe = fitted_lathe()
    lathe.do("move -30", "sim wait 0.3")
    monkeypatch.setattr(Supervisor, "_watch_lathe", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lathe.run(1)
    lathe.console = None
    assert_safe(lathe)


def test_a_fault_in_a_line_at_rest_loses_nothing(monkeypatch):
    lathe = fitted_lathe()
    with monkeypatch.context() as patch:
        patch.setattr("passo.console.commands.Request.end", lambda _: bytearray(1 << 60))
        assert "out of memory" in lathe.refused("limits", 8)
    assert lathe.hardware.motors[0].energised and lathe.ask("status")["position_known"] == "1"
