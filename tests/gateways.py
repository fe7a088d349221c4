"""A gateway in front of the built-in Seller that counts what gets through, and can kill the run or hold its work."""

import asyncio
from collections import Counter
from dataclasses import replace
from urllib.parse import unquote

from conformance.traffic.exchange import Request

OPEN_QUOTES = ("acknowledged", "inProgress", "inProgress.draft", "approved.orderable", "approved.orderableAlternate")
_KINDS_OF_POST = {
    "hub": "subscribe",
    "cancelQuote": "cancel",
    "rejectQuote": "decline",
    "quote": "create",
    "productOfferingQualification": "create",
    "geographicSite": "create",
}


def kind_of_write(request):
    """Empty for a query."""
    path = request.parts.path
    if request.method == "DELETE":
        return "unsubscribe" if "/hub/" in path else "delete"
    if request.method != "POST":
        return ""
    if path.startswith("/mefApi") and path.endswith("Site"):
        return ""  # Site v8 searches by POST.
    if path.endswith("Validation"):
        return "create" if isinstance(request.json, dict) and request.json.get("instantSyncValidation") is False else ""
    return _KINDS_OF_POST.get(path.rpartition("/")[2], "")


class Books:
    """What the Seller has really been sent, and what it still holds. Pass it to `bench.seller` as `wrap`."""

    def __init__(self):
        self.writes = []
        """Each write that reached the Seller, with its answer."""
        self._seller = None

    async def __call__(self, request, seller):
        self._seller = seller
        response = await seller(request)
        if kind_of_write(request):
            self.writes.append((request, response))
        return response

    def made(self, kind):
        return [
            (request, answer)
            for request, answer in self.writes
            if kind_of_write(request) == kind and answer.status < 300
        ]

    def repeated_writes(self):
        """Deleting again changes nothing, so it is no repeat. A run even does it on purpose, to see the 404."""
        posts = Counter(
            (request.url, request.body)
            for request, answer in self.writes
            # A refused site leaves no trace, and is sent again only once the list has shown that.
            if request.method == "POST" and not (request.url.endswith("Site") and answer.status >= 400)
        )
        creates = [request for request, _ in self.made("create") if "externalId" in request.json]
        external_ids = Counter((create.url, create.json["externalId"]) for create in creates)
        return [write for write, count in (posts + external_ids).items() if count > 1]

    def callbacks(self):
        """Of the subscriptions that stand."""
        removed = self._ids_removed("unsubscribe")
        return [
            request.json["callback"] for request, answer in self.made("subscribe") if answer.json["id"] not in removed
        ]

    def sites(self):
        made = [answer.json["id"] for request, answer in self.made("create") if request.url.endswith("Site")]
        return [site for site in made if site not in self._ids_removed("delete")]

    def open_quotes(self):
        """Asks the Seller, past any wrapper."""
        states = {}
        for request, answer in self.made("create"):
            if request.parts.path.endswith("/quote"):
                url = request.url.partition("?")[0] + "?externalId=" + request.json["externalId"]
                for entry in asyncio.run(self._seller(Request(method="GET", url=url))).json:
                    states[answer.json["id"]] = entry["state"]
        return [quote for quote, state in states.items() if state in OPEN_QUOTES]

    def _ids_removed(self, kind):
        return [unquote(request.parts.path.rpartition("/")[2]) for request, _ in self.made(kind)]


class Killer(Books):
    """Signals the run at its `number`th request of a kind, just before or just after the Seller gets it."""

    def __init__(self, kind, number, when, signal_number):
        super().__init__()
        self.process = None
        self.has_struck = False
        self._point = (kind, number)
        self._when = when
        self._signal_number = signal_number
        self._seen = Counter()

    async def __call__(self, request, seller):
        kind = kind_of_write(request) or "query"
        self._seen[kind] += 1
        if (kind, self._seen[kind]) != self._point:
            return await super().__call__(request, seller)
        response = await super().__call__(request, seller) if self._when == "after" else None
        self.has_struck = True
        self.process.send_signal(self._signal_number)
        if response is None:
            return await seller(replace(request, method="GET", url=request.url + "/never-arrived"))
        await asyncio.sleep(0.2)  # So that the signal comes first.
        return response


class SlowDesk(Books):
    """Shows deferred work as `acknowledged` until it is `released`, as a Seller does whose people take days."""

    def __init__(self):
        super().__init__()
        self.is_released = False
        self.polls = Counter()
        self._first_answers = {}

    async def __call__(self, request, seller):
        work_id = unquote(request.parts.path.rpartition("/")[2])
        if request.method == "GET" and work_id in self._first_answers and not self.is_released:
            self.polls[work_id] += 1
            return replace(self._first_answers[work_id], status=200)
        response = await super().__call__(request, seller)
        if (
            kind_of_write(request) == "create"
            and response.status == 201
            and response.json.get("state") == "acknowledged"
        ):
            self._first_answers[response.json["id"]] = response
        return response
