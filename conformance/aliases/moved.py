"""Where the names of an earlier release's modules are now. Every path is relative to the package.

`conformance.aliases` reads these tables. An old name is looked for in each of its module's homes, in order.
"""

_PLACE_RULES = ["apis.places.rules.answers", "apis.places.rules.buyers", "apis.lso.rules.paging", "text"]

HOMES: dict[str, list[str]] = {
    # These modules are gone.
    "apis.products.hearing": ["apis.products.event_expectations"],
    "apis.products.lists": [],  # A package that held only the modules below.
    "apis.products.lists.checks": ["probing.lists.checks"],
    "apis.products.lists.filtering": ["probing.lists.filtering"],
    "apis.products.lists.filters": ["probing.lists.filters", "apis.lso.rules.paging"],
    "apis.products.lists.paging": ["probing.lists.paging", "probing.lists.listing"],
    "apis.products.lists.queries": ["probing.lists.queries"],
    "apis.products.lists.reading": ["_retired.lists", "probing.lists.reading", "probing.lists.pages"],
    "apis.products.lists.sample": ["_retired.lists", "probing.lists.sample"],
    "clients.address_v7": ["apis.address_v7.client"],
    "clients.address_v8": ["apis.address_v8.client", "apis.lso.hub"],
    "clients.representations": ["apis.places.lawful"],
    "clients.site_v7": ["apis.site_v7.client"],
    "clients.site_v8": ["apis.site_v8.client"],
    "clients.sites": ["apis.places.site_client"],
    "clients.tmf674": ["apis.tmf674.client"],
    "onboarding.scout": ["onboarding.prober"],
    "probing.pages": ["_retired.lists", "probing.lists.answers"],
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
    # These still exist, and some of their names have moved out.
    "apis.lso.rules.paging": ["probing.lists.answers"],
    "apis.lso.deferral": ["apis.lso.poll_schedule"],
    "apis.products.watching": ["apis.lso.watching", "apis.lso.events"],
    "clients.answer": _PLACE_RULES,
    "clients.base": ["clients.sending", "clients.reporting"],
    "clients.session": ["clients.building"],
    "fuzz.slots": ["fuzz.filling"],
    "plugin.collector": ["plugin.assembly"],
    "plugin.execution": ["report.evidence"],
    "plugin.plan": ["traffic.transport"],
    "plugin.selection": ["files"],
    "plugin.setup": ["errors"],
    "probing.lists": ["probing.lists.listing", "probing.lists.filters", "probing.lists.queries"],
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

COMMON_IMPORTS = [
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
"""Searched last. An old module also gave whatever it imported, and most of that came from these."""
