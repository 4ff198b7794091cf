import json
import re

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from pytest import approx

from passo_host.errors import BadInput
from passo_host.inches.figures import METRIC
from passo_host.plot_file import save_plot
from passo_host.report import sizing
from passo_host.report.plot import draw, picture
from passo_host.report.text import as_text
from passo_host.resources import PRESETS
from tests import ROOT
from tests.firmware.mechanics.machines import DATA_SHEET, WORM
from tests.host.command import passo
from tests.lathe import Lathe, axis_with

NO_CURVE = {"motor__torque_curve": None, "motor__holding_torque": 3}


def test_the_text_report_leads_with_the_verdict():
    result = passo("check", "long-ball-screw")
    assert result.returncode == 0
    assert result.stdout.startswith(
        "long-ball-screw: OK, up to 900 rpm or 4499 mm/min (bound by critical_speed)"
    )


@pytest.mark.parametrize(
    ("changes", "cause", "words"),
    [({}, "sliding_speed", "the nut's top sliding speed"), ({"nut__pv": 20}, "pv", "pv")],
)
def test_the_verdict_tells_a_nuts_top_speed_from_its_pv(changes, cause, words):
    report = sizing(axis_with(**changes))
    assert (report["bound_by"], report["cause"]) == ("pv", cause)
    assert f"(bound by {words})" in as_text("lathe", report).splitlines()[0]


def test_each_efficiency_names_its_friction():
    """Backward is on running friction, so it can pass forward from rest."""
    press = as_text("press", sizing(axis_with("press", screw__lead=24, screw__starts=4)))
    shown = {name: float(x) for name, x in re.findall(r"Efficiency(.*?) +([\d.]+)$", press, re.M)}
    assert shown[", from rest"] < shown[" backward, running"] < shown[", running"]
    ball = re.findall(r"Efficiency(.*?) +[\d.]+$", passo("check", "fast-servo").stdout, re.M)
    assert ball == [", in theory", ", in practice", " backward, in theory"]


def test_safety_factors_are_shown_and_can_be_raised():
    raised = {"screw__speed_safety": 2.5, "screw__buckling_safety": 6, "nut__static_safety": 4}
    usual, safer = (sizing(axis_with("long-ball-screw", **keys)) for keys in ({}, raised))
    assert safer["max_screw_rpm"] == approx(usual["max_screw_rpm"] / 2)
    assert safer["force_limits"] == approx({"buckling": 1031 / 2, "static_load": 4650}, abs=1)
    assert "screw.buckling_safety = 3\n" in as_text("", usual)
    assert "screw.buckling_safety = 6\n" in as_text("", safer)


def test_check_always_says_what_an_encoder_must_be():
    assert "two channels, A and B, in quadrature" in passo("check", "mini-lathe").stdout
    assert "quadrature" not in passo("check", "press").stdout


@pytest.mark.parametrize(
    ("changes", "least_lines"),
    [
        ({}, 80),  # 3.175 mm in counts of 0.01 mm
        ({"spindle__teeth": "20:40"}, 159),
        ({"motor__steps_per_rev": 102400}, 300),  # 307,200 steps in counts of 256
    ],
)
def test_a_coarse_encoder_is_warned_of(changes, least_lines):
    def warnings(lines):
        return sizing(axis_with(spindle__encoder_lines=lines, **changes))["warnings"]

    (only,) = warnings(least_lines - 1)
    assert f"of {least_lines} lines or more" in only
    assert warnings(least_lines) == []


def test_four_magnets_are_warned_of_by_check_and_on_the_way_to_a_board(tmp_path):
    path = tmp_path / "axis.toml"
    path.write_text(PRESETS["mini-lathe"].read_text().replace("lines = 1024", "lines = 4"))
    for said in (
        passo("check", path).stdout.splitlines()[1],
        passo("push", "--port", "sim", path).stderr,
    ):
        assert "too coarse" in said and "0.198 mm" in said and "quadrature" in said


def test_the_plot_has_the_accelerating_torque():
    axis = axis_with("long-ball-screw")
    lines = picture(axis, sizing(axis), "", METRIC).axes[0].lines
    (ramp,) = (line for line in lines if line.get_label().startswith("Accelerating"))
    # The torque sets the acceleration, so the ramp ends on 70% of the curve.
    allowed_nm = 0.7 * (1.3 + 0.6) / 2
    assert ramp.get_xydata().ravel() == approx([0, allowed_nm, 900, allowed_nm], rel=0.001)


def test_the_json_report():
    report = json.loads(passo("check", "long-ball-screw", "--json").stdout)
    assert (report["ok"], report["bound_by"]) == (True, "critical_speed")
    assert report["buckling_n"] == approx(1031, abs=1)
    assert (report["rpm_limits"]["dn"], report["rpm_limits"]["pv"]) == (5625, None)
    assert (report["self_locking"], report["pressure_mpa"]) == (False, None)


def test_a_speed_over_the_limit_fails():
    result = passo("check", "press", "--rpm", 600)
    assert result.returncode == 1 and "PV limit" in result.stdout
    assert passo("check", "press", "--rpm", 500).returncode == 0


def test_a_screw_alone_is_checked_as_far_as_it_goes(tmp_path):
    path = tmp_path / "screw.toml"
    path.write_text('[screw]\nkind = "acme"\ndiameter = "1/2 in"\nlead = "10 tpi"\n')
    report = json.loads(passo("check", path, "--json").stdout)
    # On a cast-iron nut: 40 m/min round a flank diameter of 0.45 in.
    assert (report["ok"], report["max_screw_rpm"]) == (True, approx(1114, abs=0.5))
    assert (report["assumed"]["nut.material"], report["assumed"]["nut.length"]) == (
        "cast-iron",
        "12.7",
    )
    assert len(report["unchecked"]) == 3
    assert "screw.root_diameter" in report["assumed"]
    assert "as far as" in passo("check", path).stdout


def test_a_missing_file_is_one_sentence_and_status_2():
    result = passo("check", "absent.toml")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)


def test_each_limit_has_its_margin_and_what_would_lift_it():
    lines = as_text("lathe", sizing(axis_with(), 500)).splitlines()
    pv, torque = (next(line for line in lines if line.startswith(x)) for x in ("  pv", "  torque"))
    assert pv.split()[:5] == ["pv", "837", "rpm", "+67%", "binds"] and "slide faster" in pv
    assert "binds" not in torque and "stronger motor" in torque
    assert "longer nut" in sizing(axis_with(nut__pv=20))["would_lift"]["pv"]


@pytest.mark.parametrize("changes", [{}, {"spindle__encoder_lines": 100000}])
def test_thread_speeds_are_those_that_the_board_gives(changes):
    lathe = Lathe(**changes)
    for thread in sizing(lathe.axis)["threads"]:
        answer = lathe.ask(f"thread {thread['pitch']}")
        assert thread["max_spindle_rpm"] == int(answer["max_spindle_rpm"])
        lathe.do("off", "wait")


def test_thread_speeds_need_no_encoder():
    threads = sizing(axis_with(spindle__encoder_lines=None))["threads"]
    assert {"pitch": "1.25", "max_spindle_rpm": 1063} in threads


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("mini-lathe", {}),
        ("long-ball-screw", WORM),
        ("press", {"load__force": "900 kN"}),
        ("press", {"nut__area": None, "screw__span": None, "motor__torque_curve": None}),
        ("fast-servo", {"nut__dynamic_load": None}),
    ],
)
def test_any_machine_can_be_told_and_drawn(tmp_path, preset, changes):
    axis = axis_with(preset, **changes)
    report = sizing(axis)
    json.dumps(report, allow_nan=False)
    draw(tmp_path / "plot.png", axis, report, as_text("$a^$ \u65cb\udcff", report).splitlines()[0])
    picture = imread(tmp_path / "plot.png")
    blue = picture[..., 2] - picture[..., 0] > 0.5
    assert blue[:, 2 * blue.shape[1] // 3 :].sum() > 300  # the shaft's limit is always known


@pytest.mark.parametrize(
    ("name", "way_out"), [("absent/plot.png", "can be written"), ("axis.toml", "give a .png")]
)
def test_a_plot_that_cannot_be_written_is_refused_and_harms_nothing(tmp_path, name, way_out):
    (tmp_path / "axis.toml").write_text("precious")
    with pytest.raises(BadInput, match=way_out):
        save_plot(Figure(figsize=(1, 1)), tmp_path / name)
    assert (tmp_path / "axis.toml").read_text() == "precious"


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"nut__length": 5}, "nut.length is ignored"),
        ({"nut__area": None, "nut__length": 5, "nut__rated_thrust": 900}, "nut.length is ignored"),
        ({"motor__holding_torque": 0.4}, "motor.holding_torque is ignored"),
        ({"motor__rated_torque": 2}, "motor.rated_torque is ignored"),
        ({"motor__rated_speed": 900}, "motor.rated_speed is ignored"),
        (NO_CURVE | {"motor__rated_torque": 2}, "motor.holding_torque is ignored"),
        (NO_CURVE | DATA_SHEET | {"motor__rated_torque": 2}, "motor.rated_torque is ignored"),
        (NO_CURVE | {"motor__supply": 36}, "The motor's data sheet is ignored"),
        ({"driver__model": "tb6600", "driver__dir_setup": None}, "driver.pulse is shorter"),
    ],
)
def test_a_presets_key_that_hides_a_new_one_is_pointed_out(changes, warning):
    (only,) = sizing(axis_with(**changes))["warnings"]
    assert only.startswith(warning)


def test_a_driver_may_be_given_more_time_than_it_needs():
    assert sizing(axis_with(driver__model="a4988"))["warnings"] == []


def test_the_manuals_examples_are_true(tmp_path):
    page = (ROOT / "docs/sizing.md").read_text("utf-8")
    examples = re.findall(r"^\$ passo (.*?)\n(.*?)^(?:\.\.\.|```)", page, re.M | re.S)
    assert len(examples) == 5
    for command, output in examples:
        assert passo(*command.split()).stdout.startswith(output)
    (tmp_path / "axis.toml").write_text(re.search(r"```toml(.*?)```", page, re.S)[1])
    report = json.loads(passo("check", tmp_path / "axis.toml", "--json").stdout)
    assert report["ok"] and [field for field in report if f"`{field}`" not in page] == []


@pytest.mark.slow
def test_a_switch_on_gp15_is_warned_of_by_check_and_on_the_way_to_a_board(tmp_path):
    path = tmp_path / "axis.toml"
    path.write_text(PRESETS["mini-lathe"].read_text() + "[pins]\nestop = 15\n")
    assert "pins.estop is GP15" in passo("check", path).stdout
    assert "pins.estop is GP15" in passo("build", "--axis", path, "-o", tmp_path / "out").stderr
