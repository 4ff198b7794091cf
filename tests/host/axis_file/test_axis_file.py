import pytest

from passo_host.axis_file import load_axis
from passo_host.errors import BadInput
from passo_host.resources import BOARDS, PRESETS, load_board

CLEAN = PRESETS["mini-lathe"].read_text()


def load(tmp_path, data):
    path = tmp_path / "axis.toml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_axis(path)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace(" us", " \u00b5s").replace("g.cm2", "g\u00b7cm\u00b2").encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.upper(),
        CLEAN.replace('"16 tpi"', "\u201c16TPI\u201d"),
        CLEAN.replace('"2.5 us"', '"2,5 us"'),
        CLEAN.replace('"', ""),
        CLEAN.replace('"2.5 us"', "2,5 \u03bcs  # as the driver's label has it"),
        f"```toml\n{CLEAN}```\n",
        CLEAN.replace("A 7", "\u0422\u043e\u043a\u0430\u0440\u044c").encode("cp1251"),
    ],
    ids=[
        *("bom", "utf16", "utf16-bare", "cp1252", "crlf", "upper", "curly", "comma"),
        *("no-quotes", "bare-comma", "fenced", "cp1251"),
    ],
)
def test_however_it_was_saved_it_reads_as_the_clean_one(tmp_path, data):
    assert load(tmp_path, data).settings.texts == load_axis("mini-lathe").settings.texts


def test_a_decimal_in_the_file_is_exact(tmp_path):
    axis = load(tmp_path, CLEAN.replace('"16 tpi"', "1.5875"))
    assert axis.settings["screw.lead"] == load_axis("mini-lathe").settings["screw.lead"]


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("max = 1/2 in", "axis.max", 12.7),
        ('max = "1\u00bd in"', "axis.max", 38.1),
        ('max = "1,5 mm"', "axis.max", 1.5),
        ("max = 1_500", "axis.max", 1500),
        ("max = 1.5e2", "axis.max", 150),
        ('drag_torque = "0,25 N\u00b7m"', "load.drag_torque", 0.25),
    ],
)
def test_values_as_people_type_them(tmp_path, line, key, value):
    section = f"[{key.partition('.')[0]}]\n"
    text = (CLEAN + "[axis]\n").replace(section, f"{section}{line}\n")
    assert float(load(tmp_path, text).settings[key]) == pytest.approx(value)


@pytest.mark.parametrize("typed", ["1,500", '"1,500"', "1 500", '500"', '"500', "", "500\u00b9"])
def test_what_would_be_a_guess_is_refused_by_its_line(tmp_path, typed):
    with pytest.raises(BadInput, match=r"axis.toml:9: screw.span: "):
        load(tmp_path, CLEAN.replace("= 500", f"= {typed}"))


def test_lines_that_are_not_toml_are_reported_together(tmp_path):
    broken = CLEAN.replace("span = 500", "span = 500\nspan = 600").replace("mass =", "mass:")
    with pytest.raises(BadInput, match=r":10: screw.span is given twice.*\n.*:18: .*key = value"):
        load(tmp_path, broken)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Pico 2", "pico2"),
        ("PICO_W", "pico-w"),
        ("Raspberry Pi Pico 2 W", "pico2-w"),
        ("RPI_PICO2_W", "pico2-w"),
        ("raspberry pi pico", "pico"),
        ("RPi Pico W", "pico-w"),
        ("ESP32-S3 DevKitC-1", "esp32-s3"),
    ],
)
def test_a_board_however_it_is_spelt(tmp_path, typed, name):
    axis = load(tmp_path, CLEAN.replace("pico", typed))
    assert axis.board.name == axis.settings.texts["board"] == name


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ("[motor]\nmargin = 0.5", "[motor] is given twice"),
        ("encoder_lines = 600", "spindle.encoder_lines is given twice"),
        ('load.mass = "25 lb"', "write mass under [load]"),
        ("backlash = 0.1", "write backlash under [axis]"),
        ("diameter = 12", "write diameter under [screw] or [worm]"),
        ("x.axis.backlash = 0.1", "write backlash under [x.axis]"),
        ("[y.screw]\nlead = 1", "write lead under [screw] or [x.screw]"),
        ('units = "inch"', "write units at the top of the file"),
    ],
)
def test_a_line_added_at_the_end_is_told_where_it_belongs(tmp_path, added, words):
    with pytest.raises(BadInput, match=r"axis.toml:\d+: ") as refusal:
        load(tmp_path, CLEAN + added)
    assert words in str(refusal.value)


@pytest.mark.parametrize("board", BOARDS)
def test_a_pin_that_is_taken_or_not_free_is_refused_by_name(tmp_path, board):
    text, facts = CLEAN.replace("pico", board) + "[pins]\n", load_board(board).facts
    with pytest.raises(BadInput, match=r"pins\.dir and pins\.step"):
        load(tmp_path, f"{text}dir = {facts['pins']['step']}")
    with pytest.raises(BadInput, match=r"pins\.step: .* no free"):
        load(tmp_path, f"{text}step = {min(set(range(48)) - set(facts['usable_pins']))}")


def test_all_problems_are_reported_together_with_their_lines(tmp_path):
    broken = CLEAN.replace("span = 500", 'span = "1,500"').replace("mass =", "mas =")
    with pytest.raises(BadInput, match=r"(?s):9: screw.span: .*comma.*:17: .*mean load.mass"):
        load(tmp_path, broken)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"#" * 1_000_001, "1 MB"),
        (b"\x89PNG\r\n\x1a\n\0", "TOML"),
        (b"a = " + b"[" * 1500, "TOML"),
        (b"a." * 400_000 + b"b = 1", ":1: this line is far too long"),
        (b"", "screw.kind"),
        (CLEAN.replace("= 500", "= nan"), "not a number"),
        (CLEAN.replace("pico", "uno"), "uno"),
        (b"a = 1\n" * 100_000, "200 keys"),
        (b"\nt = [" + b"[1,1]," * 90_000 + b"]", ":2: this table is far too long"),
        (CLEAN.replace("[1500, 0.45]", ",".join(f"[{1300 + n},0]" for n in range(13))), "up to 16"),
    ],
    ids=[
        "huge",
        "binary",
        "nested",
        "dotted",
        "empty",
        "nan",
        "board",
        "many-keys",
        "huge-table",
        "long-table",
    ],
)
def test_what_is_no_axis_file_is_refused(tmp_path, data, reason):
    with pytest.raises(BadInput, match=reason):
        load(tmp_path, data)


def test_bad_values_pins_and_missing_keys_come_in_one_report(tmp_path):
    broken = CLEAN.replace('"16 tpi"', '"16 kg"').replace("diameter = 16", "")
    broken += '[axis]\nmin = "x"\n[pins]\nestop = 2\nindex = 25\n'
    with pytest.raises(BadInput) as refusal:
        load(tmp_path, broken)
    for cause in ("screw.lead: ", "axis.min: ", "both GP2", "no free GP25", "screw.diameter"):
        assert cause in str(refusal.value)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_lines_are_numbered_as_in_an_editor(tmp_path, ending):
    with pytest.raises(BadInput, match=r":17: 'load.mas'"):
        load(tmp_path, CLEAN.replace("mass =", "mas =").replace("\n", ending))


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("0.45]]", "0.45]"),
        ("[0, 2.4]", "[0, 340 oz.in]"),
        ("[0, 2.4]", "[0, .4]"),
        ("[600, 1.3]", "\n  [600, .3]"),
    ],
)
def test_a_broken_list_is_shown_a_sound_one(tmp_path, good, bad):
    with pytest.raises(BadInput, match=r"^[^\n]*:2\d: the list here.*against \[\[0, 0.9\][^\n]*$"):
        load(tmp_path, CLEAN.replace(good, bad))


def test_a_file_hides_the_preset_of_its_name_and_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "press").mkdir()
    (tmp_path / "fast-servo").write_text(CLEAN)
    leads = [
        load_axis(name).settings.texts["screw.lead"] for name in ("press", "Press", "fast-servo")
    ]
    assert leads == ["6", "6", "16tpi"]
