"""The `auth`, `headers` and `tls` of a new target file, from the options of `init`.

A secret that the user gave literally is sent during the search, but the file names a variable in its place.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from conformance.errors import InputError
from conformance.jsondata import Json, JsonObject, copied, walk
from conformance.target.access import FILE_KEYS
from conformance.target.load import TargetFile, load_target
from conformance.target.source import Source
from conformance.target.template import flow
from conformance.traffic.exchange import merged_headers
from conformance.traffic.redaction import is_secret_name

_SECTIONS = ("auth", "headers", "tls")
_SEARCH_LIMITS = {"timeout": 10, "concurrency": 2, "retryWait": 10}
_VARIABLE = re.compile(r"(?<!\$)\$\{(\w+)\}")
_FRAMING = re.compile(r"^[A-Za-z-]+ +(?=\S)|[\w-]+=(?=\"?\$\{)")
"""What may stand around a variable without being secret: a scheme, or the name of a cookie."""


@dataclass
class Access:
    """The sections of a target file that say how to get in: `auth`, `headers` and `tls`."""

    sections: JsonObject = field(default_factory=dict)
    """With their variables unexpanded."""
    folder: Path = Path()
    """What their paths are relative to."""

    def written(self, out: Path) -> JsonObject:
        """The sections for the file `out`: with paths relative to it, and a variable for each literal secret."""
        folder_from_out = Path(os.path.relpath(self.folder.resolve(), out.parent.resolve()))
        sections = self._with_paths_from(folder_from_out)
        for secret in _literal_secrets(sections):
            secret.holder[secret.key] = "${" + secret.variable + "}"
        return sections

    def remarks(self) -> list[str]:
        """A line for each secret that is not written, to say which variable to set."""
        return [
            f"The value of {secret.key} may be secret, so it is not written. Before a run: export {secret.variable}=..."
            for secret in _literal_secrets(self.sections)
        ]

    def has_its_variables(self) -> bool:
        """Whether every environment variable that the sections name is set."""
        names = []
        for _, value in walk(self.sections):
            if isinstance(value, str):
                names += _VARIABLE.findall(value)
        return all(os.environ.get(name) for name in names)

    def target_at(self, settings: JsonObject) -> TargetFile:
        """A target with these sections and `settings`. It goes through the loader, so `init` takes what `run` does."""
        content = settings | {"limits": _SEARCH_LIMITS} | self._with_paths_from(self.folder.resolve())
        with scratch_file(flow(content)) as path:
            try:
                return load_target(path)
            except InputError as error:
                # The scratch file's name and line would mean nothing to the user.
                message = re.sub(rf"^{re.escape(str(path))}(, line \d+)?: ", "", str(error))
                raise InputError(message) from None

    def _with_paths_from(self, folder: Path) -> JsonObject:
        """A copy of the sections, with `folder` in front of each relative path."""
        sections: JsonObject = copied(self.sections)
        for section, key in FILE_KEYS:
            path = sections.get(section, {}).get(key)
            if isinstance(path, str) and _is_relative(path):
                sections[section][key] = (folder / path).as_posix()
        return sections


class _LiteralSecret(NamedTuple):
    """Where a secret stands in the sections, and the variable that the file names instead."""

    holder: JsonObject
    key: str
    variable: str


@contextmanager
def scratch_file(text: str) -> Iterator[Path]:
    """A temporary file that holds `text`, for the loader to read."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "target.yaml")
        path.write_text(text, encoding="utf-8")
        yield path


def access_from(borrowed: Path | None, headers: Sequence[str], token_env: str | None, ca: Path | None) -> Access:
    """The access that --access, --header, --token-env and --ca give. The last three win over the borrowed file."""
    access = Access(_sections_of(borrowed), borrowed.parent) if borrowed else Access()
    if token_env:
        if not re.fullmatch(r"\w+", token_env) or not os.environ.get(token_env):
            raise InputError("--token-env takes the name of an environment variable that is set.")
        access.sections["auth"] = {"type": "bearer", "token": "${" + token_env + "}"}
    if ca:
        access.sections.setdefault("tls", {})["ca"] = str(ca.resolve())
    if headers:
        from_options = dict(merged_headers(_parse_header(option) for option in headers))
        overridden = {name.lower() for name in from_options}
        from_file = access.sections.get("headers", {})
        kept = {name: value for name, value in from_file.items() if name.lower() not in overridden}
        access.sections["headers"] = kept | from_options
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


def _parse_header(option: str) -> tuple[str, str]:
    name, _, value = option.partition(":")
    name = name.strip()
    value = value.strip()
    # The option is never repeated in a message: it may hold the secret.
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII) or not re.fullmatch(r"[ -~]+", value):
        raise InputError(
            "--header takes a name, a colon and one line of ASCII text. "
            "Use single quotes, so that the shell leaves a variable alone: --header 'X-Api-Key: ${API_KEY}'"
        )
    return name, value


def _literal_secrets(sections: JsonObject) -> list[_LiteralSecret]:
    auth = sections.get("auth", {})
    return [
        *_secret_headers(sections.get("headers")),
        *_secret_headers(auth.get("headers"), variable_prefix="TOKEN_"),
        *_secrets_in(auth.get("params"), variable_prefix="TOKEN_"),
        *_secrets_in(auth, only_keys=("token", "clientSecret")),
        *_secrets_in(sections.get("tls"), only_keys=("keyPassword",)),
    ]


def _secret_headers(headers: Json, *, variable_prefix: str = "") -> Iterator[_LiteralSecret]:
    """Any header may be a gateway's key, whatever its name."""
    if not isinstance(headers, dict):
        return
    for name, value in headers.items():
        if isinstance(value, str) and _has_a_literal_part(value):
            variable = variable_prefix + _variable_name(name)
            if "_" not in variable and not is_secret_name(name):
                variable = f"HEADER_{variable}"  # The shell has its own USER, HOST and PATH.
            yield _LiteralSecret(headers, name, variable)


def _secrets_in(holder: Json, *, variable_prefix: str = "", only_keys: Sequence[str] = ()) -> Iterator[_LiteralSecret]:
    if not isinstance(holder, dict):
        return
    for key, value in holder.items():
        if only_keys and key not in only_keys:
            continue
        if isinstance(value, str) and _holds_a_secret(key, value):
            yield _LiteralSecret(holder, key, variable_prefix + _variable_name(key))


def _variable_name(key: str) -> str:
    """X_API_KEY for `X-Api-Key`, and CLIENT_SECRET for `clientSecret`."""
    return re.sub(r"\W|(?<=[a-z])(?=[A-Z])", "_", key).upper()


def _holds_a_secret(name: str, value: str) -> bool:
    """Whether the value is a credential of which some part is written out, and not left to a variable."""
    if not is_secret_name(name) and not re.match(r"(?i)(Bearer|Basic) ", value):
        return False
    return _has_a_literal_part(value)


def _has_a_literal_part(value: str) -> bool:
    if not _VARIABLE.search(value):
        return True
    literal_part = _VARIABLE.sub("", _FRAMING.sub("", value))
    return any(char.isalnum() for char in literal_part)


def _is_relative(path: str) -> bool:
    # A variable that is not set here most likely holds a whole path.
    expanded = _VARIABLE.sub(lambda match: os.environ.get(match[1]) or "/", path)
    return not (Path(expanded).is_absolute() or expanded.startswith("~") or "-----BEGIN" in expanded)
