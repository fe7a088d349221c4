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
        return {
            name: [each.get_secret_value() for each in (value if isinstance(value, list) else [value])]
            for name, value in self.params.items()
        }


class Tls(Section):
    ca: Path | None = Field(default=None, description="A private CA's certificate, trusted beside the system's.")
    cert: Path | None = None
    key: Path | None = None
    key_password: SecretStr | None = None


class Limits(Section):
    timeout: float = Field(default=30, gt=0, description="Seconds for a whole exchange.")
    concurrency: int = Field(default=4, ge=1, le=64, description="Requests in flight.")
    rate: float | None = Field(default=None, gt=0, description="Requests a second.")
    retry_wait: float = Field(default=60, ge=0, description="The longest Retry-After to wait for, in seconds.")
    creates: int = Field(default=60, ge=1, description="The most things of one API that a run may leave behind.")
    deferrals: int = Field(default=15, ge=1, description="The most requests of one API that a run lets a Seller defer.")


class Waiver(Section):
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
    def _as_each_api_declares(cls, entries: Json) -> Json:
        if not isinstance(entries, dict):
            return entries
        return {name: entry_model(standard(name)).model_validate(entry) for name, entry in entries.items()}

    @property
    def parties(self) -> dict[str, str | None]:
        """The query parameters that say who asks whom."""
        return dict(zip(PARTIES, (self.buyer_id, self.seller_id), strict=True))

    def data_for(self, wanted: Standard) -> StandardData:
        """A draft and the text that it became can stand in for each other's test data."""
        relatives = (data for name, data in self.standards.items() if standard(name).api == wanted.api)
        return self.standards.get(wanted.id) or next(relatives, None) or entry_model(wanted)()

    def terms_for(self, wanted: Standard) -> Terms:
        return Terms.model_validate(self.agreed.given() | self.data_for(wanted).agreed.given())

    def base_urls(self, wanted: Standard) -> list[str]:
        override = self.data_for(wanted).base_path
        paths = wanted.base_paths[self.interface] if override is None else [override]
        return [f"{self.url}/{path.strip('/')}".rstrip("/") for path in paths]


keep(__name__)
