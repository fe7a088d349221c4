"""The client for TMF674B, which makes its own sites and removes them again."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar
from urllib.parse import unquote

from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.tmf674.options import Options
from conformance.apis.tmf674.rules.sites import CREATE
from conformance.catalogue import Standard
from conformance.clients.answer import Ask
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.clients.session import Session
from conformance.jsondata import JsonObject
from conformance.traffic.exchange import Intent

MAX_PAGES = 100


@dataclass(frozen=True)
class Made:
    sent: JsonObject
    answer: PlaceAnswer

    @property
    def id(self) -> str:
        given = self.answer.at("/id")
        if isinstance(given, str | int) and given != "":
            return str(given)
        return unquote((self.answer.header("location") or "").partition("?")[0].rstrip("/").rpartition("/")[2])


class TmfClient(PlaceClient):
    data: Options
    samples: ClassVar[list[JsonObject]] = [{"limit": "2"}]

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        # Not from the seed: two runs with one seed must not meet each other's sites.
        self.mark = f"lso-conformance-{uuid.uuid4().hex[:10]}"
        self.has_created = False
        self._made: list[Made] = []

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        return replace(super().ask_by_id(resource_id, **query), fresh=resource_id not in self.unknown_ids)

    def within_terms(self, case: JsonObject) -> JsonObject:
        """Always a short page: the server may hold very many sites."""
        offset = case.get("offset", "")
        fields = {"fields": case["fields"][:40]} if "fields" in case else {}
        return {"limit": "2", "offset": offset if offset.isascii() and offset.isdigit() else "0"} | fields

    def tidy_up(self) -> None:
        while self._made:
            self._remove(self._made.pop())

    def create(self, site: JsonObject, intent: Intent = Intent.SCRIPTED) -> Made:
        if not self.data.allow_writes:
            raise Unexamined("It creates sites, so it needs `allowWrites: true`.")
        try:
            made = Made(site, self.send(Ask(CREATE, body=site, creates=True), intent))
        except (Blocked, KeyboardInterrupt):
            self.note(f"A create got no clear answer and was not repeated. A site marked {self.mark} may remain.")
            raise
        if made.answer.succeeded:
            self.has_created = True
            self._made.append(made)
        return made

    def pages(self, **query: str) -> Iterator[PlaceAnswer]:
        """A server that holds many sites may page its list unasked."""
        seen = 0
        previous = None
        for _ in range(MAX_PAGES):
            page = self.send(replace(self.ask_for(query | ({"offset": str(seen)} if seen else {})), fresh=True))
            if seen and (not page.sites or page.sites == previous):
                return
            yield page
            if not page.sites:
                return
            seen, previous = seen + len(page.sites), page.sites
        raise Blocked(f"Our own site was not within {MAX_PAGES} pages of the list. Use a server with fewer sites.")

    def _remove(self, made: Made) -> None:
        """Only what bears our mark is deleted, in case a faulty server named someone else's site."""
        session = self.session
        if made.id and not session.wire.stopped:
            is_ours = self.mark in str(made.answer.json) or self._shows_mark(self.ask_by_id(made.id))
            asks = [Ask("DELETE /geographicSite/{id}", made.id, fresh=True)] if is_ours else []
            if any(answer and answer.succeeded for answer in session.send_all(self.standard, asks, Intent.UNJUDGED)):
                return
        self.note(
            f"The site {made.id or 'with no id'}, marked {self.mark}, could not be deleted and remains on the server."
        )

    def _shows_mark(self, ask: Ask) -> bool:
        return any(
            each and self.mark in str(each.json)
            for each in self.session.send_all(self.standard, [ask], Intent.UNJUDGED)
        )


Client = TmfClient
