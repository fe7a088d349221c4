"""Finding the APIs at the URLs that a user has."""

from collections.abc import Iterator, Sequence
from urllib.parse import parse_qsl, urlsplit

from conformance.catalogue import distinct_apis
from conformance.errors import InputError
from conformance.onboarding.access import Access
from conformance.onboarding.draft import Draft, Found
from conformance.onboarding.places import families, interface_in, likely_places, readings, standard_places
from conformance.onboarding.presence import Place
from conformance.onboarding.scout import MAX_REQUESTS, Scout
from conformance.target.model import PARTIES
from conformance.target.template import as_text
from conformance.target.urls import origin_of

_MAX_ANSWERS_SHOWN = 6


def search(urls: Sequence[str], access: Access) -> Draft:
    origins = list(dict.fromkeys(map(origin_of, urls)))
    if len(origins) > 1:
        raise InputError(
            f"A target has one host, and these URLs are on {' and '.join(origins)}. "
            "Run `init` for each, with its own --out."
        )
    query = {name: value for url in urls for name, value in parse_qsl(urlsplit(url).query)}
    parties = {name: query[name] for name in PARTIES if name in query}
    draft = Draft(readings(urls[0])[0], next(filter(None, map(interface_in, urls)), None), parties)
    scout = Scout(access.target_at(as_text({"url": origins[0]} | parties)), MAX_REQUESTS * len(urls))
    try:
        for url in urls:
            found = next(filter(None, (list(_in_folder(scout, folder)) for folder in readings(url))), [])
            draft.found += found
            if not found:
                draft.remarks += [f"No API answered at {readings(url)[-1]}.", *_tried(scout, origins[0])]
            scout.tried.clear()
        draft.examples = {each: scout.client(each).samples[0] for each in distinct_apis()}
    finally:
        scout.close()
    if scout.gave_up:
        draft.remarks.append(f"The search ended early: {scout.gave_up}.")
    if not draft.found:
        draft.remarks.append(_advice(scout))
    draft.remarks += _locked(scout, origins[0]) if draft.found else []
    return draft


def _in_folder(scout: Scout, folder: str) -> Iterator[Found]:
    here = [each for family in families() if (each := Place(scout, folder, folder, family).look())]
    yield from here
    for family in families():
        usual = standard_places(folder, family)
        found = [each for base in usual if base != folder and (each := Place(scout, folder, base, family).look())]
        yield from found
        if not here and not any(interface_in(each.base.removeprefix(folder)) for each in found):
            others = [base for base in likely_places(folder, family) if base not in usual]
            yield from filter(None, (Place(scout, folder, base, family).look() for base in others))


def _tried(scout: Scout, origin: str) -> Iterator[str]:
    for what, bases in list(scout.tried.items())[:_MAX_ANSWERS_SHOWN]:
        yield f"Got {what}, under:"
        yield from (f"  {base.removeprefix(origin) or '/'}" for base in bases)


def _locked(scout: Scout, origin: str) -> list[str]:
    """A gateway may refuse every path that it does not know, so this is no sign of an API."""
    message = f"Other paths at {origin} got 401 or 403. If an API is missing, check the credentials, or give its URL."
    return [message] if scout.was_refused else []


def _advice(scout: Scout) -> str:
    if scout.was_refused:
        return (
            "401 and 403 ask for credentials, but some gateways answer so for any unknown path. "
            "Give --header, --token-env or --access, or the URL of an operation that works."
        )
    if scout.gave_up:
        return "Check the URL, the network, any proxy, and --ca or --access."
    return "Give the URL of an operation that works, or a recording with --from."
