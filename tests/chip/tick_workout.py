"""Takes the tick down every path. It is built for the chip, and runs under CPython."""

from passo.motion.follow import Follow
from passo.motion.helix import new_helix
from passo.motion.move import Move
from passo.motion.scales import FINE, INDEX_INPUT, WRAP
from passo.motion.servo import Servo
from passo.motion.switches import new_switches
from passo.motion.tracker import Tracker
from passo.ratio import Ratio

played = [0, 0]


def play(direction, steps, first_cycle, last_cycle):
    played[0] += direction * steps
    played[1] = (played[1] * 31 + steps + first_cycle + 3 * last_cycle) % 1000003
    return 2000


def workout(lock_heap, unlock_heap):
    servo = Servo(
        160 * FINE, lambda speed: 8 * FINE, 20, Tracker(3, 24), new_switches([1, 2, 4, 8]), play
    )
    spindle = [0, 0]  # its count and speed, in sixteenths

    def run(slots, accel, inputs=0):
        tick, mask = servo.tick, WRAP - 1
        lock_heap()
        for slot in range(slots):
            spindle[1] += accel
            spindle[0] += spindle[1]
            tick((spindle[0] >> 4) & mask, 300 + slot % 7, inputs)
        unlock_heap()
        results.append((played[0], played[1], servo.faults()))
        servo.forgive(servo.faults())

    def follow(any_phase, room_steps):
        ratio = Ratio(-536870909, 500000003)
        helix = new_helix(ratio, ratio * Ratio(1000), servo.tracker.count(), Ratio(servo.step()))
        order = Follow(servo, helix, -1.07, 3, 256.0, any_phase)
        order.set_bounds((servo.step() - room_steps) % WRAP, (servo.step() + room_steps) % WRAP)
        servo.obey(order)

    results = []
    servo.obey(Move(servo, WRAP - 4000, 160 * FINE))
    run(133, 9, INDEX_INPUT)
    follow(False, 9000)  # joins a turning spindle, and brakes into a bound
    run(260, 0)
    run(200, -12)  # backs out, through the backlash
    follow(True, 10**6)
    run(60, 0)
    run(120, -12)  # overspeed
    servo.obey(Move(servo, 0, 160 * FINE))
    run(20, 0)
    run(20, 0, 8)  # a limit switch
    run(140, 0)
    run(10, 0, 1)  # an e-stop
    run(3, 20000)  # an encoder gone mad
    return results


def main():
    import time

    import micropython

    time.sleep_ms(100)  # for USB
    print("workout", workout(micropython.heap_lock, micropython.heap_unlock))
