"""Released names under today's spellings. Every path is relative to the package."""

NAMES: dict[str, dict[str, str]] = {
    "apis.quote.watching": {"QuoteWatch": "apis.lso.watching:Watch"},
    "apis.products.lists.sample": {"set_of_signs": "probing.lists.sample:special_characters"},
    "apis.products.packing": {"PATIENT": "DEFERRABLE"},
    "clients.address_v8": {"lawful_address": "apis.places.lawful:lawful_address"},
    "jsondata": {"is_kept": "echo:is_kept", "lost": "_retired.echo:lost"},
    "lanes": {"heed_interrupt": "raise_if_interrupted", "hurrying": "running_alone"},
    "onboarding.places": {"is_at_home": "is_at_standard_path", "readings": "folders_meant_by"},
    "onboarding.scout": {"Scout": "onboarding.prober:Prober"},
    "report.summary": {"Unlock": "UntestedGroup", "unlocks": "untested_groups"},
    "rules.address_v8.addresses": {"representations": "apis.places.rules.representations:representations"},
    "rules.representations": {"fold": "text:fold"},
    "rules.shared": {"lost": "_retired.echo:lost"},
    "target.access": {"settle_files": "resolve_files"},
}
"""A module's names. The new one is `NAME` in the same module, or `MODULE:NAME`."""

MEMBERS: dict[str, dict[str, str]] = {
    "apis.address_v8.client:AddressV8Client": {
        "patient_cases": "cases_to_defer",
        "validate_all_patiently": "validate_all_deferrable",
        "validate_patiently": "validate_deferrable",
    },
    "apis.products.client:ItemsClient": {"ask_patiently": "ask_deferrable", "shortfall": "why_unanswered"},
    "apis.products.gate:Gate": {"vouch_for": "allow_products_of"},
    "apis.products.seller.desk:Desk": {"announced": "event_payload", "home": "first_address"},
    "apis.lso.watching:Subscription": {"saw": "awaited_ids"},
    "apis.lso.events:Due": {"ends_an_immediate_quote": "_retired.watching:ends_an_immediate_quote"},
    "apis.lso.watching:Watch": {
        "due": "_retired.watching:due",
        "heard": "events_about",
        "leave": "unsubscribe",
        "take": "track",
        "unheard": "_retired.watching:unheard",
    },
    "apis.quote.trial:Trial": {
        "act": "operation",
        "after": "states_after",
        "at": "answer_index",
        "is_fitting": "is_in_right_state",
        "was": "state_before",
    },
    "apis.quote.trials:Trials": {"stand_in": "to_catch_up"},
    "clients.base:ApiClient": {"tidy_up": "clean_up_scenario", "wind_up": "clean_up_run"},
    "plugin.execution:Execution": {"meet": "connect"},
    "probing.form:Form": {"at_rest": "seed_choices"},
    "probing.lists.listing:Listing": {"breaches": "_retired.lists:breaches", "read": "_retired.lists:read"},
    "probing.lists.pages:Page": {"gist": "fingerprint"},
    "probing.lists.paging:Paging": {"glance": "check_if_contradicted"},
    "probing.lists.reading:Reader": {"operation": "_retired.lists:operation"},
    "report.mending:Mend": {"found": "failures", "is_blemish": "is_flaw_in_error"},
    "rules.judge:Judge": {"overhear": "remember_request"},
    "traffic.access:Access": {"wait_for_inquiry": "wait_until_checked"},
    "traffic.pacing:Pacer": {"turn": "slot"},
    "traffic.wire:Wire": {"is_sparing": "skips_optional_requests", "last_words": "cleaning_up"},
}
"""A class's members. The new one is `NAME` in the same class, or `_retired.MODULE:NAME` for one that is gone."""

PARAMETERS: dict[str, dict[str, str]] = {
    "apis.places.site_client:SiteClient.sendable": {"each": "site_filter"},
    "apis.products.client:ItemsClient.ask_deferrable": {"turn": "step"},
    "apis.products.gate:Gate.due_date": {"turn": "step"},
    "apis.products.gate:Gate.why_not_created": {"patient": "deferrable"},
    "apis.products.packing:Packer.ask": {"turn": "sequence_number"},
    "apis.lso.watching:Subscription.__init__": {"saw": "awaited_ids"},
    "apis.quote.client:QuoteClient.close": {"act": "operation"},
    "apis.quote.trial:Trial.__init__": {"act": "operation", "at": "answer_index"},
    "cli.diff_output:exit_code": {"found": "differences"},
    "cli.running:options_for": {"given": "arguments"},
    "onboarding.presence:Place.__init__": {"scout": "prober"},
    "probing.lists.filters:misfit": {"each": "list_filter"},
    "probing.pairs:covering": {"turn": "seed"},
    "report.mending:Mend.__init__": {"found": "failures"},
    "report.mending:differences_in": {"found": "evidence"},
}
"""The keyword arguments of a function or a method, under its new name."""

QUIRKS = {
    "patient-requests-have-no-threshold": "deferrable-requests-have-no-threshold",
    "patient-requests-refused": "deferrable-requests-refused",
}
"""The names that `--fault` takes."""
