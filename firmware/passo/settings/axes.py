"""The axes that a lathe may have, and how the operator knows each."""

from passo.errors import Refused
from passo.settings.schema import cells_of


class AxisName:
    def __init__(self, index: int, letter: str, noun: str, display_scale: int) -> None:
        self.index, self.letter, self.noun = index, letter, noun
        self.display_scale = display_scale  # 2 if its positions are typed and shown as diameters
        # The first axis goes without saying, in a setting's key and in a command.
        self.prefix = letter + "." if index else ""
        self.word = " " + letter if index else ""

    def about(self, sentence: str) -> str:
        """A sentence that was worded for any axis, with this one's name and keys put in."""
        if not self.index:
            return sentence
        prefix = self.prefix
        words = [prefix + w if cells_of(prefix + w.rstrip(":,.")) else w for w in sentence.split()]
        return f"{self.noun[0].upper()}{self.noun[1:]}: {' '.join(words)}"

    def blame(self, refusal: Refused) -> Refused:
        return Refused(refusal.kind, *map(self.about, refusal.sentences))


CARRIAGE = AxisName(0, "z", "carriage", 1)
CROSS_SLIDE = AxisName(1, "x", "cross-slide", 2)
AXES = (CARRIAGE, CROSS_SLIDE)
LETTERS = [name.letter for name in AXES]
