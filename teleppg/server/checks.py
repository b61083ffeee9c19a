"""What `teleppg check` tries. A check returns what it found, or raises with what to fix."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import aclosing
from datetime import UTC, datetime
from fnmatch import fnmatch
from functools import partial
from urllib.parse import urlsplit

from aioice import stun, turn
from aiortc.rtcicetransport import parse_stun_turn_uri
from cryptography import x509

from teleppg.bundled import PAGES_DIR
from teleppg.errors import TeleppgError
from teleppg.measurement.ranges import load_ranges
from teleppg.records.database import open_database
from teleppg.server import tls
from teleppg.server.bus import BusDown
from teleppg.server.redis_bus import RedisBus
from teleppg.server.settings import Settings
from teleppg.server.turn import ice_servers
from teleppg.vision.model_files import ensure_models

RENEW_WITHIN_DAYS = 7
TURN_LIMIT_S = 5

Check = Callable[[Settings], Awaitable[str]]


def checks_for(settings: Settings) -> dict[str, Check]:
    checks: dict[str, Check] = {"models": _models, "pages": _pages, "database": _database}
    checks |= {"ranges": _ranges} if settings.ranges else {}
    checks |= {"Redis": _redis} if settings.redis_url else {}
    checks |= {"certificate": _certificate}
    checks |= {url: partial(_turn, url) for url in settings.turn_urls}
    return checks if settings.turn_urls else checks | {"TURN": _no_turn}


async def _models(settings: Settings) -> str:
    return f"all present and intact in {ensure_models(settings.models)}"


async def _pages(settings: Settings) -> str:
    if not (PAGES_DIR / "patient" / "index.html").is_file():
        raise TeleppgError("They are not built. Run `make pages`.")
    return "built"


async def _ranges(settings: Settings) -> str:
    load_ranges(settings.ranges)
    return f"read from {settings.ranges}"


async def _database(settings: Settings) -> str:
    async with open_database(settings.data_dir, settings.database_url) as database:
        return f"{database.sqlite_path or 'Postgres'} opens and is up to date"


async def _redis(settings: Settings) -> str:
    async with aclosing(RedisBus(str(settings.redis_url))) as bus:
        try:
            await bus.ping()
        except BusDown as error:
            raise TeleppgError(f"{error} Start Redis, or correct TELEPPG_REDIS_URL.") from None
    return "answers"


async def _certificate(settings: Settings) -> str:
    public = urlsplit(settings.public_url or "")
    if not (settings.certificate and settings.private_key):
        if public.scheme == "https" or settings.lan:
            return "not checked: the proxy holds it, or --lan makes one"
        if not settings.reach.loopback:
            raise TeleppgError(
                "Cameras need HTTPS away from localhost. Give --certificate and --private-key, "
                "an https --public-url behind a proxy, or --lan."
            )
        return "none needed on this machine alone"
    tls.context(settings.certificate, settings.private_key)
    certificate = tls.read_certificate(settings.certificate)
    ends = certificate.not_valid_after_utc
    if (ends - datetime.now(UTC)).days < RENEW_WITHIN_DAYS:
        raise TeleppgError(f"Its last day is {ends:%Y-%m-%d}. Renew it.")
    names = _names(certificate)
    if public.hostname and not any(_covers(name, public.hostname) for name in names):
        listed = ", ".join(names) or "no host"
        raise TeleppgError(f"It is for {listed}. Get one for {public.hostname}.")
    return f"valid until {ends:%Y-%m-%d}"


def _names(certificate: x509.Certificate) -> list[str]:
    try:
        extension = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
    except x509.ExtensionNotFound:
        return []
    return [str(name.value).lower() for name in extension.value]


def _covers(name: str, host: str) -> bool:
    return fnmatch(host, name) and host.count(".") == name.count(".")


async def _no_turn(settings: Settings) -> str:
    return "not set up; users whose network blocks UDP cannot connect"


async def _turn(url: str, settings: Settings) -> str:
    """Asks for a relay, with the same kind of credential that a page is given."""
    where, server = parse_stun_turn_uri(url), ice_servers(settings)[-1]
    try:
        async with asyncio.timeout(TURN_LIMIT_S):
            transport, _ = await turn.create_turn_endpoint(
                asyncio.DatagramProtocol,
                (where["host"], where["port"]),
                server.username,
                server.credential,
                ssl=where["scheme"] == "turns",
                transport=where["transport"],
            )
    except stun.TransactionFailed as error:
        raise TeleppgError(
            f"It refused ({error}). TELEPPG_TURN_SECRET must be coturn's static-auth-secret, "
            "and both clocks must be right."
        ) from None
    except (OSError, stun.TransactionError):
        raise TeleppgError(
            f"No answer. Start coturn, and open {where['transport']} port {where['port']}."
        ) from None
    relay = transport.get_extra_info("sockname")[0]
    transport.close()
    await asyncio.sleep(0.2)  # lets the relay be given back
    return f"relays from {relay}"
