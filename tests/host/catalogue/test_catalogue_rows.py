"""Every catalogue row loads, and agrees with its own printed columns or with its neighbours."""

from collections import Counter, defaultdict
from math import atan, degrees, pi
from statistics import median

import pytest
from pytest import approx

from passo.mechanics.limits import Limits
from passo.settings.values import Settings
from passo_host.catalogue.names import find
from passo_host.catalogue.parts import all_parts, rows

PRINTED_NAMES = (
    "T-SN 16X5 R(L)3 N1,T-SN 20X5 R(L)3,T-SN 25X5 R(L)3,T-SN 25X5 R(L)4 N1,T-SN 25X20 R(L)2,"
    "T-SN 32X5 R(L)4 N1,T-SN 32X5 R(L)4,T-SN 32X25 R(L) 2,T-SN 40X5 R(L)4,T-SND 16X5 R(L)3 N1,"
    "T-SND 20X5 R(L)3,T-SND 25X5 R(L)3,T-SND 25X10 R(L)4,T-SND 25x20R,T-SND 32X20 R(L)2,"
    "T-SND 32X20 R(L) 2,T-SND 40X5 R(L)4,T-PN 25X5 R(L) 6 N1,T-PN 25X5 R(L) 6,"
    "T-PN 40X5 R(L) 8 N1,T-PN 40X5 R(L) 8,T-PN 50X5 R(L) 8 N1"
)


def train_of(name, sliding_nut=False):
    part = find(name, sliding_nut)[0]
    texts = (part.screw.settings if part.screw else {}) | part.settings
    return Limits(Settings(texts | {"screw.span": "1000"}), 200_000).drivetrain


def numbers(file_name):
    for row in rows(file_name):
        yield row, {key: float(text) for key, text in row.items() if text[:1].isdigit()}


def printed_angle_deg(row):
    return row["angle_deg"] + row["angle_min"] / 60


def test_every_part_is_found_by_its_name_and_has_limits():
    for part in all_parts():
        assert find(part.name, bool(part.screw))[0] == part
        assert train_of(part.name, bool(part.screw)).screw.allowed_whip_rpm() > 0
    families = Counter(part.name.split()[0] for part in all_parts())
    assert [families[name] for name in ("RPTS", "LRM", "EFM", "LKM", "EKM")] == [31, 28, 11, 12, 4]
    assert [families[f"T-{name}"] for name in ("SX", "SN", "SND", "PN", "PND")] == [
        11,
        31,
        31,
        17,
        13,
    ]
    assert (families["JIS"], sum(name.startswith("MT") for name in families)) == (16, 9)


def test_rpts_screws():
    for text, row in numbers("rpts-screws.csv"):
        train = train_of("RPTS Tr {diameter}x{lead} P{pitch}".format(**text))
        screw, angle_deg = train.screw, degrees(train.screw.lead_angle_rad)
        mass_tolerance = 0.011
        if (text["diameter"], text["lead"]) == ("22", "24"):  # a special, deeper profile
            angle_deg = degrees(atan(24 / (pi * (row["flank_min"] + row["flank_max"]) / 2)))
            mass_tolerance = 0.06
        assert angle_deg == approx(printed_angle_deg(row), abs=1.5 / 60), text
        assert train.nut.efficiency == approx(row["efficiency"], abs=0.011), text
        assert 1000 * screw.kg_per_mm == approx(row["kg_m"], rel=mass_tolerance), text
        assert screw.bending_n_mm2 / 210e7 == approx(row["second_moment_cm4"], rel=0.025), text
        assert pi * screw.root_mm**3 / 32e3 == approx(row["modulus_cm3"], rel=0.025), text
        assert screw.inertia_kg_m2() > row["inertia_kg_m2_m"], text
        assert screw.root_mm < row["flank_min"] < row["flank_max"] < screw.mean_diameter_mm, text


def test_rpts_nuts():
    """The area is the same share of the bore in all but three, which stand as printed."""
    odd_shares = {"LRM 16x2": 0.325, "EFM 70x10": 0.404, "EFM 80x10": 0.42}
    for text, row in numbers("rpts-nuts.csv"):
        train = train_of("{type} Tr {diameter}x{lead}".format(**text), sliding_nut=True)
        bore_mm2 = pi * train.screw.mean_diameter_mm * row["length"]
        share = odd_shares.get("{type} {diameter}x{lead}".format(**text), 0.35)
        assert train.nut.area_mm2 / bore_mm2 == approx(share, rel=0.03), text


def test_jis_screws():
    for text, row in numbers("jis-screws.csv"):
        screw = train_of("JIS Tr {diameter}x{lead}".format(**text)).screw
        assert screw.mean_diameter_mm == row["flank"], text
        assert degrees(screw.lead_angle_rad) == approx(printed_angle_deg(row), abs=1 / 60), text
        assert 0.5 < screw.diameter_mm - screw.pitch_mm - screw.root_mm < 1.7, text


def test_jis_nuts():
    """A type's thrust is much the same share of the standard nut's in every size."""
    shares = {"MTSP": 0.8, "MTBLR": 0.94, "MTSR": 0.107, "MTSF": 0.098}
    for text, row in numbers("jis-nuts.csv"):
        for kind in filter(str.isupper, row):
            nut = train_of("{} Tr {diameter}x{lead}".format(kind, **text), sliding_nut=True).nut
            share = nut.allowed_force_n() / row.get("MTS", row[kind])
            assert share == approx(shares.get(kind, 1), rel=0.09), (kind, text)


def test_ewellix_ratings_go_with_the_circuits():
    """Nuts of one diameter and one ball size bear the same for each loaded circuit."""
    groups = defaultdict(list)
    for row in rows("ewellix.csv"):
        circuits = int(row["circuits"].partition("+")[0])
        each_kn = float(row["dynamic_kn"]) / circuits, float(row["static_kn"]) / circuits
        groups[row["root"]].append((row, *each_kn))
    for group in groups.values():
        usual_dynamic, usual_static = (median(entry[at] for entry in group) for at in (1, 2))
        for row, dynamic, static in group:
            if "static one stands" not in row["corrected"]:
                assert static == approx(usual_static, rel=0.02), row
            assert dynamic == approx(usual_dynamic, rel=0.15), row


def test_a_rating_is_never_corrected_upward():
    """It is printed as 22.5 and 33.7 kN, where its neighbours have 21.6 and 37.7."""
    settings = find("T-PND 25x5 R8", False)[0].settings
    assert (settings["nut.dynamic_load"], settings["nut.static_load"]) == ("21600", "33700")


@pytest.mark.parametrize("printed", PRINTED_NAMES.split(","))
def test_ewellix_names_as_the_catalogue_prints_them(printed):
    part = find(printed, False)[0]
    misprints = {"T-SND 25X5 R(L)3": "T-SND 25x5 R4", "T-SND 25x20R": "T-SND 25x20 R2"}
    plain = printed.replace("(L) ", "").replace("(L)", "").replace("X", "x")
    assert part.name == misprints.get(printed, plain)
    assert "screw.hand" not in part.settings


def test_preloaded_nuts_carry_the_makers_share():
    preloads_n = [
        find(name, False)[0].settings["nut.preload"] for name in ("PN 40x5 R8", "PN 50x5 R8")
    ]
    assert list(map(float, preloads_n)) == approx([0.085 * 26500, 0.07 * 29000], abs=1)


def test_acme_rows_agree_with_their_names():
    for row in rows("hobby-sliding-screws.csv"):
        if row["kind"] == "acme":
            size, _, rest = row["name"].removeprefix("ACME ").partition("-")
            named = Settings({"screw.diameter": f"{size} in"})["screw.diameter"]
            screw = train_of(row["name"]).screw
            assert (screw.diameter_mm, 25.4 / screw.pitch_mm) == approx(
                (named, int(rest.split()[0]))
            )
