"""The simulator's TM1638 on the emulated chip's pins."""

from passo_host.sim.tm1638 import Tm1638
from tests.firmware.panel.operator import PINS

WHEEL_A, WHEEL_B = PINS["pins__handwheel_a"], PINS["pins__handwheel_b"]


def plug_in(pico):
    """Gives the panel, and a list that gets the time of each edge of its clock."""
    panel, edges_s, data = Tm1638(), [], [1]

    def connect(role):
        def on_change(level):
            panel.drive(role, int(level != 0))
            if role == "panel_clk":
                edges_s.append(pico.now_s)
            if role != "panel_dio" and panel.data() != data[0]:
                data[0] = panel.data()
                pico.drive(PINS["pins__panel_dio"], None if data[0] else 0)

        pico.watch(PINS[f"pins__{role}"], on_change)

    for role in ("panel_stb", "panel_clk", "panel_dio"):
        connect(role)
    return panel, edges_s


def unplug(pico):
    """The chip runs several times faster when nothing watches the panel's pins."""
    for role in ("panel_stb", "panel_clk", "panel_dio"):
        pico.watch(PINS[f"pins__{role}"], None)
    pico.drive(PINS["pins__panel_dio"], None)


def turn(pico, first_pin, second_pin, clicks, edge_s=0.0002):
    """The handwheel."""
    for _ in range(clicks):
        for level in (False, True):
            for pin in (first_pin, second_pin):
                pico.drive(pin, level)
                pico.run(edge_s)


def tap(pico, panel, key):
    for pressed in ({key}, set()):
        panel.pressed = pressed
        pico.run(0.1)
