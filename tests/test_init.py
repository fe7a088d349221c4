"""From a URL or a recording to a target file that runs."""

import json
from dataclasses import replace
from urllib.parse import urlsplit

import certifi
import pytest
import yaml
from harness import ADDRESS_V7, CORK, json_response

from conformance.catalogue import standard
from conformance.clients.base import ApiClient, client_for
from conformance.clients.reach import reach
from conformance.clients.session import Session, Settings
from conformance.onboarding.prober import MAX_REQUESTS
from conformance.seller.app import Seller
from conformance.target.load import load_target
from conformance.traffic.exchange import Exchange, Request, Response
from conformance.traffic.har_writer import har_entry

ADDRESS_V8 = "/mefApi/sonata/geographicAddressManagement/v8"
SITE_V7 = "/mefApi/sonata/geographicSiteManagement/v7"
SITE_V8 = "/mefApi/sonata/geographicSiteManagement/v8"
TMF = "/geographicSiteManagement/v1"
STANDARD_PATHS = {
    "mef121": ADDRESS_V7,
    "mplify121.1": ADDRESS_V8,
    "mef122": SITE_V7,
    "mplify122.1": SITE_V8,
    "tmf674b": TMF,
}
NO_ROUTE = json_response(403, {"message": "Missing Authentication Token"})
PAGE = Response(status=200, headers=(("Content-Type", "text/html"),), body=b"<html>Portal</html>")


def mounted(bench, mounts, elsewhere=None, wrap=None):
    """The URL of a Seller that has each standard at the base path that `mounts` gives, and nothing else.

    Any other path gets the response `elsewhere`, or a bare 404.
    """

    async def gateway(request, inner):
        for name, base in mounts.items():
            if not request.parts.path.startswith((f"{base}/geographic", f"{base}/hub")):
                continue
            path = STANDARD_PATHS[name] + request.parts.path.removeprefix(base)
            moved = replace(request, url=request.parts._replace(path=path).geturl())
            response = await (wrap(moved, inner) if wrap else inner(moved))
            if response.status != 405 and b"no such path" not in response.body:
                assert response.status != 201, "init made something"
                return response
        return elsewhere or Response(status=404)

    return bench.seller(wrap=gateway)["url"]


def bases(bench, name="target.yaml"):
    """The path at which the written target has each of its standards."""
    target = load_target(bench.folder / name).target
    paths = {}
    for standard_id in target.standards:
        base_url = target.base_urls(standard(standard_id))[0]
        paths[standard_id] = urlsplit(base_url).path or "/"
    return paths


def written(bench, name="target.yaml"):
    return yaml.safe_load((bench.folder / name).read_text())


def urls_not_only_read(bench):
    """The URL of each request that the Seller got, other than a GET."""
    return [request.url for request in bench.requests if request.method != "GET"]


def test_init_finds_what_answers_and_writes_a_file_that_runs(bench):
    async def cantata_only(request, inner):
        is_served = "/cantata/" in request.url and "SiteManagement/v1" not in request.url
        return await inner(request) if is_served else Response(status=404)

    url = bench.seller(wrap=cantata_only)["url"]
    assert bench.cli("init", f"{url}/").code == 0
    assert not any(f"{url}{TMF}" in sent for sent in urls_not_only_read(bench))
    file = bench.folder / "target.yaml"
    target = written(bench)
    assert target["interface"] == "cantata"
    assert list(target["standards"]) == ["mef121", "mplify121.1", "mplify122.1", "mef87", "mef115", "mef116"]
    assert "basePath" not in file.read_text()
    assert bench.run(bench.write(target | {"limits": {}, "standards": ["mef121"]})).code == 3
    assert bench.cli("init", url).code == 2
    with_examples = file.read_text().replace("      # - ", "      - ")
    filled_in = load_target(bench.write(with_examples, "filled.yaml")).target
    assert filled_in.standards["mplify122.1"].ambiguous


PARTNER = {"mef121": "/v1/partner/geographicAddressManagement", "mplify122.1": "/v1/partner/geographicSiteManagement"}
VERSIONED = {"mef121": "/a/geographicAddressManagement/v7", "mplify121.1": "/a/geographicAddressManagement/v8"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mounts", "given"),
    [
        (STANDARD_PATHS, [""]),
        (STANDARD_PATHS, [f"{ADDRESS_V7}/geographicAddressValidation"]),
        ({name: f"/stage{base}" for name, base in STANDARD_PATHS.items()}, ["/stage"]),
        (PARTNER, ["/v1/partner/"]),
        (PARTNER, list(PARTNER.values())),
        (VERSIONED, ["/a/geographicAddressManagement"]),
        ({"mef121": "/x/addr", "mef122": "/y/sites"}, ["/x/addr/geographicAddress/a/b", "/y/sites/geographicSite?a=b"]),
        ({"mef121": "/api/api", "mef122": "/api/api"}, ["/api/api"]),
        (
            {"mplify121.1": ADDRESS_V7, "mef121": ADDRESS_V8, "mplify122.1": SITE_V7, "tmf674b": SITE_V7 + "x"},
            ["", SITE_V7 + "x"],
        ),
        ({"mef122": TMF}, [""]),
        *(({name: "/t:1/lso"}, ["/t:1/lso"]) for name in STANDARD_PATHS),
    ],
)
@pytest.mark.parametrize("elsewhere", [None, NO_ROUTE], ids=["404", "403"])
def test_init_takes_the_url_that_a_user_has(bench, mounts, given, elsewhere):
    url = mounted(bench, mounts, elsewhere)
    outcome = bench.cli("init", *(url + path for path in given))
    assert (outcome.code, bases(bench)) == (0, mounts), outcome.text
    assert len(bench.requests) < MAX_REQUESTS
    if "tmf674b" in mounts:
        create_path = mounts["tmf674b"] + "/geographicSite"
        assert create_path not in [urlsplit(sent).path for sent in urls_not_only_read(bench)]
    session = Session(load_target(bench.folder / "target.yaml"), Settings())
    bench.stack.callback(session.close)
    for name in mounts:
        assert reach(client_for(session, standard(name))).problem == ""


@pytest.mark.parametrize(
    ("name", "added"),
    [("mef121", {"validationResult": "fail"}), ("mplify121.1", {"state": "ready", "alternateGeographicAddress": []})],
)
def test_a_lenient_seller_is_known_by_what_it_adds_and_is_never_let_defer(bench, name, added):
    async def lenient(request, inner):
        return json_response(200, request.json | added) if request.url.endswith("Validation") else await inner(request)

    assert bench.cli("init", mounted(bench, {name: "/v7/v8"}, wrap=lenient) + "/v7/v8").code == 0
    assert bases(bench) == {name: "/v7/v8"}
    validations = [request for request in bench.requests if request.url.endswith("Validation")]
    assert all(request.json["instantSyncValidation"] for request in validations)


@pytest.mark.parametrize("name", ["mef121", "mplify121.1", "mplify122.1"])
@pytest.mark.parametrize("status", [400, 422, 500])
def test_a_seller_that_refuses_the_sample_is_still_found(bench, name, status):
    async def refusing(request, inner):
        response = await inner(request)
        return json_response(status, {"code": "x", "reason": "No."}) if response.status == 200 else response

    assert bench.cli("init", mounted(bench, {name: "/lso"}, PAGE, refusing) + "/lso").code == 0
    assert bases(bench) == {name: "/lso"}


def test_an_api_whose_cases_create_is_probed_by_its_list(bench):
    session = Session(load_target(bench.write({"url": bench.closed_port()})), Settings())
    bench.stack.callback(session.close)
    creating = replace(standard("tmf674b"), case_operation="POST /geographicSite", case_location="")
    assert ApiClient(session, creating).probe().operation == "GET /geographicSite"
    assert ApiClient(session, standard("mef121")).probe().operation == "GET /geographicAddress/{id}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "words"),
    [
        (Response(status=401), "ask for credentials"),
        (NO_ROUTE, '403 "Missing Authentication Token"'),
        (json_response(404, {"code": "notFound", "reason": "No\nurl: route"}), "404"),
        (PAGE, "200 with something"),
        (json_response(200, {"status": "ok"}), "200 with something"),
        (json_response(200, []), "200 with something"),
        (json_response(500, {"message": "Oops"}), '500 "Oops"'),
        (json_response(400, {"message": "No tenant"}), '400 "No tenant"'),
    ],
)
def test_a_gateway_is_not_an_api(bench, response, words):
    url = mounted(bench, {}, response)
    outcome = bench.cli("init", f"{url}/stage")
    assert outcome.code == 3 and words in outcome.text and f"/stage{ADDRESS_V7}" in outcome.text
    assert bases(bench) == {} and written(bench)["url"] == f"{url}/stage" and len(bench.requests) <= 150


def test_init_writes_a_file_to_fill_in_when_nothing_answers(bench):
    outcome = bench.cli("init", bench.closed_port())
    assert outcome.code == 3 and "no connection" in outcome.text
    top, entries = (bench.folder / "target.yaml").read_text().split("\nstandards:")
    bench.write(top + "\nstandards:" + entries.replace("\n#", "\n"), "all.yaml")
    product_paths = {name: standard(name).base_paths["sonata"][0] for name in ("mef87", "mef115", "mef116")}
    assert bases(bench, "all.yaml") == STANDARD_PATHS | product_paths


def locked(bench, name, value):
    """The URL of a Seller that wants this header, and quotes a wrong value in its refusal."""

    async def gate(request, inner):
        if request.header(name) == value:
            return await inner(request)
        return json_response(401, {"message": f"Bad key {request.header(name)}"})

    return bench.seller(wrap=gate)["url"]


def test_init_behind_credentials(bench, monkeypatch):
    url = locked(bench, "authorization", "Bearer let-me-in-please")
    monkeypatch.setenv("LAB_TOKEN", "let-me-in-please")
    for options in (["--token-env", "LAB_TOKEN"], ["--header", "Authorization: Bearer ${LAB_TOKEN}"]):
        assert "these answer: mef121, mef122" in bench.cli("init", url, "--force", *options).text
        text = (bench.folder / "target.yaml").read_text()
        assert "${LAB_TOKEN}" in text and "let-me-in" not in text


@pytest.mark.parametrize(("key", "code"), [("right-key-123", 0), ("wrong-key-123", 3)])
def test_a_literal_secret_is_sent_and_not_kept(bench, key, code):
    url = locked(bench, "x-api-key", "right-key-123")
    outcome = bench.cli("init", url, "--header", f"X-Api-Key: {key}", "--header", "X-Tenant: lab")
    assert outcome.code == code and key not in outcome.text + (bench.folder / "target.yaml").read_text()
    assert written(bench)["headers"] == {"X-Api-Key": "${X_API_KEY}", "X-Tenant": "${X_TENANT}"}


def test_access_is_borrowed_as_written(bench, monkeypatch):
    monkeypatch.setenv("KEY", "right-key-123")
    url = locked(bench, "x-api-key", "right-key-123")
    ca = bench.write(certifi.contents(), "old/pki/ca.pem")
    old = {"url": "${UNSET}", "headers": {"X-Api-Key": "${KEY}"}, "tls": {"ca": "pki/ca.pem"}, "standards": {"x": 1}}
    outcome = bench.cli("init", url, "--access", bench.write(old, "old/t.json"), "--out", "new/deep/t.yaml")
    assert outcome.code == 0 and written(bench, "new/deep/t.yaml")["headers"] == old["headers"]
    assert load_target(bench.folder / "new/deep/t.yaml").target.tls.ca == ca.resolve()


def test_a_borrowed_secret_is_sent_and_written_as_a_variable(bench):
    url = locked(bench, "authorization", "Bearer right-token-123")
    old = {"url": url, "auth": {"type": "bearer", "token": "right-token-123"}, "headers": {"X-Api-Key": "key-456"}}
    outcome = bench.cli("init", url, "--access", bench.write(old), "--out", "t.yaml")
    new = written(bench, "t.yaml")
    assert outcome.code == 0 and (new["auth"]["token"], new["headers"]) == ("${TOKEN}", {"X-Api-Key": "${X_API_KEY}"})
    assert "export TOKEN=" in outcome.text and "right-token" not in outcome.text + (bench.folder / "t.yaml").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Give a URL"),
        (["URL", "http://localhost:1"], "one host"),
        (["URL", "--header", "hunter2-secret"], "--header takes"),
        (["URL", "--header", "X-Key: ${NOT_SET_HERE}"], "export NOT_SET_HERE"),
        (["URL", "--access", "gone.yaml"], "cannot be read"),
        (["--from", "gone.har"], "cannot be read"),
    ],
)
def test_bad_input_is_explained_before_anything_is_sent(bench, arguments, words):
    url = bench.seller()["url"]
    arguments = [url if argument == "URL" else argument for argument in arguments]
    outcome = bench.cli("init", *arguments)
    assert outcome.code == 2 and words in outcome.text and "hunter2" not in outcome.text
    assert not bench.requests and not (bench.folder / "target.yaml").exists()


def har(bench, exchanges):
    """A recording of the exchanges, as another tool would write it."""
    entries = [har_entry(exchange) for exchange in exchanges]
    for entry in entries:
        del entry["_lso"]
    return bench.write({"log": {"entries": entries}}, "capture.har")


def recorded(path, body=None, response=None, host="https://me:pw@lab.example/gw"):
    request = Request(
        method="POST" if body else "GET",
        url=host + path,
        headers=(("Authorization", "Bearer recorded-token-1"),),
        body=json.dumps(body).encode() if body else b"",
    )
    return Exchange(request=request, response=response)


def validation(address, result, *, alternates=True, **where):
    body = {"provideAlternative": alternates, "submittedGeographicAddress": address}
    path = "/addr/geographicAddressValidation?buyerId=b7&api_key=query-secret-1"
    return recorded(path, body, json_response(200, body | result), **where)


def test_a_recording_gives_cases_by_outcome_and_no_secret(bench):
    best = {"bestMatchGeographicAddress": CORK}
    none = {"validationResult": "fail"}
    hostile = CORK | {"streetName": 'x ${HOME} $${HOME}"\n\u2028\x85\x1b[2J 🏠\nurl: evil', "city": "NO"}
    by_address = "/sites/geographicSite?geographicAddress.id="
    site = json_response(200, [{"id": "s", "siteType": "public"}])
    exchanges = [
        *(validation(CORK | {"streetNr": str(number // 2)}, best) for number in range(20)),
        validation({"@type": "MEFGeographicPoint", "spatialRef": "r", "x": "1", "y": "2"}, best),
        validation(hostile | {"password": "body-secret-1"}, none),
        validation(CORK | {"city": "Unasked"}, none, alternates=False),
        validation(CORK | {"city": "recorded-token-1"}, none),
        validation({"@type": "FieldedAddress"}, none),
        validation(CORK | {"postCode": "misspelt", "locality": None}, none),
        validation(CORK | {"city": "Elsewhere"}, none, host="https://other.example"),
        recorded(f"{by_address}a1&limit=5&offset=0&buyerId=b7&access_token=query-secret-2", response=site),
        recorded(f"{by_address}a2&offset=50", response=json_response(200, [])),
        recorded(f"{by_address}a3", response=json_response(422, [{"code": "tooManyRecords", "reason": "Many."}])),
        recorded("/app/geographicSite", response=PAGE),
    ]
    outcome = bench.cli("init", "--from", har(bench, exchanges))
    text = outcome.text + (bench.folder / "target.yaml").read_text()
    assert outcome.code == 0
    for forbidden in ("-secret-", "recorded-token", "me:pw", "\x1b"):
        assert forbidden not in text
    target = load_target(bench.folder / "target.yaml").target
    assert (target.url, target.buyer_id) == ("https://lab.example", "b7") and "other.example" in outcome.text
    assert bases(bench) == {"mef121": "/gw/addr", "mef122": "/gw/sites"}
    addresses, sites = target.standards.values()
    assert [address.get("streetNr") for address in addresses.match] == ["0", None, "1", "2", "3"]
    assert addresses.no_match == [hostile]
    assert (sites.match, sites.no_match) == ([{"geographicAddress.id": "a1"}], [])
    assert sites.too_many == [{"geographicAddress.id": "a3"}]


def test_a_deferred_validation_counts_by_its_polled_result(bench):
    known = Seller().target("")["standards"]["mplify121.1"]
    exchanges = []
    for validation_id, case, result in [
        ("a/1", known["match"][0], {"state": "ready", "bestMatchGeographicAddress": {"id": "x"}}),
        ("b", known["noMatch"][0], {"state": "inProgress"}),
        ("c", known["partial"][0], {"state": "rejected"}),
    ]:
        body = {"instantSyncValidation": False, "submittedGeographicAddress": case}
        first = json_response(201, body | {"id": validation_id, "state": "acknowledged"})
        poll = f"/v/geographicAddressValidation/{validation_id.replace('/', '%2F')}"
        exchanges += [
            recorded("/v/geographicAddressValidation", body, first),
            recorded(poll, response=json_response(200, body | {"id": validation_id} | result)),
        ]
    assert bench.cli("init", "--from", har(bench, exchanges)).code == 0
    data = load_target(bench.folder / "target.yaml").target.standards["mplify121.1"]
    assert (data.deferred, data.match, data.no_match, data.partial) == (True, known["match"][:1], [], [])


@pytest.mark.slow
def test_a_runs_own_traffic_gives_a_target_that_passes(bench):
    assert bench.run(bench.seller("mef121", "mef122")).code == 0
    sent = len(bench.requests)
    assert bench.cli("init", "--from", "reports/traffic.har").code == 0 and len(bench.requests) == sent
    assert bench.run(bench.write(written(bench) | {"limits": {}}), out="again").code == 0


def test_a_recording_of_something_else_still_gives_a_file(bench):
    outcome = bench.cli("init", "--from", har(bench, [recorded("/index.html", response=PAGE)]))
    assert outcome.code == 3 and "1 entry" in outcome.text and bases(bench) == {}
