"""What a recorder did is undone or named. What a party did stays the party's."""

import base64
import gzip
import json
import shutil
import tracemalloc
import zipfile
import zlib

import brotli
import pytest
import zstandard
from test_audit import ANSWER, audited, entry, har

from conformance.traffic.har_order import entries_by_time
from conformance.traffic.har_reader import UnusableEntryError, exchange_from

TEXT = json.dumps({"city": "Köln", "words": [f"word {n}" for n in range(40)]}, ensure_ascii=False)
RAW = TEXT.encode()
PACKERS = {"gzip": gzip.compress, "deflate": zlib.compress, "br": brotli.compress, "zstd": zstandard.compress}


def b64(raw, **more):
    return {"text": base64.b64encode(raw).decode(), "encoding": "base64"} | more


def both_sides(content, coding="", size=-1, charset="utf-8"):
    headers = {"Content-Type": f"application/json; charset={charset}"}
    headers |= {"Content-Encoding": coding} if coding else {}
    common = {"headers": [{"name": name, "value": value} for name, value in headers.items()], "bodySize": size}
    return {
        "request": {"method": "POST", "url": "https://s.example/x", "postData": content} | common,
        "response": {"status": 200, "content": content | {"size": size}} | common,
    }


def messages(*arguments):
    exchange = exchange_from(both_sides(*arguments))
    return exchange.request, exchange.response


UNDONE = {
    **{name: (b64(pack(RAW)), name) for name, pack in PACKERS.items()},
    **{f"{name}, header dropped": (b64(pack(RAW)),) for name, pack in PACKERS.items()},
    **{f"{name}, unmarked": (b64(pack(RAW), encoding=None), name) for name, pack in PACKERS.items()},
    **{f"{name} as Latin-1": ({"text": pack(RAW).decode("latin-1")}, name) for name, pack in PACKERS.items()},
    **{f"{name}, decoded": ({"text": TEXT}, name, 90) for name in PACKERS},
    **{f"{name}, decoded to base64": (b64(RAW), name) for name in PACKERS},
    "bare deflate": (b64(zlib.compress(RAW, wbits=-15)), "deflate"),
    "two zstd frames": (b64(zstandard.compress(RAW[:9]) + zstandard.compress(RAW[9:])), "zstd"),
    "stacked": (b64(brotli.compress(gzip.compress(RAW))), "gzip, BR"),
    "half unstacked": (b64(gzip.compress(RAW)), "gzip, br"),
    "unmarked base64": (b64(RAW, encoding=None), "", len(RAW)),
    "wrapped base64": (b64(b"", text=base64.encodebytes(RAW).decode()),),
    "text marked base64": (b64(b"", text=TEXT),),
    "charset": (b64(TEXT.encode("latin-1")), "", -1, "ISO-8859-1"),
    "UTF-16": (b64(TEXT.encode("utf-16")),),
    "BOM": ({"text": "\ufeff" + TEXT},),
    "UTF-8 read as Latin-1": ({"text": RAW.decode("latin-1")}, "", len(RAW)),
}
LOST = {
    "text": ("cut", {"text": TEXT[:50]}, "", len(RAW)),
    "base64": ("cut", b64(b"", text=b64(RAW)["text"][:41]), "", len(RAW)),
    "decoded": ("cut", {"text": TEXT[:200]}, "gzip", len(RAW)),
    **{name: ("cut", b64(pack(RAW)[:-9]), name, len(pack(RAW))) for name, pack in PACKERS.items()},
    **{
        f"{name} read as UTF-8": ("garbled", {"text": pack(RAW).decode(errors="replace")}, name)
        for name, pack in PACKERS.items()
    },
    "letters replaced": ("garbled", {"text": RAW.decode("ascii", "replace")}, "", len(RAW)),
    "spoilt base64": ("garbled", b64(b"", text=b64(RAW)["text"][:40] + "<snip>")),
    "unknown coding": ("cannot undo", b64(b"\x1f\x9d\x90\x01\x02"), "compress"),
}
OWN_FAULTS = {
    "malformed": ({"text": TEXT[:50]}, "", len(TEXT[:50].encode())),
    "malformed, decoded": ({"text": TEXT[:50]}, "gzip", len(TEXT[:50].encode())),
    "malformed, packed": (b64(brotli.compress(RAW[:50])), "br", 400),
    "corrupt": (b64(gzip.compress(RAW)[:60]), "gzip", 60),
    "not its charset": (b64(TEXT.encode("latin-1")), "", len(TEXT)),
    "sent as base64": (b64(RAW, encoding=None), "", len(b64(RAW)["text"])),
}


@pytest.mark.parametrize("case", UNDONE)
def test_what_a_recorder_did_is_undone(case):
    assert [each.json for each in messages(*UNDONE[case])] == [json.loads(TEXT)] * 2


@pytest.mark.parametrize("case", LOST)
def test_what_cannot_be_undone_is_named(case):
    word, *arguments = LOST[case]
    assert [(each.body, word in each.why_lost) for each in messages(*arguments)] == [(None, True)] * 2


@pytest.mark.parametrize("case", OWN_FAULTS)
def test_a_partys_own_fault_stays(case):
    assert all(each.json_error and not each.why_lost for each in messages(*OWN_FAULTS[case]))


@pytest.mark.parametrize("coding", PACKERS)
def test_decompression_is_bounded(coding):
    zeros = bytes(60_000_000)
    bomb = b64(brotli.compress(zeros, quality=2) if coding == "br" else PACKERS[coding](zeros))
    tracemalloc.start()
    with pytest.raises(UnusableEntryError, match="larger than the limit"):
        messages(bomb, coding)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 35_000_000


def test_an_attached_name_stays_in_the_folder(bench):
    secret = bench.write("kept-outside", "secret.txt")
    bench.write(json.dumps(ANSWER), "in/resources/ab12.json")
    (bench.folder / "in/link").symlink_to(bench.folder / "secret.txt")
    names = ["../secret.txt", "..\\secret.txt", str(bench.folder / secret), "link", "gone", "resources", "a\0b"]
    file = bench.write(har(entry(_sha1="ab12.json"), *(entry(_file=name) for name in names)), "in/a.har")
    outcome = bench.cli("audit", file, "--standard", "mef121")
    assert outcome.report["traffic"] == {
        "used": 1,
        "leftOut": {
            "the file with the response's body is outside the recording's folder": 4,
            "the file with the response's body is missing or unreadable": 3,
        },
    }
    assert "kept-outside" not in outcome.everything()


def zipped(bench, members):
    with zipfile.ZipFile(bench.folder / "in.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return bench.folder / "in.zip"


def test_a_zip_is_read_within_the_limits(bench):
    members = {"d/a.har": har(entry(_file="a"), entry(_file="big")), "d/a": json.dumps(ANSWER), "d/big": bytes(2**23)}
    outcome = bench.cli("audit", zipped(bench, members | {"__MACOSX/d/._a.har": ""}), "--standard", "mef121")
    assert outcome.report["traffic"] == {"used": 1, "leftOut": {"a body larger than the limit of 5 MB": 1}}


def test_a_bad_zip_is_refused(bench):
    bomb = {"a.har": b" " * 70_000_000}
    for words, members in {"500 times": bomb, "holds 0": {"a": ""}, "holds 2": {"a.har": "", "b.har": ""}}.items():
        outcome = bench.cli("audit", zipped(bench, members), "--standard", "mef121")
        assert outcome.code == 2 and words in outcome.text
    assert "damaged or truncated" in audited(bench, (bench.folder / "in.zip").read_bytes()[:-30]).text


@pytest.mark.parametrize("chunk", [7, 4096])
@pytest.mark.parametrize(
    ("times", "order"),
    [
        (["10:00:00Z", "10:00:00Z", "10:00:01Z"], [1, 2, 3]),
        (["10:00:02Z", "10:00:01Z", "10:00:01Z"], [3, 2, 1]),
        (["10:00:00Z", "11:00:00+02:00", "soon", "10:30:00"], [2, 3, 1, 4]),
    ],
)
def test_entries_come_in_order_of_time(bench, monkeypatch, chunk, times, order):
    monkeypatch.setattr("conformance.traffic.har_order._CHUNK", chunk)
    file = bench.write(har(*({"startedDateTime": f"2026-01-01T{time}"} for time in times)))
    assert [each.number for each in entries_by_time(file)] == order


@pytest.mark.parametrize(
    ("change", "used", "code"), [({}, 1, 3), ({"provideAlternative": "x"}, 0, 3), ({"validationResult": 1}, 1, 1)]
)
def test_the_answer_to_a_cut_request_is_judged_unless_it_may_be_an_echo(bench, change, used, code):
    cut = entry(ANSWER | change)
    cut["request"] |= {"bodySize": 200, "postData": {"text": '{"provide'}}
    outcome = audited(bench, har(cut))
    assert (outcome.report["traffic"]["used"], outcome.code, outcome.advisories) == (used, code, [])


@pytest.mark.parametrize(
    ("name", "arguments", "used", "reason"),
    [
        ("brotli.har", ["mef121"], 1, ""),
        ("text-marked-base64.har", ["mef121"], 1, ""),
        ("attached/har.har", ["mef121"], 1, ""),
        ("attached/har.har", ["mef121", "--role", "buyer"], 1, ""),
        ("attached", ["mef121"], 1, ""),
        ("another-api.har", ["mef121"], 0, "TM Forum"),
        ("newest-first.har", ["mplify121.1"], 3, ""),
        ("cut-request.har", ["mef121", "--role", "buyer"], 0, "the recorder cut"),
    ],
)
def test_the_faults_reported_against_other_tools(bench, shared, name, arguments, used, reason):
    file = shared / "field/failing" / name
    outcome = bench.cli(
        "audit", shutil.make_archive("a", "zip", file) if file.is_dir() else file, "--standard", *arguments
    )
    assert outcome.report["traffic"]["used"] == used and not outcome.with_status("fail")
    assert reason in "".join(outcome.report["traffic"]["leftOut"]) and bool(outcome.with_status("pass")) == bool(used)
