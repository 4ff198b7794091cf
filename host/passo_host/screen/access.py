"""Where the screen listens, and whose requests it takes. It moves a machine."""

import errno
import hmac
import ipaddress
import re
import secrets
import socket
from contextlib import suppress

from passo_host.errors import BadInput

_USUAL_PORT = 7277
_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?P<host>\[[0-9a-f:.]+\]|[\w.-]+)(?::(?P<port>\d{1,5}))?", re.ASCII)
_EXAMPLE = "such as 192.168.1.20, or 0.0.0.0:8080 for all of its networks and that port"


class Access:
    def __init__(self, listen: str | None) -> None:
        """Without an address to `listen` on, it is for this computer alone and needs no secret."""
        host, port = (_LOOPBACK, None) if listen is None else _split(listen)
        self.socket = _bound(host.strip("[]"), port)
        self.root = "/" if listen is None else f"/{secrets.token_urlsafe(16)}/"
        self._is_shared = listen is not None
        self._names = {"localhost", host}
        if self._is_shared:
            own_name = socket.gethostname().lower()
            self._names |= {own_name, own_name + ".local"}
        bound_to, self._port = self.socket.getsockname()[:2]
        is_any = ipaddress.ip_address(bound_to).is_unspecified
        self.url = f"http://{_own_address() if is_any else host}:{self._port}{self.root}"

    def why_refused(self, path: str, host: str, origin: str | None) -> str:
        """Nothing, if the request may go ahead. `host` and `origin` are its headers."""
        if not self._is_ours(host):
            return "That is not this screen's name: open the address that passo screen printed"
        if origin is not None and origin.lower() != f"http://{host.lower()}":
            return "Other sites may not use this screen"
        given = (path + "/")[: len(self.root)]
        if not hmac.compare_digest(given.encode(errors="replace"), self.root.encode()):
            return "Open the whole address that passo screen printed. It changes at each start"
        return ""

    def _is_ours(self, host: str) -> bool:
        """Another site can point a name of its own at this computer, but never a bare address."""
        found = _ADDRESS.fullmatch(host.lower())
        if not found:
            return False
        with suppress(ValueError):
            return ipaddress.ip_address(found["host"].strip("[]")).is_loopback or self._is_shared
        return found["host"] in self._names


def _split(listen: str) -> tuple[str, int | None]:
    found = _ADDRESS.fullmatch(listen.lower())
    if not found or found["host"].isdigit() or int(found["port"] or 0) > 65535:
        raise BadInput(f"--listen takes an address of this computer, {_EXAMPLE}")
    return found["host"], int(found["port"]) if found["port"] else None


def _bound(host: str, port: int | None) -> socket.socket:
    """Without a port: the usual one, so that a bookmark works, or any if that is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, _USUAL_PORT if port is None else port), family=family)
    except (OSError, TypeError) as error:  # the second for a name that cannot be looked up at all
        if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
            raise BadInput(f"{host} is not this computer: give its address, {_EXAMPLE}") from None
        if port is None:
            return _bound(host, 0)
        raise BadInput(f"Port {port} is in use, or kept for the system: give another") from None


def _own_address() -> str:
    """As another computer would reach this one. Many know their own name only as loopback."""
    name = socket.gethostname()
    with suppress(OSError):
        if not ipaddress.ip_address(address := socket.gethostbyname(name)).is_loopback:
            return address
    return name if "." in name else f"{name}.local"
