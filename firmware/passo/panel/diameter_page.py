"""Dialling a diameter: < and > choose a digit, and minus and plus change it."""

from passo.lengths import NM_PER_INCH, NM_PER_MM
from passo.panel.keypad import LEFT, LESS, MORE, RIGHT

_FIGURES = 6
_FIRST_PLACE = 3  # whole millimetres, or tenths of an inch


class DiameterPage:
    def __init__(self, label: str, offered_nm: int, in_inches: bool, ending_key: int) -> None:
        self._label, self.ending_key = label, ending_key
        self._decimals = 4 if in_inches else 3
        self._count_nm = (NM_PER_INCH if in_inches else NM_PER_MM) // 10**self._decimals
        self._place = _FIRST_PLACE  # of the digit that blinks, from the right
        self.diameter_nm = offered_nm  # unrounded until it is changed, as it may be a stop's
        if not 0 <= self._counts() < 10**_FIGURES:
            self.diameter_nm = 0

    def use(self, key: int) -> None:
        if key in (LEFT, RIGHT):
            self._place = max(0, min(self._place + (1 if key == LEFT else -1), _FIGURES - 1))
        elif key in (LESS, MORE):
            counts = self._counts() + (1 if key == MORE else -1) * 10**self._place
            if 0 <= counts < 10**_FIGURES:
                self.diameter_nm = self._count_nm * counts

    def label_and_figure(self, blink: bool) -> tuple[str, str]:
        digits = str(self._counts())
        digits = "0" * (max(self._decimals, self._place) + 1 - len(digits)) + digits
        if blink:
            at = len(digits) - 1 - self._place
            digits = digits[:at] + " " + digits[at + 1 :]
        return self._label, digits[: -self._decimals] + "." + digits[-self._decimals :]

    def _counts(self) -> int:
        return (self.diameter_nm + self._count_nm // 2) // self._count_nm
