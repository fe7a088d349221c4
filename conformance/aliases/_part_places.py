"""What the old Address modules had imported, and today's do not."""

NAMES: dict[str, dict[str, str]] = {
    "clients.address_v8": {"lawful_address": "apis.places.lawful:lawful_address"},
    "rules.address_v8.addresses": {"representations": "apis.places.rules.representations:representations"},
    "rules.representations": {"fold": "text:fold"},
}
