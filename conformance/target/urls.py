"""Checking and taking apart the URLs that people paste."""

import ipaddress
import re
from urllib.parse import urlsplit

from conformance.catalogue import Interface, standards


def url_problem(url: str, *, allow_query: bool = False) -> str | None:
    """What is wrong with `url`, without repeating it: it may hold a password."""
    try:
        parts = urlsplit(url)
        parts.port  # noqa: B018 - raises when the port is not a number
        (parts.hostname or "").encode("idna")
    except ValueError:
        return "is not a URL. Check its host and port."
    if parts.scheme not in ("http", "https") or not parts.hostname:
        return "must start with https:// or http://, and name a host."
    if not url.isprintable() or " " in url:
        return "must not hold spaces or control characters."
    if "@" in parts.netloc:
        return "must not hold credentials. Put them under `auth` or `headers`."
    if (parts.query and not allow_query) or parts.fragment:
        return "must not have a query. Use `buyerId`, `sellerId` or `headers`."
    return None


def without_base_path(url: str) -> tuple[str, Interface | None]:
    """The part in front of a standard's base path, and the interface that the base path names."""
    parts = urlsplit(url)
    match = _base_path_pattern().search(parts.path)
    path = parts.path[: match.start()] if match else parts.path
    root = f"{parts.scheme}://{parts.netloc}{path}".rstrip("/")
    if match is None or not match["interface"]:
        return root, None
    if match["interface"].lower() == "cantata":
        return root, "cantata"
    return root, "sonata"


def _base_path_pattern() -> re.Pattern[str]:
    """Matches /mefApi or any standard's base path, and all that follows it."""
    base_paths: set[str] = set()
    for standard in standards():
        for paths in standard.base_paths.values():
            base_paths.update(path for path in paths if path.strip("/"))
    starts = ["/mefApi(/(?P<interface>sonata|cantata))?"]
    starts += [re.escape(path) for path in sorted(base_paths)]
    return re.compile(f"({'|'.join(starts)})(/.*)?$", re.IGNORECASE)


def origin_of(url: str) -> str:
    """The scheme, host and port, in lower case and without a default port, so that two can be compared."""
    parts = urlsplit(url)
    usual_port = ":443" if parts.scheme == "https" else ":80"
    return f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}"


def is_loopback(url: str) -> bool:
    try:
        host = urlsplit(url).hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
