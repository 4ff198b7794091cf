"""The report's figures, against the catalogues' examples and others. See docs/formulas.md."""

from math import pi

import pytest
from pytest import approx

from tests.firmware.mechanics.machines import BALL_25X10, report_of, trapezoidal


def warned(report, words):
    return any(words in warning for warning in report["warnings"])


def test_the_jis_catalogues_example():
    nut = {"nut__material": "brass", "nut__rated_thrust": 6670}
    report = report_of(trapezoidal(16, 3) | nut, 500, load__force=300)
    assert report["ok"] and report["self_locking"]
    assert report["pressure_mpa"] == approx(0.44, abs=0.005)
    assert report["sliding_m_min"] == approx(22.8, abs=0.05)
    assert report["efficiency"] == approx(0.235, abs=0.001)
    assert report["screw_torque_nm"] == approx(0.609, abs=0.001)


def test_the_din_catalogues_press():
    nut = {"nut__material": "bronze-rg7", "nut__area": 2140}
    report = report_of(trapezoidal(36, 6) | nut, load__force="10 kN")
    assert (report["required_area_mm2"], report["sliding_m_min"]) == approx((2000, 60))
    assert report["max_speed_mm_min"] == approx(3470, abs=5)
    # Its formulas VIII, X and XI, by hand: friction 0.1 from rest and 0.04 running.
    assert report["breakaway_torque_nm"] == approx(32.02, abs=0.01)
    assert report["running_torque_nm"] == approx(19.48, abs=0.01)
    assert report["power_w"] == approx(1000 * 32.02 * 578.7 / 9550, rel=0.001)
    assert report["holding_torque_nm"] == approx(2.481, abs=0.001)
    assert not report["self_locking"]


def test_a_dry_nut_locks_where_an_oiled_one_runs_back():
    lift = trapezoidal(36, 6) | {"load__orientation": "vertical", "load__mass": 100}
    oiled, dry = report_of(lift), report_of(lift, nut__lubricated="false")
    assert oiled["runs_back"] and warned(oiled, "brake")
    assert (dry["runs_back"], dry["holding_torque_nm"], warned(dry, "brake")) == (False, 0, False)


@pytest.mark.parametrize(("force_n", "sliding_m_min"), [(0, 15), (314, 2.1 / 0.49)])
def test_a_resin_nut(force_n, sliding_m_min):
    nut = {"nut__material": "resin", "nut__rated_thrust": 628}
    report = report_of(trapezoidal(16, 3) | nut, load__force=force_n)
    assert (report["bound_by"], report["sliding_m_min"]) == ("pv", approx(sliding_m_min))
    assert "nut.pv" in report["assumed"]


@pytest.mark.parametrize(
    ("kind", "diameter", "lead", "root_mm"),
    [
        ("trapezoidal", 8, 1.5, 6.2),
        ("trapezoidal", 24, 5, 18.5),
        ("trapezoidal", 36, 6, 29),
        ("acme", "1/2 in", "10 tpi", 0.38 * 25.4),
        ("acme", "3/8 in", "12 tpi", (3 / 8 - 1 / 12 - 0.01) * 25.4),
    ],
)
def test_a_size_alone_gives_the_standards_root(kind, diameter, lead, root_mm):
    assumed = report_of(trapezoidal(diameter, lead), screw__kind=kind)["assumed"]
    assert float(assumed["screw.root_diameter"]) == approx(root_mm, abs=0.005)


def test_a_ball_screw_at_work():
    report = report_of(BALL_25X10, 1500, load__force=2000, load__life=14000)
    assert report["practical_efficiency"] == approx(0.861, abs=0.001)
    assert report["motor_torque_nm"] == approx(3.70, abs=0.005)
    assert report["power_w"] == approx(581, abs=0.5)
    assert report["holding_torque_nm"] == approx(3.04, abs=0.005)
    assert report["breakaway_torque_nm"] == approx(20 / (2 * pi) * (1 + 2 * 0.045) / 0.9)
    lives = (report["life_rev"], report["life_km"], report["life_h"])
    assert lives == approx((1.26e9, 12600, 14000), rel=0.001)
    assert report["required_dynamic_load_n"] == approx(21600, rel=0.001)
    assert report["static_safety"] == approx(18.85)


@pytest.mark.parametrize(("orientation", "weight_n"), [("horizontal", 98.1), ("vertical", 981)])
def test_torque_when_speeding_up_and_slowing_down(orientation, weight_n):
    report = report_of(
        BALL_25X10,
        load__force=500,
        load__mass=100,
        load__orientation=orientation,
        load__drag_torque=0.2,
        nut__preload=1836,
        motor__inertia="1 kg.cm2",
        motor__torque_curve="0:20,3000:20",
        axis__max_accel=2000,
    )
    metres_per_rad, idle_nm = 0.01 / (2 * pi), 0.2 + 0.263
    turning_nm = (1e-4 + 7.7e-13 * 25**4 * 1000) * 2 / metres_per_rad
    load_nm, mass_nm = (500 + weight_n) * metres_per_rad, 100 * 2 * metres_per_rad
    speeding_nm = idle_nm + (load_nm + mass_nm) / 0.8612 + turning_nm
    slowing_nm = idle_nm + 0.955 * load_nm + mass_nm + turning_nm
    assert report["accel_torque_nm"] == approx(speeding_nm, rel=0.001)
    assert report["decel_torque_nm"] == approx(slowing_nm, rel=0.001)


@pytest.mark.parametrize(
    ("changes", "mean_n", "peak_n"),
    [
        ({"load__duty": "3000:100,1000:300"}, 1957, 3000),
        ({"load__duty": "[[3 kN, 10 cm], [-1 kN, 0.3 m]]"}, 1957, 3000),
        ({"load__duty": "600:3000:100"}, 2200, 3000),
        ({"load__duty": "900:50", "load__force": 4000, "load__mass": 100}, 998, 4098),
        ({"load__force": 100, "nut__preload": 1836}, 1836, 100),
    ],
)
def test_life_goes_by_the_mean_load_and_limits_by_the_peak(changes, mean_n, peak_n):
    report = report_of(BALL_25X10 | changes)
    assert (report["mean_load_n"], report["axial_load_n"]) == approx((mean_n, peak_n), abs=0.5)
    assert report["life_rev"] == approx(1e6 * (21600 / mean_n) ** 3, rel=0.002)


@pytest.mark.parametrize(
    ("quiet", "loud", "words"),
    [
        ({"load__force": 12900}, {"load__force": 13000}, "60%"),
        ({"load__duty": "9:41"}, {"load__duty": "9:39"}, "4 leads"),
        ({"axis__min": 0, "axis__max": 41}, {"axis__min": 0, "axis__max": 39}, "4 leads"),
        ({"nut__static_load": 4100}, {"nut__static_load": 3900}, "static safety"),
        ({"nut__preload": 2160}, {"nut__preload": 2200}, "preload is 10%"),
        ({"nut__preload": 1836}, {"nut__preload": 9936}, "preload is 46%"),
        ({"nut__static_safety": 18}, {"nut__static_safety": 19}, "aim for 19"),
        ({"load__force": 9000}, {"load__force": 9000, "load__shock_factor": 1.5}, "60%"),
        ({"load__life": 13900}, {"load__life": 14100}, "short of load.life"),
        ({"screw__dn_limit": 47000}, {"screw__dn_limit": 46000}, "short spells"),
        ({"screw__span": 2000}, {"screw__span": 3000}, "sags"),
    ],
)
def test_each_warning_has_its_threshold(quiet, loud, words):
    machine = BALL_25X10 | {"load__force": 2000}
    assert not warned(report_of(machine | quiet, 1500), words)
    assert warned(report_of(machine | loud, 1500), words)


@pytest.mark.parametrize(
    ("changes", "n_um"),
    [({}, 78.6), ({"screw__ends": "fixed-fixed"}, 314.4), ({"nut__stiffness": 78.6}, 39.3)],
)
def test_axial_stiffness(changes, n_um):
    assert report_of(BALL_25X10 | changes)["stiffness_n_um"] == approx(n_um, abs=0.05)


def test_misumis_buckling_example():
    """It allows 3630 N with a safety factor of 2, where ours is 3."""
    report = report_of(BALL_25X10, screw__diameter=15, screw__root_diameter=12.5, screw__span=820)
    assert report["buckling_n"] * 3 / 2 == approx(3630, rel=0.025)


@pytest.mark.parametrize(
    ("diameter", "lead", "friction", "force", "torque_nm"),
    [
        (60, 20, 0.29, 400, 4.333),  # Transtutors: 50 mm mean diameter
        ("2.25 in", "2 tpi", 0.2, "10000 lbf", 2840 * 0.112985),  # Adaptive Books: 2 in
    ],
)
def test_textbook_screw_jacks(diameter, lead, friction, force, torque_nm):
    """Their threads are square, so the flanks' wedging is taken out of the friction."""
    report = report_of(
        trapezoidal(diameter, lead), nut__friction=friction / 1.07, load__force=force
    )
    assert report["screw_torque_nm"] == approx(torque_nm, rel=0.002)
