"""The web server of the live screen. It holds the latest state, and nothing for each page."""

import asyncio
import json
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib.resources import files

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from seastate.live.events import Event, State
from seastate.screen.access import Access
from seastate_core import ServiceError

MOST_PAGES = 50
PATIENCE = 5.0  # s for a page to take a state, or to send an acknowledgement
_MOST_CONNECTIONS = 400
_HEARTBEAT = 1.0  # s after which a state is sent again, as it is by then
_SEND_BUFFER = 1 << 16  # bytes, so that a page which has stalled is soon noticed
_LONGEST_BODY = 200  # bytes
_FOREIGN = (
    "The request names another host, or comes from another site's page. Open the screen directly, at "
    "this computer's address."
)
_TOKENLESS = "This needs the token. Send the header Authorization: Bearer TOKEN."
_FILES = {
    "/": ("index.html", "text/html"),
    "/screen.css": ("screen.css", "text/css"),
    "/screen.js": ("screen.js", "text/javascript"),
    "/panels.js": ("panels.js", "text/javascript"),
    "/icon.svg": ("icon.svg", "image/svg+xml"),
}
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (b"cache-control", b"no-store"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]


class Screen:
    """A subscriber to a watch's events, and the ASGI application that shows them."""

    def __init__(self, access: Access) -> None:
        self.acknowledge: Callable[[str], None] = lambda alert: None
        """Takes an alert's id, and must not wait."""
        self._access, self._state = access, State.unjudged("The watch is starting.")
        self._pages: set[asyncio.Event] = set()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._closing = False
        routes = [Route(path, partial(_file, *file)) for path, file in _FILES.items()]
        routes += [
            Route("/api/state", self._show_state),
            Route("/api/events", self._show_events),
            Route("/api/acknowledge", self._acknowledge, methods=["POST"]),
        ]
        self._routes = Starlette(routes=routes)

    def take(self, event: Event) -> None:
        """In the watch's thread, which it never holds up."""
        if isinstance(event, State):
            self._state = event
            if self._loop:
                with suppress(RuntimeError):  # the server has ended
                    self._loop.call_soon_threadsafe(self._wake_pages)

    def close(self) -> None:
        self._closing = True
        self.take(State.unjudged("The watch has ended.", self._state))

    def _wake_pages(self) -> None:
        for page in self._pages:
            page.set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        headers = Headers(scope=scope)
        answer: ASGIApp = self._routes
        if not self._access.is_own(headers):
            answer = PlainTextResponse(_FOREIGN, 403)
        elif scope["path"] not in _FILES and not self._access.has_token(headers):
            answer = PlainTextResponse(_TOKENLESS, 401, {"www-authenticate": "Bearer"})
        await answer(scope, receive, send_guarded)

    async def _show_state(self, request: Request) -> Response:
        return Response(self._state.current().text, media_type="application/json")

    async def _show_events(self, request: Request) -> ASGIApp:
        return self._stream

    async def _acknowledge(self, request: Request) -> Response:
        # No form on another site can send this type.
        if request.headers.get("content-type", "").partition(";")[0] != "application/json":
            return PlainTextResponse("Send the body with Content-Type: application/json.", 415)
        body = b""
        try:
            async with asyncio.timeout(PATIENCE):
                async for part in request.stream():
                    if len(body := body + part) > _LONGEST_BODY:
                        return PlainTextResponse('The body is too long. Send only {"id": ID}.', 413)
            wanted = json.loads(body)["id"]
        except (ValueError, LookupError, TypeError, TimeoutError, ClientDisconnect):
            return PlainTextResponse('Send {"id": ID}, with the id of an alert.', 400)
        if wanted not in [alert["id"] for alert in self._state.fields["alerts"]]:
            return PlainTextResponse("There is no such alert. /api/state lists their ids.", 404)
        self.acknowledge(wanted)
        return Response(status_code=202)

    async def _stream(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Server-sent events. A slow page skips states, and one that takes none is dropped."""
        if len(self._pages) >= MOST_PAGES:
            return await PlainTextResponse("Too many pages are open. Close one.", 503)(
                scope, receive, send
            )
        self._loop, changed = asyncio.get_running_loop(), asyncio.Event()
        self._pages.add(changed)
        left = asyncio.ensure_future(_until_disconnected(receive))
        try:
            headers = [(b"content-type", b"text/event-stream; charset=utf-8")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            while not left.done():
                changed.clear()
                last, state = self._closing, self._state.current()
                # By the id, a page sees how long a state has taken to reach it.
                body = f"id: {time.monotonic():.3f}\ndata: {state.text}\n\n".encode()
                async with asyncio.timeout(PATIENCE):
                    await send({"type": "http.response.body", "body": body, "more_body": not last})
                if last:
                    break
                with suppress(TimeoutError):
                    async with asyncio.timeout(_HEARTBEAT):
                        await changed.wait()
        except TimeoutError:
            pass
        finally:
            self._pages.remove(changed)
            left.cancel()
        return None


async def _until_disconnected(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


async def _file(name: str, media_type: str, request: Request) -> Response:
    return Response((files(__package__) / "static" / name).read_bytes(), media_type=media_type)


@contextmanager
def served(screen: Screen, access: Access) -> Iterator[str]:
    """Serve the screen from a thread of its own. This gives its URL."""
    six = ":" in access.host
    host = f"[{access.host}]" if six else access.host
    try:
        family = socket.AF_INET6 if six else socket.AF_INET
        listening = socket.create_server((access.host, access.port), family=family)
    except (OSError, TypeError) as error:
        raise ServiceError(
            f"the screen cannot be served on {host}:{access.port}: {error}. Give --serve an address "
            "of this computer, and a port that no other program is using."
        ) from None
    listening.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
    config = uvicorn.Config(
        screen,
        loop="asyncio",
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="critical",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listening],), daemon=True)
    with listening:
        thread.start()
        try:
            yield f"http://{host}:{listening.getsockname()[1]}/"
        finally:
            screen.close()
            server.should_exit = True
            thread.join(PATIENCE)
