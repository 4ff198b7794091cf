from pathlib import Path

from passo.motion.faults import ESTOP, LIMIT_MAX, OVERSPEED
from passo_host import build
from passo_host.compiler import compile_program
from tests.chip import tick_workout
from tests.chip.pico import Pico


def test_with_the_heap_locked_the_compiled_tick_does_what_its_source_does(uf2):
    expected = tick_workout.workout(lambda: None, lambda: None)
    steps, _, faults = zip(*expected, strict=True)
    assert steps[1] == steps[0] - 9000 < steps[2]
    assert faults[:8] == (0, 0, 0, 0, OVERSPEED, 0, LIMIT_MAX, 0) and faults[8] & ESTOP

    sources = build.sources() | {"workout": Path(tick_workout.__file__).read_text()}
    files = compile_program(sources, {"workout": ["main"]}, "armv6m")
    pico = Pico(uf2, files | {"main.py": b"import workout; workout.main()"})
    assert pico.read_until("workout", "MicroPython") == [f"workout {expected}"]
