"""Telling from a run's exchanges which of its sites are still on the server."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import unquote

from conformance.apis.tmf674.rules.sites import CREATE
from conformance.clients.base import ApiClient
from conformance.jsondata import Json, objects_in, value_at, walk
from conformance.traffic.exchange import Exchange

DELETE = "DELETE /geographicSite/{id}"
_LIST = "GET /geographicSite"


@dataclass(eq=False)
class OwnSite:
    """A site that the run made. Its `id` is empty if the server gave none."""

    id: str
    sent: Json
    shown: Json
    """The site as the server has shown it."""
    deletion_was_refused: bool = False

    @property
    def refers_to_others(self) -> bool:
        return bool(value_at(self.sent, "/siteRelationship"))


def standing_sites(client: ApiClient, exchanges: Sequence[Exchange]) -> list[OwnSite]:
    """The sites that were made, or were listed with the run's mark, and have not been deleted. The oldest is first."""
    sites: dict[str, OwnSite] = {}
    without_an_id = []
    deleted = set()
    for exchange in exchanges:
        answer = exchange.answer
        if answer is None:
            continue
        operation = client.operation_of(exchange)
        if operation == CREATE and answer.status < 300:
            site = OwnSite(site_id_in(answer.json, answer.header("location")), exchange.request.json, answer.json)
            if site.id:
                sites[site.id] = site
                deleted.discard(site.id)
            else:
                without_an_id.append(site)
        elif operation == _LIST and answer.status < 300:
            for _, listed in objects_in(answer.json):
                site_id = site_id_in(listed, None)
                if site_id and mentions(listed, client.mark):
                    sites.setdefault(site_id, OwnSite(site_id, listed, listed))
        elif operation == DELETE and (site_id := client.id_asked_for(exchange)) in sites:
            if answer.status < 300:
                deleted.add(site_id)
            elif not exchange.is_in_doubt:
                sites[site_id].deletion_was_refused = True
    return [site for site in sites.values() if site.id not in deleted] + without_an_id


def site_id_in(body: Json, location: str | None) -> str:
    """A site's id, from its body or else from the end of `Location`. Empty if neither gives one."""
    site_id = value_at(body, "/id")
    if isinstance(site_id, str | int) and site_id != "":
        return str(site_id)
    path = (location or "").partition("?")[0]
    return unquote(path.rstrip("/").rpartition("/")[2])


def texts_in(value: Json) -> list[str]:
    return [node for _, node in walk(value) if isinstance(node, str)]


def mentions(value: Json, mark: str) -> bool:
    return any(mark in text for text in texts_in(value))
