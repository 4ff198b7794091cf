"""An axis file with a cross-slide: loading it, sizing it, and taking it to a board and back."""

import json
import re

import pytest
from pytest import approx

from passo.settings import store
from passo_host.axis_file import load_axis
from passo_host.build import file_system
from passo_host.errors import BadInput
from passo_host.inches.figures import METRIC
from passo_host.operate import sync
from passo_host.report import sizing
from passo_host.report.plot import picture
from passo_host.resources import PRESETS
from tests.host.command import ON_SIM, passo

XZ = PRESETS["mini-lathe-xz"].read_text()
SLIDES_THREAD = 'kind = "trapezoidal"\ndiameter = 10\nlead = 1\n'
SLIDES_NUT = 'material = "bronze-rg7"\nlength = 15\n'


@pytest.fixture
def edited(tmp_path):
    def write(changes, added=""):
        text = XZ
        for old, new in changes.items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "axis.toml").write_text(text + added)
        return tmp_path / "axis.toml"

    return write


def problems_by_line(path):
    """Each problem, under the text of the line that it blames."""
    with pytest.raises(BadInput) as refusal:
        load_axis(path)
    lines = ["", *path.read_text().splitlines()]
    found = re.findall(r"axis\.toml(?::(\d+))?: (.*)", str(refusal.value))
    assert len(found) == len(dict(found))
    return {lines[int(number or 0)]: sentence for number, sentence in found}


def test_the_problems_of_both_axes_come_together_each_at_its_line(edited):
    path = edited(
        {'"16 tpi"': '"16 kg"', "lead = 1\n": "", "mass = 2": "mass = -2"},
        "[pins]\nestop = 2\n[x.pins]\nbrake = 25\n",
    )
    found = problems_by_line(path)
    assert set(found) == {'lead = "16 kg"', "mass = -2", "estop = 2", "brake = 25", ""}
    assert found["mass = -2"].startswith("x.load.mass: ")
    assert "x.pins.brake: " in found["brake = 25"] and "give x.screw.lead" in found[""]


@pytest.mark.parametrize(
    ("changes", "added", "line", "words"),
    [
        ({}, "min = 5\nmax = 1\n", "min = 5", "x.axis.min must be less than x.axis.max"),
        ({}, "[x.pins]\nstep = 2\n", "step = 2", "pins.step and x.pins.step are both GP2"),
        ({"lead = 1\n": "lead = 0\n"}, "", "lead = 0", "x.screw.lead: "),
        ({SLIDES_THREAD: 'part = "EFM"\n'}, "", 'part = "EFM"', "give it as x.nut.part"),
        ({'"pico"': '"esp32"'}, "", "", "drives only one axis"),
    ],
)
def test_one_fault_is_said_once(edited, changes, added, line, words):
    ((blamed, sentence),) = problems_by_line(edited(changes, added)).items()
    assert blamed == line and words in sentence


def test_each_axis_may_name_its_own_parts(edited):
    axis = load_axis(edited({SLIDES_THREAD: 'part = "Tr 12x3"\n', SLIDES_NUT: 'part = "LRM"\n'}))
    assert [part.name for part in axis.slide.parts] == ["RPTS Tr 12x3", "LRM Tr 12x3"]
    assert (float(axis.settings["x.screw.lead"]), axis.settings["x.screw.span"]) == (3, 120)
    assert axis.parts == () and axis.limits.drivetrain.screw.lead_mm == 1.5875


def test_the_slide_is_sized_as_it_would_be_alone_but_for_its_step_rate(tmp_path):
    (tmp_path / "alone.toml").write_text(XZ[XZ.index("[x.screw]") :].replace("[x.", "["))
    alone, both, one = (
        json.loads(passo("check", source, "--json").stdout)
        for source in (tmp_path / "alone.toml", "mini-lathe-xz", "mini-lathe")
    )
    for key in ("max_speed_mm_min", "max_accel_mm_s2", "force_limits", "pv", "motor_torque_nm"):
        assert both["x"][key] == alone[key] != both[key]
    assert both | {"x": None} == one
    assert "threads" not in both["x"] and "x.screw.root_diameter" in both["x"]["assumed"]


def test_the_slide_keeps_to_its_own_top_step_rate(edited):
    slide = load_axis(edited({'"drv8825"': '"tmc5160"'})).slide
    assert slide.limits.rpm["step_rate"] == approx(60 * 250_000 / 1600)


def test_an_overloaded_slide_fails_the_check_and_reaches_no_board(edited, tmp_path):
    path = edited({"force = 100": "force = 900"})
    result = passo("check", path)
    assert result.returncode == 1 and result.stdout.count("Top spindle speed") == 1
    assert result.stdout.startswith("axis: NOT OK, because of the cross-slide\nCross-slide: NOT OK")
    for command in (("push", path, *ON_SIM), ("build", "--axis", path, "-o", tmp_path / "out")):
        result = passo(*command)
        assert result.returncode == 1 and "Cross-slide: A load of 903 N" in result.stderr


def test_the_slides_slips_are_warned_of_once(edited):
    path = edited({"length = 15": "length = 15\narea = 150"}, "[x.pins]\nbrake = 15\n")
    for said in (passo("check", path).stdout, passo("push", path, "--dry-run", *ON_SIM).stderr):
        assert said.count("x.nut.length is ignored") == said.count("x.pins.brake is GP15") == 1


def test_the_plot_has_a_row_for_each_axis(edited):
    axis = load_axis(edited({"force = 100": "force = 900"}))
    rows = picture(axis, sizing(axis), "", METRIC).subfigs
    assert [row.axes[0].lines[0].get_ydata()[0] for row in rows] == [2.4, 0.5]
    assert [row.axes[0].lines[-1].get_color() for row in rows] == ["black", "tab:red"]


@pytest.mark.slow
def test_a_screw_that_select_offers_for_the_slide_passes_the_check(edited):
    found = json.loads(passo("select", "mini-lathe-xz", "--slide", "--json").stdout)
    best = found["parts"][0]
    named = {SLIDES_THREAD: f'part = "{best["screw"]}"\n', SLIDES_NUT: f'part = "{best["nut"]}"\n'}
    report = sizing(load_axis(edited(named | {"max_speed = 900": ""})))
    assert found["speed_mm_min"] == 900 and report["ok"]
    assert report["x"]["max_speed_mm_min"] == approx(best["max_speed_mm_min"])


def test_select_says_what_the_slide_lacks(edited):
    for source in ("mini-lathe", edited({"span = 120\n": ""})):
        result = passo("select", source, "--slide")
        assert result.returncode == 2 and "give x.screw.span" in result.stderr


@pytest.mark.slow
def test_the_slide_goes_to_a_board_and_back_and_off_it_again(lathe, tmp_path):
    one, both = (load_axis(name).settings.texts for name in ("mini-lathe", "mini-lathe-xz"))
    assert (
        "x.screw.lead: (not set) -> 1"
        in passo("push", "mini-lathe-xz", "--dry-run", *ON_SIM).stdout
    )
    for texts in (both, one):
        sync.push(lathe, texts, print)
        assert sync.pull(lathe) == store.load(lathe.flash).texts == texts
    passo("pull", tmp_path / "axis.toml", "--port", "sim", "--axis", "mini-lathe-xz")
    assert (
        b"x.axis.backlash=0.08\n" in file_system(load_axis(tmp_path / "axis.toml"))[store.FILE_NAME]
    )


def test_init_writes_the_slides_tables_only_for_a_lathe_that_has_one(tmp_path):
    for preset in ("mini-lathe", "mini-lathe-xz"):
        passo("init", preset, "-o", tmp_path / preset)
    assert "[x." not in (tmp_path / "mini-lathe").read_text()
    assert "# pulse = 2 " in (tmp_path / "mini-lathe-xz").read_text().partition("[x.driver]")[2]
    result = passo("init", "mini-lathe-xz", "--board", "esp32", cwd=tmp_path)
    assert result.returncode == 2 and not (tmp_path / "axis.toml").exists()
