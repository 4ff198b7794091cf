"""What drivers/seam.py promises, asked of each driver set that can run on the host."""

import pytest

from passo.axis.scales import SLOT_S
from passo.native import words
from passo.settings.pins import wiring_for
from passo.tick import axis
from passo.tick.scales import SLOT_CYCLES, WRAP, difference
from passo.tick.signals import INDEX_INPUT, TAKEN
from passo_host.sim.hardware import WatchdogBite
from tests.firmware.drivers.esp32_stand_in.board import Esp32Lathe
from tests.lathe import Lathe, groove_errors_mm

PINS = {"pins__estop": 13, "pins__limit_min": 14, "pins__index": 18}


@pytest.fixture(params=["sim", "esp32", "esp32-s3"])
def new_lathe(request):
    if request.param == "sim":
        return lambda **changes: Lathe(**PINS, **changes)
    return lambda **changes: Esp32Lathe(board=request.param, **PINS, **changes)


class Rig:
    """A driver set without the firmware. Its tick plays `slots`, and notes what it is told."""

    def __init__(self, lathe):
        self.hardware, self.machine = lathe.hardware, lathe.machine
        self.wiring = wiring_for(lathe.axis.settings, lathe.board)
        self.hardware.halt()
        self.slots, self.direction = [], 1
        self.start()

    def start(self):
        self.told = []
        self.hardware.tick = self._tick
        self.hardware.start(self.wiring, 40_000, words(1), words(axis.SIZE))

    def run(self, seconds):
        end_s = self.machine.now_s + seconds
        while self.machine.now_s < end_s:
            self.hardware.idle()

    def play(self, *runs):
        """Each run is (direction, steps a slot, slots), and has a slot for DIR before it."""
        for direction, steps, slots in runs:
            self.slots += [(direction, 0)] + [(direction, steps)] * slots
        while self.slots:
            self.run(0.001)
        self.run(0.03)

    def _tick(self, _spindle, a, count, late_cycles, inputs, play):
        self.told.append((count, late_cycles, inputs))
        self.direction, steps = self.slots[0] if self.slots else (self.direction, 0)
        half_gap = SLOT_CYCLES // (2 * steps) if steps else 0
        last_cycle = SLOT_CYCLES - half_gap if steps > 1 else half_gap
        outcome = play(a[axis.PORT], self.direction, steps, half_gap, last_cycle, 2 * half_gap)
        if outcome == TAKEN and self.slots:
            del self.slots[0]


@pytest.fixture
def rig(new_lathe):
    return Rig(new_lathe())


def hold_up_ticks(lathe, seconds):
    lathe.flash.hold_up(seconds)


def test_there_is_one_tick_a_slot(rig):
    started_s = rig.machine.now_s
    rig.run(1)
    assert len(rig.told) == pytest.approx((rig.machine.now_s - started_s) / SLOT_S, abs=2)


@pytest.mark.parametrize(("rpm", "invert"), [(1500, "false"), (-1500, "false"), (1500, "true")])
def test_the_count_is_exact_and_wraps(new_lathe, rpm, invert):
    rig = Rig(new_lathe(spindle__invert=invert))
    for target_rpm in (rpm, 0):
        rig.machine.spindle.ramp(target_rpm, 0.4)
        rig.run(0.45)
    assert abs(rig.machine.spindle.count()) > 40_000
    assert (rig.told[0][0], rig.told[-1][0]) == (0, rig.machine.spindle.count() % WRAP)


def test_each_count_belongs_with_its_time(rig):
    rig.machine.spindle.make_encoder_perfect()
    rig.machine.spindle.ramp(1500, 0)
    rig.run(0.3)
    counts_per_slot = 1500 / 60 * 4096 * SLOT_S
    misses = [
        count - counts_per_slot * (slot + late_cycles / SLOT_CYCLES)
        for slot, (count, late_cycles, _) in enumerate(rig.told)
    ][100:]
    assert max(misses) - min(misses) < 1.2


def test_each_switch_has_its_own_bit(rig):
    masks = {role: rig.hardware.input_mask(role, rig.wiring) for role in ("estop", "limit_min")}
    assert rig.hardware.input_mask("limit_max", rig.wiring) == 0
    assert len(set(masks.values())) == 2
    for role, mask in masks.items():
        rig.machine.open_circuits = {role}
        rig.run(0.005)
        assert 0 < rig.told[-1][2] == mask < INDEX_INPUT


def test_the_index_comes_once_a_turn_with_the_counts_that_span_it(rig):
    rig.machine.spindle.ramp(1200, 0)
    rig.run(0.5)
    spans = [
        (before[0], told[0])
        for before, told in zip(rig.told, rig.told[1:], strict=False)
        if told[2] & INDEX_INPUT
    ]
    assert len(spans) == 10
    for turn, (low, high) in enumerate(spans):
        assert low - 1 <= 4096 * (turn + 1 / 3) <= high + 1


@pytest.mark.parametrize("invert", ["false", "true"])
def test_every_step_is_made_and_in_its_direction(new_lathe, invert):
    rig = Rig(new_lathe(driver__invert_dir=invert))
    runs = [(1, 1, 7), (-1, 2, 3), (1, 13, 90), (-1, 1, 1), (1, 1, 1), (-1, 5, 19), (1, 3, 21)]
    rig.play(*runs)
    assert rig.machine.pulses == sum(steps * slots for _, steps, slots in runs)
    assert rig.machine.steps == sum(way * steps * slots for way, steps, slots in runs)


def test_steps_keep_their_pace(rig):
    rig.machine.marks = marks = []
    rig.play((1, 13, 600))
    assert marks[-1].at_s - marks[0].at_s == pytest.approx(599 * SLOT_S, abs=SLOT_S)


@pytest.mark.parametrize("invert", ["false", "true"])
def test_the_motor_turns_only_while_energised(new_lathe, invert):
    rig = Rig(new_lathe(driver__invert_enable=invert))
    rig.play((1, 1, 3))
    assert rig.machine.stepper.lost_steps == 3
    rig.hardware.motors[0].energise(True)
    rig.play((1, 1, 3))
    assert (rig.machine.steps, rig.machine.stepper.lost_steps) == (6, 3)


def test_starting_again_restarts_the_count_and_leaves_the_motor_on(rig):
    rig.hardware.motors[0].energise(True)
    rig.run(rig.machine.spindle.turn_by_hand(0.2) + 0.01)
    assert difference(0, rig.told[-1][0]) == rig.machine.spindle.count() > 800
    rig.start()
    rig.play((1, 1, 3))
    assert rig.told[-1][0] == 0
    assert (rig.machine.steps, rig.machine.stepper.lost_steps) == (3, 0)


def test_halt_ends_the_tick_the_steps_and_the_watchdog(rig):
    rig.hardware.motors[0].energise(True)
    rig.hardware.feed_watchdog()
    rig.slots = [(1, 0)] + [(1, 1)] * 500
    rig.run(0.05)
    rig.hardware.halt()
    rig.run(0.001)
    ticks, pulses = len(rig.told), rig.machine.pulses
    rig.run(3)
    assert (len(rig.told), rig.machine.pulses) == (ticks, pulses)
    assert pulses and not rig.hardware.motors[0].energised


def test_the_watchdog_bites_once_armed_and_left(rig):
    rig.hardware.feed_watchdog()
    rig.run(1.9)
    with pytest.raises(WatchdogBite):
        rig.run(0.2)


def test_uptime_keeps_time(rig):
    started_ms, started_s = rig.hardware.uptime_ms(), rig.machine.now_s
    rig.run(0.5)
    elapsed_ms = 1000 * (rig.machine.now_s - started_s)
    assert rig.hardware.uptime_ms() - started_ms == pytest.approx(elapsed_ms, abs=2)


# With the firmware on top.


def test_wait_ends_only_when_the_last_step_is_made(new_lathe):
    lathe = new_lathe()
    for mm in (1.27, 0, -0.127):
        lathe.do(f"move {mm}", "wait")
        assert lathe.machine.carriage_mm == pytest.approx(mm, abs=1e-6)


@pytest.mark.slow
def test_passes_at_different_speeds_share_a_groove(new_lathe):
    lathe = new_lathe()
    lathe.do("stops 0 -4", "thread 1.5")
    errors_mm = []
    for rpm in (150, 500):
        marks = lathe.marks_during(f"sim spindle {rpm} 0.3", "pass" * (rpm > 150), "wait")
        cut = [mark for mark in marks if -3.5 < mark.carriage_mm < -2.5]
        errors_mm += groove_errors_mm(cut, -1.5)
        assert cut and lathe.machine.carriage_mm == pytest.approx(-4, abs=2e-4)
        lathe.do("return", "wait")
    assert max(errors_mm) - min(errors_mm) < 0.002


def test_the_brake_comes_off_for_a_move(new_lathe):
    lathe = new_lathe(pins__brake=21)
    lathe.do("move 1.27", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(1.27)


def test_the_e_stop_ends_the_steps_within_10_ms(new_lathe):
    lathe = new_lathe()
    lathe.do("move 40", "sim wait 0.3")
    lathe.machine.marks, pressed_s = [], lathe.machine.now_s
    assert lathe.alarm("sim estop on")[0] == 10
    assert lathe.machine.marks[-1].at_s - pressed_s < 0.010
    lathe.assert_stays_still("move 0")


def test_a_tick_that_is_too_late_is_an_alarm_and_the_steps_stay_stopped(new_lathe):
    lathe = new_lathe()
    lathe.do("move 40", "sim wait 0.3")
    hold_up_ticks(lathe, 0.02)
    pulses = lathe.machine.pulses
    code, sentence = lathe.alarm("sim wait 0.1")
    assert code == 17 and "late tick" in sentence
    assert (
        lathe.machine.pulses - pulses < 50 + 5 * lathe.hardware.look_ahead.slots
    )  # what was already on its way
    assert lathe.ask("status")["position_known"] == "0"


def test_a_late_tick_at_rest_is_harmless(new_lathe):
    lathe = new_lathe()
    hold_up_ticks(lathe, 0.02)
    lathe.do("sim wait 0.1", "move 1.27", "wait")
    assert lathe.machine.carriage_mm == pytest.approx(1.27)


def test_a_watchdog_restart_is_an_alarm(new_lathe):
    lathe = new_lathe()
    lathe.power_cycle(by_watchdog=True)
    assert "watchdog" in lathe.alarm("sim wait 0.05")[1]


def test_a_new_output_pin_leaves_the_motor_on(new_lathe):
    lathe = new_lathe()
    lathe.do("jog 0.1", "wait", "set pins.spindle_ok 21", "apply")
    assert lathe.hardware.motors[0].energised
