"""Where the screen is served, and who may see it."""

import hmac
import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import Self

from seastate_core import JobError

TOKEN_VARIABLE = "SEASTATE_TOKEN"
_TOKEN = re.compile(r"[A-Za-z0-9._~+/=-]{16,256}")
_HOST = r"\[(?P<six>[0-9A-Fa-f:.]{2,45})\]|(?P<name>[A-Za-z0-9_.-]{1,253})"


def _number(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    number = _number(host)
    return number.is_loopback if number else host == "localhost"


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    token: str = field(default="", repr=False)

    @classmethod
    def checked(cls, address: str, environment: Mapping[str, str]) -> Self:
        """From ``[HOST:]PORT``. The token is not a flag, which every user of a computer could see."""
        match = re.fullmatch(rf"(?:(?:{_HOST}):)?(?P<port>[0-9]{{1,5}})", address)
        if not match or int(match["port"]) > 65535:
            raise JobError("--serve takes [HOST:]PORT, as in 8765 or 192.168.1.20:8765.")
        host = (match["six"] or match["name"] or "127.0.0.1").lower()
        token = environment.get(TOKEN_VARIABLE, "").strip()
        making = 'Make one with python -c "import secrets; print(secrets.token_urlsafe())"'
        if token and not _TOKEN.fullmatch(token):
            raise JobError(
                f"the token in {TOKEN_VARIABLE} must have 16 to 256 characters, each a letter, a "
                f"digit or one of ._~+/=- only. {making}"
            )
        if not (token or _is_loopback(host)):
            raise JobError(
                f"other computers can reach {host}, so the screen needs a token, in the environment "
                f"variable {TOKEN_VARIABLE}. {making}"
            )
        return cls("127.0.0.1" if host == "localhost" else host, int(match["port"]), token)

    def is_own(self, headers: Mapping[str, str]) -> bool:
        """Whether a request is meant for this computer, and does not come from another site's page."""
        match = re.fullmatch(rf"(?:{_HOST})(?::[0-9]{{1,5}})?", host := headers.get("host", ""))
        origins = {f"{scheme}://{host}".lower() for scheme in ("http", "https")}
        if not match or headers.get("origin", f"http://{host}").lower() not in origins:
            return False
        if _is_loopback(name := (match["six"] or match["name"]).lower()):
            return True
        # Another site can point a name of its own at this computer, but not a number.
        own = socket.gethostname().lower()
        named = name in (self.host, own, f"{own}.local")
        return not _is_loopback(self.host) and (named or _number(name) is not None)

    def has_token(self, headers: Mapping[str, str]) -> bool:
        given = headers.get("authorization", "").encode(errors="replace")
        return not self.token or hmac.compare_digest(given, f"Bearer {self.token}".encode())
