"""The cycle that the dial, the stops and a diameter describe. It begins where the tool stands."""

from passo.axis.axis import Axis
from passo.cycles.cycle import Cycle
from passo.cycles.threading import Form, ThreadCycle
from passo.cycles.turning import FeedAndDepths, turn
from passo.hints import PointMm
from passo.lathe import alarms
from passo.lathe.cuts import Thread
from passo.lathe.lathe import Lathe
from passo.lengths import NM_PER_MM
from passo.panel import words
from passo.panel.dial import Dial
from passo.panel.words import Declined


def dialled_cycle(lathe: Lathe, dial: Dial, diameter_nm: int, start: PointMm) -> Cycle:
    """The cycle is an inside one if the tool stands within that diameter."""
    end_mm, radius_mm = end_z_mm(lathe, dial), diameter_nm / NM_PER_MM / 2
    if dial.is_feed:
        return turn(start, (end_mm, radius_mm), FeedAndDepths(float(dial.pitch.mm)))
    thread = Thread(dial.pitch, dial.toward, inside=start[1] < radius_mm)
    return ThreadCycle(start, end_mm, thread, Form(2 * radius_mm))


def end_z_mm(lathe: Lathe, dial: Dial) -> float:
    """The stop ahead. A thread keeps its hand, so a reversed spindle takes it the other way."""
    spindle, axis = lathe.spindle, lathe.carriage
    is_reversed = not dial.is_feed and spindle.is_turning() and spindle.rpm() < 0
    heading = -dial.toward if is_reversed else dial.toward
    stop_nm = axis.travel.stop_toward(heading)
    if stop_nm is None:
        raise Declined(words.EVENTS[alarms.STOPS_LOST])
    if not axis.travel.has_room_toward(heading):
        raise Declined("At End")
    return axis.position.shown_nm(stop_nm) / NM_PER_MM


def stop_diameter_nm(slide: Axis) -> int | None:
    """The diameter at the X stop that is further from the tool."""
    position = slide.position
    stops_nm = [nm for nm in map(slide.travel.stop_toward, (-1, 1)) if nm is not None]
    if not stops_nm:
        return None
    return position.shown_nm(max(stops_nm, key=lambda nm: abs(nm - position.machine_nm())))
