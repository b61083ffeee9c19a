"""The server's settings. Each is a flag of `teleppg serve` and a `TELEPPG_*` variable."""

import os
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import (
    BeforeValidator,
    Field,
    IPvAnyAddress,
    IPvAnyNetwork,
    SecretStr,
    StringConstraints,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from teleppg.errors import TeleppgError
from teleppg.measurement.results import Timing
from teleppg.rtc.reach import Reach, is_private


def _split_commas(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_COMMAS = BeforeValidator(_split_commas)
_HOST_AND_PORT = r"([\w.-]+|\[[0-9a-fA-F:]+\])(:\d{1,5})?"
StunUrl = Annotated[str, StringConstraints(pattern=rf"^stun:{_HOST_AND_PORT}$")]
TurnUrl = Annotated[
    str, StringConstraints(pattern=rf"^turns?:{_HOST_AND_PORT}(\?transport=(udp|tcp))?$")
]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="TELEPPG_", env_ignore_empty=True, frozen=True)

    data_dir: Path
    database_url: str | None = Field(None, repr=False)
    redis_url: str | None = Field(None, repr=False, pattern=r"^(rediss?|unix)://")
    models: Path | None = None
    ranges: Path | None = None

    host: str = "127.0.0.1"
    port: int = Field(8080, ge=0, le=65535)
    public_url: str | None = None
    trusted_proxies: Annotated[list[IPvAnyNetwork], NoDecode, _COMMAS] = []
    certificate: Path | None = None
    private_key: Path | None = None
    lan: bool = False

    stun_urls: Annotated[list[StunUrl], NoDecode, _COMMAS] = []
    turn_urls: Annotated[list[TurnUrl], NoDecode, _COMMAS] = []
    turn_secret: SecretStr | None = None
    public_ip: IPvAnyAddress | None = None
    media_addresses: Annotated[list[IPvAnyAddress], NoDecode, _COMMAS] = []
    private_peers: bool = False

    workers: int = Field(default_factory=_cores, ge=1)
    per_worker: int = Field(6, ge=1)
    link_hours: float = Field(24, gt=0)
    idle_minutes: float = Field(30, gt=0)
    retention_days: int | None = Field(None, ge=1)
    log_json: bool = False
    # Not for clinics: browser tests shorten the protocol with it.
    timing: Timing = Timing()

    @classmethod
    def load(cls, **flags: Any) -> Self:
        """Flags that were given win over the environment."""
        try:
            return cls(**{name: value for name, value in flags.items() if _is_given(value)})
        except ValidationError as error:
            raise TeleppgError("; ".join(map(_explain, error.errors()))) from None

    @property
    def reach(self) -> Reach:
        """The address by which users know the server tells which networks it serves."""
        name = urlsplit(self.public_url).hostname if self.public_url else self.host
        try:
            address = ip_address("127.0.0.1" if name == "localhost" else str(name))
            local, private = address.is_loopback and not self.lan, is_private(address)
        except ValueError:
            local = private = False
        return Reach(
            loopback=local,
            private=private or self.lan or self.private_peers,
            addresses=tuple(map(str, self.media_addresses)),
            public_ip=str(self.public_ip) if self.public_ip else None,
        )

    @field_validator("public_url")
    @classmethod
    def _is_an_origin(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/"):
            raise ValueError("must look like https://clinic.example, with no path")
        default_port = ":443" if parts.scheme == "https" else ":80"
        return f"{parts.scheme}://{parts.netloc.lower().removesuffix(default_port)}"

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if bool(self.certificate) != bool(self.private_key):
            raise ValueError("--certificate and --private-key go together")
        if self.turn_urls and not self.turn_secret:
            raise ValueError("--turn-url needs TELEPPG_TURN_SECRET, coturn's static-auth-secret")
        if self.redis_url and not (self.database_url or "").startswith("postgres"):
            raise ValueError("--redis-url needs Postgres, which all nodes share: --database-url")
        return self


def _explain(error: Any) -> str:
    message = str(error["msg"]).removeprefix("Value error, ")
    return f"TELEPPG_{error['loc'][0].upper()}: {message}" if error["loc"] else message


def _is_given(flag: Any) -> bool:
    return not (flag is None or flag is False or flag in ((), []))
