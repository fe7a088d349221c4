"""What a target file may hold. The published JSON Schema is generated from these classes."""

from datetime import date
from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr, SerializeAsAny, field_validator

from conformance.aliases import keep
from conformance.catalogue import Interface, Standard, standard
from conformance.jsondata import Json
from conformance.target.sections import Section, StandardData, Terms, entry_model

PARTIES = ("buyerId", "sellerId")


class Auth(Section):
    """How to authenticate: with a fixed bearer token, or with OAuth2 client credentials."""

    type: Literal["oauth2", "bearer"]
    token: SecretStr | None = None
    token_url: str | None = None
    client_id: str | None = None
    client_secret: SecretStr | None = None
    private_key: Path | None = Field(default=None, description="A PEM file, for private_key_jwt in place of a secret.")
    key_id: str | None = Field(default=None, description="The `kid` under which the token server knows the key.")
    scope: str | None = None
    params: dict[str, SecretStr | list[SecretStr]] = Field(default={}, description="More fields for the token request.")
    headers: dict[str, SecretStr] = Field(default={}, description="Headers for the token request.")

    def form_fields(self) -> dict[str, list[str]]:
        """`params` in the clear. A list repeats its field."""
        fields = {}
        for name, value in self.params.items():
            secrets = value if isinstance(value, list) else [value]
            fields[name] = [secret.get_secret_value() for secret in secrets]
        return fields


class Tls(Section):
    """A private CA to trust, and a client certificate for mutual TLS. The files are PEM."""

    ca: Path | None = Field(default=None, description="A private CA's certificate, trusted beside the system's.")
    cert: Path | None = None
    key: Path | None = None
    key_password: SecretStr | None = None


class Limits(Section):
    """How much load a run may put on the Seller, and how long it waits."""

    timeout: float = Field(default=30, gt=0, description="Seconds for a whole exchange.")
    concurrency: int = Field(default=4, ge=1, le=64, description="Requests in flight.")
    rate: float | None = Field(default=None, gt=0, description="Requests a second.")
    retry_wait: float = Field(default=60, ge=0, description="The longest Retry-After to wait for, in seconds.")
    creates: int = Field(default=60, ge=1, description="The most things of one API that a run may leave behind.")
    deferrals: int = Field(default=15, ge=1, description="The most requests of one API that a run lets a Seller defer.")


class Waiver(Section):
    """A row whose failure is accepted until a date, and the reason for that."""

    standard: str | None = Field(default=None, description="May be left out when the target names one standard.")
    row: str
    reason: str = Field(min_length=1)
    until: date


class Target(Section):
    """A Seller to test."""

    schema_url: str | None = Field(default=None, alias="$schema")
    name: str = ""
    url: str = Field(description="Everything before /mefApi.")
    interface: Interface = "sonata"
    buyer_id: str | None = None
    seller_id: str | None = None
    headers: dict[str, SecretStr] = {}
    auth: Auth | None = None
    tls: Tls = Field(default_factory=Tls)
    limits: Limits = Field(default_factory=Limits)
    agreed: Terms = Field(default_factory=Terms)
    product_schemas: list[Path] = Field(default=[], description="Files or folders, relative to the target file.")
    waivers: list[Waiver] = []
    standards: dict[str, SerializeAsAny[StandardData]] = {}

    @field_validator("standards", mode="before")
    @classmethod
    def _validate_entries(cls, entries: Json) -> Json:
        """Validate each standard's entry with the model that its API declares."""
        if not isinstance(entries, dict):
            return entries
        return {name: entry_model(standard(name)).model_validate(entry) for name, entry in entries.items()}

    @property
    def parties(self) -> dict[str, str | None]:
        """The values of the query parameters `buyerId` and `sellerId`. None for one that is not sent."""
        return dict(zip(PARTIES, (self.buyer_id, self.seller_id), strict=True))

    def data_for(self, wanted: Standard) -> StandardData:
        """The standard's entry, or else that of another standard of the same API, or else an empty one.

        So a draft and the standard that it became can share their test data.
        """
        if wanted.id in self.standards:
            return self.standards[wanted.id]
        for name, entry in self.standards.items():
            if standard(name).api == wanted.api:
                return entry
        return entry_model(wanted)()

    def terms_for(self, wanted: Standard) -> Terms:
        """The target's agreed terms, with those in the standard's entry taking precedence."""
        return Terms.model_validate(self.agreed.given() | self.data_for(wanted).agreed.given())

    def base_urls(self, wanted: Standard) -> list[str]:
        """The URLs under which the standard's operations may be, the usual one first."""
        override = self.data_for(wanted).base_path
        paths = wanted.base_paths[self.interface] if override is None else [override]
        return [f"{self.url}/{path.strip('/')}".rstrip("/") for path in paths]


keep(__name__)
