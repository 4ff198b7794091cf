"""Naming parts in an axis file, and the commands that list and choose them."""

import json

import pytest
from pytest import approx

from passo.settings import store
from passo_host.axis_file import load_axis
from passo_host.errors import BadInput
from passo_host.report import sizing
from passo_host.report.selection import select
from passo_host.resources import PRESETS
from tests.host.command import passo


@pytest.fixture
def file_of(tmp_path):
    def write(*lines):
        path = tmp_path / "axis.toml"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize(
    ("written", "name", "lead_mm", "starts"),
    [
        ("Tr 24x5", "RPTS Tr 24x5", 5, 1),
        ("TR24X5", "RPTS Tr 24x5", 5, 1),
        ("rpts tr 24 * 5 mm", "RPTS Tr 24x5", 5, 1),
        ("Tr20\u00d78 P4", "RPTS Tr 20x8 P4", 8, 2),
        ("Tr 22 x 24 P4 S", "RPTS Tr 22x24 P4", 24, 6),
        ("Tr 8x1,5", "JIS Tr 8x1.5", 1.5, 1),
        ("JIS Tr 20x4", "JIS Tr 20x4", 4, 1),
        ("MTSRW16", "JIS Tr 16x3", 3, 1),
        ("Tr8x8(P2)", "T8x8", 8, 4),
        ("t8-2", "T8x2", 2, 1),
        ('1/2"-10 Acme', "ACME 1/2-10", 2.54, 1),
        ("acme 1-1/4 x 5 tpi", "ACME 1 1/4-5", 5.08, 1),
        ("1/2-10 5 starts", "ACME 1/2-10 5 start", 12.7, 5),
        ("sfu 1605-4", "SFU1605", 5, 1),
        ("T-SX 16x5 R 3", "T-SX 16x5 R3", 5, 1),
        ("T-BND 25X10 R4 G5", "T-BND 25x10 R4", 10, 1),
        ("T-SN 40x40 R3", "T-SN 40x40 R2", 40, 1),  # as misprinted
    ],
)
def test_names_as_people_write_them(file_of, written, name, lead_mm, starts):
    axis = load_axis(file_of(f"screw.part = '{written}'"))
    assert [part.name for part in axis.parts] == [name]
    assert (float(axis.settings["screw.lead"]), axis.settings["screw.starts"]) == (lead_mm, starts)


def test_an_order_code(file_of):
    code = 'screw.part = "T-SN 25x10 R4 330/445 G7"'
    axis = load_axis(file_of(code, "screw.span = 330"))
    keys = ("screw.root_diameter", "screw.length", "nut.dynamic_load", "nut.static_load")
    assert [axis.settings[key] for key in keys] == [21.83, 445, 21600, 37700]
    assert sizing(load_axis(file_of(code)))["assumed"]["screw.span"].startswith("445")
    assert load_axis(file_of(code, "screw.span = 900")).limits.drivetrain.screw.length_mm == 900


@pytest.mark.parametrize(
    ("name", "listed"),
    [("T-SN 25x5 L4 N1 300/400", True), ("Tr 20x4 LH", True), ("T-SN 25x10 L4", False)],
)
def test_a_left_hand_name_sets_the_hand(file_of, name, listed):
    axis = load_axis(file_of(f'screw.part = "{name}"'))
    assert axis.settings["screw.hand"] == "left"
    assert any("right-hand" in warning for warning in sizing(axis)["warnings"]) != listed


@pytest.mark.parametrize(
    "lines",
    [
        ['screw.part = "Tr 36x6"', 'nut.part = "EFM Tr 36x6"'],
        ['screw.part = "Tr 36x6"', 'nut.part = "efm"'],
        ['nut.part = "EFM 36x6"'],
        ['screw = {kind = "trapezoidal", diameter = 36, lead = 6}', 'nut.part = "EFM"'],
    ],
)
def test_the_press_by_name_is_only_numbers_to_the_board(file_of, lines):
    axis = load_axis(file_of(*lines, 'load.force = "10 kN"'))
    assert (round(axis.limits.max_screw_rpm), axis.settings["nut.area"]) == (579, 2140)
    assert b"part" not in store.encode(axis.settings)


def test_the_jis_example_by_its_codes_with_its_accuracy(file_of):
    lines = (
        'screw.part = "MTSRW16"',
        'nut.part = "MTSFR16"',
        "screw.span = 600",
        "load.force = 300",
    )
    report = sizing(load_axis(file_of(*lines)))
    figures = (report["pressure_mpa"], report["lead_tolerance_mm"], report["runout_mm"])
    assert figures == approx((0.44, 0.3, 0.25), abs=0.001)


def test_the_files_own_keys_override_a_parts(file_of):
    sliding = load_axis(file_of('nut.part = "EFM Tr 36x6"', "nut.length = 20"))
    assert sliding.limits.drivetrain.nut.area_mm2 == approx(726, abs=1)
    ball = load_axis(file_of('screw.part = "SFU1605"', 'nut.dynamic_load = "780 kgf"'))
    assumed = sizing(ball)["assumed"]
    assert [part.overridden for part in (*sliding.parts, *ball.parts)] == [(), ("nut.length",), ()]
    assert ball.settings["nut.dynamic_load"] == approx(7649, abs=1)
    assert "nut.dynamic_load" not in assumed and "estimate" in assumed["nut.static_load"]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (['screw.part = "Tr 24x6"'], r":1: screw.part: .*mean RPTS Tr 24x5"),
        (['screw.part = "SFU1606"'], "mean SFU1605"),
        (['screw.part = "T8"'], "mean T8x"),
        (['screw.part = "T-SN 25x10 R6 330/445 G7"'], "T-SN 25x10 R4"),
        (['screw.part = "T-SN 25x10 R4 445/330"'], "backward"),
        (['screw.part = "T-SN 25x10 R4 90000/99999"'], "screw.length"),
        (['screw.part = "banana"'], "passo screws"),
        (['screw.part = ""'], "passo screws"),
        (["screw.part = [1]"], "not in the catalogue"),
        ([f'screw.part = "{"1 " * 900}"'], "not in the catalogue"),
        (['screw.part = "EFM Tr 36x6"'], "is a nut"),
        (['nut.part = "EFM"'], "several sizes"),
        (['screw.part = "Tr 20x8 P4"', 'nut.part = "EFM Tr 20x4"'], ":2: .*does not fit"),
        (['screw.part = "SFU1605"', 'nut.part = "LRM"'], "does not fit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_name_gets_the_way_out(file_of, lines, reason):
    with pytest.raises(BadInput, match=reason):
        load_axis(file_of(*lines))


def test_the_board_sends_a_part_name_to_the_host(lathe):
    assert "passo push" in lathe.refused("set screw.part Tr 24x5", 2)


@pytest.mark.parametrize(
    "duty",
    [
        'load.duty = [["3 kN", 100], [500, 1000, 300]]',
        'load.duty = "3kN:100, 500:1000:300"',
        'load.duty = [{force = "3 kN", distance = 100}, {distance = 300, force = [500, 1000]}]',
    ],
)
def test_a_duty_cycle_however_it_is_written(file_of, duty):
    axis = load_axis(file_of('screw.part = "SFU1605"', duty, 'motor.resistance = "0,9 \u2126"'))
    assert axis.settings["load.duty"] == [(3000, 3000, 100), (500, 1000, 300)]
    assert axis.settings["motor.resistance"] == 0.9


def test_screws_lists_and_searches():
    everything = passo("screws").stdout
    assert all(name in everything for name in ("MTBLR Tr 16x3", "T-PND 63x10 R8", "~13533"))
    found = json.loads(passo("screws", "tr", "24X5", "--json").stdout)["parts"]
    assert [part["name"].split()[0] for part in found] == ["RPTS", "LRM", "EFM", "LKM"]
    missed = passo("screws", "SFU1606")
    assert missed.returncode == 1 and "SFU1605" in missed.stderr


@pytest.mark.slow
def test_select_makes_the_catalogues_own_choice_for_the_press():
    best = json.loads(passo("select", "press", "--json").stdout)["parts"][0]
    assert best["screw"] == "RPTS Tr 36x6" and "EFM Tr 36x6" in best["alike"]
    assert "EFM Tr 36x6" in passo("select", "press", "--speed", "3 m/min").stdout


@pytest.mark.slow
def test_whatever_select_offers_passes_check(file_of):
    machine = ("screw.span = 900", 'screw.ends = "fixed-supported"', "load.force = 2500")
    machine += ("load.life = 20000",)
    choices = select(file_of(*machine), 6000, limit=0)["parts"]
    assert {choice["kind"] for choice in choices} == {"ball", "trapezoidal"}
    for choice in choices:
        names = [f'{key}.part = "{choice[key]}"' for key in ("screw", "nut") if choice[key]]
        report = sizing(load_axis(file_of(*names, *machine)), 6000 / choice["lead_mm"])
        assert report["ok"] and (report["life_h"] or 20000) >= 20000, choice
    balls_mm = [choice["diameter_mm"] for choice in choices if choice["kind"] == "ball"]
    # 20,000 h at 600 rpm takes 22.4 kN, and at 300 rpm 17.8: no 25 mm nut of those leads has it.
    assert balls_mm == sorted(balls_mm) and balls_mm[0] == 32


def test_select_says_what_stands_in_its_way(file_of):
    nothing = passo("select", "press", "--speed", "500 m/min")
    assert (nothing.returncode, nothing.stdout) == (1, "") and "lower the speed" in nothing.stderr
    no_span = passo("select", file_of("load.force = 100"))
    assert no_span.returncode == 2 and "screw.span" in no_span.stderr


def test_a_part_added_to_a_preset_is_not_silently_overridden(file_of):
    def preset_with(section, name):
        text = PRESETS["press"].read_text()
        return load_axis(file_of(text.replace(section, f'{section}\npart = "{name}"')))

    assert sizing(preset_with("[nut]", "EFM"))["warnings"] == []  # the same figures
    (warning,) = sizing(preset_with("[screw]", "Tr 40x7"))["warnings"]
    assert "screw.diameter, screw.lead, screw.root_diameter: remove" in warning
    with pytest.raises(BadInput, match=r"ball screw.*remove screw.kind, .*screw.root_diameter$"):
        preset_with("[screw]", "SFU1605")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [("push", "--port", "sim"), ("build", "-o", "out", "--axis"), ("flash", "--port=no", "--axis")],
)
def test_nor_on_its_way_to_a_board(file_of, tmp_path, command):
    text = PRESETS["press"].read_text().replace("[screw]", '[screw]\npart = "Tr 40x7"')
    assert "screw.lead" in passo(*command, file_of(text), cwd=tmp_path).stderr
