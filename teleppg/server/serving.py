"""Runs one node from start to SIGTERM."""

import asyncio
import errno
import signal
import socket
import ssl
from collections.abc import Callable

from aiohttp import web

from teleppg.errors import TeleppgError
from teleppg.server import tls
from teleppg.server.api.install import setup_link
from teleppg.server.app import create_app
from teleppg.server.keys import ROOMS
from teleppg.server.settings import Settings

DRAIN_LIMIT_S = 120.0  # a face and a palm attempt, with pauses
_ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


async def serve(settings: Settings, on_ready: Callable[[str, str | None], None]) -> None:
    """`on_ready` is given the address, and the first admin's link while there is no admin."""
    if settings.lan and settings.host in ("127.0.0.1", *_ANY_ADDRESS):
        settings = settings.model_copy(update={"host": tls.lan_address()})
    with _listen(settings) as listener:
        runner = web.AppRunner(create_app(settings), access_log=None, shutdown_timeout=2)
        await runner.setup()
        try:
            context = _tls_context(settings)
            await web.SockSite(runner, listener, ssl_context=context).start()
            stops = _stop_signals()
            runner.app[ROOMS].warm_up()
            address = settings.public_url or _own_url(settings, listener, context)
            (settings.data_dir / "address").write_text(address + "\n", encoding="utf-8")
            on_ready(address, await setup_link(runner.app, address))
            await stops.get()
            if settings.redis_url:
                await _drain(runner.app, stops)
        finally:
            await runner.cleanup()


async def _drain(app: web.Application, stops: asyncio.Queue[int]) -> None:
    """Other nodes take the calls over; measurements finish here, unless a second signal comes."""
    waits = [asyncio.create_task(app[ROOMS].drain()), asyncio.create_task(stops.get())]
    await asyncio.wait(waits, timeout=DRAIN_LIMIT_S, return_when=asyncio.FIRST_COMPLETED)
    for task in waits:
        task.cancel()


def _stop_signals() -> asyncio.Queue[int]:
    stops: asyncio.Queue[int] = asyncio.Queue()
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        try:
            loop.add_signal_handler(number, stops.put_nowait, number)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda got, _: loop.call_soon_threadsafe(stops.put_nowait, got))
    return stops


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=512)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            message = f"Port {settings.port} is already in use. Choose another with --port."
        else:
            message = f"Cannot listen on {settings.host}, port {settings.port}: {error.strerror}"
        raise TeleppgError(message) from None


def _tls_context(settings: Settings) -> ssl.SSLContext | None:
    if settings.certificate and settings.private_key:
        return tls.context(settings.certificate, settings.private_key)
    if settings.lan:
        pem = tls.trial_certificate(settings.data_dir, socket.gethostbyname(settings.host))
        return tls.context(pem, pem)
    return None


def _own_url(settings: Settings, listener: socket.socket, context: ssl.SSLContext | None) -> str:
    host = _ANY_ADDRESS.get(settings.host, settings.host)
    host = f"[{host}]" if ":" in host else host
    return f"{'https' if context else 'http'}://{host}:{listener.getsockname()[1]}"
