"""The `auth`, `headers` and `tls` of a new target file, as they are written and as they are sent."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from conformance.errors import InputError
from conformance.jsondata import JsonObject, copied, walk
from conformance.target.load import TargetFile, load_target
from conformance.target.source import Source
from conformance.target.template import flow
from conformance.traffic.redaction import is_secret_name

_SECTIONS = ("auth", "headers", "tls")
_FILES = (("tls", "ca"), ("tls", "cert"), ("tls", "key"), ("auth", "privateKey"))
_LIMITS = {"timeout": 10, "concurrency": 2, "retryWait": 10}
_VARIABLE = re.compile(r"(?<!\$)\$\{(\w+)\}")
_FRAMING = re.compile(r"^[A-Za-z-]+ +(?=\S)|[\w-]+=(?=\"?\$\{)")
"""What may stand around a variable without being secret: a scheme, or the name of a cookie."""


@dataclass
class Access:
    sections: JsonObject = field(default_factory=dict)
    """With their variables unexpanded."""
    folder: Path = Path()
    """What their paths are relative to."""

    def written(self, out: Path) -> JsonObject:
        sections = self._with_paths_from(Path(os.path.relpath(self.folder.resolve(), out.parent.resolve())))
        for holder, name, variable in _literal_secrets(sections):
            holder[name] = f"${{{variable}}}"
        return sections

    def remarks(self) -> list[str]:
        return [
            f"The value of {name} is a secret, so it is not written. Before a run: export {variable}=..."
            for _, name, variable in _literal_secrets(self.sections)
        ]

    def has_its_variables(self) -> bool:
        texts = [value for _, value in walk(self.sections) if isinstance(value, str)]
        return all(os.environ.get(name) for text in texts for name in _VARIABLE.findall(text))

    def target_at(self, settings: JsonObject) -> TargetFile:
        """Through the loader, so that `init` accepts what `run` does."""
        content = settings | {"limits": _LIMITS} | self._with_paths_from(self.folder.resolve())
        with scratch_file(flow(content)) as path:
            try:
                return load_target(path)
            except InputError as error:
                raise InputError(re.sub(rf"^{re.escape(str(path))}(, line \d+)?: ", "", str(error))) from None

    def _with_paths_from(self, folder: Path) -> JsonObject:
        sections: JsonObject = copied(self.sections)
        for section, key in _FILES:
            path = sections.get(section, {}).get(key)
            if isinstance(path, str) and _is_relative(path):
                sections[section][key] = (folder / path).as_posix()
        return sections


@contextmanager
def scratch_file(text: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "target.yaml")
        path.write_text(text, encoding="utf-8")
        yield path


def access_from(borrowed: Path | None, headers: Sequence[str], token_env: str | None, ca: Path | None) -> Access:
    """The options win over the borrowed file."""
    access = Access(_sections_of(borrowed), borrowed.parent) if borrowed else Access()
    if token_env:
        if not re.fullmatch(r"\w+", token_env) or not os.environ.get(token_env):
            raise InputError("--token-env takes the name of an environment variable that is set.")
        access.sections["auth"] = {"type": "bearer", "token": f"${{{token_env}}}"}
    if ca:
        access.sections.setdefault("tls", {})["ca"] = str(ca.resolve())
    for name, value in {name.lower(): (name, value) for name, value in map(_header, headers)}.values():
        kept = {key: each for key, each in access.sections.get("headers", {}).items() if key.lower() != name.lower()}
        access.sections["headers"] = kept | {name: value}
    return access


def _sections_of(path: Path) -> JsonObject:
    source = Source(path, expand_variables=False)
    data = source.data if isinstance(source.data, dict) else {}
    sections = {key: data[key] for key in _SECTIONS if data.get(key)}
    if not sections and "url" not in data:
        raise source.error((), "--access takes a target file, with `auth`, `headers` or `tls`.")
    for key, section in sections.items():
        if not isinstance(section, dict):
            raise source.error((key,), "must be a mapping of keys to values.")
    return sections


def _header(option: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in option.partition(":"))
    # The option is never repeated in a message: it may hold the secret.
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII) or not re.fullmatch(r"[ -~]+", value):
        raise InputError(
            "--header takes a name, a colon and one line of ASCII text. "
            "Use single quotes, so that the shell leaves a variable alone: --header 'X-Api-Key: ${API_KEY}'"
        )
    return name, value


def _literal_secrets(sections: JsonObject) -> Iterator[tuple[JsonObject, str, str]]:
    """The mapping and key of each, and the variable that the file names instead."""
    auth = sections.get("auth", {})
    for holder, prefix, names in (
        (sections.get("headers"), "", None),
        (auth.get("headers"), "TOKEN_", None),
        (auth.get("params"), "TOKEN_", None),
        (auth, "", ("token", "clientSecret")),
        (sections.get("tls"), "", ("keyPassword",)),
    ):
        if not isinstance(holder, dict):
            continue
        for name, value in list(holder.items()):
            if (names is None or name in names) and isinstance(value, str) and _holds_a_secret(name, value):
                yield holder, name, prefix + re.sub(r"\W|(?<=[a-z])(?=[A-Z])", "_", name).upper()


def _holds_a_secret(name: str, value: str) -> bool:
    if not is_secret_name(name) and not re.match(r"(?i)(Bearer|Basic) ", value):
        return False
    return not _VARIABLE.search(value) or any(map(str.isalnum, _VARIABLE.sub("", _FRAMING.sub("", value))))


def _is_relative(path: str) -> bool:
    # A variable that is not set here most likely holds a whole path.
    expanded = _VARIABLE.sub(lambda match: os.environ.get(match[1]) or "/", path)
    return not (Path(expanded).is_absolute() or expanded.startswith("~") or "-----BEGIN" in expanded)
