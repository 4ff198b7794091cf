"""The machine that one set of settings describes: its wiring, its spindle and its axes."""

from passo.axis.axis import Axis
from passo.errors import BUSY, Refused
from passo.lathe.gearing import Gearing, Pitch
from passo.lathe.spindle import Spindle
from passo.native import sets_up
from passo.ratio import Ratio
from passo.settings.board import Wiring
from passo.settings.values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.drivers.seam import Hardware
    from passo.slide.cross_slide import CrossSlide


def _new_slide(
    settings: Settings, wiring: Wiring, hardware: "Hardware", carriage: Axis
) -> "CrossSlide":
    try:
        from passo.slide.cross_slide import CrossSlide  # late: it takes RAM
    except MemoryError:
        sentence = "No room to load the cross-slide now: restart the board, and send that again"
        raise Refused(BUSY, sentence) from None
    return CrossSlide(settings, wiring, hardware, carriage)


class Lathe:
    """Making one checks the settings and touches nothing. `start` hands it the hardware."""

    @sets_up
    def __init__(self, settings: Settings, hardware: "Hardware") -> None:
        self._settings, self._hardware = settings, hardware
        self.wiring = Wiring(settings, hardware.board)
        hardware.feed_watchdog(before_long_work=True)
        self.axis = Axis(settings, self.wiring, hardware)
        self.spindle = Spindle(settings)
        self.slide: CrossSlide | None = None
        self.axes = [self.axis]
        if self.wiring.slide:
            hardware.feed_watchdog(before_long_work=True)
            self.slide = _new_slide(settings, self.wiring.slide, hardware, self.axis)
            self.axes.append(self.slide.axis)
        self.measuring: dict[str, int] = {}  # where the checks of `measure` began

    def counts_as(self, earlier: "Lathe") -> bool:
        """Whether its spindle can go on with the count that `earlier` has."""
        return self._encoder() == earlier._encoder()

    @sets_up
    def start(self) -> None:
        axis, spindle = self.axis, self.spindle
        spindle.check_by_index(self._settings)
        top_step_hz = axis.half_nuts.top_step_hz
        blocks = [each.servo.words for each in self.axes]
        self._hardware.start(self.wiring, top_step_hz, spindle.tracker.words, *blocks)

    def at_rest(self) -> bool:
        return self.slide.at_rest() if self.slide else self.axis.servo.at_rest()

    def brake(self) -> None:
        (self.slide or self.axis).brake()

    def gearing_for(self, lead: Pitch, toward: int, is_feed: bool) -> Gearing:
        self.spindle.require_fitted()
        drive = self.axis.feed_drive if is_feed else self.axis.half_nuts
        return Gearing(lead, toward, is_feed, drive, self.spindle.counts_per_turn)

    def here(self) -> "tuple[int, int]":
        """The spindle's count and the carriage's true step: a point for a helix to go through."""
        position = self.axis.position
        count, step = self.spindle.count(), position.step()
        return count, step + position.lead_error_steps(step)

    def gap_to_helix(
        self, gearing: Gearing, origin: "tuple[int, int]", turn_share: Ratio
    ) -> "tuple[int, Ratio]":
        """A count of the spindle, and the steps from the carriage to the nearest groove there.

        The helix is the one through `origin`, a share of a turn further on.
        """
        (count, step), per_turn = self.here(), gearing.steps_per_turn
        gap = gearing.steps_per_count * Ratio(gearing.toward * (count - origin[0]))
        gap += Ratio(origin[1] - step) + per_turn * turn_share
        return count, gap - per_turn * Ratio((gap / per_turn).nearest())

    def _encoder(self) -> "tuple[object, ...]":
        wiring, lines = self.wiring, self._settings["spindle.encoder_lines"]
        return wiring.leading_pin, wiring.trailing_pin, lines, self.spindle.counts_per_turn
