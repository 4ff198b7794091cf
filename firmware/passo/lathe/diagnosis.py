"""The usual set-up mistakes, each recognised by the ratio of what was measured to what was due."""

from passo.hints import Sequence
from passo.ratio import Ratio
from passo.settings.values import Settings

_INCH_MM = 25.4
_USUAL_LINES = [100, 200, 250, 256, 360, 400, 500, 512, 600, 720, 1000, 1024, 1200, 2000, 2048,
                2500, 3600, 4096, 5000]  # fmt: skip
_USUAL_STEPS = [base << shift for base in (200, 1000) for shift in range(9)] + [5000, 10000, 20000]
_USUAL_TPI = (2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32)
_USUAL_LEADS_MM = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20)

_MOST_STAGE_TURNS = 5
# How well a person can do: a mark on the chuck lined up, a dial indicator read.
_MARK_TURNS = 0.01
_DIAL_MM = 0.03


def of_spindle(settings: Settings, ratio: float, turns: float) -> list[str]:
    """Nothing if the encoder agrees with the settings."""
    if abs(ratio) < 0.002:
        return ["The encoder did not count: check its power, both of its wires and its coupling"]
    findings = _direction(settings, ratio, "spindle.invert", "The encoder counts backward")
    ratio, tolerance = abs(ratio), 0.001 + _MARK_TURNS / turns
    if _near(ratio, 1, tolerance):
        return findings
    lines = settings["spindle.encoder_lines"]
    causes = _swapped(settings, "spindle.teeth", ratio, tolerance)
    for true_lines in _matching(_USUAL_LINES, lines * ratio, tolerance):
        causes.append(
            f"The encoder seems to have {true_lines} lines, not {lines}: "
            f"set spindle.encoder_lines {true_lines}"
        )
    unknown = (
        f"The encoder counts as one of {lines * ratio:.1f} lines would: check "
        "spindle.encoder_lines and spindle.teeth, and that nothing slips"
    )
    return findings + _either(causes, unknown)


def of_screw(settings: Settings, ratio: float, distance_mm: float) -> list[str]:
    """Nothing if the carriage went as far as it was sent."""
    if abs(ratio) < 0.002:
        return ["The carriage did not move: check the driver's power, ENABLE and the half nuts"]
    findings = _direction(settings, ratio, "driver.invert_dir", "The carriage went the wrong way")
    ratio = abs(ratio)
    tolerance = 0.0005 + _DIAL_MM / (distance_mm * ratio)
    if _near(ratio, 1, tolerance):
        return findings
    if _near(ratio * _INCH_MM, 1, 0.005):
        return findings + ["The dial seems to read in inches: give the unit, as in 0.2 in"]
    causes = _swapped(settings, "drive.teeth", ratio, tolerance)
    steps = settings["motor.steps_per_rev"]
    for true_steps in _matching(_USUAL_STEPS, steps / ratio, tolerance):
        causes.append(
            f"The driver's microstep switches seem to be at {true_steps} steps a turn, not "
            f"{steps}: change them, or set motor.steps_per_rev {true_steps}"
        )
    causes += _other_leads(settings, ratio, tolerance)
    causes += _hidden_stage(settings, ratio, tolerance)
    unknown = (
        f"The carriage went {ratio:.4f} of the way: check screw.lead, drive.teeth and "
        "motor.steps_per_rev, that the slack was taken up, and that nothing slips"
    )
    return findings + _either(causes, unknown)


def _other_leads(settings: Settings, ratio: float, tolerance: float) -> list[str]:
    lead_mm = float(settings["screw.lead"])
    is_metric = bool(_matching(_USUAL_LEADS_MM, lead_mm, 1e-4))
    # A screw is taken for one of the other system only if their leads are close.
    alike = 0.8 < ratio < 1.25
    causes = []
    for tpi in _matching(_USUAL_TPI, _INCH_MM / (lead_mm * ratio), tolerance):
        if alike or not is_metric:
            causes.append(
                f"The screw seems to be an inch one of {tpi} TPI: set screw.lead {tpi}tpi"
            )
    for true_mm in _matching(_USUAL_LEADS_MM, lead_mm * ratio, tolerance):
        if alike or is_metric:
            causes.append(
                f"The screw seems to be a metric one of {true_mm} mm lead: set screw.lead {true_mm}"
            )
    return causes


def _hidden_stage(settings: Settings, ratio: float, tolerance: float) -> list[str]:
    """The simplest that fits. With more teeth than these, some pair would fit any reading."""
    for turns_out in range(1, _MOST_STAGE_TURNS + 1):
        turns_in = round(turns_out / ratio)
        if turns_in and _near(ratio * turns_in, turns_out, tolerance):
            reduction = settings["drive.reduction"] * Ratio(turns_in, turns_out)
            return [
                f"There seems to be a {turns_in}:{turns_out} stage that the settings lack, such "
                f"as the lathe's own gearbox: set drive.reduction {reduction!r}"
            ]
    return []


def _direction(settings: Settings, ratio: float, key: str, symptom: str) -> list[str]:
    inverse = "false" if settings[key] else "true"
    return [f"{symptom}, so its direction is inverted: set {key} {inverse}"] if ratio < 0 else []


def _swapped(settings: Settings, key: str, ratio: float, tolerance: float) -> list[str]:
    if not _near(ratio * float(settings[key]) ** 2, 1, tolerance):
        return []
    pairs = [":".join(reversed(pair.split(":"))) for pair in settings.text(key).split(",")]
    return [f"The pulleys seem to be swapped: set {key} {','.join(pairs)}"]


def _matching(usual: "Sequence[float]", value: float, tolerance: float) -> list[float]:
    matches = [(abs(x - value), x) for x in usual if _near(value, x, tolerance)]
    return [min(matches)[1]] if matches else []


def _near(value: float, target: float, tolerance: float) -> bool:
    return abs(value / target - 1) <= tolerance


def _either(causes: list[str], unknown: str) -> list[str]:
    """Sentences for the `causes`, which come likeliest first. With none, `unknown`."""
    return causes[:1] + ["Or else: " + cause for cause in causes[1:]] if causes else [unknown]
