"""Fills the ring of segments that tick/path.py plays, and plans the speed at their corners.

Positions are the machine's, and X is a radius.
"""

from math import sqrt

from passo.axis.axis import Axis
from passo.axis.scales import SLOT_S
from passo.axis.servo import BRAKE, Order, Servo, band_speeds
from passo.hints import Point, Task
from passo.lengths import NM_PER_MM
from passo.native import address_of, words
from passo.planner.path_axis import PART_BITS, PARTS, PATH_SHARE, PathAxis
from passo.ratio import Ratio
from passo.spindle.follow import Follow
from passo.spindle.gearing import Gearing
from passo.spindle.spindle import Spindle
from passo.stroke import FEED_PER_MINUTE, FEED_PER_TURN, RAPID, Stroke
from passo.tick import axis as axis_words
from passo.tick import geared, path
from passo.tick.scales import FINE, HALF_STEP, MAX_MOVE_STEPS, MAX_SPEED, STEEPEST_THREAD, WRAP_MASK

_SOFTNESS = 2
_FINE_ENOUGH_STEPS_PER_MM = 4000  # of the leader, for the length of a short segment to be true
_TOP_SHARE = 0.995  # of an axis's speed, so that it can catch up
_THREAD_SHARE = 0.98  # of its acceleration in a thread, for the same reason
_MAX_THREAD_GAP_MM = 0.5  # a thread's corners cannot be taken slowly
_SLACK_PARTS_PER_STEP = 2 * PARTS  # of the leader, in a thread
_LEAD_ERROR_SEGMENT_NM = 10 * NM_PER_MM


class Planner:
    def __init__(self, spindle: Spindle, carriage: Axis, slide: Axis) -> None:
        self._spindle = spindle
        self.z, self.x = self._axes = PathAxis(carriage), PathAxis(slide)
        self.words = p = words(path.SIZE)
        p[axis_words.KIND] = axis_words.LEAD  # this block is an order too
        p[path.CARRIAGE] = address_of(carriage.servo.words)
        p[path.SLIDE] = address_of(slide.servo.words)
        carriage.servo.words[axis_words.PATH] = slide.servo.words[axis_words.PATH] = address_of(p)

        self._top_mm_s = sqrt(sum((t.axis.limits.max_speed_mm_min / 60) ** 2 for t in self._axes))
        per_mm = self.z.steps_per_mm
        while (
            per_mm < _FINE_ENOUGH_STEPS_PER_MM
            and self._fine(self._top_mm_s, 2 * per_mm) < MAX_SPEED
        ):
            per_mm *= 2
        self._timed_per_mm = per_mm
        top_speed = min(int(self._fine(self._top_mm_s, per_mm)), MAX_SPEED)
        self.leader = self._timed = self._new_leader(per_mm, top_speed, PATH_SHARE, 1)
        self._threading: tuple[float, Servo] | None = None  # the last steepness, and its leader
        self.follow: Follow | None = None  # in a thread
        self._pull_out: Order | None = None
        self._run_out_steps, self._last_fed_segment = 0, -1
        self._is_ending = False

    # Beginning and ending.

    def is_live(self) -> bool:
        return bool(self.words[path.IS_LIVE])

    def begin(self) -> None:
        """Begins a path of rapids and feeds, from rest."""
        self._begin(self._timed, self._timed_per_mm, self.z.axis.spec.max_lag_mm, 1)
        self._braking = self.leader.braking(1, _SOFTNESS)
        self.words[path.BRAKING] = address_of(self._braking.words)
        order = Order(axis_words.LEAD, 1)
        order.words = self.words
        self._go_live(order)

    def threading_leader(self, steepness: float) -> Servo:
        """A leader whose steps are the carriage's. `steepness` is the most X for 1 of Z."""
        if not self._threading or self._threading[0] != steepness:
            carriage = self.z.axis
            top_speed = carriage.half_nuts.max_speed
            leader = self._new_leader(self.z.steps_per_mm, top_speed, _THREAD_SHARE, steepness)
            leader.lag_slots = carriage.servo.lag_slots
            self._threading = steepness, leader
        return self._threading[1]

    def begin_thread(self, gearing: Gearing, steepness: float, count: int, gap: Ratio) -> None:
        """From rest, puts the leader on the helix that is `gap` steps ahead of it at that `count`.

        The leader only ever goes forward. Nothing moves until there is a segment.
        """
        leader, way = self.threading_leader(steepness), -1 if self._spindle.rpm() < 0 else 1
        self._begin(leader, self.z.steps_per_mm, _MAX_THREAD_GAP_MM, STEEPEST_THREAD)
        max_lag_mm = self.z.axis.spec.max_lag_mm
        self.follow = self._spindle.follow_order(leader, gearing, way, count, gap, max_lag_mm)
        self._steps_per_turn = float(gearing.steps_per_turn)

    def is_done(self) -> bool:
        """At rest, at the end of the last segment."""
        p = self.words
        if p[path.PRESENT_SEGMENT] != p[path.LAST_SEGMENT]:
            return False
        left_steps = p[path.segment_at(p[path.LAST_SEGMENT]) + path.LENGTH] - p[path.ALONG_STEPS]
        return (
            left_steps <= (1 if self.follow else 0) and self.at_rest() and not self.leader.faults()
        )

    def follows_spindle(self) -> bool:
        """Whether a thread or a feed by the turn has yet to be finished."""
        is_ahead = self.follow or self.words[path.PRESENT_SEGMENT] <= self._last_fed_segment
        return self.is_live() and bool(is_ahead) and not (self._is_ending or self.is_done())

    def at_rest(self) -> bool:
        is_led = self.is_live() and not self.leader.at_rest()
        return not is_led and self.z.axis.servo.at_rest() and self.x.axis.servo.at_rest()

    def hold(self, is_held: bool) -> None:
        """A feed hold. It has no effect in a thread, whose leader follows the spindle."""
        self.words[path.IS_HELD] = int(is_held)

    def override(self, feed_share: float, rapid_share: float) -> None:
        """Scales the speed of the segments until the path ends. A thread is not affected."""
        self._feed_share, self._rapid_share = feed_share, rapid_share
        if self.is_live() and self.leader is self._timed:
            last = self.words[path.LAST_SEGMENT]
            for number in range(last - self.segments_ahead(), last + 1):
                self._set_pace(number)

    def end(self) -> None:
        """Brakes along the path. Once at rest, `poll` takes the axes out of gear."""
        self.words[path.PULL_OUT] = 0
        self.leader.obey(BRAKE)
        self._is_ending = self.is_live()

    def run_out(self) -> None:
        """Ends the path. A thread first keeps to its helix for as long as `pull_out_at` said."""
        if self.follow and self.follow.locked():
            step = self.leader.step()
            last_step = min(step + self._run_out_steps, self._end_step)
            self.follow.set_bounds(step, last_step & WRAP_MASK)
        elif self.is_live():
            self.end()

    def finish(self) -> Task:
        while self.is_live() and not self._is_ending and not self.is_done():
            yield
        self.end()
        while self.is_live():
            yield

    def poll(self) -> None:
        if self._is_ending and self.at_rest():
            self.let_go()

    def let_go(self) -> None:
        """Takes the axes out of gear with the leader. Each then brakes by itself."""
        self.words[path.PULL_OUT] = 0
        for each in self._axes:
            each.axis.brake()
        self.words[path.IS_LIVE] = 0
        self._is_ending, self.follow = False, None

    # Segments.

    def segments_ahead(self) -> int:
        p = self.words
        return (p[path.LAST_SEGMENT] - p[path.PRESENT_SEGMENT]) & WRAP_MASK

    def add_line(self, stroke: Stroke) -> Task:
        """A rapid, or a feed of either kind."""
        is_rapid, end = stroke.kind == RAPID, stroke.end
        speed_mm_min = stroke.rate_mm if stroke.kind == FEED_PER_MINUTE else 0
        steps_per_count = 0.0
        if stroke.kind == FEED_PER_TURN:
            counts = float(self._spindle.counts_per_turn)
            steps_per_count = stroke.rate_mm * self._timed_per_mm / counts
        for z_nm, x_nm in self._pieces(end):
            z_parts, x_parts = self.z.travel_to(z_nm, is_rapid), self.x.travel_to(x_nm, is_rapid)
            yield from self.take_up(z_parts, x_parts)
            yield from self._add_timed(z_parts, x_parts, speed_mm_min, steps_per_count)

    def take_up(self, z_toward: int, x_toward: int) -> Task:
        """Crosses the backlash in a segment of its own, so that the tool stands still meanwhile."""
        return self._add_timed(self.z.take_up(z_toward), self.x.take_up(x_toward), 0, 0)

    def add_thread(self, end: Point, turns: float) -> Task:
        """Adds a line that takes `turns` of the spindle. Backlash is crossed as it begins."""
        pieces = self._pieces(end)
        for z_nm, x_nm in pieces:
            z_parts = self.z.travel_to(z_nm, True)
            x_parts = self.x.travel_to(x_nm, False, PARTS)  # a reversal would mark the flank
            length = max(round(turns * self._steps_per_turn / len(pieces)), 1)
            if abs(abs(z_parts) - length * PARTS) <= PARTS and not self.z.axis.spec.lead_error:
                length = max(abs(z_parts) >> PART_BITS, 1)  # step for step, as with one axis
            z_slack, x_slack = self.z.take_up(z_parts), self.x.take_up(x_parts)
            first = min((abs(z_slack) + abs(x_slack)) // _SLACK_PARTS_PER_STEP + 1, length - 1)
            if first and (z_slack or x_slack):
                z_first, x_first = z_parts * first // length, x_parts * first // length
                yield from self._add_threaded(first, z_first + z_slack, x_first + x_slack)
                length, z_parts, x_parts = length - first, z_parts - z_first, x_parts - x_first
                z_slack = x_slack = 0
            yield from self._add_threaded(length, z_parts + z_slack, x_parts + x_slack)

    def _add_threaded(self, length: int, z_parts: int, x_parts: int) -> Task:
        yield from self._room()
        follow = self.follow
        assert follow
        least = (max(abs(z_parts), abs(x_parts)) >> PART_BITS + self._shift) + 1
        length = max(length, least)  # or a ratio would not fit its word
        self._write_segment(length, z_parts, x_parts)
        self._publish_segment()
        self._end_step += length
        follow.set_bounds(self.leader.step(), self._end_step & WRAP_MASK)
        if not self.is_live():
            self._go_live(follow)

    def pull_out_at(self, step: int, order: Order, run_out_mm: float) -> None:
        """Has the tick give the cross-slide its `order` to withdraw, at that step of the leader's.

        If the thread is cut short, the carriage keeps to the helix for `run_out_mm` more.
        """
        p, self._run_out_steps = self.words, int(run_out_mm * self.z.steps_per_mm)
        p[path.PULL_OUT_STEP] = step & WRAP_MASK
        if order is not self._pull_out:
            p[path.PULL_OUT], self._pull_out = address_of(order.words), order

    def _fine(self, mm_s: float, steps_per_mm: float) -> float:
        return mm_s * steps_per_mm * SLOT_S * FINE

    def _new_leader(self, per_mm: float, top_speed: int, share: float, steepness: float) -> Servo:
        """Its acceleration is what both axes can keep up with, in any direction that is allowed."""
        gearings = [(self.z.axis.half_nuts, self.z.steps_per_mm / per_mm)]
        if steepness:
            gearings.append((self.x.axis.half_nuts, steepness * self.x.steps_per_mm / per_mm))
        accels = []
        for speed in band_speeds(top_speed):
            allowed = [drive.accel_for(int((speed - 1) * by)) / by for drive, by in gearings]
            accels.append(max(int(share * min(allowed)), 1))
        leader = Servo(0, [], self.z.axis.servo.look_ahead)
        leader.limit(top_speed, accels)
        leader.words[axis_words.IS_LEADER] = 1
        leader.words[axis_words.PATH] = address_of(self.words)
        return leader

    def _begin(self, leader: Servo, per_mm: float, max_gap_mm: float, steepness: int) -> None:
        p, a = self.words, leader.words
        self.leader, self._pull_out, self.follow, self._end_step = leader, None, None, 0
        self._last_fed_segment = -1
        leader.forgive(leader.faults())
        a[axis_words.STEP], a[axis_words.PHASE], a[axis_words.SPEED] = 0, HALF_STEP, 0
        self._shift = 0
        while 1 << self._shift <= 2 * steepness * max(t.steps_per_mm for t in self._axes) / per_mm:
            self._shift += 1
        for at in range(path.IS_HELD, path.BRAKING):
            p[at] = 0
        for at in range(path.SEGMENT_SIZE):  # a first segment of no length
            p[path.FIRST_SEGMENT + at] = 0
        p[path.RATIO_SHIFT], p[path.LEADER] = self._shift, address_of(a)
        self._feed_share = self._rapid_share = 1.0
        self._paces = [(1.0, 0.0, 0.0)] * path.SEGMENTS  # each one's top speed, speed and feed
        self._corner_steps, self._last_length = [0] * path.SEGMENTS, 1
        for each, word in zip(self._axes, (path.CARRIAGE_ORDER, path.SLIDE_ORDER)):
            each.begin(max_gap_mm)
            p[word] = address_of(each.order.words)

    def _go_live(self, order: Order) -> None:
        for each in self._axes:
            each.axis.servo.obey(each.order)
        self.leader.obey(order)
        self.words[path.IS_LIVE] = 1

    def _pieces(self, end: Point) -> list[Point]:
        """The ends of a line's equal pieces. Lead error is corrected at each."""
        z, x = self._axes
        if not (z.axis.spec.lead_error or x.axis.spec.lead_error):
            return [end]
        z_nm, x_nm = end[0] - z.end_nm, end[1] - x.end_nm
        count = min(max(abs(z_nm), abs(x_nm)) // _LEAD_ERROR_SEGMENT_NM + 1, 64)
        numbers = range(1, count + 1)
        return [(z.end_nm + z_nm * n // count, x.end_nm + x_nm * n // count) for n in numbers]

    def _room(self) -> Task:
        while self.segments_ahead() >= path.SEGMENTS - 1:
            yield

    def _add_timed(
        self, z_parts: int, x_parts: int, speed_mm_min: float, steps_per_count: float
    ) -> Task:
        if not (z_parts or x_parts):
            return
        yield from self._room()
        z, x, p = self.z, self.x, self.words
        mm = sqrt((z_parts / z.steps_per_mm) ** 2 + (x_parts / x.steps_per_mm) ** 2) / PARTS
        length = min(int(mm * self._timed_per_mm) + 1, MAX_MOVE_STEPS)
        self._write_segment(length, z_parts, x_parts)

        ratios = z_parts / (length * PARTS), x_parts / (length * PARTS)
        speed = float(min(self.leader.max_speed, length * FINE))  # a segment takes a slot at least
        for each, ratio in zip(self._axes, ratios):
            if ratio:
                speed = min(speed, _TOP_SHARE * each.axis.servo.max_speed / abs(ratio))
        asked = speed_mm_min and self._fine(speed_mm_min / 60, length / mm)
        self._paces[(p[path.LAST_SEGMENT] + 1) % path.SEGMENTS] = speed, asked, steps_per_count
        speed = self._set_pace(p[path.LAST_SEGMENT] + 1)
        if steps_per_count:
            self._last_fed_segment = p[path.LAST_SEGMENT] + 1
            speed = min(speed, 2 * steps_per_count * abs(self._spindle.tracker.mean_speed()))

        shortest = min(length, self._last_length)
        for each, ratio in zip(self._axes, ratios):
            speed = each.junction_speed(ratio, speed, shortest)
        self._last_length = length
        self._corner_steps[p[path.LAST_SEGMENT] % path.SEGMENTS] = (
            self._braking.steps_from(int(speed)) - 1
        )
        self._publish_segment()
        self._plan_backward()

    def _set_pace(self, number: int) -> float:
        p, segment = self.words, path.segment_at(number)
        top_speed, asked, steps_per_count = self._paces[number % path.SEGMENTS]
        speed = min(top_speed, asked * self._feed_share) if asked else top_speed
        if steps_per_count:
            feed = _as_words(steps_per_count * self._feed_share)
            p[segment + path.FEED], p[segment + path.FEED_SHIFT] = feed
        elif not asked:
            speed *= self._rapid_share
        p[segment + path.CRUISE_SPEED] = max(int(speed), 1)
        return speed

    def _write_segment(self, length: int, z_parts: int, x_parts: int) -> None:
        p, bits = self.words, geared.RATIO_BITS - self._shift - PART_BITS
        segment = path.segment_at(p[path.LAST_SEGMENT] + 1)
        p[segment + path.LENGTH], p[segment + path.RUN_ON], p[segment + path.FEED] = length, 0, 0
        p[segment + path.CARRIAGE_RATIO] = ((z_parts << bits) + length // 2) // length
        p[segment + path.SLIDE_RATIO] = ((x_parts << bits) + length // 2) // length

    def _publish_segment(self) -> None:
        self.words[path.LAST_SEGMENT] = (self.words[path.LAST_SEGMENT] + 1) & WRAP_MASK

    def _plan_backward(self) -> None:
        """Look-ahead: a segment may end as fast as its corner allows, if there is room to stop."""
        p = self.words
        number = p[path.LAST_SEGMENT]
        room_steps = p[path.segment_at(number) + path.LENGTH]
        for _ in range(self.segments_ahead()):
            number -= 1
            segment = path.segment_at(number)
            run_on_steps = min(self._corner_steps[number % path.SEGMENTS], room_steps)
            if run_on_steps == p[segment + path.RUN_ON]:
                break
            p[segment + path.RUN_ON] = run_on_steps
            room_steps = run_on_steps + p[segment + path.LENGTH]


def _as_words(steps_per_count: float) -> tuple[int, int]:
    """A segment's FEED and FEED_SHIFT."""
    shift = 0
    while steps_per_count >= 1:
        steps_per_count, shift = steps_per_count / 2, shift + 1
    while steps_per_count < 0.5 and shift > -20:
        steps_per_count, shift = steps_per_count * 2, shift - 1
    return max(int(steps_per_count * (1 << path.FEED_BITS)), 1), shift
