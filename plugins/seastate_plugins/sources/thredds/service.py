"""One server, asked one request at a time, with the cache behind it.

Every byte passes through here. siphon's own requests have no time-out. netCDF4's OPeNDAP client
retries for most of a minute, cannot name its user, and turns a short reply into numbers.
"""

from __future__ import annotations

import re
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version as installed_version
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import urljoin, urlsplit

from seastate_core import Job, Reporter, ServiceError
from seastate_core.reading import LARGEST_REPLY
from seastate_plugins.sources.thredds.address import Address, on_same_server
from seastate_plugins.sources.thredds.cache import Cache, Reply
from seastate_plugins.sources.thredds.dap import DATA_MARK
from seastate_plugins.sources.thredds.faults import DamageError, UnusableRunError
from seastate_plugins.sources.thredds.options import ThreddsOptions
from seastate_plugins.sources.thredds.refusals import RequestError, abandoned, insecure, refusal

if TYPE_CHECKING:
    import requests

Value = TypeVar("Value")

FIRST_PAUSE = 0.5  # s before the first retry; each further one waits twice as long
SLOWEST_RATE = 500.0  # bytes/s: a reply that trickles in more slowly has stalled
MOST_REDIRECTS = 5
MOST_FAILURES = 3  # requests in a row, after which the server is left alone
READING_FACTOR = 20  # times the time-out, for which a server may read after it has sent the header
LONGEST_PAUSE = 60.0  # s that a server may ask us to wait, unless the time-out is longer
_HEAD_BYTES = 2**16  # within which a reply's header, or its error message, has ended

_LEFT_ALONE: dict[int, dict[str, RequestError]] = {}


def _left_alone(job: Job) -> dict[str, RequestError]:
    """The servers that no input of this job may ask again, each with the reason."""
    if id(job) not in _LEFT_ALONE:
        weakref.finalize(job, _LEFT_ALONE.pop, id(job), None)
    return _LEFT_ALONE.setdefault(id(job), {})


class Service:
    def __init__(self, address: Address, options: ThreddsOptions, context: Reporter) -> None:
        import requests

        self._options, self._context = options, context
        self._timeout = options.timeout.total_seconds()
        self._cache = Cache(options.cache)
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"seastate/{installed_version('seastate-framework')}"
        if address.login:
            self._session.auth = requests.auth.HTTPBasicAuth(*address.login)
        self._failures = 0
        self._host, self._left_alone = (
            urlsplit(address.url).netloc.lower(),
            _left_alone(context.job),
        )
        self._failure = self._left_alone.get(self._host) or RequestError(
            f"is not asked, as {context.role}.offline says",
            "Run the same job once with a connection.",
        )
        self._cached_times: list[str] = []
        self.down = options.offline or self._host in self._left_alone
        """Whether only the cache is consulted from now on."""

    def close(self) -> None:
        self._session.close()
        if not self.down:  # while the server is down, old replies are all that there is
            self._cache.prune()

    def get(
        self,
        url: str,
        parse: Callable[[Reply], tuple[Value, bool]],
        version: str = "",
        fetch: Callable[[], Reply] | None = None,
    ) -> Value:
        """A parsed reply, from the server or the cache.

        ``parse`` raises ``DamageError``, or gives the value and whether it holds for as long as
        ``version`` does. A saved reply that does not is used only when the server fails.
        ``fetch`` takes the place of one ``download`` of ``url``. Only what ``parse`` accepts is saved.
        """
        key, kept = f"{url} {version}", None
        if saved := self._cache.load(key):
            with suppress(DamageError):
                kept = parse(saved)
            if kept and kept[1]:
                return kept[0]
        attempts = 0
        while not self.down:
            attempts += 1
            try:
                reply = fetch() if fetch else self.download(url)
                value, _ = parse(reply)
            except (DamageError, RequestError) as error:
                failure = error if isinstance(error, RequestError) else RequestError(str(error))
                if not self._will_retry(failure, attempts):
                    break
            else:
                self._failures = 0
                self._cache.save(key, reply)
                return value
        if saved and kept:
            self._cached_times.append(saved.fetched)
            return kept[0]
        raise ServiceError(
            f"the server {self._failure.cause}, and the cache has no copy of "
            f"{url.partition('?')[0]}. {self._failure.fix}"
        )

    def report(self) -> None:
        """Warn of replies that came from the cache in the server's place."""
        if self._cached_times:
            self._context.warn(
                f"The server {self._failure.cause}. The cache is used instead, as it stood at "
                f"{min(self._cached_times)} UTC: a newer run may exist."
            )
        if self._cache.fault:
            self._context.warn(
                f"Nothing can be saved in {self._cache.folder.path} ({self._cache.fault}), so it will "
                f"not serve offline. Choose a folder with --set {self._context.role}.cache=FOLDER."
            )

    def _will_retry(self, failure: RequestError, attempts: int) -> bool:
        bearable = failure.pause <= max(LONGEST_PAUSE, self._timeout)
        if attempts <= self._options.retries and bearable and not failure.final:
            time.sleep(max(min(FIRST_PAUSE * 2 ** (attempts - 1), self._timeout), failure.pause))
            return True
        failure.cause += f" ({attempts} attempts)" * (attempts > 1)
        self._failure = failure
        self._failures += 1
        self.down = failure.general or self._failures >= MOST_FAILURES
        if failure.general:
            # Without its traceback, which would keep the job alive.
            self._left_alone[self._host] = RequestError(failure.cause, failure.fix)
        return False

    def download(self, url: str) -> Reply:
        """One attempt, past the cache. Only for use within ``get``, which handles its failure."""
        import requests
        import urllib3

        # A request that has arrived is never repeated for silence, so it has the time of all attempts.
        patience = self._timeout * (1 + self._options.retries)
        started = time.monotonic()
        try:
            for _ in range(MOST_REDIRECTS):
                # Session.send would read a redirect's body, without our limits.
                request = self._session.prepare_request(requests.Request("GET", url))
                settings = self._session.merge_environment_settings(url, {}, True, None, None)
                adapter = self._session.get_adapter(url)
                with adapter.send(
                    request, timeout=(self._timeout, patience), **settings
                ) as response:
                    if not response.is_redirect:
                        self._check_status(response, url, self._is_late(started))
                        return Reply(self._body(response, ".dods?" in url, patience), url)
                    url = _redirected(url, response.headers["Location"])
            raise RequestError("redirects in a circle", final=True)
        except requests.ReadTimeout:
            raise self._too_slow(f"was silent for {patience:g} s") from None
        except requests.exceptions.SSLError as error:
            raise insecure(error) from None
        except requests.ConnectionError as error:
            if error.args and isinstance(error.args[0], urllib3.exceptions.ProtocolError):
                failure = abandoned if self._is_late(started) else RequestError
                raise failure("cut the connection") from None
            proxied = " through the proxy" * isinstance(error, requests.exceptions.ProxyError)
            raise RequestError(f"cannot be reached{proxied}", general=True) from None
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            raise RequestError(f"gave no readable reply ({type(error).__name__})") from None

    def _is_late(self, started: float) -> bool:
        """Whether a failure may be that of a gateway which has tired of waiting for the server."""
        return time.monotonic() - started > self._timeout

    def _too_slow(self, cause: str) -> RequestError:
        return abandoned(
            cause,
            "Try later. For a slow server, raise the limit, as in --set "
            f"{self._context.role}.timeout=60s.",
        )

    @staticmethod
    def _check_status(response: requests.Response, url: str, late: bool) -> None:
        import urllib3

        status, body = response.status_code, b""
        if status in (404, 410):
            shown = re.sub(r"\.(dds|das|dods)$", "", url.partition("?")[0])
            raise UnusableRunError(
                f"the server has no {shown} ({status}). Check the address in a browser: "
                "products move, and old runs are removed."
            )
        if status != 200:
            with suppress(OSError, urllib3.exceptions.HTTPError):
                body = response.raw.read(_HEAD_BYTES, decode_content=True)
            raise refusal(status, response.reason or "", response.headers, body, late)

    def _body(self, response: requests.Response, is_data: bool, patience: float) -> bytes:
        """THREDDS sends the header of a data reply, and then nothing until it has read all values."""
        import urllib3

        body, started, reading = bytearray(), time.monotonic(), is_data
        while True:
            allowed = max(patience, READING_FACTOR * self._timeout * reading)
            _set_timeout(response, allowed)
            try:
                piece = response.raw.read1(2**16, decode_content=True)
            except urllib3.exceptions.ReadTimeoutError:
                raise self._too_slow(
                    f"began its reply, and was then silent for {allowed:g} s"
                ) from None
            except (urllib3.exceptions.ProtocolError, urllib3.exceptions.SSLError):
                at_work = reading and (DATA_MARK.search(body) or self._is_late(started))
                raise (abandoned if at_work else RequestError)("cut its reply off") from None
            if not piece:
                return bytes(body)
            body += piece
            if len(body) > LARGEST_REPLY:
                raise RequestError(
                    f"sends more than {LARGEST_REPLY >> 20} MB, the limit for a reply", final=True
                )
            header = DATA_MARK.search(body, 0, _HEAD_BYTES) if reading else None
            if reading and (header.end() if header else _HEAD_BYTES) < len(body):
                started, reading = time.monotonic(), False
            if time.monotonic() - started > allowed + len(body) / SLOWEST_RATE:
                raise self._too_slow("sends its reply too slowly")


def _set_timeout(response: requests.Response, seconds: float) -> None:
    """Change the time-out of a reply that has begun, for which requests has no public way."""
    with suppress(AttributeError, OSError):  # the reply has ended
        response.raw._fp.fp.raw._sock.settimeout(seconds)


def _redirected(url: str, location: str) -> str:
    target = urljoin(url, location)
    if allowed := on_same_server(target, url):
        return allowed
    raise RequestError(
        f"redirects to another host, {target.partition('?')[0]}",
        "That host is contacted only if you give its address yourself.",
        final=True,
    )
