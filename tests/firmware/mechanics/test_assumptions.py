"""A machine runs from what is on its labels, and says what it has had to assume."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from passo.errors import Refused
from passo.mechanics.label import stepper_curve
from passo.mechanics.motor import Motor
from passo.settings.schema import DRIVER_MODELS, lookup
from passo_host.protocol import fields, sentences
from tests.lathe import Lathe, axis_with, groove_errors_mm
from tests.machines.labelled import LabelledLathe, labelled

SERVO = {"motor__holding_torque": None, "motor__rated_torque": 1.27, "motor__rated_speed": 3000}
# Holding torque, and rpm: N.m read off the maker's graph. docs/formulas.md names the sources.
PUBLISHED = {
    "iHSS42-24-05": (0.48, {100: 0.385, 300: 0.315, 600: 0.19}),
    "iHSS57-36-10": (1.2, {100: 0.745, 300: 0.62, 600: 0.31, 1000: 0.18}),
    "iHSS57-36-20": (2, {100: 1.42, 300: 1.15, 600: 0.6, 1000: 0.36}),
    "iHSS60-36-30": (3, {100: 2.12, 300: 1.83, 600: 1, 980: 0.58}),
    "iHSS86-80-100": (9.8, {100: 7.5, 300: 4.4, 600: 1.9, 1000: 0.88}),
    "34HS59-5004S at 48 V": (13, {30: 9.3, 90: 7.4, 120: 6, 150: 4.8, 240: 3.1, 450: 1.7}),
}


@pytest.mark.parametrize(("holding_nm", "graph"), PUBLISHED.values(), ids=PUBLISHED)
def test_a_steppers_label_promises_less_than_its_makers_graph(holding_nm, graph):
    motor = Motor(stepper_curve(holding_nm))
    for rpm, torque_nm in graph.items():
        assert 0.4 * torque_nm < motor.torque_nm(rpm) <= torque_nm


@pytest.mark.parametrize(
    "changes",
    [
        {},
        SERVO,
        SERVO | {"motor__rated_speed": None},
        {  # a closed-loop stepper, straight on a heavy screw
            "screw__kind": "trapezoidal", "screw__diameter": 30, "screw__lead": 6,
            "screw__span": 1200, "motor__steps_per_rev": 400, "motor__holding_torque": 12,
            "drive__teeth": None,
        },
    ],
)  # fmt: skip
def test_it_cuts_a_named_thread(changes):
    lathe = LabelledLathe(**changes)
    lathe.do("stops -6 0", "thread M8")
    marks = lathe.marks_during("sim spindle 150", "wait")
    errors_mm = groove_errors_mm([mark for mark in marks if -5 < mark.carriage_mm < -1], -1.25)
    assert max(map(abs, errors_mm)) < 0.001 + 0.6 / lathe.machine.steps_per_mm
    lathe.do("return", "wait")
    lathe.assert_within_limits()


@given(
    st.sampled_from([("acme", "10 tpi"), ("trapezoidal", "2"), ("ball", "5")]),
    st.integers(10, 40),
    st.integers(200, 1000),
    st.sampled_from([1.2, 3, 12]),
)
def test_a_guess_at_the_load_never_stops_a_machine(thread, diameter_mm, span_mm, holding_nm):
    limits = labelled(
        screw__kind=thread[0],
        screw__lead=thread[1],
        screw__diameter=diameter_mm,
        screw__span=span_mm,
        motor__holding_torque=holding_nm,
    ).limits
    limits.require_runnable()
    assert limits.max_screw_rpm > 50 and limits.drivetrain.load_n > 0


def test_limits_names_what_binds_and_giving_that_lifts_it():
    lathe = LabelledLathe()
    replies = lathe.do("limits")
    before = fields(replies, "LIMITS")
    assert before["assumes"] == "motor.torque_curve,load.force"
    assert any("weak stepper" in said and "motor.supply" in said for said in sentences(replies))
    assert not any("nut" in said for said in sentences(replies))

    lathe.do("set motor.torque_curve 0:2.4,600:1.3,3000:0.9", "apply")
    after = lathe.ask("limits")
    assert float(after["max_screw_rpm"]) > 1.5 * float(before["max_screw_rpm"])
    assert "motor" not in after.get("assumes", "")


def test_a_file_that_ran_without_assumptions_gets_no_load_that_it_did_not_give():
    limits = axis_with(load__mass=None, load__force=None).limits
    assert (limits.drivetrain.load_n, limits.drivetrain.assumed) == (0, [])


def test_what_a_vertical_axis_lifts_is_not_guessed():
    with pytest.raises(Refused, match=r"load\.mass"):
        labelled(load__orientation="vertical").limits.require_runnable()
    labelled(load__orientation="vertical", load__mass=10).limits.require_runnable()


def test_every_driver_model_has_its_timing():
    assert lookup("driver.model").kind.words == list(DRIVER_MODELS)


def test_a_closed_loop_drive_is_given_time_to_wake():
    lathe = Lathe(driver__model="cl57t")
    marks = lathe.marks_during("jog 0.1", "wait")
    assert marks[0].at_s > 0.2


@pytest.mark.parametrize(
    ("preset", "key", "value", "limit", "share"),
    [
        ("long-ball-screw", "screw__speed_safety", 2.5, "critical_speed", 0.5),
        ("long-ball-screw", "screw__buckling_safety", 4, "buckling", 0.75),
        ("mini-lathe", "screw__buckling_safety", 2.5, "buckling", 0.5),
        ("fast-servo", "nut__static_safety", 2, "static_load", 0.5),
    ],
)
def test_a_safety_factor_can_be_raised(preset, key, value, limit, share):
    usual, safer = axis_with(preset).limits, axis_with(preset, **{key: value}).limits
    assert (safer.rpm | safer.force_n)[limit] == pytest.approx(
        share * (usual.rpm | usual.force_n)[limit]
    )


def test_a_safety_factor_cannot_be_lowered():
    with pytest.raises(Refused, match="can only rise"):
        axis_with("long-ball-screw", screw__buckling_safety=2)
