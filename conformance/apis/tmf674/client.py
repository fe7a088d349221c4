"""The client for TMF674B, which makes its own sites and removes them again."""

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar, cast
from urllib.parse import quote

from conformance.apis.places.client import PlaceAnswer, PlaceClient
from conformance.apis.tmf674.options import Options
from conformance.apis.tmf674.own_sites import DELETE, OwnSite, mentions, site_id_in, standing_sites, texts_in
from conformance.apis.tmf674.rules.sites import CREATE
from conformance.catalogue import Standard
from conformance.clients.answer import Answer, Ask
from conformance.clients.outcomes import Blocked, LeftBehind, Unexamined
from conformance.clients.session import Session
from conformance.clients.write_gate import NO_EFFECT, UNKNOWN, Fate
from conformance.jsondata import Json, JsonObject, copied, overlaid, steps, value_at
from conformance.probing.lists.filters import Filter, by_attribute
from conformance.probing.lists.listing import Listing
from conformance.text import fold
from conformance.traffic.exchange import Exchange, Intent

MAX_PAGES = 100
MAX_CRASHES = 3
_CREATES_AT_ONCE = 4
"""Few, since none should follow a create that got no answer."""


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
        return site_id_in(self.stored or self.answer.json, self.answer.header("location"))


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
        self._latest_list: tuple[float, list[JsonObject] | None] = (0.0, None)
        """When the list was last read for a look-up, and what it held."""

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
        """Never: a generated query only pages the list, and names no site."""
        return False

    def may_add(self, name: str, case: JsonObject) -> bool:
        """Never: a generated query has only what `within_terms` gives it."""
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
        answers = cast(list[PlaceAnswer | None], self.session.send_all(self.standard, asks, intent))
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
        if made.answer.exchange.answer is None:
            return  # The run's clean-up looks for it.
        if made.answer.succeeded:
            self.has_created = True
            self._made.append(made)
        else:
            self._refused.append(made)
            if made.answer.status >= 500:
                self._crashes += 1

    def look_up(self, write: Exchange) -> Fate:
        """A site has its own mark in its name and its description, and the whole list is searched for that."""
        site_mark = self._mark_of_one_site(write.request.json)
        if self.operation_of(write) != CREATE or not site_mark:
            return super().look_up(write)
        listed = self._list_after(write)
        if listed is None:
            return UNKNOWN
        for site in listed:
            if self._mark_of_one_site(site) == site_mark:
                return Fate.took_effect(
                    201, site, Location=f"{write.request.url}/{quote(str(site.get('id')), safe='')}"
                )
        return NO_EFFECT

    def _list_after(self, create: Exchange) -> list[JsonObject] | None:
        """One reading of the list serves every create that the server had answered by then."""
        read_at, listed = self._latest_list
        if create.answer is None or read_at < create.started + create.seconds:
            read_at = time.time()
            listed = self._whole_list()
            self._latest_list = (read_at, listed)
        return listed

    def _whole_list(self) -> list[JsonObject] | None:
        """Every site, as evidence of nothing. None if the list is refused, or cannot be read to its end."""
        sites: list[JsonObject] = []
        previous_page = None
        for _ in range(MAX_PAGES):
            (page,) = self.ask_aside([self.ask_for({"offset": str(len(sites))} if sites else {})])
            if page is None or not page.succeeded:
                is_past_the_end = page is not None and page.status < 500 and bool(sites)
                return sites if is_past_the_end else None
            if not page.sites or page.sites == previous_page:
                return sites
            sites += page.sites
            previous_page = page.sites
        return None

    # Cleaning up

    def clean_up_scenario(self) -> None:
        """Delete the sites that the scenario made, the newest first, and any that a refused create left."""
        with suppress(Unexamined):
            self.stored_although_refused()
        made = self._made[::-1]
        self._made = []
        self._delete_all([OwnSite(site.id, site.sent, site.stored or site.answer.json) for site in made if site.id])

    def clean_up_run(self, exchanges: Sequence[Exchange]) -> None:
        """Delete the sites that the scenarios did not, unless the server has already refused to."""
        if self.session.journal.is_resumed and any(self.operation_of(exchange) == CREATE for exchange in exchanges):
            # A create that was refused may have been stored, and its scenario may have died before it could look.
            self._whole_list()
            exchanges = self.session.gate.known_exchanges(self.standard)
        standing = standing_sites(self, exchanges)
        with self.session.outside_the_script():
            self._delete_all([site for site in reversed(standing) if site.id and not site.deletion_was_refused])

    def left_behind(self, exchanges: Sequence[Exchange]) -> Iterator[LeftBehind]:
        for site in standing_sites(self, exchanges):
            note = f"The site {site.id or 'with no id'}, marked {self.mark}, was not deleted and remains on the server."
            yield LeftBehind(note, can_be_retried=bool(site.id) and not site.deletion_was_refused)
        for create in exchanges:
            if self.operation_of(create) == CREATE and create.is_in_doubt:
                note = f"A create got no clear answer, and was not found. A site marked {self.mark} may remain."
                yield LeftBehind(note, can_be_retried=create.answer is None)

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
                if site_mark and mentions(site, site_mark):
                    stored.append((made, site))
                    self._made.append(replace(made, stored=site))
                    self.note(f"A create that was refused left the site {site.get('id')}, marked {self.mark}.")
        return stored

    def _mark_of_one_site(self, site: JsonObject) -> str:
        """The run's mark with the suffix that only this site has. Empty if it has none."""
        for text in texts_in(site):
            if match := re.search(rf"{self.mark}-\w+", text):
                return match[0]
        return ""

    def _delete_all(self, sites: list[OwnSite]) -> None:
        """Only a site that shows the run's mark is deleted, in case a faulty server named someone else's."""
        unsure = [site for site in sites if not mentions(site.shown, self.mark)]
        retrievals = self._send_unjudged([self.ask_by_id(site.id) for site in unsure])
        foreign = [
            site
            for site, answer in zip(unsure, retrievals, strict=True)
            if not (answer and mentions(answer.json, self.mark))
        ]
        ours = [site for site in sites if site not in foreign]
        # A server may refuse to delete a site while another refers to it.
        referring = [site for site in ours if site.refers_to_others]
        others = [site for site in ours if not site.refers_to_others]
        for batch in (referring, others):
            self._send_unjudged([Ask(DELETE, site.id, fresh=True) for site in batch])

    def _send_unjudged(self, asks: list[Ask]) -> list[Answer | None]:
        with self.session.wire.cleaning_up():
            return self.session.send_all(self.standard, asks, Intent.UNJUDGED) if asks else []


def _filter_on(name: str) -> Filter:
    """The filter on an attribute, such as `address.id`. It may match loosely only in the spelling of a value."""
    plain = by_attribute(name, "/" + name.replace(".", "/"))

    def excludes(site: JsonObject, value: Json) -> bool:
        return fold(str(value)) not in [fold(str(shown)) for shown in plain.values_of(site)]

    return replace(plain, excludes=excludes)


Client = TmfClient
