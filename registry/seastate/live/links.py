"""The ways in which a sensor's sentences come: UDP, with or without multicast, TCP, or a serial port."""

import socket
import struct
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import import_module
from ipaddress import IPv4Address, ip_address
from urllib.parse import parse_qsl, urlsplit

from seastate_core import JobError, Location, ServiceError

TICK = 0.2  # s for which one read waits
CONNECT = 3.0  # s for one attempt to connect
_BUFFER = 1 << 22  # bytes of datagrams that may wait to be read
_SERIAL_KEYS: dict[str, dict[str, object]] = {
    "bits": {"7": 7, "8": 8},
    "parity": {"none": "N", "even": "E", "odd": "O"},
    "stop": {"1": 1, "2": 2},
}

Receive = Callable[[], bytes]
"""The next bytes, or none after ``TICK``. It raises ``OSError`` or ``EOFError`` if the link ends."""


def is_feed(address: str) -> bool:
    return address.lower().startswith(("udp://", "tcp://", "serial://"))


def require_extra(module: str, purpose: str) -> None:
    try:
        import_module(module)
    except ImportError:
        raise JobError(
            f"{purpose} needs the extra onboard. Install it with "
            'pip install "seastate-framework[onboard]", or in a clone, pip install ".[onboard]"'
        ) from None


class Link(ABC):
    """An address that has been checked. Nothing is opened until it is asked for."""

    dies_silently = True
    """Whether it should be opened anew after a long silence."""

    def __init__(self, address: str) -> None:
        self.label = str(Location(address))

    def prepare(self) -> None:  # noqa: B027 (most links have nothing to do)
        """Refuse at once what trying again would not mend."""

    @abstractmethod
    def opened(self) -> AbstractContextManager[Receive]: ...


def link_to(address: str) -> Link:
    kinds: dict[str, Callable[[str], Link]] = {"udp": Udp, "tcp": Tcp, "serial": Serial}
    return kinds[address.partition(":")[0].lower()](address)


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise JobError(
        f"{Location(address)} is not an address. Write udp://HOST:PORT, with the multicast group or "
        "the address of this computer that the sentences are sent to, or tcp://HOST:PORT, with the "
        "address of the server that sends them."
    )


def _packet(connection: socket.socket) -> bytes:
    try:
        packet = connection.recv(1 << 16)
    except TimeoutError:
        return b""
    if not packet and connection.type == socket.SOCK_STREAM:
        raise EOFError
    return packet


class Tcp(Link):
    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._address = _host_and_port(address)

    @contextmanager
    def opened(self) -> Iterator[Receive]:
        with socket.create_connection(self._address, CONNECT) as connection:
            connection.settimeout(TICK)
            yield lambda: _packet(connection)


class Udp(Link):
    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._address = _host_and_port(address)
        self._prepared: socket.socket | None = None
        self._interface: IPv4Address | None = None
        query = address.partition("?")[2]
        try:
            if query:
                self._interface = IPv4Address(query.removeprefix("interface="))
        except ValueError:
            raise JobError(
                f"{self.label} takes only ?interface=ADDRESS, with this computer's IPv4 address on "
                "the network that has the multicast group."
            ) from None

    def prepare(self) -> None:
        try:
            self._prepared = self._bound()
        except (OSError, UnicodeError) as error:
            raise ServiceError(
                f"{self.label} cannot be listened on: {error}. Give a multicast group or an address of "
                "this computer, and a port that no other program is using."
            ) from None

    @contextmanager
    def opened(self) -> Iterator[Receive]:
        listening, self._prepared = self._prepared or self._bound(), None
        with listening:
            yield lambda: _packet(listening)

    def _bound(self) -> socket.socket:
        family, kind, _, _, place = socket.getaddrinfo(*self._address, type=socket.SOCK_DGRAM)[0]
        host = ip_address(place[0])
        self.dies_silently = host.is_multicast  # a membership goes with its network adapter
        listening = socket.socket(family, kind)
        try:
            listening.settimeout(TICK)
            with suppress(OSError):  # some systems refuse a buffer so large
                listening.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)
            if host.is_multicast:  # other programs may listen to the group too
                listening.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                # Windows cannot bind to a group, but gives a socket only those that it has joined.
                listening.bind(("", place[1]) if sys.platform == "win32" else place)
                self._join(listening, host.packed)
            else:
                listening.bind(place)
        except OSError:
            listening.close()
            raise
        return listening

    def _join(self, listening: socket.socket, group: bytes) -> None:
        """On every network unless one is named, since the sensor's is seldom the default one."""
        level, option = socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP
        indices = [index for index, _ in socket.if_nameindex()]
        if listening.family == socket.AF_INET6:
            level, option = socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP
            networks = [struct.pack("I", index) for index in indices]
        elif self._interface:
            networks = [self._interface.packed]
        elif sys.platform == "linux":
            networks = [struct.pack("Ii", 0, index) for index in indices]
        else:  # the address 0.0.0.N stands for the interface N
            networks = [struct.pack("!I", index) for index in indices]
        failures = []
        for network in networks:
            try:
                listening.setsockopt(level, option, group + network)
            except OSError as error:
                failures.append(error)
        if len(failures) == len(networks):
            raise OSError(
                f"the group cannot be joined ({failures[0] if failures else 'no network'})"
            )


class Serial(Link):
    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._port, _, query = address[len("serial://") :].partition("?")
        pairs = parse_qsl(query.lower(), keep_blank_values=True)
        keys = {"bits": "8", "parity": "none", "stop": "1"} | dict(pairs)
        try:
            self._baud = int(keys.pop("baud"))
            self._framing = [_SERIAL_KEYS[key][value] for key, value in keys.items()]
        except (KeyError, ValueError):
            self._baud = 0
        if not (self._port and self._port.isprintable() and 50 <= self._baud <= 12_000_000):
            raise JobError(
                f"{self.label} is not a serial port. Write serial://PORT?baud=N, as in "
                "serial://COM3?baud=19200 or serial:///dev/ttyUSB0?baud=19200. If the sensor is so set, "
                "add &bits=7, &parity=even, &parity=odd or &stop=2."
            )
        require_extra("serial", self.label)

    @contextmanager
    def opened(self) -> Iterator[Receive]:
        import serial

        try:
            # A second reader would take a share of the bytes, so the port is ours alone.
            port = serial.Serial(self._port, self._baud, *self._framing, TICK, exclusive=True)
        except OSError:
            raise
        except Exception as error:  # each system's driver has errors of its own
            raise OSError(str(error)) from None
        with port:
            yield lambda: port.read(max(port.in_waiting, 1))
