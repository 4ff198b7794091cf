from binascii import crc32

import pytest

from passo.errors import Refused
from passo.ratio import Ratio
from passo.settings import store
from passo.settings.values import Settings
from passo_host.sim.flash import Flash, PowerCut
from tests.lathe import Lathe

OLD = Settings({"screw.lead": "16 tpi", "motor.torque_curve": "[[0, 2.4], [600, 1.3]]"})
NEW = OLD.with_value("screw.lead", "2")


def flash_holding(data):
    flash = Flash()
    flash.files[store.FILE_NAME] = data
    return flash


def test_format_1_opens():
    data = b"passo-settings 1\nmotor.torque_curve=0:2.4,600:1.3\nscrew.lead=16tpi\ncrc32=b3dc33dd\n"
    settings = store.load(flash_holding(data))
    assert settings["screw.lead"] == Ratio(127, 80)
    assert settings["motor.torque_curve"] == [(0, 2.4), (600, 1.3)]


def test_a_power_cut_at_any_write_leaves_the_old_or_the_new():
    found = []
    for writes in range(1, len(store.encode(NEW)) + 3):
        flash = flash_holding(store.encode(OLD))
        flash.writes_until_cut = writes
        with pytest.raises(PowerCut):
            store.save(flash, NEW)
        found.append(store.load(flash).texts)
    assert found == [OLD.texts] * (len(found) - 1) + [NEW.texts]


def test_every_flipped_bit_and_every_truncation_is_noticed():
    data = store.encode(OLD)
    flipped = [
        data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]
        for at in range(len(data))
        for bit in range(8)
    ]
    for damaged in flipped + [data[:length] for length in range(len(data))]:
        with pytest.raises(Refused, match="damaged"):
            store.load(flash_holding(damaged))


def test_a_later_format_is_not_guessed_at():
    body = b"passo-settings 2\nscrew.lead=2\n"
    with pytest.raises(Refused, match="newer"):
        store.load(flash_holding(body + b"crc32=%08x\n" % crc32(body)))


@pytest.mark.parametrize(
    ("stored", "complaint"), [(None, "no settings"), (b"\xff" * 99, "damaged")]
)
def test_a_board_without_good_settings_says_so_and_does_not_move(stored, complaint):
    lathe = Lathe(None)
    if stored:
        lathe.flash.files[store.FILE_NAME] = stored
    assert complaint in " ".join(lathe.do("sim power-cycle", "sim spindle 300"))
    for line in ("move 5", "jog 1", "thread 1", "feed 0.1", "gears 20:40", "limits"):
        assert complaint in lathe.refused(line, 7)
    assert lathe.ask("status")["state"] == "unconfigured"
    assert lathe.machine.pulses == 0
    assert not lathe.hardware.motors[0].energised
