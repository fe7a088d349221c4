"""What this API calls things."""

from conformance.apis.products.names import CONTACTS, Names

CANCEL, DECLINE = "POST /cancelQuote", "POST /rejectQuote"
GUIDES_DECLINE = "POST /declineQuote"

ASKED_LEVEL, LEVEL = "buyerRequestedQuoteLevel", "quoteLevel"
BUDGETARY, FIRM, SUBJECT_TO_CHECK = "budgetary", "firm", "firmSubjectToFeasibilityCheck"
ASKED_TERM, TERM = "requestedQuoteItemTerm", "quoteItemTerm"
ASKED_INTERVAL, INTERVAL = "requestedQuoteItemInstallationInterval", "quoteItemInstallationInterval"
EXPECTED, EFFECTIVE = "expectedQuoteCompletionDate", "effectiveQuoteCompletionDate"
PRICE, CHECK, ERRORS = "quoteItemPrice", "subjectToFeasibilityCheck", "terminationError"
QUALIFIED = "productOfferingQualificationItem"
TECHNICAL_CONTACT, LOCATION_CONTACT = "quoteItemTechnicalContact", "quoteItemLocationContact"

ACKNOWLEDGED, WORKING, DRAFT = "acknowledged", "inProgress", "inProgress.draft"
ANSWERED, ORDERABLE, ALTERNATE = "answered", "approved.orderable", "approved.orderableAlternate"
ACCEPTED, DECLINED, EXPIRED = "accepted", "declined", "expired"
CANCELLED, UNABLE, REJECTED, ABANDONED = "cancelled", "unableToProvide", "rejected", "abandoned"

IN_PROGRESS = (WORKING, DRAFT)
UNFINISHED = (ACKNOWLEDGED, *IN_PROGRESS)
APPROVED = (ORDERABLE, ALTERNATE)
PRICED = (ANSWERED, *APPROVED)
ONCE_PRICED = (*PRICED, ACCEPTED, DECLINED, EXPIRED)
UNPRICED = (UNABLE, REJECTED)
TERMINAL = (ACCEPTED, DECLINED, EXPIRED, CANCELLED, *UNPRICED)
COMPLETED = (*PRICED, *TERMINAL)

CLOSES: dict[str, tuple[tuple[str, ...], str]] = {CANCEL: (IN_PROGRESS, CANCELLED), DECLINE: (APPROVED, DECLINED)}
"""The states that each operation is for, and the state that it leads to."""

NAMES = Names(
    noun="quote",
    path="/quote",
    items="quoteItem",
    item_links="quoteItemRelationship",
    instant="instantSyncQuote",
    due_date="requestedQuoteCompletionDate",
    state_event="quoteStateChangeEvent",
    item_event="quoteItemStateChangeEvent",
    item_in_event="quoteItemId",
    open_lists=(CONTACTS, "note"),
    item_role=TECHNICAL_CONTACT,
)
