"""Every setting: key, kind with unit and bounds, default, and help."""

from passo.errors import BAD_USAGE, Refused, quoted, suggestion
from passo.hints import Iterable, Iterator
from passo.rows import Rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from passo.settings.kinds import Kind

_PREFIXES = ("x.",)  # see axes.py
KINDS_UNIT = "passo.settings.kinds"

# key | kind, with its dimension and bounds or its words | default | help
KEYS = Rows((
    "board | board | pico | The board that runs this axis",

    "units | choice mm inch | mm | What the panel, the reports and passo console show",
    "screw.part | part | | A catalogue screw, in place of its numbers",
    "screw.kind | choice ball trapezoidal acme | | The thread form",
    "screw.diameter | real length 2 250 | | Nominal diameter",
    "screw.lead | exact pitch 0.1 200 | | Travel in one turn of the screw",
    "screw.starts | whole 1 16 | 1 | Thread starts: the pitch is the lead over this",
    "screw.root_diameter | real length 1 250 | | Core diameter; estimated if left out",
    "screw.span | real length 10 20000 | | Free length between the bearings",
    "screw.length | real length 10 20000 | | Whole length, for inertia; the span if left out",
    "screw.ends | choice fixed-free supported-supported fixed-supported fixed-fixed | fixed-free | "
    "How the bearings hold the ends",
    "screw.hand | choice right left | right | A left-hand screw reverses DIR",
    "screw.dn_limit | real plain 1000 300000 | 90000 | Ball screw: top rpm x diameter",
    "screw.speed_safety | real plain 1.25 10 | 1.25 | The first resonance over the top speed",
    "screw.buckling_safety | real plain 1.25 20 | | Against buckling; 1.25, or 3 for a ball screw",
    "screw.lead_error | errors | | How much further the carriage goes than it is sent",

    "nut.part | part | | A catalogue nut, in place of its numbers",
    "nut.material | choice bronze-rg7 bronze-gbz12 cast-iron petp brass resin | | "
    "Sliding nut: what it is made of",
    "nut.area | real area 1 200000 | | Sliding nut: bearing area of its flanks",
    "nut.length | real length 1 1000 | | Sliding nut: length, in place of the area",
    "nut.rated_thrust | real force 1 5000000 | | Sliding nut: rated thrust, in place of the area",
    "nut.lubricated | flag | true | Sliding nut: oiled or greased",
    "nut.friction | real plain 0.01 0.6 | | Sliding nut: in place of the material's",
    "nut.pv | real plain 0.1 2000 | | Sliding nut: own PV limit, N/mm2 x m/min",
    "nut.max_sliding | real sliding 0.1 600 | | Sliding nut: own top sliding speed",
    "nut.dynamic_load | real force 1 5000000 | | Ball nut: dynamic rating Ca",
    "nut.static_load | real force 1 5000000 | | Ball nut: static rating C0a",
    "nut.static_safety | real plain 1 20 | 1 | Ball nut: C0a over the most force allowed",
    "nut.preload | real force 0 500000 | 0 | Ball nut: preload force",
    "nut.stiffness | real stiffness 1 20000 | | Ball nut: axial stiffness",

    "load.mass | real mass 0 50000 | 0 | Mass that travels",
    "load.force | real force 0 2000000 | 0 | Working force along the screw",
    "load.guide_friction | real plain 0 1 | 0.1 | Friction coefficient of the guides",
    "load.orientation | choice horizontal vertical | horizontal | Vertical lifts the mass",
    "load.drag_torque | real torque 0 500 | 0 | Drag of seals and bearings at the screw",
    "load.duty | duty | | Working forces over one cycle; the largest sets the limits",
    "load.life | real hours 1 1000000 | | Ball nut: hours that it should run for",

    "load.shock_factor | real plain 1 5 | 1 | Ball nut: multiplies the load, for its life",
    "motor.steps_per_rev | whole 4 102400 | | Steps a motor turn, as the driver is set",
    "motor.inertia | real inertia 1e-8 0.2 | | Rotor and pulleys; estimated if left out",
    "motor.margin | real plain 0.1 1 | 0.7 | Share of the torque curve that may be used",
    "motor.torque_curve | curve | | Pull-out torque against motor speed",
    "motor.holding_torque | real torque 0.005 100 | | A stepper's label, in place of a curve",
    "motor.current | real current 0.05 30 | | Data sheet: rated current of a phase",
    "motor.inductance | real inductance 0.05 500 | | Data sheet: inductance of a phase",
    "motor.resistance | real resistance 0.02 200 | | Data sheet: resistance of a phase",
    "motor.supply | real voltage 3 400 | | The driver's DC supply, with the data sheet",

    "motor.rated_torque | real torque 0.005 200 | | A servo's label: its continuous torque",
    "motor.rated_speed | real turning 10 30000 | | A servo's label: up to this speed",
    "worm.module | real length 0.2 25 | | Worm stage before the screw: axial module",
    "worm.starts | whole 1 12 | | Starts of the worm; 1 if left out",
    "worm.teeth | whole 6 1000 | | Teeth of the wheel, which turns with the screw",
    "worm.diameter | real length 2 400 | | Pitch diameter of the worm",

    "drive.teeth | teeth | 1:1 | Pulleys or gears, motor:screw",
    "drive.reduction | exact plain 0.05 1000 | 1 | Gearbox: motor turns for one out",
    "drive.feed_rod | exact pitch -200 200 | | "
    "Travel a screw turn, when feeding; below 0 if the rod goes the other way",

    "driver.model | choice dm542 dm860t tb6600 a4988 drv8825 tmc5160 cl57t cl86t hbs86h 2hss86h "
    "clearpath asda-a2 | | Sets pulse, dir_setup and enable_delay",
    "driver.pulse | exact time 0.2 50 | 5 | Least time STEP is high, and low",
    "driver.dir_setup | exact time 0 150 | 30 | Least time from DIR to a step",
    "driver.enable_delay | exact time 0 2000000 | 0 | Wait from ENABLE to a step",
    "driver.lag | real time 0 50000 | 0 | By which the motor trails its steps: see measure lag",
    "driver.invert_step | flag | false | STEP rests high, and a pulse is low",
    "driver.invert_alarm | flag | false | The alarm output is high while all is well",
    "driver.invert_dir | flag | false | DIR low moves the axis positive",
    "driver.invert_enable | flag | false | ENABLE high energises the motor",

    "spindle.encoder_lines | whole 1 100000 | | Encoder lines a turn; each counts four times",
    "spindle.teeth | teeth | 1:1 | Pulleys or gears, spindle:encoder",
    "spindle.invert | flag | false | B leads A when the spindle runs forward",
    "spindle.max_lag | real length 0.001 5 | 0.05 | Distance from the helix that alarms",

    "axis.min | exact length -100000 100000 | | Negative end of travel",
    "axis.max | exact length -100000 100000 | | Positive end of travel",
    "axis.backlash | exact length 0 5 | 0 | Lost motion on reversing, to be made up",
    "axis.invert_limits | flag | false | The limit switches are normally open",
    "axis.brake_delay | exact time 0 2000000 | 100ms | For the brake to grip or let go",
    "axis.home | choice min max | | The switch to home to; makes homing a must",
    "axis.home_speed | real speed 1 60000 | 500 | Seeking; a tenth of it on approach",
    "axis.home_back_off | exact length 0.1 50 | 1 | From the switch to home",
    "axis.home_position | exact length -100000 100000 | | "
    "Home's position, if not that end of travel, or 0",
    "axis.max_speed | real speed 0.1 600000 | | Lowers the speed limit",
    "axis.max_accel | real accel 0.1 200000 | | Lowers the acceleration limit",

    "gcode.groove | choice fixed start | | "
    "Whether a G33's groove moves with its start; if left out, only with a cross-slide",
    "pins.step | pin | | STEP, if not the board's usual pin",
    "pins.dir | pin | | DIR, if not the board's usual pin",
    "pins.enable | pin | | ENABLE, if not the board's usual pin",
    "pins.encoder_a | pin | | Encoder A, if not the board's usual pin",
    "pins.encoder_b | pin | | Encoder B, if not the board's usual pin",
    "pins.index | pin | | The encoder's index pulse, to check the count by",
    "pins.estop | pin | | E-stop contact, normally closed to ground",
    "pins.limit_min | pin | | Switch at the negative end, normally closed to ground",
    "pins.limit_max | pin | | Switch at the positive end, normally closed to ground",
    "pins.driver_alarm | pin | | The driver's alarm output, low while all is well",
    "pins.brake | pin | | Output: high lets the brake off",
    "pins.spindle_ok | pin | | Output: high while there is no alarm",
    "pins.panel_stb | pin | | The LED&KEY panel's STB",
    "pins.panel_clk | pin | | The LED&KEY panel's CLK",
    "pins.panel_dio | pin | | The LED&KEY panel's DIO",
    "pins.handwheel_a | pin | | The panel's handwheel: A, which leads to move positive",
    "pins.handwheel_b | pin | | The panel's handwheel: B",
))  # fmt: skip

# What driver.model puts in place of the defaults, for the slowest known version of each.
# docs/wiring.md gives the sources.
MODEL_KEYS = ("driver.pulse", "driver.dir_setup", "driver.enable_delay")
DRIVER_MODELS = Rows((
    "dm542 | 2.5 | 5 | 0",
    "dm860t | 2.5 | 5 | 200ms",
    "tb6600 | 5 | 30 | 0",
    "a4988 | 1 | 0.2 | 0",
    "drv8825 | 2 | 0.65 | 0",
    "tmc5160 | 0.5 | 0.2 | 0",
    "cl57t | 2.5 | 5 | 200ms",
    "cl86t | 2.5 | 5 | 200ms",
    "hbs86h | 10 | 6 | 500ms",
    "2hss86h | 2.5 | 6 | 5",
    "clearpath | 1 | 1 | 0",
    "asda-a2 | 2.5 | 5 | 0",
))  # fmt: skip


class Setting:
    def __init__(self, key: str, kind: str, default: str, summary: str) -> None:
        self.key, self._kind, self.default, self.summary = key, kind, default, summary

    @property
    def kind(self) -> "Kind":
        from passo.settings.kinds import kind_of  # late: a cramped board drops them

        return kind_of(self._kind)


def prefix_of(key: str) -> str:
    """The letter and the point that begin the key of any axis but the first."""
    return key[:2] if key[:2] in _PREFIXES else ""


def all_keys(prefixes: "Iterable[str]" = ()) -> "Iterator[str]":
    """The first axis's and the lathe's, and then those of the axes with these prefixes."""
    yield from KEYS
    for prefix in filter(None, prefixes):
        for key in filter(_is_of_an_axis, KEYS):
            yield prefix + key


def cells_of(key: str) -> list[str]:
    """Empty if there is no such key."""
    own_key = key[len(prefix_of(key)) :]
    return KEYS.get(own_key if _is_of_an_axis(own_key) else key)


def _is_of_an_axis(key: str) -> bool:
    """Rather than of the lathe as a whole, or of its carriage alone."""
    section, _, name = key.partition(".")
    if section == "pins":
        return name in "step dir enable limit_min limit_max driver_alarm brake".split()  # noqa: SIM905
    return bool(name) and section not in ("spindle", "gcode") and name != "feed_rod"


def lookup(key: str) -> Setting:
    cells = cells_of(key)
    if not cells:
        way_out = suggestion(key, all_keys([prefix_of(key)]), "docs/axis-file.md lists them")
        raise Refused(BAD_USAGE, f"{quoted(key)} is not a setting: {way_out}")
    return Setting(key, *cells)


def default_for(key: str, driver_model: str) -> str:
    """`driver_model` is that of the key's own axis."""
    setting, key = lookup(key), key[len(prefix_of(key)) :]
    by_model = DRIVER_MODELS.get(driver_model) if key in MODEL_KEYS else None
    return by_model[MODEL_KEYS.index(key)] if by_model else setting.default


def all_settings(prefixes: "Iterable[str]" = ()) -> list[Setting]:
    """For the host: they would fill a sixth of a board's heap."""
    return [lookup(key) for key in all_keys(prefixes)]
