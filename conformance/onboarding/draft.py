"""What was found, as the text of a target file: one `url`, one interface, and a `basePath` where it takes one."""

from dataclasses import dataclass, field
from itertools import takewhile
from urllib.parse import urlsplit

from conformance.catalogue import INTERFACES, Interface, Standard, distinct_apis
from conformance.jsondata import JsonObject
from conformance.onboarding.places import interface_in
from conformance.target.template import as_text, target_text
from conformance.target.urls import origin_of, without_base_path


@dataclass(frozen=True)
class Found:
    standard: Standard
    base: str
    folder: str
    """Where the search for it began."""
    example: JsonObject
    entry: JsonObject = field(default_factory=dict)
    """Its cases and options."""
    remark: str = ""


@dataclass
class Draft:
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
        named = [interface_in(each.base) for each in self.found]
        counts = {each: named.count(each) for each in INTERFACES}
        return max(
            INTERFACES, key=lambda each: (each == self.preferred and (each in named or not any(named)), counts[each])
        )

    def chosen(self) -> list[Found]:
        """One place for each standard. A URL that was given wins over one that was guessed."""
        best: dict[Standard, Found] = {}
        for each in sorted(self.found, key=lambda each: each.base != each.folder):
            if each.base == each.folder or interface_in(each.base) in (None, self.interface):
                best.setdefault(each.standard, each)
        return [best[each] for each in distinct_apis() if each in best]

    def summary(self) -> list[str]:
        chosen = self.chosen()
        lines = [f"On {self.interface}, these answer: {', '.join(each.standard.id for each in chosen)}."] * bool(chosen)
        lines += [f"  {each.standard.id} at {each.base}" for each in chosen]
        taken = {each.base for each in chosen}
        others = dict.fromkeys(f"{each.standard.id} at {each.base}" for each in self.found if each.base not in taken)
        lines += ["These answer too, and need a target of their own:", *(f"  {each}" for each in others)] * bool(others)
        return [*lines, *(each.remark for each in chosen if each.remark), *self.remarks]

    def text(self, access: JsonObject, remarks: list[str]) -> str:
        chosen = self.chosen()
        url = _root_of(chosen) if chosen else without_base_path(self.url)[0]
        settings = as_text({"url": url, "interface": self.interface} | self.parties) | access
        if not chosen:
            return target_text(settings, {}, remarks, spare=self.examples)
        entries = {}
        for each in chosen:
            path = each.base.removeprefix(url).replace(":", "%3A") or "/"
            is_usual = path == each.standard.base_paths[self.interface][0]
            entries[each.standard] = ({} if is_usual else {"basePath": path}) | each.entry
        return target_text(settings, {each.standard: each.example for each in chosen}, remarks, entries)


def _root_of(found: list[Found]) -> str:
    def start_of(each: Found) -> str:
        root, _ = without_base_path(each.folder)
        return origin_of(root) if root == each.base else root

    def common(urls: list[str]) -> str:
        columns = zip(*(url.split("/") for url in urls), strict=False)
        return "/".join(steps[0] for steps in takewhile(lambda steps: len(set(steps)) == 1, columns))

    def loads_unchanged(root: str) -> bool:
        # The loader takes a base path off the end of `url`, and allows no colon in one.
        paths = filter(None, (each.base.removeprefix(root) for each in found))
        return without_base_path(root)[0] == root and not any(
            ":" in path or urlsplit(root).path.endswith(path) for path in paths
        )

    roots = [common([start_of(each) for each in found]), common([each.base for each in found])]
    return next(filter(loads_unchanged, roots), origin_of(found[0].base))
