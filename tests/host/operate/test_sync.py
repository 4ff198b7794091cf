"""`init`, `push` and `pull`."""

import itertools
import os
import shlex
import tomllib

import pytest

from passo.settings import store
from passo.settings.schema import all_settings
from passo_host.axis_file import load_axis
from passo_host.axis_file.writer import as_toml
from passo_host.errors import Failure
from passo_host.operate import sync
from passo_host.resources import PRESETS
from tests.host.command import passo
from tests.lathe import axis_with

LATHE, PRESS = (load_axis(name).settings.texts for name in ("mini-lathe", "press"))


def stored(lathe):
    return store.load(lathe.flash).texts


@pytest.mark.parametrize("preset", PRESETS)
def test_init_writes_the_preset_as_plain_toml_with_every_key_explained(tmp_path, preset):
    assert passo("init", preset, cwd=tmp_path).returncode == 0
    text = (tmp_path / "axis.toml").read_text()
    assert load_axis(tmp_path / "axis.toml").settings.texts == load_axis(preset).settings.texts
    assert tomllib.loads(text)["screw"]
    assert all(setting.summary in text for setting in all_settings())


def test_init_overwrites_only_when_asked(tmp_path):
    path = tmp_path / "axis.toml"
    path.write_text("precious")
    assert passo("init", cwd=tmp_path).returncode == 2
    assert passo("init", "nonesuch", "--force", cwd=tmp_path).returncode == 2
    assert path.read_text() == "precious"
    assert passo("init", "--force", "--board", "Pico 2", cwd=tmp_path).returncode == 0
    assert load_axis(path).board.name == "pico2"


@pytest.mark.parametrize(
    "changes",
    [
        {"axis__min": "-0", "axis__max": "12 1/2 in", "screw__span": "0500"},
        {"axis__min": "-1.50", "axis__max": "1e3", "screw__span": ".5 m"},
        {"drive__teeth": "24:36,20:20", "motor__torque_curve": "0:340 oz.in,1500:0.45"},
        {"driver__invert_dir": "yes", "pins__step": "GP10", "driver__model": "a4988"},
    ],
)
def test_a_written_file_reads_back_to_the_letter(tmp_path, changes):
    texts = axis_with(**changes).settings.texts
    (tmp_path / "axis.toml").write_text(as_toml("Mine", texts))
    assert load_axis(tmp_path / "axis.toml").settings.texts == texts


def test_push_shows_the_changes_and_leaves_exactly_the_file(lathe):
    said = []
    lathe.do("set axis.max 99")
    sync.push(lathe, PRESS, said.append)
    assert stored(lathe) == PRESS
    for news in ("axis.max=99", "screw.lead: 16tpi -> 6", "encoder_lines: 1024 -> (not set)"):
        assert news in "\n".join(said)


def test_pull_then_push_changes_nothing(lathe):
    before, said = dict(lathe.flash.files), []
    sync.push(lathe, sync.pull(lathe), said.append)
    assert lathe.flash.files == before and "Nothing changes" in said


def test_push_saves_what_was_only_applied(lathe):
    lathe.do("set axis.max 99", "apply")
    sync.push(lathe, LATHE | {"axis.max": "99"}, print)
    assert stored(lathe)["axis.max"] == "99"


@pytest.mark.parametrize(
    ("first", "wanted", "reason"),
    [
        ("status", PRESS | {"axis.colour": "red"}, "not a setting"),
        ("status", PRESS | {"pins.dir": "2"}, "both"),
        ("status", PRESS | {"axis.max": "1~0"}, "heard something else"),
        ("move 100 60", PRESS, "standstill"),
    ],
)
def test_a_refused_push_leaves_nothing_behind(lathe, first, wanted, reason):
    lathe.do(first)
    with pytest.raises(Failure, match=reason):
        sync.push(lathe, wanted, print)
    assert stored(lathe) == sync.pull(lathe) == LATHE


@pytest.mark.slow
def test_a_power_cut_at_every_write_of_a_push_boots_on_the_old_settings_or_the_new(lathe):
    old_files, found = dict(lathe.flash.files), []
    wanted = LATHE | {"screw.lead": "2", "axis.max": "50"}
    for writes in itertools.count(1):
        lathe.flash.files = dict(old_files)
        lathe.power_cycle()
        lathe.flash.writes_until_cut = writes
        try:
            sync.push(lathe, wanted, lambda _: None)
        except Failure:
            found.append(sync.pull(lathe))
        else:
            break
    assert len(found) > 400
    assert found == [LATHE] * (len(found) - 1) + [wanted]


def test_pull_does_not_pass_staged_changes_off_as_settings(lathe):
    lathe.do("unset load.mass")
    with pytest.raises(Failure, match=r"load\.mass"):
        sync.pull(lathe)


def test_pull_overwrites_only_when_asked(tmp_path):
    path, on_press = tmp_path / "axis.toml", ("--port", "sim", "--axis", "press")
    for preset, status in (("press", 0), ("mini-lathe", 2)):
        path.write_text(PRESETS[preset].read_text())
        assert passo("pull", path, *on_press).returncode == status
        assert path.read_text() == PRESETS[preset].read_text()
    assert passo("pull", path, "--force", *on_press).returncode == 0
    assert load_axis(path).settings.texts == PRESS
    assert passo("pull", *on_press).stdout == path.read_text()
    assert passo("pull", path, "--force", "--port", "sim").returncode == 1  # a blank board
    assert load_axis(path).settings.texts == PRESS


@pytest.mark.skipif(os.name == "nt", reason="its shells quote in other ways")
@pytest.mark.parametrize("name", ["my lathe.toml", "Al's $5.toml", "-a.toml"])
def test_the_next_step_that_init_gives_can_be_pasted(tmp_path, name):
    step = passo("init", f"--output={name}", cwd=tmp_path).stdout.splitlines()[1]
    assert ": OK" in passo(*shlex.split(step)[1:], cwd=tmp_path).stdout
