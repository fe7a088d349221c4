"""Where the names of an earlier release's modules are now. Every path is relative to the package."""

_PLACE_RULES = ["apis.places.rules.answers", "apis.places.rules.buyers", "apis.lso.rules.paging", "text"]

HOMES: dict[str, list[str]] = {
    # These modules are gone.
    "apis.products.hearing": ["apis.products.event_expectations"],
    "clients.address_v7": ["apis.address_v7.client"],
    "clients.address_v8": ["apis.address_v8.client", "apis.lso.hub"],
    "clients.representations": ["apis.places.lawful"],
    "clients.site_v7": ["apis.site_v7.client"],
    "clients.site_v8": ["apis.site_v8.client"],
    "clients.sites": ["apis.places.site_client"],
    "clients.tmf674": ["apis.tmf674.client"],
    "rules.address_v7": ["apis.address_v7.rules"],
    "rules.address_v7.answers": ["apis.address_v7.rules.answers"],
    "rules.address_v7.postcodes": ["apis.address_v7.rules.postcodes"],
    "rules.address_v7.requests": ["apis.address_v7.rules.requests"],
    "rules.address_v8": ["apis.address_v8.rules"],
    "rules.address_v8.addresses": ["apis.address_v8.rules.addresses"],
    "rules.address_v8.attributes": ["apis.address_v8.rules.attributes", "apis.places.codes"],
    "rules.address_v8.notifications": ["apis.address_v8.rules.notifications", "apis.lso.rules.hub"],
    "rules.address_v8.validations": ["apis.address_v8.rules.validations"],
    "rules.identity": ["apis.places.rules.identity"],
    "rules.parties": ["apis.lso.rules.parties", "apis.places.rules.buyers"],
    "rules.representations": ["apis.places.rules.representations"],
    "rules.sameness": ["apis.places.rules.sameness"],
    "rules.site_v7": ["apis.site_v7.rules.sites"],
    "rules.site_v8": ["apis.site_v8.rules.sites"],
    "rules.tmf674": ["apis.tmf674.rules.sites"],
    "seller.address_v7": ["apis.address_v7.seller"],
    "seller.address_v8": ["apis.address_v8.seller"],
    "seller.book": ["apis.places.seller.book"],
    "seller.hub": ["apis.lso.seller.hub", "apis.address_v8.seller"],
    "seller.matching": ["apis.places.seller.matching"],
    "seller.quirks.address_v7": ["apis.address_v7.quirks"],
    "seller.quirks.address_v8": ["apis.address_v8.quirks"],
    "seller.quirks.common": ["apis.lso.quirks", "apis.places.quirks"],
    "seller.quirks.site_v7": ["apis.site_v7.quirks"],
    "seller.quirks.site_v8": ["apis.site_v8.quirks"],
    "seller.quirks.tmf674": ["apis.tmf674.quirks"],
    "seller.representations": ["apis.places.seller.representations"],
    "seller.site_v7": ["apis.site_v7.seller"],
    "seller.site_v8": ["apis.site_v8.seller"],
    "seller.tmf674": ["apis.tmf674.seller"],
    "traffic.listener": ["apis.lso.listener"],
    # These still exist, and call `keep`.
    "clients.answer": _PLACE_RULES,
    "clients.base": ["clients.sending", "clients.reporting"],
    "plugin.plan": ["traffic.transport"],
    "plugin.selection": ["files"],
    "plugin.setup": ["errors"],
    "rules.payload": _PLACE_RULES,
    "rules.shared": _PLACE_RULES,
    "seller.api": ["apis.places.seller.api"],
    "seller.quirks.table": ["apis.places.quirks"],
    "target.model": ["target.sections", "apis.lso.options", "apis.places.options", "apis.site_v8.options"],
}

COMPUTED = {
    "target.model.CASE_FIELDS": "target.sections:case_fields",
    "seller.quirks.QUIRKS": "seller.quirks:all_quirks",
}
"""Constants that a function now gives, since an extension can add to them."""

ONCE_IMPORTED = [
    "rules",
    "rules.shared",
    "rules.registry",
    "clients.base",
    "clients.outcomes",
    "clients.answer",
    "target.sections",
    "catalogue",
    "rules.payload",
    "contract.validate",
]
"""The homes of what an old module had only imported."""
