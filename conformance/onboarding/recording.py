"""Finding the APIs, their base paths, the parties and the cases in a HAR recording, for `init --from`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from conformance.catalogue import Standard, distinct_apis, standard, standard_ids
from conformance.clients.base import ApiClient, client_for
from conformance.clients.session import Session, Settings
from conformance.jsondata import ABSENT, JsonObject
from conformance.onboarding.draft import Draft, Found
from conformance.onboarding.places import folders_meant_by, interface_in
from conformance.onboarding.recorded_cases import RecordedCases, parties_of
from conformance.onboarding.versions import best_version, fit
from conformance.target.load import TargetFile
from conformance.target.model import Target
from conformance.target.urls import origin_of, url_problem
from conformance.text import counted
from conformance.traffic.exchange import PROBE_HEADER, Exchange, Intent, Request
from conformance.traffic.har_order import entries_by_time
from conformance.traffic.har_reader import UnusableEntryError
from conformance.traffic.redaction import MASK, Secrets, is_secret_name

UNKNOWN_HOST = "https://seller.example"
_MAX_PLACES = 100
_MAX_EVIDENCE = 20
_MAX_EVIDENCE_WITH_SUCCESSES = 40
"""How many exchanges are kept to tell the version by. Successes tell more, so there is room for them after errors."""
_MIN_NAMES_OF_AN_API = 3
_FULL_RESEMBLANCE = 2
_MAX_CREDENTIALS_SHOWN = 8
_LONGEST_CREDENTIAL_NAME = 39


class _Route(NamedTuple):
    """The base path of a recorded request, and the versions of the API that may be behind it."""

    base_path: str
    clients: list[ApiClient]


@dataclass
class _Place:
    """What was recorded of one API at one base. The file is read once, so each version keeps its own cases."""

    base: str
    versions: dict[ApiClient, RecordedCases]
    evidence: list[Exchange] = field(default_factory=list)
    count: int = 0

    def add(self, exchange: Exchange, secrets: Secrets) -> None:
        self.count += 1
        succeeded = exchange.response is not None and exchange.response.status < 300
        room = _MAX_EVIDENCE_WITH_SUCCESSES if succeeded else _MAX_EVIDENCE
        if len(self.evidence) < room:
            self.evidence.append(exchange)
        for cases in self.versions.values():
            cases.add(exchange, secrets)

    def is_an_api(self) -> bool:
        """Whether the exchanges fit some version. Any web application may have a path of the same name."""
        for client in self.versions:
            version_fit = fit(client, self.base, self.evidence)
            uses_its_names = version_fit.own_words >= _MIN_NAMES_OF_AN_API
            if version_fit.understood or uses_its_names or version_fit.path >= _FULL_RESEMBLANCE:
                return True
        return False


def read_recording(path: Path, urls: Sequence[str]) -> Draft:
    """A draft from the recording at `path`. Nothing is sent.

    `urls` choose among the recording's hosts. A host that the recording does not have replaces the recorded one.
    """
    session = Session(TargetFile(path, Target(url="http://unused.invalid")), Settings(use_proxies=False))
    try:
        clients = [client_for(session, api) for api in distinct_apis()]
        recording = _Recording(clients)
        recording.read(path)
        return recording.draft(urls)
    finally:
        session.close()


class _Recording:
    """A recording's exchanges, grouped by the API and the base that each was sent to."""

    def __init__(self, clients: list[ApiClient]) -> None:
        self._clients = clients
        self._secrets = Secrets()
        self._places: dict[tuple[str, ...], _Place] = {}
        self._credential_names: set[str] = set()
        self._entry_count = 0

    def read(self, path: Path) -> None:
        for entry in entries_by_time(path):
            self._entry_count += 1
            try:
                self._add(entry.exchange())
            except UnusableEntryError:
                continue

    def _add(self, exchange: Exchange) -> None:
        self._secrets.learn(exchange)
        if not _may_show_an_api(exchange):
            return
        place = self._place_of(exchange)
        if place is None:
            return
        place.add(exchange, self._secrets)
        header_names = [name for name, _ in exchange.request.headers]
        for name in (*header_names, *exchange.request.query):
            if is_secret_name(name) and len(name) <= _LONGEST_CREDENTIAL_NAME:
                self._credential_names.add(name.lower())

    def _place_of(self, exchange: Exchange) -> _Place | None:
        """The place that the exchange belongs to, which is added if it is new and there is room."""
        origin = _origin(exchange.request)
        if not origin:
            return None
        route = self._route_of(exchange)
        if route is None:
            return None
        base = origin + route.base_path.rstrip("/")
        key = (base, *(client.standard.id for client in route.clients))
        if key not in self._places and len(self._places) < _MAX_PLACES and not url_problem(base):
            self._places[key] = _Place(base, {client: RecordedCases(client) for client in route.clients})
        return self._places.get(key)

    def _route_of(self, exchange: Exchange) -> _Route | None:
        for client in self._clients:
            base_path = _base_path_for(client, exchange.request)
            if base_path is None:
                continue
            family = [version for version in self._clients if version.standard.subject == client.standard.subject]
            # Our own recordings say which standard each request was for.
            api = standard(exchange.standard).api if exchange.standard in standard_ids() else ""
            named_versions = [version for version in family if version.standard.api == api]
            return _Route(base_path, named_versions or family)
        return None

    def draft(self, urls: Sequence[str]) -> Draft:
        places = [place for place in self._places.values() if place.is_an_api()]
        places.sort(key=lambda place: place.count, reverse=True)
        draft = Draft(folders_meant_by(urls[0])[0] if urls else UNKNOWN_HOST)
        draft.examples = {client.standard: client.samples[0] for client in self._clients}
        if not places:
            draft.remarks.append(
                f"The recording has {counted(self._entry_count, 'entry', 'entries')}, and none is a request "
                "that one of the APIs answered. Record with the responses, then set `url`."
            )
            return draft

        requests_by_origin: Counter[str] = Counter()
        for place in places:
            requests_by_origin[origin_of(place.base)] += place.count
        recorded_origin, written_origin = _choose_origin(requests_by_origin, urls)
        left_out = [origin for origin in requests_by_origin if origin != recorded_origin]
        if left_out:
            draft.remarks.append(f"Left out: {', '.join(left_out)}. To choose a host, give its URL beside --from.")
        names_a_host = any(exchange.request.parts.netloc for exchange in places[0].evidence)
        if written_origin == UNKNOWN_HOST and not names_a_host:
            draft.remarks.append("The recording names no host. Set `url`.")

        self._add_apis(draft, [place for place in places if origin_of(place.base) == recorded_origin], written_origin)
        if self._credential_names:
            names = ", ".join(sorted(self._credential_names)[:_MAX_CREDENTIALS_SHOWN])
            draft.remarks.append(f"The recorded credentials ({names}) are not copied. A run needs `auth` or `headers`.")
        draft.remarks = [self._secrets.text(remark) for remark in draft.remarks]
        return draft

    def _add_apis(self, draft: Draft, places: list[_Place], origin: str) -> None:
        """Give the draft its parties, and each place's best version with its cases, moved to `origin`."""
        choices = []
        for place in places:
            client, doubt = best_version(list(place.versions), place.base, place.evidence)
            choices.append((place, client, doubt))
        draft.parties = parties_of([place.versions[client] for place, client, _ in choices], self._secrets)
        draft.preferred = interface_in(places[0].base)

        for place, client, doubt in choices:
            base_path = place.base.removeprefix(origin_of(place.base))
            base = origin + self._secrets.text(base_path)
            entry = place.versions[client].entry(draft.parties, self._secrets)
            remark = self._secrets.text(_remark(client.standard, base, entry, doubt))
            draft.found.append(Found(client.standard, base, base, client.samples[0], entry, remark))


def _may_show_an_api(exchange: Exchange) -> bool:
    """Whether this is an ordinary request that got past any gateway, and whose answer is JSON or empty."""
    if exchange.intent not in (Intent.RECORDED, Intent.SCRIPTED):
        return False
    if exchange.request.header(PROBE_HEADER) == Intent.INVALID:
        return False
    response = exchange.answer
    if response is None or response.status in (401, 403, 404, 405) or 300 <= response.status < 400:
        return False
    return response.json is not ABSENT or not response.body


def _base_path_for(client: ApiClient, request: Request) -> str | None:
    """The path in front of the operation, if the request is for one of the main resources of the client's API."""
    main_operations = (client.standard.case_operation, client.standard.retrieval)
    resources = {key.split("/")[1] for key in main_operations if key}
    path = request.parts.path
    for operation in client.contract.operations.values():
        if operation.method != request.method or operation.path.split("/")[1] not in resources:
            continue
        if match := operation.pattern.search(path):
            return path[: match.start()]
    return None


def _origin(request: Request) -> str:
    """The origin that the request went to, without any user and password. Empty when it is not a valid one."""
    # A gateway's log may have only the path.
    host = request.header("host") or request.header(":authority")
    if request.parts.netloc:
        url = request.url
    elif host:
        url = f"https://{host}"
    else:
        url = UNKNOWN_HOST
    try:
        parts = urlsplit(url)
    except ValueError:
        return ""
    host_and_port = parts.netloc.rpartition("@")[2]
    origin = f"{parts.scheme}://{host_and_port}"
    return "" if url_problem(origin) else origin_of(origin)


def _choose_origin(requests_by_origin: Counter[str], urls: Sequence[str]) -> tuple[str, str]:
    """The recorded origin whose exchanges are used, and the origin that the target file names."""
    for url in urls:
        origin = origin_of(url)
        if origin in requests_by_origin:
            return origin, origin
    [(busiest, _)] = requests_by_origin.most_common(1)
    if urls:
        return busiest, origin_of(urls[0])
    return busiest, busiest


def _remark(api: Standard, base: str, entry: JsonObject, doubt: str) -> str:
    """What to tell the user about one API: how many cases it got, and what to check."""
    sentences = []
    if api.cases:
        counts = [f"{len(entry[kind])} {kind}" for kind in api.cases if kind in entry]
        sentences.append(f"{api.id}: {', '.join(counts) or 'no usable case'}.")
    if MASK in base:
        sentences.append("Its path held a secret: mend it in the file.")
    if doubt:
        sentences.append(doubt)
    return " ".join(sentences)
