"""Turning the APIs that were found into a target file.

A file has one `url` and one interface, so these are chosen to suit most of the APIs. An API that is not at its usual
path under that URL gets a `basePath`.
"""

from dataclasses import dataclass, field
from urllib.parse import urlsplit

from conformance.catalogue import INTERFACES, Interface, Standard, distinct_apis
from conformance.jsondata import JsonObject
from conformance.onboarding.places import interface_in
from conformance.target.template import as_text, target_text
from conformance.target.urls import origin_of, without_base_path


@dataclass(frozen=True)
class Found:
    """An API that answers: which standard it follows, and where it is."""

    standard: Standard
    base: str
    """The URL in front of its operations' paths."""
    folder: str
    """Where the search for it began."""
    example: JsonObject
    """A case to show in a comment."""
    entry: JsonObject = field(default_factory=dict)
    """Its cases and options."""
    remark: str = ""


@dataclass
class Draft:
    """All that a search or a recording showed, from which a target file is written."""

    url: str
    """For the file, should nothing be found."""
    preferred: Interface | None = None
    parties: dict[str, str] = field(default_factory=dict)
    found: list[Found] = field(default_factory=list)
    """The more trusted first."""
    remarks: list[str] = field(default_factory=list)
    examples: dict[Standard, JsonObject] = field(default_factory=dict)
    """For the entries to choose from, should nothing be found."""

    @property
    def interface(self) -> Interface:
        """The preferred interface, unless only the other one was found. Otherwise the one that most APIs are on."""
        named = [interface_in(api.base) for api in self.found]
        if self.preferred and (self.preferred in named or not any(named)):
            return self.preferred
        return max(INTERFACES, key=named.count)

    def chosen(self) -> list[Found]:
        """One base for each standard. A URL that the user gave wins over one that was guessed."""
        interface = self.interface
        at_given_urls = [api for api in self.found if api.base == api.folder]
        guessed = [api for api in self.found if api.base != api.folder and interface_in(api.base) in (None, interface)]
        best: dict[Standard, Found] = {}
        for api in at_given_urls + guessed:
            best.setdefault(api.standard, api)
        return [best[standard] for standard in distinct_apis() if standard in best]

    def summary(self) -> list[str]:
        """The lines that tell the user what was found."""
        chosen = self.chosen()
        lines = []
        if chosen:
            standard_ids = ", ".join(api.standard.id for api in chosen)
            lines.append(f"On {self.interface}, these answer: {standard_ids}.")
            lines += [_summary_line(api) for api in chosen]
        chosen_bases = {api.base for api in chosen}
        left_out = [_summary_line(api) for api in self.found if api.base not in chosen_bases]
        if left_out:
            lines.append("These answer too, and need a target of their own:")
            lines += dict.fromkeys(left_out)
        lines += [api.remark for api in chosen if api.remark]
        return lines + self.remarks

    def text(self, access: JsonObject, remarks: list[str]) -> str:
        """The target file, with the `access` sections in it and `remarks` as comments."""
        chosen = self.chosen()
        if chosen:
            url = _shared_root(chosen)
        else:
            url, _ = without_base_path(self.url)
        settings = as_text({"url": url, "interface": self.interface, **self.parties}) | access
        if not chosen:
            return target_text(settings, {}, remarks, spare=self.examples)
        examples = {api.standard: api.example for api in chosen}
        entries = {api.standard: self._entry(api, url) for api in chosen}
        return target_text(settings, examples, remarks, entries)

    def _entry(self, api: Found, url: str) -> JsonObject:
        """The API's entry, with a `basePath` unless it is at its usual path under `url`."""
        path = api.base.removeprefix(url).replace(":", "%3A") or "/"
        usual_path = api.standard.base_paths[self.interface][0]
        if path == usual_path:
            return api.entry
        return {"basePath": path, **api.entry}


def _summary_line(api: Found) -> str:
    return f"  {api.standard.id} at {api.base}"


def _shared_root(apis: list[Found]) -> str:
    """The file's `url`: what the user's URLs share, or else what the bases share, or else the origin."""
    from_users_urls = _common_start([_search_root(api) for api in apis])
    from_bases = _common_start([api.base for api in apis])
    for root in (from_users_urls, from_bases):
        if _loads_unchanged(root, apis):
            return root
    return origin_of(apis[0].base)


def _search_root(api: Found) -> str:
    """The URL that the search began at, without a standard's base path. The origin, if that is the API's own base."""
    root, _ = without_base_path(api.folder)
    return origin_of(root) if root == api.base else root


def _common_start(urls: list[str]) -> str:
    """The longest start that the URLs share, in whole path segments."""
    shared = []
    for segments in zip(*(url.split("/") for url in urls), strict=False):
        if len(set(segments)) > 1:
            break
        shared.append(segments[0])
    return "/".join(shared)


def _loads_unchanged(root: str, apis: list[Found]) -> bool:
    """Whether a file with `root` as its `url` would load as it was written."""
    # The loader takes a base path off the end of `url`, and allows no colon in a `basePath`.
    as_loaded, _ = without_base_path(root)
    if as_loaded != root:
        return False
    for api in apis:
        base_path = api.base.removeprefix(root)
        if base_path and (":" in base_path or urlsplit(root).path.endswith(base_path)):
            return False
    return True
