"""Old spellings in rules, grading, the catalogue and the built-in Sellers."""

NAMES: dict[str, dict[str, str]] = {
    "jsondata": {"is_kept": "echo:is_kept", "lost": "_retired.echo:lost"},
    "rules.shared": {"lost": "_retired.echo:lost"},
}

MEMBERS: dict[str, dict[str, str]] = {
    "apis.products.seller.desk:Desk": {"announced": "event_payload", "home": "first_address"},
    "rules.judge:Judge": {"overhear": "remember_request"},
}
