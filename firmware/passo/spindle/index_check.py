"""The encoder's index pulse must come at the same count in every turn.

The tick only knows which slot it came in, so each sighting is a window of counts. Their overlap
narrows down where it is, and a window that misses the overlap is a miscount.
"""

from passo.spindle.tracker import Tracker
from passo.tick.scales import WRAP, difference
from passo.tick.tracker import INDEX_COUNT, INDEX_MOVED, INDEX_PULSES

_MARGIN_COUNTS = 3


class IndexCheck:
    def __init__(self, counts_per_turn: int, tracker: Tracker) -> None:
        self._counts_per_turn = counts_per_turn
        self._tracker = tracker
        self._pulses = last_index(tracker)[0]
        self._seen_at = 0  # the endless count at the last pulse, or the last complaint
        self._stale_count: int | None = tracker.count()  # from before the tick was started again
        self._windows: dict[bool, tuple[int, int]] = {}  # its two edges differ: one each way

    def complaint(self, count: int) -> str:
        """What is wrong, given the endless `count` now."""
        pulses, end, moved = last_index(self._tracker)
        turn = self._counts_per_turn
        if self._stale_count is not None:
            self._seen_at = count
            self._stale_count = self._stale_count if count % WRAP == self._stale_count else None
        if pulses == self._pulses:
            if abs(count - self._seen_at) <= 2 * turn:
                return ""
            self._seen_at = count
            return "The encoder's index pulse does not come: check its wire, or unset pins.index"

        self._pulses = pulses
        self._seen_at = end = count + difference(count % WRAP, end)
        if not moved:
            return ""
        low = min(end, end - moved) - _MARGIN_COUNTS
        high = max(end, end - moved) + _MARGIN_COUNTS
        known_low, known_high = self._windows.get(moved > 0, (low, high))
        shift = (low + high - known_low - known_high + turn) // (2 * turn) * turn
        known_low, known_high = known_low + shift, known_high + shift
        if low <= known_high and known_low <= high:
            self._windows[moved > 0] = max(low, known_low), min(high, known_high)
            return ""
        self._windows = {moved > 0: (low, high)}
        off_counts = abs(low + high - known_low - known_high) // 2
        return (
            f"The encoder's index pulse came {off_counts} counts from its place: check "
            "spindle.encoder_lines with measure, and the wiring"
        )


def last_index(tracker: Tracker) -> tuple[int, int, int]:
    """The number of index pulses, and the count after and in the last one's slot."""
    t = tracker.words
    while True:
        pulses = t[INDEX_PULSES]
        count, moved = t[INDEX_COUNT], t[INDEX_MOVED]
        if pulses == t[INDEX_PULSES]:  # else a tick came between the reads
            return pulses, count, moved
