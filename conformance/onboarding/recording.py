"""The APIs, base paths and parties in a HAR recording."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from conformance.catalogue import distinct_apis, standard, standard_ids
from conformance.clients.base import ApiClient, client_for
from conformance.clients.session import Session, Settings
from conformance.jsondata import ABSENT
from conformance.onboarding.draft import Draft, Found
from conformance.onboarding.places import interface_in, readings
from conformance.onboarding.recorded_cases import RecordedCases, parties_of
from conformance.onboarding.versions import best_version, fit
from conformance.target.load import TargetFile
from conformance.target.model import Target
from conformance.target.urls import origin_of, url_problem
from conformance.text import counted
from conformance.traffic.exchange import PROBE_HEADER, Exchange, Intent
from conformance.traffic.har_order import entries_by_time
from conformance.traffic.har_reader import UnusableEntryError
from conformance.traffic.redaction import MASK, Secrets, is_secret_name

UNKNOWN_HOST = "https://seller.example"
_MAX_EVIDENCE = 20
_MAX_PLACES = 100


@dataclass
class _Place:
    """What was recorded of one API at one base. The file is read once, so each version keeps its own cases."""

    base: str
    versions: dict[ApiClient, RecordedCases]
    evidence: list[Exchange] = field(default_factory=list)
    count: int = 0

    def add(self, exchange: Exchange, secrets: Secrets) -> None:
        self.count += 1
        if len(self.evidence) < _MAX_EVIDENCE * (2 if exchange.response and exchange.response.status < 300 else 1):
            self.evidence.append(exchange)
        for cases in self.versions.values():
            cases.add(exchange, secrets)

    def is_an_api(self) -> bool:
        """Any web application may have a path of the same name."""
        fits = [fit(client, self.base, self.evidence) for client in self.versions]
        return any(each.understood or each.own_words > 2 or each.path > 1 for each in fits)


def read_recording(path: Path, urls: Sequence[str]) -> Draft:
    """`urls` choose among the recording's hosts. One that it does not have takes the place of the recorded one."""
    session = Session(TargetFile(path, Target(url="http://unused.invalid")), Settings(use_proxies=False))
    try:
        clients = [client_for(session, each) for each in distinct_apis()]
        return _Recording(path, clients).draft(urls)
    finally:
        session.close()


class _Recording:
    def __init__(self, path: Path, clients: list[ApiClient]) -> None:
        self._clients = clients
        self._secrets = Secrets()
        self._places: dict[tuple[str, ...], _Place] = {}
        self._credentials: set[str] = set()
        self._entries = 0
        for entry in entries_by_time(path):
            self._entries += 1
            try:
                self._add(entry.exchange())
            except UnusableEntryError:
                continue

    def _add(self, exchange: Exchange) -> None:
        self._secrets.learn(exchange)
        request, response = exchange.request, exchange.answer
        if exchange.intent not in (Intent.RECORDED, Intent.SCRIPTED) or request.header(PROBE_HEADER) == Intent.INVALID:
            return
        if response is None or response.status in (401, 403, 404, 405) or 300 <= response.status < 400:
            return
        if response.json is ABSENT and response.body:
            return
        origin = _origin(exchange)
        for prefix, clients in self._meant_for(exchange) if origin else ():
            base = origin + prefix.rstrip("/")
            key = (base, *(each.standard.id for each in clients))
            if key not in self._places and len(self._places) < _MAX_PLACES and not url_problem(base):
                self._places[key] = _Place(base, {each: RecordedCases(each) for each in clients})
            if key in self._places:
                self._places[key].add(exchange, self._secrets)
                names = (*(name for name, _ in request.headers), *request.query)
                self._credentials |= {name.lower() for name in names if is_secret_name(name) and len(name) < 40}

    def _meant_for(self, exchange: Exchange) -> Iterator[tuple[str, list[ApiClient]]]:
        """The base path, and the versions that may be behind it."""
        path = exchange.request.parts.path
        for client in self._clients:
            own = client.standard
            resources = {each.split("/")[1] for each in (own.case_operation, own.retrieval) if each}
            for operation in client.contract.operations.values():
                match = operation.pattern.search(path) if operation.path.split("/")[1] in resources else None
                if match and operation.method == exchange.request.method:
                    family = [each for each in self._clients if each.standard.subject == own.subject]
                    # Our own recordings say which standard each request was for.
                    api = standard(exchange.standard).api if exchange.standard in standard_ids() else ""
                    yield path[: match.start()], [each for each in family if each.standard.api == api] or family
                    return

    def draft(self, urls: Sequence[str]) -> Draft:
        places = sorted(filter(_Place.is_an_api, self._places.values()), key=lambda place: -place.count)
        origins: Counter[str] = Counter()
        for place in places:
            origins[origin_of(place.base)] += place.count
        draft = Draft(readings(urls[0])[0] if urls else UNKNOWN_HOST)
        draft.examples = {each.standard: each.samples[0] for each in self._clients}
        if not places:
            draft.remarks.append(
                f"The recording has {counted(self._entries, 'entry', 'entries')}, and none is a request "
                "that one of the APIs answered. Record with the responses, then set `url`."
            )
            return draft
        recorded = next((each for each in map(origin_of, urls) if each in origins), origins.most_common(1)[0][0])
        origin = recorded if not urls or recorded in map(origin_of, urls) else origin_of(urls[0])
        if others := [each for each in origins if each != recorded]:
            draft.remarks.append(f"Left out: {', '.join(others)}. To choose a host, give its URL beside --from.")
        if origin == UNKNOWN_HOST and not any(each.request.parts.netloc for each in places[0].evidence):
            draft.remarks.append("The recording names no host. Set `url`.")
        self._fill(draft, [place for place in places if origin_of(place.base) == recorded], origin)
        if self._credentials:
            names = ", ".join(sorted(self._credentials)[:8])
            draft.remarks.append(f"The recorded credentials ({names}) are not copied. A run needs `auth` or `headers`.")
        draft.remarks = list(map(self._secrets.text, draft.remarks))
        return draft

    def _fill(self, draft: Draft, places: list[_Place], origin: str) -> None:
        versions = [best_version(list(place.versions), place.base, place.evidence) for place in places]
        cases = [place.versions[client] for place, (client, _) in zip(places, versions, strict=True)]
        draft.parties = parties_of(cases, self._secrets)
        draft.preferred = interface_in(places[0].base)
        for place, (client, doubt), own in zip(places, versions, cases, strict=True):
            base = origin + self._secrets.text(place.base.removeprefix(origin_of(place.base)))
            entry = own.entry(draft.parties, self._secrets)
            counts = [f"{len(entry[kind])} {kind}" for kind in client.standard.cases if kind in entry]
            remark = f"{client.standard.id}: {', '.join(counts) or 'no usable case'}." * bool(client.standard.cases)
            remark += " Its path held a secret: mend it in the file." * (MASK in base)
            remark = self._secrets.text(f"{remark} {doubt}".strip())
            draft.found.append(Found(client.standard, base, base, client.samples[0], entry, remark))


def _origin(exchange: Exchange) -> str:
    """Empty when it is not one. A gateway's log may have only the path."""
    request = exchange.request
    host = request.header("host") or request.header(":authority")
    url = request.url if request.parts.netloc else f"https://{host}" if host else UNKNOWN_HOST
    try:
        origin = f"{urlsplit(url).scheme}://{urlsplit(url).netloc.rpartition('@')[2]}"
    except ValueError:
        return ""
    return "" if url_problem(origin) else origin_of(origin)
