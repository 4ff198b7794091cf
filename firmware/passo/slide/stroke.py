"""One straight move of a program. Its end is the machine's, in mm, and X is a radius."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.ratio import Ratio


class Stroke:
    """A rapid, unless it has one of the three rates."""

    speed_mm_min = 0.0
    feed_mm = 0.0  # in a turn of the spindle
    turns = 0.0  # of the spindle that a threading stroke takes
    clear_x_mm: "float | None" = None  # in a cycle's pass: where the tool is out of the work
    # Only with `turns`.
    lead_mm: "Ratio | None" = None  # along Z. None if it is too steep to begin a thread
    steepness = 0.0  # X for 1 of Z
    x_lead_mm = 0.0
    turn_share = 0.0  # of a turn, from the spindle's zero to the start of the stroke

    def __init__(self, z_mm: float, x_mm: float) -> None:
        self.z_mm, self.x_mm = z_mm, x_mm
