"""A lathe with a panel, worked by its keys."""

from tests.lathe import Lathe

PINS = {
    "pins__panel_stb": 13,
    "pins__panel_clk": 14,
    "pins__panel_dio": 22,
    "pins__handwheel_a": 16,
    "pins__handwheel_b": 17,
}


class PanelLathe(Lathe):
    tap_s = 0.08

    def __init__(self, preset="mini-lathe", **changes):
        super().__init__(preset, **PINS | changes)
        self.panel = self.machine.panel
        self.run(0.1)

    def press(self, keys, seconds=None):
        """One after another. Gives what the digits say then."""
        for key in keys.split():
            self.panel.pressed = set(key.split("+"))
            self.run(seconds or self.tap_s)
            self.panel.pressed = set()
            self.run(self.tap_s)
        return self.words()

    def words(self):
        return " ".join(self.panel.text().split())

    def seen(self, seconds=0.9):
        """Everything that the digits say in this time."""
        texts = set()
        for _ in range(round(seconds / 0.1)):
            self.run(0.1)
            texts.add(self.words())
        return texts

    def spindle(self, rpm):
        self.machine.spindle.ramp(rpm, 0.4)
        self.run(0.5)

    def until_still(self):
        pulses = None
        while pulses != self.machine.pulses:
            pulses = self.machine.pulses
            self.run(0.3)
        return self.machine.carriage_mm

    def choose_thread(self):
        """1.25 mm, from a panel that has never been used."""
        self.press("set less set less more")
