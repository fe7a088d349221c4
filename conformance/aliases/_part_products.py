"""Released spellings in Qualification, Quote and what they share."""

MEMBERS: dict[str, dict[str, str]] = {
    "apis.products.client:ItemsClient": {"shortfall": "why_unanswered"},
    "apis.products.gate:Gate": {"vouch_for": "allow_products_of"},
}

PARAMETERS: dict[str, dict[str, str]] = {
    "apis.products.client:ItemsClient.ask_deferrable": {"turn": "step"},
    "apis.products.gate:Gate.due_date": {"turn": "step"},
}
