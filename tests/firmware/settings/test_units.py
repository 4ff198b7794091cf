import pytest
from hypothesis import given
from hypothesis import strategies as st

from passo.errors import Refused
from passo.ratio import Ratio
from passo.settings import units
from passo.settings.schema import all_settings
from passo.settings.values import Settings


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        (units.PITCH, "1.25", Ratio(5, 4)),
        (units.PITCH, "16 TPI", Ratio(127, 80)),
        (units.PITCH, "11.5tpi", Ratio(254, 115)),
        (units.LENGTH, "1/2 in", Ratio(127, 10)),
        (units.LENGTH, "-1 1/2 in", Ratio(-381, 10)),
        (units.LENGTH, "+.5", Ratio(1, 2)),
        (units.LENGTH, "2e-3 m", Ratio(2)),
        (units.Dimension("force"), "10 kN", Ratio(10000)),
        (units.Dimension("torque"), "240 Ncm", Ratio(12, 5)),
        (units.Dimension("inertia"), "680 g.cm^2", Ratio(68, 10**6)),
        (units.Dimension("time"), "200 ms", Ratio(200000)),
    ],
)
def test_quantities_are_exact(dimension, text, value):
    assert dimension.parse(units.tidy(text)) == value


@pytest.mark.parametrize(
    "text",
    ["nan", "inf", "", ".", "-", "1..2", "1 000", "1,500", "1/0", "1e999", "--1", "5 kg", "9" * 99],
)
def test_what_is_not_a_length_is_refused(text):
    with pytest.raises(Refused):
        units.LENGTH.parse(units.tidy(text))


@given(st.sampled_from(all_settings()), st.text("0123456789.,:/+-e[] inmtp", max_size=16))
def test_any_text_is_refused_or_reads_the_same_once_stored(setting, text):
    try:
        settings = Settings({setting.key: text})
    except Refused as refusal:
        assert setting.key in str(refusal)
    else:
        assert Settings(settings.texts)[setting.key] == settings[setting.key]


@pytest.mark.parametrize("text", ["gp1 gp2", "1gp2", "1 gpio 2", "12gp"])
def test_two_pins_do_not_close_up_into_a_third(text):
    assert Settings({"pins.estop": "GPIO 12"})["pins.estop"] == 12
    with pytest.raises(Refused):
        Settings({"pins.estop": text})


def test_every_default_is_within_its_own_bounds():
    assert all(Settings()[row.key] is not None for row in all_settings() if row.default)


def test_a_driver_model_stands_in_for_its_timing():
    settings = Settings({"driver.model": "DM542", "driver.dir_setup": "8 us"})
    assert (settings["driver.pulse"], settings["driver.dir_setup"]) == (Ratio(5, 2), Ratio(8))
