"""Choosing the proxy for a URL from HTTP_PROXY, NO_PROXY and the like, as curl does.

httpx can read these variables too, but it understands neither address ranges nor IPv6 brackets in NO_PROXY.
"""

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
_MAX_PORT = 65535
_HOST_AND_PORT = re.compile(r"(\[.*\]|[^:]*):([0-9]{1,5})")


@dataclass(frozen=True)
class Proxy:
    """A proxy, and the environment variable that names it."""

    variable: str
    """Messages name this, because the URL may hold a password."""
    url: str

    def for_httpx(self) -> httpx.Proxy:
        ssl_context = trusting_context() if self.url.startswith("https:") else None
        return httpx.Proxy(self.url, ssl_context=ssl_context)


def proxy_for(url: str) -> Proxy | None:
    """The proxy to reach `url` through, or None to connect directly."""
    settings = getproxies()
    parts = urlsplit(url)
    kind = parts.scheme if settings.get(parts.scheme) else "all"
    if not settings.get(kind):
        return None
    exemptions = re.findall(r"[^,\s]+", settings.get("no", ""))
    if any(_exempts(entry, parts) for entry in exemptions):
        return None
    variable = f"{kind}_proxy"
    if not os.environ.get(variable):
        variable = variable.upper()
    return Proxy(variable, _checked_url(variable, settings[kind].strip()))


def _checked_url(variable: str, value: str) -> str:
    """The variable's value as a whole URL. Raises `InputError` when it cannot be used."""
    try:
        url = httpx.URL(value if "://" in value else f"http://{value}")
        is_url = bool(re.fullmatch(r"[\w.:-]+", url.host)) and 0 <= (url.port or 0) <= _MAX_PORT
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
    if host_and_port := _HOST_AND_PORT.fullmatch(name):
        name, port = host_and_port.groups()
        default_port = 443 if parts.scheme == "https" else 80
        if int(port) != (parts.port or default_port):
            return False
    if scheme not in ("", "all", parts.scheme):
        return False
    host = (parts.hostname or "").rstrip(".")
    return name == "*" or _covers_host(name, host)


def _covers_host(name: str, host: str) -> bool:
    """Whether `name` is the host's domain or one above it, or a range that holds the host's IP address."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        domain = name.strip(".")
        return host == domain or host.endswith(f".{domain}")
    without_brackets = re.sub(r"[\[\]]", "", name)
    try:
        return address in ipaddress.ip_network(without_brackets, strict=False)
    except ValueError:
        return False
