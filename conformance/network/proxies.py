"""Which proxy serves a URL, by curl's reading of the environment. httpx's own knows no ranges or brackets."""

import ipaddress
import os
import re
from dataclasses import dataclass
from urllib.parse import SplitResult, urlsplit
from urllib.request import getproxies

import httpx

from conformance.errors import InputError
from conformance.network.trust import trusting_context

_SCHEMES = ("http", "https", "socks5", "socks5h")


@dataclass(frozen=True)
class Proxy:
    variable: str
    """Messages name this, because the URL may hold a password."""
    url: str

    def for_httpx(self) -> httpx.Proxy:
        return httpx.Proxy(self.url, ssl_context=trusting_context() if self.url.startswith("https:") else None)


def proxy_for(url: str) -> Proxy | None:
    settings, parts = getproxies(), urlsplit(url)
    kind = next((each for each in (parts.scheme, "all") if settings.get(each)), None)
    if kind is None or any(_exempts(entry, parts) for entry in re.findall(r"[^,\s]+", settings.get("no", ""))):
        return None
    variable = f"{kind}_proxy" if os.environ.get(f"{kind}_proxy") else f"{kind}_proxy".upper()
    return Proxy(variable, _checked(variable, settings[kind].strip()))


def _checked(variable: str, value: str) -> str:
    try:
        url = httpx.URL(value if "://" in value else f"http://{value}")
        is_url = bool(re.fullmatch(r"[\w.:-]+", url.host)) and 0 <= (url.port or 0) < 65536
    except (httpx.InvalidURL, ValueError):
        is_url = False
    if not is_url:
        raise InputError(f"The proxy in {variable} is not a URL such as http://proxy:3128. Correct it, or unset it.")
    if url.scheme not in _SCHEMES:
        raise InputError(
            f"The proxy in {variable} is a {url.scheme}:// one, and only {', '.join(_SCHEMES)} are supported. "
            "Change it, or name the host in NO_PROXY."
        )
    return str(url)


def _exempts(entry: str, parts: SplitResult) -> bool:
    """Whether one entry of NO_PROXY covers a URL. Beyond curl, an entry may have a scheme or a port."""
    scheme, _, name = entry.lower().rpartition("://")
    if with_port := re.fullmatch(r"(\[.*\]|[^:]*):([0-9]{1,5})", name):
        name = with_port[1]
        if int(with_port[2]) != (parts.port or (443 if parts.scheme == "https" else 80)):
            return False
    if scheme not in ("", "all", parts.scheme):
        return False
    if name == "*":
        return True
    host = (parts.hostname or "").rstrip(".")
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return f".{host}".endswith(f".{name.strip('.')}")
    try:
        return address in ipaddress.ip_network(re.sub(r"[\[\]]", "", name), strict=False)
    except ValueError:
        return False
