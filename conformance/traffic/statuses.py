"""Responses that are not the Seller's answer to a request: redirects, refusals, and a gateway's errors."""

from dataclasses import replace
from urllib.parse import urljoin, urlsplit

from conformance.traffic.exchange import BUSY_STATUSES, REFUSAL_STATUSES, Exchange, Intent, Request, Response


def redirected(request: Request, response: Response) -> Request | None:
    """The request that follows a redirect. None unless the redirect keeps both the method and the origin."""
    keeps_method = response.status in (307, 308) or (response.status in (301, 302, 303) and request.method == "GET")
    location = response.header("location")
    if not keeps_method or not location:
        return None
    try:
        url = urljoin(request.url, location)
        destination = urlsplit(url)
    except ValueError:
        return None
    if destination.scheme != request.parts.scheme or destination.netloc != request.parts.netloc:
        return None
    return replace(request, url=url)


def why_not_an_answer(exchange: Exchange) -> str:
    """Why the response to a last attempt cannot be held for or against the Seller. Empty when it can."""
    status = exchange.response.status if exchange.response else 0
    if status in BUSY_STATUSES:
        return f"still {status} after retrying; lower `limits.rate` or try later"
    if status in (502, 504, 407):
        return f"a gateway or proxy answered {status} in the Seller's place"
    if exchange.intent is Intent.FORGED:
        return "the token was made up, so the response is evidence for no row"
    if status in REFUSAL_STATUSES and exchange.intent is not Intent.ANONYMOUS:
        return f"{status}: the credentials were refused"
    if 300 <= status < 400:
        return f"a {status} redirect, which is followed only within the same origin; check `url`"
    return ""
