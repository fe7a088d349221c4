"""Keeping secrets out of every output, also when a Seller sends them back in another spelling."""

import base64
import html.entities
import re
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from conformance.jsondata import Json
from conformance.traffic.exchange import Exchange, Headers, Message

MASK = "[redacted]"

_SECRET_NAME = re.compile(
    r"auth|token|secret|key|cookie|credential|signature|session|jwt|assertion"
    r"|passw|passphrase|passcode|(?<![a-z])pass(?![a-z])",
    re.IGNORECASE,
)
_PUBLIC_HEADERS = {"accept", "accept-encoding", "accept-language", "content-type", "host", "user-agent"}
_NOT_SECRET = {"www-authenticate", "proxy-authenticate", ":authority", "idempotency-key", "administrativeauthority"}
_SCHEME = re.compile(r"(Bearer|Basic) +", re.IGNORECASE)
_PARAMETER = re.compile(r"(?<=[?&#])([^=&#?]+)=([^&#]*)")
_USER_INFO = re.compile(r"(?<=://)([^/@]*)@")

_SHORTEST = 4
"""Masking anything shorter would blank ordinary text, and so give the secret away."""
_FRAGMENT = 12
"""A piece of text this long does not match a secret by chance."""

# Limits on the secrets that are learnt from other people's traffic.
_SHORTEST_LEARNT = 8
_LONGEST_LEARNT = 16_384
_MAX_LEARNT = 20

_BASE64_GROUP = 3
"""Base64 encodes this many bytes at a time."""

M = TypeVar("M", bound=Message)


@lru_cache(maxsize=1024)
def is_secret_name(name: str) -> bool:
    """Whether a header, parameter or field of this name is likely to hold a credential."""
    return name.lower() not in _NOT_SECRET and bool(_SECRET_NAME.search(name))


class Secrets:
    """The secrets that a run knows. `text`, `value` and `exchange` each return a copy with the secrets masked."""

    def __init__(self) -> None:
        self.values: dict[str, None] = {}
        """An ordered set, with the most recently seen secret last."""
        self._header_names: set[str] = set()
        self._pattern: re.Pattern[str] | None = None
        """Matches every spelling of every secret. It is compiled when first needed."""
        self._lock = threading.Lock()  # A new token is added in the wire's thread.

    def add(self, *secrets: str) -> None:
        for secret in secrets:
            if len(secret) < _SHORTEST:
                continue
            with self._lock:
                if secret in self.values:
                    del self.values[secret]  # So that it moves to the end.
                else:
                    self._pattern = None
                self.values[secret] = None

    def add_header(self, name: str, value: str) -> None:
        """Add a fixed header of the target. Any of them may be a key, whatever its name."""
        if name.lower() in _PUBLIC_HEADERS:
            return
        self._header_names.add(name.lower())
        if is_secret_name(name) or len(value) >= _FRAGMENT:
            self.add(*_credentials_in(name, value))

    def learn(self, exchange: Exchange) -> None:
        """Add the credentials of an exchange that someone else made. Only the latest are kept."""
        response_headers = exchange.response.headers if exchange.response else ()
        credentials = []
        for name, value in (*exchange.request.headers, *response_headers, *exchange.request.query.items()):
            if is_secret_name(name):
                credentials += _credentials_in(name, value)
        for credential in credentials:
            if _SHORTEST_LEARNT <= len(credential) <= _LONGEST_LEARNT:
                self.add(credential)
        number_kept = max(_MAX_LEARNT, len(credentials))
        for old_secret in list(self.values)[:-number_kept]:
            del self.values[old_secret]

    def text(self, text: str, mask: Callable[[str], str] | None = None) -> str:
        """`mask` gives what stands for a secret as it was found. By default that is `MASK`."""
        if not self.values:
            return text
        with self._lock:
            if self._pattern is None:
                self._pattern = self._compile_pattern()
            text = self._pattern.sub(lambda match: mask(match[0]) if mask else MASK, text)
            for secret in self.values:
                text = _without_fragments(text, secret)
            return text

    def value(self, value: Json) -> Json:
        if isinstance(value, dict):
            return {self.text(name): self.value(child) for name, child in value.items()}
        if isinstance(value, list):
            return [self.value(child) for child in value]
        if isinstance(value, str):
            return self.text(value)
        return value

    def exchange(self, exchange: Exchange) -> Exchange:
        url = self.text(_without_url_secrets(exchange.request.url))
        request = replace(self._message(exchange.request), url=url)
        response = self._message(exchange.response) if exchange.response else None
        return replace(exchange, request=request, response=response, failure=self.text(exchange.failure))

    def headers(self, headers: Headers) -> Headers:
        return tuple((self.text(name), self._header_value(name, value)) for name, value in headers)

    def _compile_pattern(self) -> re.Pattern[str]:
        spellings = []
        for secret in self.values:
            spellings += [secret, *_base64_forms(secret)]
        # The longest first, since one secret may begin with another.
        spellings.sort(key=len, reverse=True)
        return re.compile("|".join(_pattern_for(spelling) for spelling in spellings))

    def _message(self, message: M) -> M:
        body = message.body
        if body:
            masked = self.text(body.decode("utf-8", "surrogateescape"))
            body = masked.encode("utf-8", "surrogateescape")
        headers = self.headers(message.headers)
        return replace(message, headers=headers, body=body, encoding_error=self.text(message.encoding_error))

    def _header_value(self, name: str, value: str) -> str:
        """A secret header is masked whole, apart from its scheme. In any other, only known secrets are."""
        if not is_secret_name(name) and name.lower() not in self._header_names:
            return self.text(_without_url_secrets(value))
        scheme = _SCHEME.match(value)
        return f"{scheme[1]} {MASK}" if scheme else MASK


def _without_fragments(text: str, secret: str) -> str:
    """Mask the start or the end of a long secret. A Seller's error message, or pytest's, may quote one cut short."""
    if len(secret) <= 2 * _FRAGMENT:
        return text
    for fragment in (secret[:_FRAGMENT], secret[-_FRAGMENT:]):
        while (start := text.find(fragment)) >= 0:
            # Widen the match in both directions, for as long as it is part of the secret.
            end = start + _FRAGMENT
            while end < len(text) and text[start : end + 1] in secret:
                end += 1
            while start > 0 and text[start - 1 : end] in secret:
                start -= 1
            text = text[:start] + MASK + text[end:]
    return text


def _without_url_secrets(text: str) -> str:
    """Drop the user and password, and mask secret parameters, in a URL or in a header such as Referer."""

    def masked(parameter: re.Match[str]) -> str:
        name = parameter[1]
        return f"{name}={MASK}" if is_secret_name(name) else parameter[0]

    text = _USER_INFO.sub("", text, count=1)
    return _PARAMETER.sub(masked, text)


def _credentials_in(name: str, value: str) -> list[str]:
    """The secret parts of a header's value: each cookie's value, or all that follows the scheme."""
    if "cookie" not in name.lower():
        return [_SCHEME.sub("", value.strip(), count=1)]
    cookies = value.split(";")
    if name.lower() == "set-cookie":
        cookies = cookies[:1]  # The others are attributes, such as Path.
    return [cookie.partition("=")[2].strip() for cookie in cookies]


def _base64_forms(secret: str) -> list[str]:
    """What is sure to appear when text that holds the secret is encoded, at each of the three alignments."""
    raw = secret.encode("utf-8", "replace")
    if len(raw) < _FRAGMENT:
        return []
    forms: list[str] = []
    for skipped in range(_BASE64_GROUP):
        left_over = (len(raw) - skipped) % _BASE64_GROUP
        whole_groups = raw[skipped : len(raw) - left_over]
        forms += {base64.b64encode(whole_groups).decode(), base64.urlsafe_b64encode(whole_groups).decode()}
    return forms


def _pattern_for(secret: str) -> str:
    """A regular expression for the secret, in which anything but an ASCII letter or digit may be escaped."""
    return "".join(char if char.isascii() and char.isalnum() else _pattern_for_symbol(char) for char in secret)


def _pattern_for_symbol(char: str) -> str:
    """A regular expression for one character: as it is, or escaped for JSON, a URL or HTML."""
    # JSON within JSON doubles the backslashes, so several may stand in front.
    utf16_units = char.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
    in_json = "".join(rf"\\{{1,4}}u{unit}" for unit in utf16_units)
    as_it_is = rf"\\{{0,3}}{re.escape(char)}"

    in_url = "".join(f"%{byte:02x}" for byte in char.encode("utf-8", "replace"))
    if char == " ":
        in_url += r"|\+"

    code_point = ord(char)
    entity = html.entities.codepoint2name.get(code_point, "apos")  # The table lacks the apostrophe.
    in_html = f"&#{code_point};|&#x{code_point:x};|&{entity};"
    return f"(?i:{in_json}|{in_url}|{in_html}|{as_it_is})"
