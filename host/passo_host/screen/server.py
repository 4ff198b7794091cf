"""Serves the page's files, and keeps a WebSocket to each page."""

import asyncio
import json
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from passo.console.cut_grammar import CYCLES, figure_of, words_of
from passo.errors import Refused
from passo_host.catalogue.thread_list import names_by_series
from passo_host.operate.program_file import MAX_FILE_BYTES, ProgramFile
from passo_host.screen.access import Access
from passo_host.screen.dispatcher import Dispatcher, Page
from passo_host.screen.link import READOUT_PERIOD_S

_FILES = {path.name: path for path in Path(__file__).with_name("page").iterdir()}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'; "
    "base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # the address may hold the secret
    "Cache-Control": "no-store",
}
_MESSAGE_BYTES = 4096
_HEARTBEAT_S = 2  # a page that has vanished gives up its control after this, and half as much again
_NAME_CHARS = 80


class Server:
    def __init__(self, dispatcher: Dispatcher, access: Access) -> None:
        self._dispatcher, self._access = dispatcher, access

    async def serve(self, on_ready: Callable[[], None]) -> None:
        """Until it is cancelled, or the process is told to end."""
        app, root = web.Application(middlewares=[self._guard]), self._access.root
        app.router.add_get(root + "socket", self._talk)
        app.router.add_get(root + "threads.json", self._threads)
        app.router.add_get(root + "cut_words.js", self._cut_words)
        app.router.add_post(root + "program", self._take_program)
        app.router.add_get(root + "{name:[^/]*}", self._file)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.05)
        await runner.setup()
        try:
            await web.SockSite(runner, self._access.socket).start()
            ending = asyncio.Event()
            with suppress(NotImplementedError, RuntimeError, AttributeError):  # as on Windows
                for number in (signal.SIGTERM, signal.SIGHUP):
                    asyncio.get_running_loop().add_signal_handler(number, ending.set)
            on_ready()
            await ending.wait()
        finally:
            await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if why := self._access.why_refused(request.path, host, origin):
            return web.Response(status=403, text=why, headers=_HEADERS)
        if request.path + "/" == self._access.root:
            raise web.HTTPFound(self._access.root)
        return await handler(request)

    async def _file(self, request: web.Request) -> web.Response:
        path = _FILES.get(request.match_info["name"] or "index.html")
        if not path or path.suffix not in _TYPES:
            raise web.HTTPNotFound
        text = path.read_text("utf-8")
        return web.Response(text=text, content_type=_TYPES[path.suffix], headers=_HEADERS)

    async def _threads(self, request: web.Request) -> web.Response:
        return web.json_response(names_by_series(), headers=_HEADERS)

    async def _cut_words(self, request: web.Request) -> web.Response:
        """Each cycle's words, as the firmware declares them, for the page to make its forms of."""
        text = f"export default {json.dumps({cycle: _words_for(cycle) for cycle in CYCLES})};"
        return web.Response(text=text, content_type=_TYPES[".js"], headers=_HEADERS)

    async def _take_program(self, request: web.Request) -> web.Response:
        """Not by the WebSocket, where a long file would hold up a STOP."""
        if not self._dispatcher.is_in_control(request.query.get("token", "")):
            return _refusal(403, "Another page is in control: take control first")
        name = PurePosixPath(request.query.get("name", "")[-_NAME_CHARS:]).name or "program"
        if request.content_length is None or request.content_length > MAX_FILE_BYTES:
            return _refusal(413, f"{name} is over {MAX_FILE_BYTES:,} bytes long: split the program")
        file = await asyncio.to_thread(ProgramFile, Path(name), await request.content.read())
        try:
            self._dispatcher.open_program(file)
        except Refused as refusal:
            return _refusal(409, str(refusal))
        return web.Response(status=204, headers=_HEADERS)

    async def _talk(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            heartbeat=_HEARTBEAT_S, max_msg_size=_MESSAGE_BYTES, compress=False
        )
        await socket.prepare(request)
        page = self._dispatcher.join()
        showing = asyncio.create_task(self._show(socket, page))
        try:
            async for message in socket:
                if message.type is WSMsgType.TEXT:
                    self._dispatcher.take(page, dict(json.loads(message.data)))
        except (ValueError, TypeError, RecursionError):
            await socket.close(message=b"That is not one of the page's messages")
        finally:
            self._dispatcher.leave(page)
            showing.cancel()
        return socket

    async def _show(self, socket: web.WebSocketResponse, page: Page) -> None:
        """Only what has changed is sent."""
        shown: dict[str, Any] = {}
        with suppress(ConnectionError):
            while True:
                earlier, shown = shown, self._dispatcher.shown_on(page)
                changes = {k: v for k, v in shown.items() if k not in earlier or earlier[k] != v}
                await socket.send_json(changes)
                await asyncio.sleep(READOUT_PERIOD_S)


def _words_for(cycle: str) -> list[dict[str, Any]]:
    needed, optional = words_of(cycle)
    return [
        {"word": word, "required": word in needed, "isSwitch": not figure_of(cycle, word)}
        for word in sorted(needed + optional, key=lambda word: word != "size")
    ]


def _refusal(status: int, sentence: str) -> web.Response:
    return web.Response(status=status, text=sentence, headers=_HEADERS)
