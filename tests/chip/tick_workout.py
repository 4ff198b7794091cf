"""Takes two axes down every path of the tick. It is built for the chip, and runs under CPython."""

from passo.axis.servo import MoveOrder, Order, Servo
from passo.drivers.seam import LookAhead
from passo.native import address_of, inline, micropython, ptr32, words
from passo.ratio import Ratio
from passo.spindle.follow import Follow
from passo.spindle.helix import new_helix
from passo.spindle.tracker import Tracker
from passo.tick import axis, geared, path
from passo.tick.pair import tick as pair_tick
from passo.tick.scales import FINE, WRAP
from passo.tick.servo import tick
from passo.tick.signals import GAP_INPUT, INDEX_INPUT, REFUSED, STEPS_LOST, TAKEN

_STEPS = 0
_DIGEST = 1
_ANSWER = 2


@inline
def play(port: ptr32, direction: int, steps: int, first: int, last: int, gap: int) -> int:
    port[_STEPS] += direction * steps
    port[_DIGEST] = (port[_DIGEST] * 31 + steps + first + 3 * last + 7 * gap) & 0xFFFFFF
    return port[_ANSWER]


@micropython.viper
def run_tick(spindle: ptr32, first: ptr32, count: int, late_cycles: int, inputs: int):
    tick(spindle, first, count, late_cycles, inputs, play)


@micropython.viper
def run_pair_tick(spindle: ptr32, first: ptr32, count: int, late_cycles: int, inputs: int):
    pair_tick(spindle, first, count, late_cycles, inputs, play)


def new_servo(top_speed, backlash_steps, look_ahead_slots):
    look_ahead = LookAhead()
    look_ahead.slots = look_ahead_slots
    servo = Servo(backlash_steps, [1, 2, 4, 8], look_ahead)
    servo.limit(top_speed, [8 * FINE] * axis.BANDS)
    servo.port = words(3)
    servo.words[axis.PORT] = address_of(servo.port)
    return servo


def workout(lock_heap, unlock_heap):
    trackers = Tracker(3, 24), Tracker(3, 24)
    servos = new_servo(160 * FINE, 20, 0), new_servo(336 * FINE, 0, 2)
    spindle = [0, 0]  # its count and speed, in sixteenths
    results = []

    def run(slots, accel, inputs=0, answer=TAKEN):
        servos[1].port[_ANSWER] = answer
        lock_heap()
        for slot in range(slots):
            spindle[1] += accel
            spindle[0] += spindle[1]
            count = (spindle[0] >> 4) & (WRAP - 1)
            for at in range(2):
                run_tick(trackers[at].words, servos[at].words, count, 300 + slot % 7, inputs)
        unlock_heap()
        results.append([(s.port[_STEPS], s.port[_DIGEST], s.faults()) for s in servos])
        for servo in servos:
            servo.forgive(servo.faults())

    def follow(any_phase, room_steps):
        ratios = Ratio(-536870909, 500000003), Ratio(1000000005, 500000003)
        for servo, tracker, ratio, rough in zip(servos, trackers, ratios, (-1.07, 2.0)):  # noqa: B905
            helix = new_helix(ratio, ratio * Ratio(1000), tracker.count(), Ratio(servo.step()))
            order = Follow(servo, tracker, helix, rough, 3, 256.0, any_phase)
            order.set_bounds((servo.step() - room_steps) % WRAP, (servo.step() + room_steps) % WRAP)
            servo.obey(order)

    def move(step, speed):
        for servo in servos:
            servo.obey(MoveOrder(servo, step, min(speed, servo.max_speed)))

    move(WRAP - 4000, 336 * FINE)
    run(133, 9, INDEX_INPUT)
    follow(False, 9000)  # joins a turning spindle, and brakes into a bound
    run(260, 0)
    run(200, -12)  # backs out, through the backlash
    follow(True, 10**6)
    run(60, 0)
    run(120, -12)  # overspeed
    move(0, 336 * FINE)
    run(20, 0)
    run(20, 0, 8)  # a limit switch
    run(140, 0)
    run(10, 0, 1)  # an e-stop
    run(140, 0)
    move(50_000, FINE // 50)  # a crawl
    run(120, 0)
    run(1, 0, answer=REFUSED)
    run(1, 0, answer=STEPS_LOST)
    follow(False, 9000)
    spindle[0] += 16 * 40_000  # a long stall
    lock_heap, unlock_heap = (lambda: None,) * 2  # this input is a big integer, but only out here
    run(1, 0, GAP_INPUT | INDEX_INPUT)
    run(3, 20000)  # an encoder gone mad
    return results


def path_workout(lock_heap, unlock_heap):
    """A leader takes the two along three segments, of which the second is fed, and X pulls out."""
    tracker = Tracker(3, 24)
    leader, carriage, slide = (new_servo(160 * FINE, backlash, 0) for backlash in (0, 0, 20))
    leader.words[axis.IS_LEADER] = 1
    braking, catching = leader.braking(0.3, 2), carriage.braking(0.25, 2)
    kept = Order(axis.LEAD, path.SIZE)
    p = kept.words
    p[path.BRAKING] = address_of(braking.words)
    leader.limit(160 * FINE, [3 * FINE] * axis.BANDS)
    leader.obey(kept)
    for servo, word in ((leader, path.LEADER), (carriage, path.CARRIAGE), (slide, path.SLIDE)):
        p[word], servo.words[axis.PATH] = address_of(servo.words), address_of(p)
    for servo, word in ((carriage, path.CARRIAGE_ORDER), (slide, path.SLIDE_ORDER)):
        order = Order(axis.GEARED, geared.SIZE)
        order.words[geared.APPROACH] = address_of(catching.words)
        order.words[geared.MAX_GAP_STEPS], p[word] = 900, address_of(order.words)
        servo.obey(order)
    for number, (z_ratio, x_ratio, feed) in enumerate(((7, 3, 0), (5, -2, 20_000), (-6, 1, 0))):
        segment = path.segment_at(number)
        p[segment + path.LENGTH], p[segment + path.RUN_ON] = 4000, 300 * (number < 2)
        p[segment + path.CRUISE_SPEED], p[segment + path.FEED] = 100 * FINE, feed
        p[segment + path.CARRIAGE_RATIO], p[segment + path.SLIDE_RATIO] = (
            z_ratio << 26,
            x_ratio << 26,
        )
    way_out = MoveOrder(slide, 3000, 100 * FINE)
    p[path.PULL_OUT], p[path.PULL_OUT_STEP] = address_of(way_out.words), 10_000
    p[path.RATIO_SHIFT] = p[path.IS_LIVE] = 1
    p[path.LAST_SEGMENT] = 2
    lock_heap()
    for slot in range(900):
        run_pair_tick(tracker.words, carriage.words, 40 * slot, 300, 0)
    unlock_heap()
    return [(s.port[_STEPS], s.port[_DIGEST], s.faults()) for s in (carriage, slide)]


def main():
    import time

    import micropython

    time.sleep_ms(100)  # for USB
    print("workout", workout(micropython.heap_lock, micropython.heap_unlock))
    print("path", path_workout(micropython.heap_lock, micropython.heap_unlock))
