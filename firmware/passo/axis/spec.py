"""What the settings say of one axis, checked and worked out. lathe/specify.py fills it in."""

from passo.axis.drive import Drive
from passo.hints import Span
from passo.mechanics.figures import Figures
from passo.settings.axes import AxisName
from passo.settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.axis.lead_error import LeadError


class AxisSpec:
    name: AxisName
    settings: Settings  # as if it were the only axis
    limits: Figures
    half_nuts: Drive
    feed_drive: Drive
    backlash_steps: int
    switch_masks: list[int]  # in the order of the fault bits
    lag_slots: float  # by which the motor trails its steps
    lead_error: "LeadError | None"
    ends: Span
    must_home: bool
    span_mm: float
    max_lag_mm: float  # the following error allowed in a cut
    falls: bool  # if the motor lets go
    enable_ms: int
    brake_ms: int | None  # None without a brake
    # While these stay the same, a step that has been counted means the same distance...
    scale: tuple[object, ...]
    # ...and while these do too, a thread's groove is where it was.
    corrections: tuple[object, ...]
