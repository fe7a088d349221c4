"""Keeping secrets out of every output, also when a Seller sends them back in another spelling."""

import base64
import html.entities
import re
import threading
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from conformance.jsondata import Json
from conformance.traffic.exchange import Exchange, Headers, Message

MASK = "[redacted]"

_SECRET_NAME = re.compile(
    r"auth|token|secret|key|passw|cookie|credential|signature|session|jwt|assertion", re.IGNORECASE
)
_PUBLIC_HEADERS = {"accept", "accept-encoding", "accept-language", "content-type", "host", "user-agent"}
_NOT_SECRET = {"www-authenticate", "proxy-authenticate", ":authority", "idempotency-key", "administrativeauthority"}
_SCHEME = re.compile(r"(Bearer|Basic) +", re.IGNORECASE)
_PARAMETER = re.compile(r"(?<=[?&#])([^=&#?]+)=([^&#]*)")
_USER_INFO = re.compile(r"(?<=://)([^/@]*)@")
_SHORTEST = 4
"""Masking anything shorter would blank ordinary text, and so give the secret away."""
_LONGEST = 16_384
_FRAGMENT = 12
_MAX_SECRETS = 20

M = TypeVar("M", bound=Message)


@lru_cache(maxsize=1024)
def is_secret_name(name: str) -> bool:
    return name.lower() not in _NOT_SECRET and bool(_SECRET_NAME.search(name))


class Secrets:
    def __init__(self) -> None:
        self.values: dict[str, None] = {}
        self._header_names: set[str] = set()
        self._pattern: re.Pattern[str] | None = None
        self._lock = threading.Lock()  # A new token is added in the wire's thread.

    def add(self, *secrets: str) -> None:
        for secret in secrets:
            if len(secret) >= _SHORTEST:
                with self._lock:
                    self._pattern = self._pattern if secret in self.values else None
                    self.values[secret] = self.values.pop(secret, None)

    def add_header(self, name: str, value: str) -> None:
        """A fixed header of the target. Any of them may be a key, whatever its name."""
        if name.lower() not in _PUBLIC_HEADERS:
            self._header_names.add(name.lower())
            if is_secret_name(name) or len(value) >= _FRAGMENT:
                self.add(*_credentials_in(name, value))

    def learn(self, exchange: Exchange) -> None:
        """Take the credentials of an exchange that someone else made. Only the latest are kept."""
        pairs = (*exchange.request.headers, *(exchange.response or Message()).headers, *exchange.request.query.items())
        found = [each for name, value in pairs if is_secret_name(name) for each in _credentials_in(name, value)]
        self.add(*(each for each in found if 2 * _SHORTEST <= len(each) <= _LONGEST))
        for oldest in list(self.values)[: -max(_MAX_SECRETS, len(found))]:
            del self.values[oldest]

    def text(self, text: str) -> str:
        if not self.values:
            return text
        with self._lock:
            if self._pattern is None:
                spellings = (each for secret in self.values for each in (secret, *_base64_forms(secret)))
                self._pattern = re.compile("|".join(map(_any_escaping, sorted(spellings, key=len, reverse=True))))
            return self._without_fragments(self._pattern.sub(MASK, text))

    def _without_fragments(self, text: str) -> str:
        """A Seller's error message, or pytest's, may quote a secret cut short."""
        for secret in self.values:
            for piece in (secret[:_FRAGMENT], secret[-_FRAGMENT:]) if len(secret) > 2 * _FRAGMENT else ():
                while (start := text.find(piece)) >= 0:
                    end = start + _FRAGMENT
                    while end < len(text) and text[start : end + 1] in secret:
                        end += 1
                    while start > 0 and text[start - 1 : end] in secret:
                        start -= 1
                    text = text[:start] + MASK + text[end:]
        return text

    def value(self, value: Json) -> Json:
        if isinstance(value, dict):
            return {self.text(name): self.value(child) for name, child in value.items()}
        if isinstance(value, list):
            return [self.value(child) for child in value]
        return self.text(value) if isinstance(value, str) else value

    def exchange(self, exchange: Exchange) -> Exchange:
        return replace(
            exchange,
            request=replace(self._message(exchange.request), url=self.text(_without_url_secrets(exchange.request.url))),
            response=exchange.response and self._message(exchange.response),
            failure=self.text(exchange.failure),
        )

    def _message(self, message: M) -> M:
        body = message.body and self.text(message.body.decode("utf-8", "surrogateescape")).encode(
            "utf-8", "surrogateescape"
        )
        return replace(
            message, headers=self._headers(message.headers), body=body, encoding_error=self.text(message.encoding_error)
        )

    def _headers(self, headers: Headers) -> Headers:
        def masked(name: str, value: str) -> str:
            if not is_secret_name(name) and name.lower() not in self._header_names:
                return self.text(_without_url_secrets(value))
            scheme = _SCHEME.match(value)
            return f"{scheme[1]} {MASK}" if scheme else MASK

        return tuple((self.text(name), masked(name, value)) for name, value in headers)


def _without_url_secrets(text: str) -> str:
    """For a URL, or a header that may hold one, such as Referer."""
    text = _USER_INFO.sub("", text, count=1)
    return _PARAMETER.sub(lambda match: f"{match[1]}={MASK}" if is_secret_name(match[1]) else match[0], text)


def _credentials_in(name: str, value: str) -> Iterable[str]:
    if "cookie" in name.lower():
        pairs = value.split(";")[: 1 if name.lower() == "set-cookie" else None]
        return [pair.partition("=")[2].strip() for pair in pairs]
    return [_SCHEME.sub("", value.strip(), count=1)]


def _base64_forms(secret: str) -> Iterable[str]:
    """What is sure to appear when text that holds the secret is encoded, at each of the three alignments."""
    raw = secret.encode("utf-8", "replace")
    for skip in range(3) if len(raw) >= _FRAGMENT else ():
        whole_groups = raw[skip : skip + (len(raw) - skip) // 3 * 3]
        yield from {base64.b64encode(whole_groups).decode(), base64.urlsafe_b64encode(whole_groups).decode()}


def _any_escaping(secret: str) -> str:
    """Letters and digits stand for themselves. Anything else may be escaped for JSON, a URL or HTML."""
    return "".join(char if char.isascii() and char.isalnum() else _escapes_of(char) for char in secret)


def _escapes_of(char: str) -> str:
    units = char.encode("utf-16-be", "surrogatepass").hex()
    in_json = "".join(rf"\\{{1,4}}u{units[start : start + 4]}" for start in range(0, len(units), 4))
    in_url = "".join(f"%{byte:02x}" for byte in char.encode("utf-8", "replace")) + (r"|\+" if char == " " else "")
    in_html = f"&#{ord(char)};|&#x{ord(char):x};|&{html.entities.codepoint2name.get(ord(char), 'apos')};"
    return rf"(?i:{in_json}|{in_url}|{in_html}|\\{{0,3}}{re.escape(char)})"
