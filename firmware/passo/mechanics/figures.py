"""What a board keeps of its limits, once it has let go of the formulas."""

from passo.hints import Iterator
from passo.rows import Rows

# a speed limit's name | what a sentence calls it
SPEED_LIMITS = Rows((
    "critical_speed | The screw's critical speed limit",
    "dn | The ball nut's n x d0 limit",
    "pv | The nut's PV limit",
    "torque | The motor's torque limit",
    "step_rate | The step rate limit",
    "user | The limit from axis.max_speed",
))  # fmt: skip

# key | what stands in for it | what to give in its place
ASSUMPTIONS = Rows((
    "screw.ends | a screw that is held at one end only | screw.ends",
    "screw.dn_limit | the usual top n x d0 | the maker's screw.dn_limit",
    "nut.material | a cast-iron nut | nut.material",
    "nut.length | a nut only as long as the screw is thick | nut.length",
    "load.mass | a heavy carriage for this screw | load.mass",
    "load.force | a heavy cut for this screw | load.force",
    "motor.torque_curve | a weak stepper for its holding torque | motor.torque_curve, or "
    "motor.current, motor.inductance, motor.resistance and motor.supply",
    "motor.rated_speed | a slow servo | motor.rated_speed",
    "motor.inertia | a heavy rotor | motor.inertia",
    "driver.pulse | a slow driver | driver.model or driver.pulse",
))  # fmt: skip


class Figures:
    rpm: dict[str, float]  # of the screw, by each limit's name
    bound_by: str
    cause: str  # the same, but it tells a nut's top sliding speed from its PV
    speed_assumes: list[str]  # the keys that the limit which binds has had to do without
    accel_assumes: list[str]
    max_screw_rpm: float
    max_speed_mm_min: float
    accel_bound_by: str
    max_accel_mm_s2: float

    def binding(self) -> str:
        """The speed limit that binds, as the subject of a sentence."""
        return SPEED_LIMITS.get(self.bound_by)[0]

    def assumptions(self) -> "Iterator[str]":
        """A sentence for each assumed figure that sets a limit."""
        for key in ASSUMPTIONS:
            in_speed, in_accel = key in self.speed_assumes, key in self.accel_assumes
            if in_speed or in_accel:
                what = " and ".join(["top speed"] * in_speed + ["acceleration"] * in_accel)
                assumed, way_out = ASSUMPTIONS.get(key)
                yield f"For the {what}, passo assumes {assumed}. To lift that, give {way_out}"
