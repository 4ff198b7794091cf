"""What `passo select` offers, against what `passo check` then says of each part."""

import json

import pytest
from pytest import approx

from passo_host.axis_file import load_axis
from passo_host.report import sizing
from passo_host.report.selection import select
from tests.host.command import passo

LONG = 'screw = {span = 1500, ends = "fixed-supported"}\nload = {mass = 25, force = 200}'
PUNCH = 'screw = {span = 200, ends = "fixed-fixed"}\nload.duty = [[18000, 1], [200, 150]]'
PRESS = 'screw = {span = 600, ends = "fixed-supported"}\nload.force = 10000'
HOIST = 'screw = {span = 8000, ends = "fixed-fixed"}\nload = {mass = 5, orientation = "vertical"}'
FAST = "screw = {span = 500}\nload.mass = 100\nmotor.torque_curve = [[0, 8], [900, 8], [3000, 3]]"


@pytest.fixture
def file_of(tmp_path):
    def write(text):
        (tmp_path / "axis.toml").write_text(text)
        return tmp_path / "axis.toml"

    return write


def on_parts(machine, screw, nut):
    machine = machine.replace("screw = {", f'screw = {{part = "{screw}", ')
    return machine + (f'\nnut.part = "{nut}"' if nut else "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("machine", "speed_mm_min", "mark"),
    [
        (LONG, 4499, "sag"),
        (PUNCH, 1000, "static safety"),
        (PRESS, 3472, None),
        (FAST, 20000, "near dn"),
    ],
)
def test_each_row_is_true_of_all_it_names_and_those_with_warnings_come_last(
    file_of, machine, speed_mm_min, mark
):
    rows = select(file_of(machine), speed_mm_min, limit=0)["parts"]
    marked = [bool(row["marks"]) for row in rows]
    assert marked == sorted(marked) and not marked[0]
    assert mark is None or any(mark in row["marks"] for row in rows)
    for row in rows:
        for name in [row["nut"] or row["screw"], *row["alike"]]:
            names = (row["screw"], name) if row["nut"] else (name, None)
            axis = load_axis(file_of(on_parts(machine, *names)))
            report = sizing(axis, speed_mm_min / row["lead_mm"])
            assert [x for x in report["warnings"] if "Not checked" not in x] == row["warnings"]
            assert row["estimated"] == name.startswith(("SFU", "T8"))
            for key in ("life_h", "static_safety", "stiffness_n_um", "max_speed_mm_min"):
                assert (row[key] or 0) <= (report[key] or 0) <= 1.01 * (row[key] or 0), (name, key)
            allowed_n = min(report["force_limits"].values())
            assert row["load_margin"] <= allowed_n / report["axial_load_n"]
            assert row["speed_margin"] == approx(
                report["max_speed_mm_min"] / speed_mm_min, abs=0.01
            )


def test_an_sfu_size_has_a_row_of_its_own():
    rows = select("mini-lathe", None, limit=0)["parts"]
    assert {"SFU1204", "SFU1605", "SFU1610", "SFU2005"} <= {row["screw"] for row in rows}


@pytest.mark.slow
def test_the_table_shows_the_marks_the_margins_and_every_name():
    text = passo("select", "long-ball-screw", "--limit", 0).stdout
    rows = select("long-ball-screw", None, limit=0)["parts"]
    assert all(name in text for row in rows for name in row["alike"])
    assert text.count("! sag") == sum("sag" in row["marks"] for row in rows) > 0
    own = next(line for line in text.splitlines() if line.startswith("  T-SN 16x5 R3"))
    assert own.split()[3:9] == ["4499", "critical_speed", "+0%", "x5.09", "71.3", "20.3"]


@pytest.mark.slow
def test_no_screw_longer_than_is_made_goes_unmarked(file_of):
    rows = select(file_of(HOIST), None, limit=0)["parts"]
    assert rows and all("length" in row["marks"] for row in rows)
    rows = select(file_of(HOIST.replace("8000", "4000")), None, limit=0)["parts"]
    too_long = {row["screw"]: "length" in row["marks"] for row in rows}
    names = ("RPTS Tr 18x4", "RPTS Tr 20x4", "JIS Tr 20x4")
    assert [too_long[name] for name in names] == [True, False, True]


@pytest.mark.slow
def test_it_can_ask_for_self_locking(file_of):
    def rows(*flags):
        return json.loads(passo("select", file_of(LONG), "--limit=0", "--json", *flags).stdout)[
            "parts"
        ]

    assert rows("--self-locking") == [row for row in rows() if row["self_locking"]] != []
    nothing = passo("select", "press", "--self-locking")
    assert nothing.returncode == 1 and "leave out --self-locking" in nothing.stderr


@pytest.mark.slow
def test_the_files_safety_factors_hold_for_each_kind_that_they_apply_to(file_of):
    def rows(machine):
        found = select(file_of(machine), 1000, limit=0)["parts"]
        return {name: row for row in found for name in [row["nut"] or row["screw"], *row["alike"]]}

    usual = rows(LONG)
    raised = LONG.replace("span", "speed_safety = 2.5, buckling_safety = 2.5, span")
    safer = rows(raised.replace("mass", "shock_factor = 2, mass"))
    sliding, ball = "LRM Tr 20x8 P4", "T-SN 25x10 R4"
    assert safer[sliding]["load_margin"] == approx(usual[sliding]["load_margin"] / 2)
    assert safer[ball]["max_speed_mm_min"] == approx(usual[ball]["max_speed_mm_min"] / 2)
    assert safer[ball]["life_h"] == approx(usual[ball]["life_h"] / 8)
    assert "T-SN 40x10 R3" in rows(PRESS).keys() - rows(PRESS + "\nnut.static_safety = 9").keys()


def test_a_screw_that_is_to_be_replaced_may_be_at_fault(file_of):
    path = file_of('screw = {part = "Tr 24x5", span = 500}\nload.shock_factor = 2')
    assert passo("select", path, "--speed", 1000).returncode == 0
    assert "load.shock_factor does not apply" in passo("select", path).stderr
