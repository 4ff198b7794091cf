"""Reading the console's lines."""

import re

from passo.framing import STOP_WORDS
from passo.replies import unhyphenated

_REPORT = re.compile(
    r"<(?P<state>[^|]+)\|MPos:(?P<x_mm>-?\d+\.?\d*),[^,]*,(?P<position_mm>-?\d+\.?\d*)"
    r".*\|FS:(?P<speed_mm_min>\d+\.?\d*),(?P<spindle_rpm>\d+\.?\d*)"
    r".*\|WCO:(?P<x_zero_mm>-?\d+\.?\d*),[^,]*,(?P<zero_mm>-?\d+\.?\d*)"
)


def is_final(reply: str) -> bool:
    return reply == "ok" or reply.startswith("error:")


def is_stop(line: bytes) -> bool:
    """Whether a line that is sent will overtake those before it."""
    return line.decode("latin-1").strip().lower() in STOP_WORDS


def is_trouble(reply: str) -> bool:
    return reply.startswith(("error:", "ALARM:"))


def sentences(replies: list[str]) -> list[str]:
    said = [reply[len("[MSG:") : -1] for reply in replies if reply.startswith("[MSG:")]
    return [unhyphenated(sentence) for sentence in said]


def event_in(reply: str) -> dict[str, str]:
    """Its kind and its figures. Empty if the reply is no event."""
    return fields([reply], "EVENT")


def report_fields(report: str) -> dict[str, str]:
    """The answer to `?`, under the names that `status` uses. Its speeds have no sign."""
    found = _REPORT.match(report)
    if not found:
        return {}
    values = found.groupdict()
    work_mm = float(values["position_mm"]) - float(values.pop("zero_mm"))
    radius_mm = float(values["x_mm"]) - float(values.pop("x_zero_mm"))
    return values | {"position_mm": f"{work_mm:.3f}", "x_mm": f"{2 * radius_mm:.3f}"}


def fields(replies: list[str], tag: str) -> dict[str, str]:
    """The keys and values of every `[TAG:key=value ...]` among `replies`."""
    data = " ".join(reply[len(tag) + 2 : -1] for reply in replies if reply.startswith(f"[{tag}:"))
    return dict(re.findall(r"(\S+?)=(\S*)", data))
