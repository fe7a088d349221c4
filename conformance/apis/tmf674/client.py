"""The client for TMF674B, which makes its own sites and removes them again."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar, cast
from urllib.parse import unquote

from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.tmf674.options import Options
from conformance.apis.tmf674.rules.sites import CREATE
from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, Unexamined
from conformance.clients.session import Session
from conformance.jsondata import Json, JsonObject, copied, overlaid, steps, value_at
from conformance.probing.lists import Filter, Listing, by_attribute
from conformance.text import fold
from conformance.traffic.exchange import Intent

MAX_PAGES = 100
MAX_CRASHES = 3
_TOGETHER = 4
"""Few, since none should follow a create that got no answer."""


@dataclass(frozen=True)
class Made:
    sent: JsonObject
    answer: PlaceAnswer
    stored: JsonObject | None = None
    """The site as it is listed, when the answer denied making it."""

    @property
    def id(self) -> str:
        given = self.stored.get("id") if self.stored else self.answer.at("/id")
        if isinstance(given, str | int) and given != "":
            return str(given)
        return unquote((self.answer.header("location") or "").partition("?")[0].rstrip("/").rpartition("/")[2])


class TmfClient(PlaceClient):
    data: Options
    samples: ClassVar[list[JsonObject]] = [{"limit": "2"}]

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self.has_created = False
        self._made: list[Made] = []
        self._refused: list[Made] = []
        self._crashes = 0

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        return replace(super().ask_by_id(resource_id, **query), fresh=resource_id not in self.unknown_ids)

    def within_terms(self, case: JsonObject) -> JsonObject:
        """Always a short page: the server may hold very many sites."""
        fields = {"fields": "name,noSuchAttribute"} if "fields" in case else {}
        return {"limit": "2"} | ({"offset": "1"} if "offset" in case else {}) | fields

    def clean_up_scenario(self) -> None:
        with suppress(Unexamined):
            self.stored_although_refused()
        made, self._made = self._made[::-1], []
        try:
            ours = self._bearing_our_mark([each for each in made if each.id])
            # A server may refuse to delete a site while another refers to it.
            for refers in (True, False):
                batch = [each for each in ours if bool(each.sent.get("siteRelationship")) == refers]
                answers = self._send_aside([Ask("DELETE /geographicSite/{id}", each.id, fresh=True) for each in batch])
                gone = [each for each, answer in zip(batch, answers, strict=True) if answer and answer.succeeded]
                made = [each for each in made if each not in gone]
        finally:
            for name in (each.id or "with no id" for each in made):
                self.note(f"The site {name}, marked {self.mark}, could not be deleted and remains on the server.")

    def stored_although_refused(self) -> list[tuple[Made, JsonObject]]:
        """Each refused create that is listed all the same, with its site. That is then removed like the others."""
        refused, self._refused = self._refused, []
        found = []
        try:
            listed = [site for page in (self.pages() if refused else ()) for site in page.sites]
        except Blocked:
            self.note(f"The list is too long to tell whether a refused create left a site marked {self.mark}.")
            return []
        for made in refused:
            own = re.search(rf"{self.mark}-\w+", str(made.sent))
            for site in (site for site in listed if own and own[0] in str(site)):
                found.append((made, site))
                self._made.append(replace(made, stored=site))
                self.note(f"A create that was refused left the site {site.get('id')}, marked {self.mark}.")
        return found

    def outcome_of(self, answer: Answer) -> str:
        """What a query finds depends on other people's sites, and those are not judged."""
        return ""

    def identifies(self, name: str) -> bool:
        return False

    def may_add(self, name: str, case: JsonObject) -> bool:
        return False

    def listing(self) -> Listing:
        """The profile's scenarios search by these two. It promises no paging."""

        def matching(name: str) -> Filter:
            own = by_attribute(name, "/" + name.replace(".", "/"))
            return replace(
                own,
                excludes=lambda site, value: fold(str(value)) not in [fold(str(each)) for each in own.values_of(site)],
            )

        return Listing(
            self,
            lambda filters, paging: self.ask_for(filters | paging),
            [matching("status"), matching("address.id")],
            has_pages=True,
            promises_and=True,
            is_live=True,
            most_pages=MAX_PAGES,
        )

    def create(self, site: JsonObject, intent: Intent = Intent.SCRIPTED, without: str = "") -> Made:
        """With what the target says that this server demands, which need not come back. `without` is a pointer."""
        return next(self.create_all([(site, without)], intent))

    def create_all(self, sites: Sequence[tuple[JsonObject, str]], intent: Intent = Intent.SCRIPTED) -> Iterator[Made]:
        """Each with a pointer to leave out, or none. They go together once the server has shown that it creates."""
        if not self.data.allow_writes:
            raise Unexamined("It creates sites, so it needs `allowWrites: true`.")
        while sites:
            if self._crashes >= MAX_CRASHES and not self.has_created and self._refused:
                raise Unexamined("Every create makes the server fail, so no more were sent.")
            batch = sites[: _TOGETHER if self.has_created else 1]
            for (site, _), answer in zip(batch, self._create_together(batch, intent), strict=True):
                if not (answer and answer.exchange.answer):
                    self.session.stop_if_cut_short()
                yield Made(site, self.answered([answer])[0])
            sites = sites[len(batch) :]

    def _create_together(self, sites: Sequence[tuple[JsonObject, str]], intent: Intent) -> list[PlaceAnswer | None]:
        asks = [Ask(CREATE, body=self._body(*each), creates=True) for each in sites]
        unclear = f"A create got no clear answer and was not repeated. A site marked {self.mark} may remain."
        before = len(self.session.record.used)
        try:
            answers = cast(list[PlaceAnswer | None], self.session.send_all(self.standard, asks, intent))
        except KeyboardInterrupt:
            self.note(unclear)
            received = (Made({}, self.adopt(each)) for each in self.session.record.used[before:])
            self._made += [each for each in received if each.answer.succeeded]
            raise
        for each in (Made(site, answer) for (site, _), answer in zip(sites, answers, strict=True) if answer):
            if each.answer.exchange.answer is None:
                if not each.answer.exchange.is_refused:
                    self.note(unclear)
            elif each.answer.succeeded:
                self.has_created = True
                self._made.append(each)
            else:
                self._refused.append(each)
                self._crashes += each.answer.status >= 500
        return answers

    def _body(self, site: JsonObject, without: str) -> Json:
        body = copied(overlaid(self.data.site, site))
        if without:
            del value_at(body, without.rpartition("/")[0])[steps(without)[-1]]
        return body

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

    def _bearing_our_mark(self, made: list[Made]) -> list[Made]:
        """Only those are deleted, in case a faulty server named someone else's site."""
        unsure = [each for each in made if self.mark not in str(each.stored or each.answer.json)]
        shown = zip(unsure, self._send_aside([self.ask_by_id(each.id) for each in unsure]), strict=True)
        foreign = [each for each, answer in shown if not (answer and self.mark in str(answer.json))]
        return [each for each in made if each not in foreign]

    def _send_aside(self, asks: list[Ask]) -> list[Answer | None]:
        return self.session.send_all(self.standard, asks, Intent.UNJUDGED) if asks else []


Client = TmfClient
