"""The lathes that the gate's tests are run on, and a way to work them by scripts."""

from passo_host.protocol import fields
from tests.firmware.panel.operator import PanelLathe

SWITCHES = {"pins__estop": 18, "pins__driver_alarm": 19}
TRAVEL = {"axis__min": -30, "axis__max": 10, "pins__limit_min": 20}
HOMING = TRAVEL | {"axis__home": "min", "axis__home_speed": 1000}
FEED_ROD = {"drive__feed_rod": "0.025in"}
_KEYS = {"<": "left", ">": "right", "-": "less", "+": "more"}


class ScriptedLathe(PanelLathe):
    """A script has `;` between its lines. A line in capitals is keys: `SET <`."""

    def __init__(self, **changes):
        super().__init__(**SWITCHES | changes)

    def play(self, script):
        """Every reply, whatever it is."""
        return [reply for line in script.split("; ") for reply in self._play_line(line)]

    def work(self, script):
        """It must all go well."""
        replies = self.play(script)
        assert not [reply for reply in replies if reply.startswith(("error", "ALARM"))], replies
        return " ".join(replies)

    def rests_at(self, script=""):
        if script:
            self.work(script)
        return round(self.until_still(), 3)

    def status(self):
        return fields(self.send("status"), "STATUS")

    def lose_position_in_a_move(self):
        self.play("jog 1; sim wait 0.03; sim estop on; sim estop off; clear")
        assert self.status()["position_known"] == "0"

    def _play_line(self, line):
        if line.split()[0] not in ("SET", "PASS", "RETURN", "STOP", *_KEYS):
            return self.send(line)
        self.press(" ".join(_KEYS.get(key, key.lower()) for key in line.split()))
        return self.heard()
