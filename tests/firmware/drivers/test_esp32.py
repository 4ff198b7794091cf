"""The ESP32 driver set on its stand-in chip: stalls, the stream, the counters and the pins."""

import builtins
import itertools
import math
import random
from fractions import Fraction

import pytest

from passo.tick import axis
from passo.tick.scales import difference
from passo_host.protocol import fields, is_final
from passo_host.sim.spindle import SKEW_COUNTS
from tests.firmware.drivers.esp32_stand_in.board import Esp32Lathe
from tests.firmware.drivers.esp32_stand_in.chip import PLAIN_GPIO, SLOT_US, Costs
from tests.firmware.drivers.esp32_stand_in.peripherals import PWM
from tests.lathe import groove_errors_mm

pytestmark = pytest.mark.slow

BIT_US = 0.64
COLLECTION_US = 14_000  # at two cycles an instruction
STEPS_PER_COUNT = Fraction(1125, 1016)  # of the mini-lathe, for 1.5 mm


@pytest.fixture
def lathe():
    return Esp32Lathe()


def assert_rests_on_the_exact_step(lathe, steps_per_count=STEPS_PER_COUNT):
    exact = -steps_per_count * lathe.machine.spindle.count()
    assert lathe.machine.steps == math.floor(exact + Fraction(1, 2))
    assert lathe.machine.stepper.slipped_steps == 0


@pytest.mark.parametrize(
    ("board", "cycles_per_instruction", "fifo_us"), [("esp32", 2, 1310), ("esp32-s3", 1, 40)]
)
def test_the_thread_is_exact_among_collections(board, cycles_per_instruction, fifo_us):
    lathe = Esp32Lathe(
        board=board, costs=Costs(cycles_per_instruction, fifo_us=fifo_us), pins__index=18
    )
    lathe.collect_at_random()
    lathe.do("thread 1.5")
    changing, steady = [], []
    for rpm in (30, 520, -200, 0):
        changing += lathe.marks_during(f"sim spindle {rpm} 1", "sim wait 0.1")
        steady += lathe.marks_during("sim wait 0.3")
    lathe.do("wait")
    assert_rests_on_the_exact_step(lathe)
    worst_um = [1000 * max(map(abs, groove_errors_mm(m, -1.5))) for m in (steady, changing)]
    print(f"steady {worst_um[0]:.1f} um, changing {worst_um[1]:.1f} um")
    assert worst_um[0] < 3 and worst_um[1] < 40  # the worst is where DIR waits, as it reverses


def rapid(stall_us):
    """The times of a full-speed move's steps, from the first."""
    lathe = Esp32Lathe(motor__steps_per_rev=6400)
    lathe.do("move 5")
    lathe.stall_at_random(stall_us)
    lathe.do("wait")
    assert lathe.machine.stepper.slipped_steps == 0
    return lathe, [pulse.at_us - lathe.chip.pulses[0].at_us for pulse in lathe.chip.pulses]


def test_stalls_of_17_ms_move_no_step():
    assert rapid(17_000)[1] == pytest.approx(rapid(0)[1], abs=0.01)


def test_a_rapid_at_100_khz_keeps_to_the_limits_from_step_to_step():
    lathe, times_us = rapid(COLLECTION_US)
    assert lathe.ask("limits")["bound_by"] == "step_rate"
    gaps_us = [after - before for before, after in itertools.pairwise(times_us)]
    assert 10 - BIT_US < min(gaps_us) < 10
    assert min(pulse.width_us for pulse in lathe.chip.pulses) >= 2.5
    cruise = gaps_us[len(gaps_us) // 3 : -len(gaps_us) // 3]
    assert max(cruise) < 10 + 1.5 * BIT_US
    lathe.assert_within_limits()


@pytest.mark.parametrize("pulse_us", [0.3, 5, 50])
def test_every_pulse_and_every_gap_is_as_long_as_the_driver_needs(pulse_us):
    lathe = Esp32Lathe(motor__steps_per_rev=6400, driver__pulse=pulse_us)
    lathe.do("move 1.27", "wait")
    pulses = lathe.chip.pulses
    assert len(pulses) == 7680 and min(pulse.width_us for pulse in pulses) >= pulse_us
    assert min(b.at_us - a.at_us - a.width_us for a, b in itertools.pairwise(pulses)) >= pulse_us


@pytest.mark.parametrize("stall_us", range(17_000, 34_000, 1300))
def test_a_longer_stall_costs_no_step_or_else_is_an_alarm(lathe, stall_us):
    lathe.do("move 2.54", "sim wait 0.07")
    assert 0.1 < lathe.machine.carriage_mm < 1
    lathe.chip.stall(stall_us)
    replies = lathe.send("wait", "sim wait 0.02")
    if "ALARM:17" in replies:
        assert lathe.ask("status")["position_known"] == "0"
        lathe.do("clear", "jog 0.1", "wait")
    else:
        assert stall_us < 26_000 and lathe.machine.carriage_mm == pytest.approx(2.54)
        assert lathe.machine.stepper.slipped_steps == 0
    assert lathe.console.controller.gate.lathe.carriage.position.step() == lathe.machine.steps


@pytest.mark.parametrize("costs", [Costs(2), Costs(1, fifo_us=40)], ids=["slow", "quick"])
def test_after_a_long_stall_at_rest_the_writing_is_in_step_with_the_ring_again(costs):
    """If it were a buffer ahead, each write would wait, and every step would be 5 ms late."""
    lathe = Esp32Lathe(costs=costs)
    for stall_us in range(30_000, 45_000, 130):
        lathe.chip.stall(stall_us)
        lathe.run(0.05)
        waits = lathe.chip.i2s.waits
        lathe.run(0.02)
        assert lathe.chip.i2s.waits == waits and len(lathe.chip.i2s._sent) <= 1


@pytest.mark.parametrize("collection_us", [4000, 7000, 12_000])
def test_and_so_it_is_if_a_collection_falls_just_before_the_ring_is_filled(lathe, collection_us):
    stream, chip = lathe.hardware.look_ahead, lathe.chip
    fill_ring, stalls_us = stream._fill_ring, [collection_us]
    stream._fill_ring = lambda: (stalls_us and chip.spend(stalls_us.pop()), fill_ring())
    chip.stall(40_000)
    lathe.run(0.1)
    waits = chip.i2s.waits
    lathe.run(0.02)
    assert not stalls_us and chip.i2s.waits == waits


def test_a_buffer_that_is_skipped_in_motion_is_an_alarm_and_not_a_shifted_groove(lathe):
    lathe.do("move 2.54", "sim wait 0.07")
    lathe.chip.i2s.write([0])
    assert "ALARM:17" in lathe.send("wait", "sim wait 0.1")
    waits = lathe.chip.i2s.waits
    lathe.do("clear", "jog 0.1", "wait")
    assert lathe.chip.i2s.waits == waits


def test_steps_that_never_reach_the_pad_are_an_alarm(lathe):
    lathe.do("move 0.5", "sim wait 0.05")
    lathe.chip.route(lathe.machine.wiring.step_pin, PLAIN_GPIO)
    assert lathe.alarm("wait")[0] == 17


def test_a_flash_write_straight_after_a_move_plays_no_step_again(lathe):
    for _ in range(8):
        lathe.do("jog 0.127", "wait", "save", "sim wait 0.001")
    assert lathe.machine.pulses == 8 * 384


def test_dir_changes_well_clear_of_any_step(lathe):
    lathe.stall_at_random(2000)
    for turn in range(40):
        lathe.do(f"move {0.05 * (-1) ** turn}", f"sim wait {0.003 + turn * 0.0007:.4f}")
    lathe.do("move 0", "wait")
    chip = lathe.chip
    assert len(chip.dir_changes_us) > 10 and lathe.machine.steps == 0
    assert all(abs(p.at_us - at_us) > 160 for at_us in chip.dir_changes_us for p in chip.pulses)


@pytest.mark.parametrize(("skew_counts", "spare_pulses"), [(0, 4), (SKEW_COUNTS, 8)])
def test_a_spindle_turned_by_hand_is_followed_without_dither(skew_counts, spare_pulses):
    lathe = Esp32Lathe(axis__backlash=0.1)
    lathe.machine.spindle.skew_counts = skew_counts
    lathe.do("jog -1", "wait", "thread 1.5")
    pulses, steps = lathe.machine.pulses, lathe.machine.steps
    lathe.do("sim turn 0.05", "wait")
    assert lathe.machine.pulses - pulses <= steps - lathe.machine.steps + spare_pulses


@pytest.mark.parametrize("lines", [100, 1024, 4000])
def test_stalls_fake_no_encoder_fault_at_any_count_rate(lines):
    lathe = Esp32Lathe(spindle__encoder_lines=lines, pins__index=18)
    lathe.stall_at_random(2000)
    lathe.do("thread 0.2", "sim spindle 2400 0.8", "sim wait 0.5", "sim spindle 0 0.8", "wait")
    assert_rests_on_the_exact_step(lathe, STEPS_PER_COUNT * Fraction(2, 15) * 1024 / lines)


@pytest.mark.parametrize("counts", [40, 330, -480, -5000])
def test_a_miscount_is_still_noticed_under_stalls(lathe, counts):
    lathe.do("thread 1.5", "sim spindle 300 0.3")
    lathe.stall_at_random(2000)
    lathe.chip.spend(2000)
    assert "jumped" in lathe.alarm(f"sim miscount {counts}")[1]


def test_no_mixture_of_stalls_and_wild_counts_overflows_a_word(lathe):
    generator = random.Random(0)
    for _ in range(1500):
        lathe.machine.spindle.miscounts += generator.choice([0, 0, generator.randint(-900, 900)])
        if generator.random() < 0.05:
            lathe.machine.spindle.ramp(generator.uniform(-17_000, 17_000), 0)
        lathe.chip.spend(generator.choice([0, generator.uniform(0, 6000)]))
        lathe.run_pass()
    lathe.do("sim spindle 0 0", "sim wait 0.05")
    assert lathe.console.controller.gate.lathe.spindle.count() == lathe.machine.spindle.count()


def test_the_count_survives_a_stall_of_several_laps_and_dropped_callbacks(lathe):
    lathe.do("sim spindle 2400 0.3", "sim wait 0.1")
    lathe.chip.stall(600_000)  # 98,000 counts
    lathe.do("sim wait 0.1", "sim spindle 0 0.3", "sim wait 0.05")
    assert lathe.chip.dropped_callbacks > 400
    assert lathe.console.controller.gate.lathe.spindle.count() == lathe.machine.spindle.count()


def test_one_noisy_reading_after_a_stall_trips_nothing():
    lathe = Esp32Lathe(pins__estop=13)
    lathe.do("move 2.54", "sim wait 0.02")
    chip = lathe.chip
    for _ in range(10):
        chip.spend(2000)
        chip.forced_levels[13] = lambda end_us=chip.now_us + 300: int(chip.now_us < end_us)
        lathe.do("sim wait 0.005")
    assert lathe.machine.carriage_mm < 2.5
    lathe.do("wait")
    assert lathe.machine.carriage_mm == pytest.approx(2.54)


@pytest.mark.parametrize(("stall_us", "most_ms"), [(0, 3), (COLLECTION_US, 32)])
@pytest.mark.parametrize("backlash_mm", [0, 0.3])
def test_an_e_stop_cuts_the_stream_and_the_dropped_steps_are_not_counted(
    stall_us, most_ms, backlash_mm
):
    lathe = Esp32Lathe(pins__estop=13, axis__backlash=backlash_mm)
    lathe.stall_at_random(stall_us)
    servo, delays_us = lathe.console.controller.gate.lathe.carriage.servo, []
    for phase in range(12):
        lathe.do(f"jog {9 * (-1) ** phase}", "sim wait 0.04")
        pressed_us = lathe.chip.now_us + 2000 + phase * SLOT_US * 9.1
        lathe.chip.forced_levels[13] = lambda at_us=pressed_us: int(lathe.chip.now_us > at_us)
        assert lathe.alarm("sim wait 0.09")[0] == 10
        delays_us.append(lathe.chip.pulses[-1].at_us - pressed_us)
        assert difference(0, servo.step()) + servo.words[axis.SLACK] == lathe.machine.steps
        lathe.chip.forced_levels.clear()
        lathe.send("sim wait 0.06", "clear", "zero")
    print(f"e-stop to the last step {max(delays_us) / 1000:.1f} ms")
    assert 0 < max(delays_us) < 1000 * most_ms


def test_a_busy_console_never_blocks_on_the_uart(lathe):
    lathe.do("thread 1.5", "sim spindle 500 0.3")
    said = lathe.do("help", "get", "help", "status")
    lathe.do("sim spindle 0 0.3", "wait")
    assert len("".join(said)) > 2000 and lathe.chip.uart.blocked_us == 0
    assert_rests_on_the_exact_step(lathe)


@pytest.mark.parametrize("stall_us", [1500, 30_000])
def test_measure_timing_tells_the_true_lateness_and_duration(lathe, stall_us):
    lathe.do("sim spindle 2400 0.2", "measure timing")
    lathe.chip.stall(stall_us)
    timing = fields(lathe.do("sim wait 0.01", "measure timing"), "TIMING")
    assert int(timing["worst_late_us"]) == pytest.approx(stall_us, abs=4 * SLOT_US)
    assert int(timing["worst_duration_us"]) == pytest.approx(2 * lathe.chip.costs.tick_us, abs=5)


def test_an_exception_ends_the_tick_and_the_watchdog_restarts_the_board(lathe, monkeypatch):
    lathe.do("move 40", "sim wait 0.3")
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(lathe.hardware, "tick", lambda *_: bytearray(1 << 60))
        lathe.run(0.01)
    pulses, hardware = lathe.machine.pulses, lathe.hardware
    assert "tick has died" in lathe.alarm("sim wait 2.2")[1]
    assert lathe.machine.pulses - pulses < 1800  # 26 ms of them
    assert lathe.hardware is not hardware and lathe.hardware.restarted_by_watchdog


def test_leaving_for_the_repl_brakes_and_makes_the_pins_safe():
    lathe = Esp32Lathe(pins__spindle_ok=19)
    lathe.do("move 40", "sim wait 0.3")
    pads = lathe.chip.pads
    assert pads[19].level and lathe.chip.is_energised()
    lathe.type(b"\x03", 0.1)
    assert lathe.machine.stepper.slipped_steps == 0 and not lathe.chip.is_energised()
    assert [(pads[n].mode, pads[n].level, pads[n].signal) for n in (19, 25)] == [
        (3, 0, PLAIN_GPIO)
    ] * 2


def test_the_handwheel_counts_the_edges_of_a_through_its_counters_laps(lathe):
    edges = 0
    lathe.chip.quadrature[21, 22] = lambda: edges
    count = lathe.hardware.open_handwheel(21, 22)
    for turn in [4, -12, *[20_000] * 8, *[-20_000] * 9]:
        edges += turn
        assert count() == edges // 2 % 0x10000


def test_a_line_starts_high_and_an_open_drain_one_is_pulled_up(lathe):
    driven, open_drain = lathe.hardware.open_line(21, False), lathe.hardware.open_line(22, True)
    assert [(p.mode, p.pull, p.level) for p in lathe.chip.pads[21:23]] == [(3, None, 1), (7, 2, 1)]
    driven.value(0)
    lathe.chip.forced_levels[22] = lambda: 0
    assert (lathe.chip.pads[21].level, open_drain.value()) == (0, 0)


@pytest.mark.parametrize("role", ["step", "brake", "estop", "limit_max"])
def test_a_bare_input_is_refused_for_outputs_and_switches(lathe, role):
    lathe.do(f"set pins.{role} 34")
    assert f"pins.{role}: GP34 is only an input" in lathe.refused("apply", 52)


def test_the_encoder_may_use_bare_inputs_and_the_s3_its_high_pins():
    for lathe in (
        Esp32Lathe(pins__encoder_a=34, pins__encoder_b=35, pins__index=36, pins__estop=4),
        Esp32Lathe(board="esp32-s3", pins__estop=48),
    ):
        assert all(reply[0] in "G[" for reply in lathe.greeting)
        lathe.do("thread 1.5", "sim turn 0.5", "wait")
        assert_rests_on_the_exact_step(lathe)
        assert lathe.alarm("sim estop on")[0] == 10


def test_the_groove_holds_through_an_apply_with_the_spindle_turning(lathe):
    lathe.do("stops -4 0", "sim spindle 500 0.3")
    marks = lathe.marks_during("thread 1.5", "wait")
    lathe.do("return", "wait", "set spindle.max_lag 0.1", "save")
    marks += lathe.marks_during("pass", "wait")
    steady = [mark for mark in marks if -3 < mark.carriage_mm < -1.5]
    errors_mm = groove_errors_mm(steady, -1.5, groove_errors_mm(steady[:1], -1.5)[0])
    assert max(errors_mm) - min(errors_mm) < 0.003


def self_test(lathe):
    lathe.collect_at_random()
    lathe.costs.pass_us = 2000  # few passes, so that its seconds go by quickly
    return " ".join(lathe.do("selftest 0.1"))


def test_the_self_test_passes_and_turns_no_motor(lathe):
    lathe.do("move 0.127", "wait")
    assert (
        "passed=1" in self_test(lathe) and lathe.machine.pulses == 384 and lathe.chip.is_energised()
    )
    lathe.do("move 0", "wait")
    assert lathe.machine.steps == 0


def test_the_self_test_fails_on_a_chip_whose_collections_take_too_long():
    assert "too late" in self_test(Esp32Lathe(board="esp32-s3", costs=Costs(collection_us=15_000)))


def finals(replies):
    return [reply for reply in replies if is_final(reply)]


@pytest.mark.parametrize("stop", [b"!", b"stop\n", b"\x18"])
def test_a_stop_gets_past_a_full_queue(lathe, stop):
    lathe.type(b"move 90 600\nwait\n" + b"status\n" * 200 + stop, 0.4)
    assert 0 < lathe.machine.carriage_mm < 3
    pulses = lathe.machine.pulses
    lathe.run(0.2)
    assert lathe.machine.pulses == pulses


def test_a_program_that_has_lost_lines_does_not_go_on(lathe):
    replies = lathe.type(b"G91 G1 F900\n" + b"Z0.05\n" * 200, 3)
    assert "ALARM:3" in replies and len(finals(replies)) == 201
    assert lathe.machine.carriage_mm == pytest.approx(
        0.05 * (finals(replies).count("ok") - 1), abs=0.001
    )


def test_a_line_that_the_ports_ring_has_cut_into_is_refused(lathe):
    lathe.wire.to_board.extend(b"set load.force 111\n" * 40)
    lathe.chip.spend(40_000)
    replies = lathe.type(b"", 0.5)
    assert finals(replies).count("error:2") == 1 and "some was lost" in " ".join(replies)
    assert set(finals(replies)) == {"ok", "error:2"}


@pytest.mark.parametrize(
    "line", ["home", "measure", "measure spindle", "selftest", "$I", "measure timing"]
)
def test_nothing_is_loaded_while_the_axis_moves(line, monkeypatch):
    lathe = Esp32Lathe(pins__limit_min=14)
    lathe.do("thread 1", "sim spindle 300 0.2")
    imported, load = [], builtins.__import__
    monkeypatch.setattr(
        builtins, "__import__", lambda name, *more: imported.append(name) or load(name, *more)
    )
    lathe.send(line)
    assert [name for name in imported if name.startswith("passo.")] == []


def test_g_code_loads_nothing_while_the_axis_moves(monkeypatch):
    lathe = Esp32Lathe()
    lathe.do("set load.force 111", "move 20", "sim wait 0.4")
    loaded, load = [], builtins.__import__
    monkeypatch.setattr(builtins, "__import__", lambda *told: loaded.append(told[0]) or load(*told))
    lathe.do("G21", "$G", "$#", "$$", "G0 Z0", "wait")
    assert [name for name in loaded if name.startswith("passo.")] == []
    assert lathe.machine.steps == 0 < lathe.machine.pulses


def test_the_self_test_fails_if_its_spindle_never_turns(lathe, monkeypatch):
    monkeypatch.setattr(PWM, "edges", lambda _: 0)
    assert "never came" in self_test(lathe)


def test_a_console_that_cannot_keep_up_still_answers_every_line(lathe):
    read = lathe.hardware.serial.read
    lathe.hardware.serial.read = lambda: lathe.chip.run_bytecode(150) or read()
    answers = finals(lathe.type(b"set load.force 111\n" * 300, 4))
    assert (
        len(answers) == 300 and fields(lathe.do("get load.force"), "SETTING")["load.force"] == "111"
    )
