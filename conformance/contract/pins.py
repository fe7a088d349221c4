"""The lock of official files, and fetching them."""

import hashlib
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from conformance import TOOL, __version__
from conformance.files import MEGABYTE, shipped, write_text

if TYPE_CHECKING:
    import httpx

OFFICIAL_HOST = "https://raw.githubusercontent.com"
_MAX_FILE = 5 * MEGABYTE


class FetchError(Exception):
    """The file that came is not the pinned one."""


class OfflineError(FetchError):
    """Nothing came, and the other files would fare no better."""


@dataclass(frozen=True)
class Pin:
    standard: str
    file: str
    repository: str
    revision: str
    path: str
    sha256: str

    def fits(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


@cache
def pins() -> list[Pin]:
    return [Pin(**pin) for pin in tomllib.loads((shipped("specs") / "official.lock").read_text("utf-8"))["pin"]]


def _client_for(url: str) -> "httpx.Client":
    import httpx

    from conformance.network.proxies import proxy_for
    from conformance.network.trust import trusting_context

    proxy = proxy_for(url)
    return httpx.Client(
        verify=trusting_context() if url.lower().startswith("https:") else True,
        proxy=proxy.for_httpx() if proxy else None,
        trust_env=False,
        timeout=20,
        headers={"User-Agent": f"{TOOL}/{__version__}"},
    )


def fetch(pin: Pin, folder: Path, base_url: str) -> bool:
    """Bring one file unless it is there already. Nothing unverified is written. Says whether it downloaded."""
    import httpx
    from socksio import SOCKSError

    destination = folder / pin.file
    if destination.is_file() and pin.fits(destination.read_bytes()):
        return False
    url = f"{base_url.rstrip('/')}/{pin.repository}/{pin.revision}/{pin.path}"
    content = b""
    try:
        with _client_for(url) as client, client.stream("GET", url) as response:
            if response.status_code != 200:
                raise FetchError(f"the server answered {response.status_code}")
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > _MAX_FILE:
                    break
    except (httpx.HTTPError, httpx.InvalidURL, SOCKSError) as error:
        raise OfflineError(str(error) or type(error).__name__) from None
    if not pin.fits(content):
        raise FetchError(f"its SHA-256 is {hashlib.sha256(content).hexdigest()}, not the pinned {pin.sha256}")
    write_text(destination, content.decode())
    return True
