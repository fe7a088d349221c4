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
from conformance.jsondata import Json, JsonObject, copied, overlaid, steps, value_at, walk
from conformance.probing.lists.filters import Filter, by_attribute
from conformance.probing.lists.listing import Listing
from conformance.text import fold
from conformance.traffic.exchange import Intent

MAX_PAGES = 100
MAX_CRASHES = 3
_CREATES_AT_ONCE = 4
"""Few, since none should follow a create that got no answer."""
_DELETE = "DELETE /geographicSite/{id}"


@dataclass(frozen=True)
class Made:
    """One attempt to create a site: what was sent, and what came of it."""

    sent: JsonObject
    answer: PlaceAnswer
    stored: JsonObject | None = None
    """The site as it is listed, when the answer denied making it."""

    @property
    def id(self) -> str:
        """The site's id, from the body or else from the end of `Location`. Empty if neither gives one."""
        site_id = self.stored.get("id") if self.stored else self.answer.at("/id")
        if isinstance(site_id, str | int) and site_id != "":
            return str(site_id)
        path = (self.answer.header("location") or "").partition("?")[0]
        return unquote(path.rstrip("/").rpartition("/")[2])


class TmfClient(PlaceClient):
    """Creates, lists and retrieves sites. It deletes those that it made when the scenario ends."""

    data: Options
    samples: ClassVar[list[JsonObject]] = [{"limit": "2"}]

    def __init__(self, session: Session, standard: Standard) -> None:
        super().__init__(session, standard)
        self.has_created = False
        self._made: list[Made] = []
        self._refused: list[Made] = []
        self._crashes = 0

    # Reading

    def ask_by_id(self, resource_id: str, **query: str) -> Ask:
        """Never answered from an earlier request, since sites come and go. Only an unknown id stays as it is."""
        return replace(super().ask_by_id(resource_id, **query), fresh=resource_id not in self.unknown_ids)

    def listing(self) -> Listing:
        """The list of sites, with the two filters that the profile searches by. The profile promises no paging."""
        return Listing(
            self,
            lambda filters, paging: self.ask_for(filters | paging),
            [_filter_on("status"), _filter_on("address.id")],
            has_pages=True,
            promises_and=True,
            promises_ids=True,
            is_live=True,
            most_pages=MAX_PAGES,
            rows=["N2"],
        )

    def pages(self, **query: str) -> Iterator[PlaceAnswer]:
        """The pages of a list, each asked for when it is needed. A server that holds many sites may page unasked."""
        offset = 0
        previous_sites = None
        for _ in range(MAX_PAGES):
            paging = {"offset": str(offset)} if offset else {}
            page = self.send(replace(self.ask_for(query | paging), fresh=True))
            # A server that ignores `offset` gives the same sites again.
            if offset and (not page.sites or page.sites == previous_sites):
                return
            yield page
            if not page.sites:
                return
            offset += len(page.sites)
            previous_sites = page.sites
        raise Blocked(f"Our own site was not within {MAX_PAGES} pages of the list. Use a server with fewer sites.")

    # Generated requests

    def within_terms(self, case: JsonObject) -> JsonObject:
        """Always a short page: the server may hold very many sites."""
        query = {"limit": "2"}
        if "offset" in case:
            query["offset"] = "1"
        if "fields" in case:
            query["fields"] = "name,noSuchAttribute"
        return query

    def outcome_of(self, answer: Answer) -> str:
        """Always empty. What a query finds depends on other people's sites, and those are not judged."""
        return ""

    def identifies(self, name: str) -> bool:
        return False

    def may_add(self, name: str, case: JsonObject) -> bool:
        return False

    # Creating

    def create(self, site: JsonObject, intent: Intent = Intent.SCRIPTED, without: str = "") -> Made:
        """Create a site, leaving out what the pointer `without` names.

        What the target says that this server demands is added to it, and need not come back.
        """
        return next(self.create_all([(site, without)], intent))

    def create_all(self, sites: Sequence[tuple[JsonObject, str]], intent: Intent = Intent.SCRIPTED) -> Iterator[Made]:
        """Create sites, each given with a pointer to leave out or with "". Once one is made, several go at a time."""
        if not self.data.allow_writes:
            raise Unexamined("It creates sites, so it needs `allowWrites: true`.")
        while sites:
            if self._crashes >= MAX_CRASHES and not self.has_created and self._refused:
                raise Unexamined("Every create makes the server fail, so no more were sent.")
            batch_size = _CREATES_AT_ONCE if self.has_created else 1
            batch = sites[:batch_size]
            for (site, _), answer in zip(batch, self._create_together(batch, intent), strict=True):
                if not (answer and answer.exchange.answer):
                    self.session.stop_if_cut_short()
                yield Made(site, self.answered([answer])[0])
            sites = sites[batch_size:]

    def _create_together(self, sites: Sequence[tuple[JsonObject, str]], intent: Intent) -> list[PlaceAnswer | None]:
        asks = [Ask(CREATE, body=self._body(site, without), creates=True) for site, without in sites]
        used_before = len(self.session.record.used)
        try:
            answers = cast(list[PlaceAnswer | None], self.session.send_all(self.standard, asks, intent))
        except KeyboardInterrupt:
            self._note_unclear_create()
            # The creates that were answered before the interrupt must still be cleaned up.
            for exchange in self.session.record.used[used_before:]:
                received = self.adopt(exchange)
                if received.succeeded:
                    self._made.append(Made({}, received))
            raise
        for (site, _), answer in zip(sites, answers, strict=True):
            if answer:
                self._remember(Made(site, answer))
        return answers

    def _body(self, site: JsonObject, without: str) -> Json:
        body = copied(overlaid(self.data.site, site))
        if without:
            parent = value_at(body, without.rpartition("/")[0])
            del parent[steps(without)[-1]]
        return body

    def _remember(self, made: Made) -> None:
        exchange = made.answer.exchange
        if exchange.answer is None:
            if not exchange.is_refused:
                self._note_unclear_create()
        elif made.answer.succeeded:
            self.has_created = True
            self._made.append(made)
        else:
            self._refused.append(made)
            if made.answer.status >= 500:
                self._crashes += 1

    def _note_unclear_create(self) -> None:
        self.note(f"A create got no clear answer and was not repeated. A site marked {self.mark} may remain.")

    # Cleaning up

    def clean_up_scenario(self) -> None:
        with suppress(Unexamined):
            self.stored_although_refused()
        remaining = self._made[::-1]
        self._made = []
        try:
            ours = self._bearing_our_mark([made for made in remaining if made.id])
            # A server may refuse to delete a site while another refers to it.
            referring = [made for made in ours if made.sent.get("siteRelationship")]
            others = [made for made in ours if not made.sent.get("siteRelationship")]
            for batch in (referring, others):
                deleted = self._delete(batch)
                remaining = [made for made in remaining if made not in deleted]
        finally:
            for made in remaining:
                name = made.id or "with no id"
                self.note(f"The site {name}, marked {self.mark}, could not be deleted and remains on the server.")

    def stored_although_refused(self) -> list[tuple[Made, JsonObject]]:
        """Each refused create that is listed all the same, with its site. That is then removed like the others."""
        refused = self._refused
        self._refused = []
        if not refused:
            return []
        try:
            listed = [site for page in self.pages() for site in page.sites]
        except Blocked:
            self.note(f"The list is too long to tell whether a refused create left a site marked {self.mark}.")
            return []
        stored = []
        for made in refused:
            site_mark = self._mark_of_one_site(made.sent)
            for site in listed:
                if site_mark and _mentions(site, site_mark):
                    stored.append((made, site))
                    self._made.append(replace(made, stored=site))
                    self.note(f"A create that was refused left the site {site.get('id')}, marked {self.mark}.")
        return stored

    def _mark_of_one_site(self, site: JsonObject) -> str:
        """The run's mark with the suffix that only this site has. Empty if it has none."""
        for text in _texts_in(site):
            if match := re.search(rf"{self.mark}-\w+", text):
                return match[0]
        return ""

    def _bearing_our_mark(self, sites: list[Made]) -> list[Made]:
        """The sites that show the run's mark. Only those are deleted, in case a faulty server named someone else's."""
        unsure = [made for made in sites if not _mentions(made.stored or made.answer.json, self.mark)]
        retrievals = self._send_unjudged([self.ask_by_id(made.id) for made in unsure])
        foreign = [
            made
            for made, answer in zip(unsure, retrievals, strict=True)
            if not (answer and _mentions(answer.json, self.mark))
        ]
        return [made for made in sites if made not in foreign]

    def _delete(self, sites: list[Made]) -> list[Made]:
        """Delete the sites, and give those that are gone."""
        answers = self._send_unjudged([Ask(_DELETE, made.id, fresh=True) for made in sites])
        return [made for made, answer in zip(sites, answers, strict=True) if answer and answer.succeeded]

    def _send_unjudged(self, asks: list[Ask]) -> list[Answer | None]:
        return self.session.send_all(self.standard, asks, Intent.UNJUDGED) if asks else []


def _filter_on(name: str) -> Filter:
    """The filter on an attribute, such as `address.id`. It may match loosely only in the spelling of a value."""
    plain = by_attribute(name, "/" + name.replace(".", "/"))

    def excludes(site: JsonObject, value: Json) -> bool:
        return fold(str(value)) not in [fold(str(shown)) for shown in plain.values_of(site)]

    return replace(plain, excludes=excludes)


def _texts_in(value: Json) -> list[str]:
    return [node for _, node in walk(value) if isinstance(node, str)]


def _mentions(value: Json, mark: str) -> bool:
    return any(mark in text for text in _texts_in(value))


Client = TmfClient
