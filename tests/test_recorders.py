"""Reading recordings: what a recorder did to a body is undone or reported, and the sender's own faults stay."""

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
    """A HAR `content` that holds `raw` in base64."""
    return {"text": base64.b64encode(raw).decode(), "encoding": "base64"} | more


def read_back(content, coding="", size=-1, charset="utf-8"):
    """The request and the response that are read from an entry with this content on both sides."""
    headers = [{"name": "Content-Type", "value": f"application/json; charset={charset}"}]
    if coding:
        headers.append({"name": "Content-Encoding", "value": coding})
    common = {"headers": headers, "bodySize": size}
    request = {"method": "POST", "url": "https://s.example/x", "postData": content, **common}
    response = {"status": 200, "content": content | {"size": size}, **common}
    exchange = exchange_from({"request": request, "response": response})
    return exchange.request, exchange.response


# Each case in these tables is the arguments of `read_back`. In LOST, the expected words of the reason come first.
UNDONE = {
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
    "letters replaced": ("garbled", {"text": RAW.decode("ascii", "replace")}, "", len(RAW)),
    "spoilt base64": ("garbled", b64(b"", text=b64(RAW)["text"][:40] + "<snip>")),
    "unknown coding": ("cannot undo", b64(b"\x1f\x9d\x90\x01\x02"), "compress"),
}
for coding, pack in PACKERS.items():
    packed = pack(RAW)
    UNDONE[coding] = (b64(packed), coding)
    UNDONE[f"{coding}, header dropped"] = (b64(packed),)
    UNDONE[f"{coding}, unmarked"] = (b64(packed, encoding=None), coding)
    UNDONE[f"{coding} as Latin-1"] = ({"text": packed.decode("latin-1")}, coding)
    UNDONE[f"{coding}, decoded"] = ({"text": TEXT}, coding, 90)
    UNDONE[f"{coding}, decoded to base64"] = (b64(RAW), coding)
    LOST[coding] = ("cut", b64(packed[:-9]), coding, len(packed))
    LOST[f"{coding} read as UTF-8"] = ("garbled", {"text": packed.decode(errors="replace")}, coding)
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
    for message in read_back(*UNDONE[case]):
        assert message.json == json.loads(TEXT)


@pytest.mark.parametrize("case", LOST)
def test_what_cannot_be_undone_is_named(case):
    words, *arguments = LOST[case]
    for message in read_back(*arguments):
        assert message.body is None
        assert words in message.why_lost


@pytest.mark.parametrize("case", OWN_FAULTS)
def test_a_partys_own_fault_stays(case):
    for message in read_back(*OWN_FAULTS[case]):
        assert message.json_error
        assert not message.why_lost


@pytest.mark.parametrize("coding", PACKERS)
def test_decompression_is_bounded(coding):
    zeros = bytes(60_000_000)
    bomb = b64(brotli.compress(zeros, quality=2) if coding == "br" else PACKERS[coding](zeros))
    tracemalloc.start()
    with pytest.raises(UnusableEntryError, match="larger than the limit"):
        read_back(bomb, coding)
    _, peak = tracemalloc.get_traced_memory()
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
    bad_zips = {
        "500 times": {"a.har": b" " * 70_000_000},
        "holds 0": {"a": ""},
        "holds 2": {"a.har": "", "b.har": ""},
    }
    for words, members in bad_zips.items():
        outcome = bench.cli("audit", zipped(bench, members), "--standard", "mef121")
        assert outcome.code == 2 and words in outcome.text
    truncated = (bench.folder / "in.zip").read_bytes()[:-30]
    assert "damaged or truncated" in audited(bench, truncated).text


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
    assert [recorded.number for recorded in entries_by_time(file)] == order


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
    if file.is_dir():
        file = shutil.make_archive("a", "zip", file)
    outcome = bench.cli("audit", file, "--standard", *arguments)
    assert outcome.report["traffic"]["used"] == used
    assert reason in "".join(outcome.report["traffic"]["leftOut"])
    assert not outcome.with_status("fail")
    assert bool(outcome.with_status("pass")) == bool(used)
