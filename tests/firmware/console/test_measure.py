"""Each machine is built one way and its board is told another. The advice must mend it."""

import re

import pytest

from passo_host.protocol import fields
from tests.lathe import Lathe


def check_spindle(lathe):
    return lathe.do("measure spindle", "sim turn 10.004", "measure spindle 10")


def check_screw(lathe):
    before_mm = lathe.machine.carriage_mm
    lathe.do("measure move 5", "wait")
    return lathe.do(f"measure dial {lathe.machine.carriage_mm - before_mm:.2f}")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "built", "told", "cause"),
    [
        (
            check_spindle,
            {"spindle__encoder_lines": 1000},
            "spindle.encoder_lines 1024",
            "1000 lines",
        ),
        (check_spindle, {"spindle__encoder_lines": 600}, "spindle.encoder_lines 2400", "600 lines"),
        (check_spindle, {"spindle__teeth": "40:18"}, "spindle.teeth 18:40", "swapped"),
        (check_spindle, {}, "spindle.invert true", "inverted"),
        (check_screw, {"motor__steps_per_rev": 1600}, "motor.steps_per_rev 3200", "microstep"),
        (check_screw, {}, "motor.steps_per_rev 2000", "microstep"),
        (check_screw, {}, "drive.teeth 36:24", "swapped"),
        (check_screw, {}, "screw.lead 1.5", "inch one of 16 TPI"),
        (check_screw, {"screw__lead": 3}, "screw.lead 8tpi", "metric one of 3 mm"),
        (check_screw, {}, "driver.invert_dir true", "inverted"),
    ],
)
def test_the_likely_cause_is_named_and_its_cure_works(check, built, told, cause):
    lathe = Lathe(**built)
    lathe.do(f"set {told}", "apply")
    data, advice = first_advice(check(lathe))
    assert data["agrees"] == "0" and cause in advice
    lathe.do(re.search(r"set \S+ [^\s\]]+", advice)[0], "apply")
    assert first_advice(check(lathe))[0]["agrees"] == "1"


def first_advice(replies):
    at = next(i for i, reply in enumerate(replies) if reply.startswith("[MEASURE"))
    return fields(replies, "MEASURE"), replies[at + 1]


def test_what_is_not_a_usual_mistake_is_not_dressed_up_as_one(lathe):
    lathe.do("measure move 5", "wait")
    assert "0.8800 of the way" in lathe.do("measure dial 4.4")[1]
    assert "did not move" in lathe.do("measure dial 0")[1]
    assert "inches" in lathe.do("measure dial 0.197")[1]
    assert "did not count" in lathe.do("measure spindle", "measure spindle 10")[3]


def test_a_check_must_be_begun_before_it_is_ended(lathe):
    assert "measure spindle" in lathe.refused("measure spindle 10", 3)
    assert "measure move" in lathe.refused("measure dial 5", 8)
    assert len(lathe.do("measure")) == 5


def test_timing_gives_the_worst_since_it_was_last_asked(lathe):
    lateness = iter([2500])
    lathe.hardware.late_cycles = lambda: next(lateness, 250)
    lathe.run(0.01)
    assert fields(lathe.do("measure timing"), "TIMING")["worst_late_us"] == "100"
    assert fields(lathe.do("measure timing"), "TIMING")["worst_late_us"] == "10"
