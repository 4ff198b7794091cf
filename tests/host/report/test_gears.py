import json
from fractions import Fraction
from itertools import permutations
from math import pi, prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from passo_host.report.change_gears import GEAR_SETS, fits, parse_gears, search
from tests.host.command import passo


def trains(pitch, lead, gears, *flags):
    result = passo("gears", pitch, "--lead", lead, "--gears", gears, "--json", *flags)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["trains"]


def teeth(found):
    return [(train["drivers"], train["driven"]) for train in found]


def test_the_textbooks_example():
    found = trains(2, 8, "20,30,80,120", "--exact", "--pairs", 1)
    assert teeth(found) == [([20], [80]), ([30], [120])]
    assert all(train["idler"] and train["error_ppm"] == 0 for train in found)
    assert not trains(2, 8, "20,80", "--left")[0]["idler"]


@pytest.mark.parametrize(
    ("pitch", "lead", "words"),
    [
        ("2", "8", ("is 1:4, drivers to driven.", "20:80")),
        ("3", "6tpi", ("is 90:127,",)),
        ("1", "16tpi", ("is 80:127,",)),
        ("0.35", "8tpi", ("is 14:127,", "No usual pair")),
        ("0.5mod", "8tpi", ("is 47:95,", "within 4.36 ppm")),
        ("10000", "0.0001", ("is 100000000:1,",)),
    ],
)
def test_with_no_gears_it_gives_the_ratio(pitch, lead, words):
    result = passo("gears", pitch, "--lead", lead)
    assert result.returncode == 0 and all(text in result.stdout for text in words)
    found = json.loads(passo("gears", pitch, "--lead", lead, "--json").stdout)
    assert f"is {found['ratio']}," in result.stdout and found["trains"] == []


def test_a_near_miss_has_its_error():
    best = trains("1,0 mm", "16 TPI", "21 50 60 40")[0]
    assert teeth([best]) == [([21, 60], [50, 40])] and not best["idler"]
    assert (best["pitch_mm"], best["error_ppm"]) == approx((1.000125, 125))


def test_a_127_tooth_gear_is_exact():
    result = passo("gears", 3, "--lead", "6tpi", "--gears", "south-bend-9,90,127", "--exact")
    assert result.stdout.splitlines()[1].split() == ["90:127", "3.000000", "exact", "yes", "needed"]


def test_a_module_pitch():
    best = trains("0.5mod", "16tpi", "mini-lathe", "--pairs", 3)[0]
    assert best["error_ppm"] == approx(1e6 * (best["pitch_mm"] / (pi / 2) - 1), abs=0.001)
    assert 0 < abs(best["error_ppm"]) < 200


def test_the_fit_rule_passes_a_mini_lathes_factory_train():
    assert fits((20, 60), (50, 57))
    assert not fits((20, 60), (45, 57))
    assert not fits((20, 20), (80, 65))


def collides(drivers, driven):
    reach = [a + b for a, b in zip(drivers, driven, strict=True)]
    return any(
        drivers[stud + 1] + 10 > reach[stud] or driven[stud] + 10 > reach[stud + 1]
        for stud in range(len(reach) - 1)
    )


@pytest.mark.slow
@given(
    st.lists(st.sampled_from((*GEAR_SETS["mini-lathe"], 127)), min_size=2, max_size=7),
    st.fractions(Fraction(1, 10), 4, max_denominator=12),
    st.booleans(),
)
def test_the_search_is_complete_and_in_order(gears, ratio, any_fit):
    expected = {
        (tuple(sorted(order[:size])), tuple(sorted(order[size:])))
        for size in (1, 2, 3)
        for order in permutations(gears, 2 * size)
        if any_fit or not collides(order[:size], order[size:])
    }
    found = list(search(ratio, tuple(sorted(gears)), 3, exact=False, any_fit=any_fit))
    choices = [(tuple(sorted(train.drivers)), tuple(sorted(train.driven))) for train in found]
    assert sorted(choices) == sorted(expected)
    assert any_fit or not any(collides(train.drivers, train.driven) for train in found)
    errors = [abs(Fraction(prod(train.drivers), prod(train.driven)) - ratio) for train in found]
    assert errors == sorted(errors)


def test_a_set_may_be_added_to():
    assert parse_gears("Mini_Lathe + 21T") == tuple(sorted((*GEAR_SETS["mini-lathe"], 21)))


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("1 --lead 16tpi --gears mini-lathe --exact", 1, "leave out --exact"),
        ("0 --lead 3 --gears 20,30", 2, "PITCH"),
        ("1 --lead 1e20 --gears 20,30", 2, "--lead"),
        ("1 --lead 3 --gears 20,3.5", 2, "'3.5' is not a gear"),
        ("1 --lead 3 --gears 20", 2, "2 to 40"),
        ("1 --lead 3 --gears 20,30 --pairs 4", 2, "1 to 3"),
        ("1 --lead 3 --gears 20,30 --limit -1", 2, "--limit"),
        ("1 --lead 3 --gears mini-lathe,south-bend-9 --pairs 3 --limit 0", 2, "smaller --limit"),
    ],
)
def test_a_refusal_is_one_sentence(arguments, status, words):
    result = passo("gears", *arguments.split())
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    assert words in result.stderr
