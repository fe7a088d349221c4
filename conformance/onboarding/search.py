"""Finding the APIs at the URLs that a user has."""

from collections.abc import Sequence
from urllib.parse import parse_qsl, urlsplit

from conformance.catalogue import Interface, distinct_apis
from conformance.errors import InputError
from conformance.onboarding.access import Access
from conformance.onboarding.draft import Draft, Found
from conformance.onboarding.places import (
    Family,
    families,
    folders_meant_by,
    interface_in,
    likely_places,
    standard_places,
)
from conformance.onboarding.presence import Place
from conformance.onboarding.prober import MAX_REQUESTS, Prober
from conformance.target.model import PARTIES
from conformance.target.template import as_text
from conformance.target.urls import origin_of

_MAX_ANSWERS_SHOWN = 6


def search(urls: Sequence[str], access: Access) -> Draft:
    """Probe for every API at and under the URLs, which must be on one host. The draft says what answered."""
    origin = _single_origin(urls)
    parties = _parties_in(urls)
    draft = Draft(url=folders_meant_by(urls[0])[0], preferred=_first_interface_in(urls), parties=parties)
    target_file = access.target_at(as_text({"url": origin, **parties}))
    prober = Prober(target_file, budget=MAX_REQUESTS * len(urls))
    try:
        for url in urls:
            apis = _search_url(prober, url)
            draft.found += apis
            if not apis:
                draft.remarks.append(f"No API answered at {folders_meant_by(url)[-1]}.")
                draft.remarks += _what_was_tried(prober, origin)
            prober.tried.clear()
        draft.examples = {standard: prober.client(standard).samples[0] for standard in distinct_apis()}
    finally:
        prober.close()

    if prober.gave_up:
        draft.remarks.append(f"The search ended early: {prober.gave_up}.")
    if not draft.found:
        draft.remarks.append(_advice(prober))
    elif prober.was_refused:
        # A gateway may refuse every path that it does not know, so this is no sign of an API.
        draft.remarks.append(
            f"Other paths at {origin} got 401 or 403. If an API is missing, check the credentials, or give its URL."
        )
    return draft


def _single_origin(urls: Sequence[str]) -> str:
    origins = list(dict.fromkeys(origin_of(url) for url in urls))
    if len(origins) > 1:
        raise InputError(
            f"A target has one host, and these URLs are on {' and '.join(origins)}. "
            "Run `init` for each, with its own --out."
        )
    return origins[0]


def _parties_in(urls: Sequence[str]) -> dict[str, str]:
    """The `buyerId` and `sellerId` in the URLs' queries."""
    query: dict[str, str] = {}
    for url in urls:
        query.update(parse_qsl(urlsplit(url).query))
    return {name: query[name] for name in PARTIES if name in query}


def _first_interface_in(urls: Sequence[str]) -> Interface | None:
    for url in urls:
        if interface := interface_in(url):
            return interface
    return None


def _search_url(prober: Prober, url: str) -> list[Found]:
    """The APIs in the first folder that the URL may mean and that has any."""
    for folder in folders_meant_by(url):
        if apis := _search_folder(prober, folder):
            return apis
    return []


def _search_folder(prober: Prober, folder: str) -> list[Found]:
    """Look at the folder itself, then at each API's standard bases under it, and last at other likely ones."""
    apis = []
    for family in families():
        apis += _look_at(prober, folder, [folder], family)
    folder_is_a_base = bool(apis)

    for family in families():
        standard_bases = standard_places(folder, family)
        at_standard_bases = _look_at(prober, folder, [base for base in standard_bases if base != folder], family)
        apis += at_standard_bases
        has_standard_layout = any(interface_in(api.base.removeprefix(folder)) for api in at_standard_bases)
        if not folder_is_a_base and not has_standard_layout:
            other_bases = [base for base in likely_places(folder, family) if base not in standard_bases]
            apis += _look_at(prober, folder, other_bases, family)
    return apis


def _look_at(prober: Prober, folder: str, bases: list[str], family: Family) -> list[Found]:
    apis = []
    for base in bases:
        if api := Place(prober, folder, base, family).look():
            apis.append(api)
    return apis


def _what_was_tried(prober: Prober, origin: str) -> list[str]:
    """Lines that list the paths that were tried, under what each got."""
    lines = []
    for description, bases in list(prober.tried.items())[:_MAX_ANSWERS_SHOWN]:
        lines.append(f"Got {description}, under:")
        for base in bases:
            path = base.removeprefix(origin) or "/"
            lines.append(f"  {path}")
    return lines


def _advice(prober: Prober) -> str:
    """What to try next, when nothing was found."""
    if prober.was_refused:
        return (
            "401 and 403 ask for credentials, but some gateways answer so for any unknown path. "
            "Give --header, --token-env or --access, or the URL of an operation that works."
        )
    if prober.gave_up:
        return "Check the URL, the network, any proxy, and --ca or --access."
    return "Give the URL of an operation that works, or a recording with --from."
