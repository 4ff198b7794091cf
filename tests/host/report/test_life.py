"""A ball nut's life and static safety, with the ramps. docs/formulas.md has the makers' links."""

from pytest import approx

from tests.firmware.mechanics.machines import BALL_25X10, report_of

# Nearly all of its nut's load comes from speeding up and slowing down.
FAST_AND_LIGHT = BALL_25X10 | {
    "screw__lead": 25,
    "screw__span": 800,
    "nut__dynamic_load": "10 kN",
    "nut__static_load": "20 kN",
    "load__mass": 100,
    "load__guide_friction": 0.01,
    "motor__steps_per_rev": 10000,
    "motor__margin": 1,
    "motor__torque_curve": "0:8,3000:8",
    "driver__pulse": "1 us",
    "axis__max_speed": "1 m/s",
    "axis__max_accel": "5 m/s2",
}


def travel(length_mm):
    return {"axis__min": 0, "axis__max": length_mm}


def test_a_fast_light_axis():
    report = report_of(FAST_AND_LIGHT | travel(600), load__life=1000)
    assert (report["mean_load_n"], report["static_safety"]) == approx((347, 39), abs=0.5)
    assert report["life_rev"] == approx(2.4e10, rel=0.005)
    # A stroke is 24 turns, and takes 0.8 s.
    assert report["life_h"] == approx(report["life_rev"] / 24 * 0.8 / 3600)
    assert report["required_dynamic_load_n"] == approx(346.8 * 108 ** (1 / 3), rel=0.001)


def test_the_duty_is_only_the_working_force():
    by_force = report_of(FAST_AND_LIGHT | travel(600), load__force=200)
    by_duty = report_of(FAST_AND_LIGHT | travel(600), load__duty="200:300,200:300")
    cubes = 100 * 709.81**3 + 400 * 209.81**3 + 100 * 290.19**3
    assert [by_force["mean_load_n"], by_duty["mean_load_n"]] == approx(
        [(cubes / 600) ** (1 / 3)] * 2
    )
    assert by_duty["peak_load_n"] == approx(709.81)


def test_a_stroke_too_short_for_the_speed_is_all_ramps():
    report = report_of(FAST_AND_LIGHT | travel(50))
    # 25 mm at 5 m/s2 takes 0.1 s, so a stroke is two turns in 0.2 s.
    assert (report["ramp_share"], report["mean_screw_rpm"]) == approx((1, 600))
    assert report["mean_load_n"] == approx(500, rel=0.001)


def test_with_no_travel_the_span_is_the_stroke_and_the_report_says_so():
    report = report_of(FAST_AND_LIGHT)
    assert report["mean_load_n"] == report_of(FAST_AND_LIGHT | travel(800))["mean_load_n"]
    assert "800 mm" in report["assumed"]["axis.max - axis.min"]


def test_ramps_that_nothing_tells_of_are_not_guessed():
    report = report_of(BALL_25X10, load__mass=100)
    assert report["peak_load_n"] == approx(98.1)
    assert any("ramps" in text and "axis.max_accel" in text for text in report["warnings"])


def test_a_slower_move_has_the_harder_ramps_that_a_stepper_gives_it():
    machine = BALL_25X10 | {"load__mass": 100, "motor__torque_curve": "0:3,300:3,1200:1"}
    slow, capped = report_of(machine, 300), report_of(machine, axis__max_speed=3000)
    assert slow["ramp_accel_mm_s2"] == approx(capped["max_accel_mm_s2"])
    assert slow["peak_load_n"] > 2 * report_of(machine)["peak_load_n"]


def test_the_static_safety_that_the_warning_advises_ends_it():
    machine = FAST_AND_LIGHT | {"nut__static_load": 700}
    (warning,) = report_of(machine)["warnings"]
    assert "is 1.37" in warning and "set nut.static_safety to 2" in warning
    softened = report_of(machine, nut__static_safety=2)
    assert (softened["static_safety"], softened["warnings"]) == (approx(2), [])


def test_misumis_example():
    """Selection of ball screws, section 6: 343 N, 10 N and 324 N, for 29.4, 41.2 and 29.4%."""
    report = report_of(
        BALL_25X10 | travel(360),
        3000,
        screw__lead=20,
        nut__dynamic_load=4400,
        load__mass=50,
        load__guide_friction=0.02,
        load__shock_factor=1.2,
        axis__max_accel=1000 / 0.15,
    )
    found = [report[key] for key in ("peak_load_n", "mean_load_n", "mean_screw_rpm", "life_h")]
    assert found == approx([343, 250, 2118, 24824], rel=0.015)


def test_thks_vertical_example():
    """General catalogue, A-739 to A-742. Its guides' 20 N adds going up, and helps coming down."""
    report = report_of(
        BALL_25X10 | travel(600),
        1800,
        nut__dynamic_load=9800,
        load__mass=50,
        load__orientation="vertical",
        load__shock_factor=1.5,
        axis__max_accel=300 / 0.2,
    )
    found = [report[key] for key in ("mean_load_n", "life_rev", "life_km")]
    assert found == approx([492, 2.34e9, 23400], rel=0.005)
    assert report["peak_load_n"] == approx(585 - 20, abs=1)


def test_thks_horizontal_example_lasts_twice_as_long_by_counting_each_flank_apart():
    """General catalogue, A-728 and A-729."""
    report = report_of(
        BALL_25X10 | travel(1000),
        1500,
        screw__lead=40,
        nut__dynamic_load=5400,
        load__mass=80,
        load__guide_friction=17 / (80 * 9.81),
        load__shock_factor=1.5,
        axis__max_accel=1000 / 0.15,
    )
    assert (report["peak_load_n"], 2 * report["life_rev"]) == approx((550, 4.1e9), rel=0.005)
