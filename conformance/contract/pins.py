"""Reading `specs/official.lock`, which pins each official OpenAPI file, and downloading those files."""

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
_MAX_FILE_SIZE = 5 * MEGABYTE
_TIMEOUT_SECONDS = 20


class FetchError(Exception):
    """The server did not give the pinned file."""


class OfflineError(FetchError):
    """The server could not be reached, so there is no use in trying the other files."""


@dataclass(frozen=True)
class Pin:
    """One official file: where it is published, at which revision, and its SHA-256."""

    standard: str
    file: str
    """The name under which `spec fetch` saves it."""
    repository: str
    revision: str
    path: str
    """Its path in the repository, and so in an SDK checkout."""
    sha256: str

    def fits(self, content: bytes) -> bool:
        """Whether `content` is the pinned file, byte for byte."""
        return hashlib.sha256(content).hexdigest() == self.sha256


@cache
def pins() -> list[Pin]:
    lock = tomllib.loads((shipped("specs") / "official.lock").read_text("utf-8"))
    return [Pin(**entry) for entry in lock["pin"]]


def fetch(pin: Pin, folder: Path, base_url: str) -> bool:
    """Download one file unless it is there already, and return whether it did. Nothing unverified is written."""
    destination = folder / pin.file
    if destination.is_file() and pin.fits(destination.read_bytes()):
        return False
    content = _download(f"{base_url.rstrip('/')}/{pin.repository}/{pin.revision}/{pin.path}")
    if not pin.fits(content):
        raise FetchError(f"its SHA-256 is {hashlib.sha256(content).hexdigest()}, not the pinned {pin.sha256}")
    write_text(destination, content.decode())
    return True


def _download(url: str) -> bytes:
    """The body at `url`, cut short if it is too large to be a pinned file."""
    # httpx is slow to import, and most users of this module only read the lock.
    import httpx
    from socksio import SOCKSError

    content = b""
    try:
        with _client_for(url) as client, client.stream("GET", url) as response:
            if response.status_code != 200:
                raise FetchError(f"the server answered {response.status_code}")
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > _MAX_FILE_SIZE:
                    break
    except (httpx.HTTPError, httpx.InvalidURL, SOCKSError) as error:
        raise OfflineError(str(error) or type(error).__name__) from None
    return content


def _client_for(url: str) -> "httpx.Client":
    import httpx

    from conformance.network.proxies import proxy_for
    from conformance.network.trust import trusting_context

    proxy = proxy_for(url)
    return httpx.Client(
        verify=trusting_context() if url.lower().startswith("https:") else True,
        proxy=proxy.for_httpx() if proxy else None,
        trust_env=False,
        timeout=_TIMEOUT_SECONDS,
        headers={"User-Agent": f"{TOOL}/{__version__}"},
    )
