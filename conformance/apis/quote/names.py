"""Quote's operations, attributes and states."""

from typing import NamedTuple

from conformance.apis.products.names import CONTACTS, Names

CANCEL = "POST /cancelQuote"
DECLINE = "POST /rejectQuote"
GUIDES_DECLINE = "POST /declineQuote"
"""The developer guide and the official file disagree on the path."""

# Levels
BUDGETARY = "budgetary"
FIRM = "firm"
SUBJECT_TO_CHECK = "firmSubjectToFeasibilityCheck"

# Attributes of a quote
ASKED_LEVEL = "buyerRequestedQuoteLevel"
LEVEL = "quoteLevel"
EXPECTED = "expectedQuoteCompletionDate"
EFFECTIVE = "effectiveQuoteCompletionDate"

# Attributes of an item
ASKED_TERM = "requestedQuoteItemTerm"
TERM = "quoteItemTerm"
ASKED_INTERVAL = "requestedQuoteItemInstallationInterval"
INTERVAL = "quoteItemInstallationInterval"
PRICE = "quoteItemPrice"
CHECK = "subjectToFeasibilityCheck"
ERRORS = "terminationError"
QUALIFIED = "productOfferingQualificationItem"

# Roles of an item's contacts
TECHNICAL_CONTACT = "quoteItemTechnicalContact"
LOCATION_CONTACT = "quoteItemLocationContact"

# States
ACKNOWLEDGED = "acknowledged"
WORKING = "inProgress"
DRAFT = "inProgress.draft"
ANSWERED = "answered"
ORDERABLE = "approved.orderable"
ALTERNATE = "approved.orderableAlternate"
ACCEPTED = "accepted"
DECLINED = "declined"
EXPIRED = "expired"
CANCELLED = "cancelled"
UNABLE = "unableToProvide"
REJECTED = "rejected"
ABANDONED = "abandoned"

# Groups of states
IN_PROGRESS = (WORKING, DRAFT)
UNFINISHED = (ACKNOWLEDGED, *IN_PROGRESS)
APPROVED = (ORDERABLE, ALTERNATE)
PRICED = (ANSWERED, *APPROVED)
ONCE_PRICED = (*PRICED, ACCEPTED, DECLINED, EXPIRED)
UNPRICED = (UNABLE, REJECTED)
TERMINAL = (ACCEPTED, DECLINED, EXPIRED, CANCELLED, *UNPRICED)
COMPLETED = (*PRICED, *TERMINAL)


class Transition(NamedTuple):
    """The states that a cancel or a decline is for, and the state that it leads to."""

    allowed_in: tuple[str, ...]
    result: str


CLOSES = {CANCEL: Transition(IN_PROGRESS, CANCELLED), DECLINE: Transition(APPROVED, DECLINED)}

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
