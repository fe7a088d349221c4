"""The old paths and names of the probes of lists."""

HOMES: dict[str, list[str]] = {
    "apis.products.lists": [],
    "apis.products.lists.checks": ["probing.lists.checks"],
    "apis.products.lists.filtering": ["probing.lists.filtering"],
    "apis.products.lists.filters": ["probing.lists.filters", "apis.lso.rules.paging"],
    "apis.products.lists.paging": ["probing.lists.paging", "probing.lists.listing"],
    "apis.products.lists.queries": ["probing.lists.queries"],
    "apis.products.lists.reading": ["_retired.lists", "probing.lists.reading", "probing.lists.pages"],
    "apis.products.lists.sample": ["_retired.lists", "probing.lists.sample"],
    "probing.pages": ["_retired.lists", "probing.lists.answers"],
    # These still exist, and call `keep`.
    "apis.lso.rules.paging": ["probing.lists.answers"],
    "probing.lists": ["probing.lists.listing", "probing.lists.filters", "probing.lists.queries"],
}

NAMES: dict[str, dict[str, str]] = {
    "apis.products.lists.sample": {"set_of_signs": "probing.lists.sample:special_characters"},
}

MEMBERS: dict[str, dict[str, str]] = {
    "probing.lists.listing:Listing": {"breaches": "_retired.lists:breaches", "read": "_retired.lists:read"},
    "probing.lists.pages:Page": {"gist": "fingerprint"},
    "probing.lists.paging:Paging": {"glance": "check_if_contradicted"},
    "probing.lists.reading:Reader": {"operation": "_retired.lists:operation"},
}

PARAMETERS: dict[str, dict[str, str]] = {
    "apis.places.site_client:SiteClient.sendable": {"each": "site_filter"},
    "probing.lists.filters:misfit": {"each": "list_filter"},
}
