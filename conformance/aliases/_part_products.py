"""Released spellings in Qualification, Quote and what they share."""

MEMBERS: dict[str, dict[str, str]] = {
    "apis.products.client:ItemsClient": {"shortfall": "why_unanswered"},
    "apis.products.gate:Gate": {"vouch_for": "allow_products_of"},
    "apis.products.watching:Subscription": {"saw": "awaited_ids"},
    "apis.products.watching:Watch": {
        "heard": "events_about",
        "leave": "unsubscribe",
        "take": "track",
        "unheard": "missing_events",
    },
    "apis.quote.trial:Trial": {
        "act": "operation",
        "after": "states_after",
        "at": "answer_index",
        "is_fitting": "is_in_right_state",
        "was": "state_before",
    },
    "apis.quote.trials:Trials": {"stand_in": "for_late_subscriber"},
}

PARAMETERS: dict[str, dict[str, str]] = {
    "apis.products.client:ItemsClient.ask_deferrable": {"turn": "step"},
    "apis.products.gate:Gate.due_date": {"turn": "step"},
    "apis.products.watching:Subscription.__init__": {"saw": "awaited_ids"},
    "apis.quote.client:QuoteClient.close": {"act": "operation"},
    "apis.quote.trial:Trial.__init__": {"act": "operation", "at": "answer_index"},
}
