"""What this API calls things."""

from conformance.apis.products.names import Names

READY, TERMINATED, UNABLE, ABANDONED = "done.ready", "terminatedWithError", "done.unableToProvide", "done.abandoned"
ALTERNATIVE = "provideAlternative"
COLOUR = "serviceabilityConfidence"
INTERVAL = "installationInterval"
GUARANTEE = "guaranteedUntilDate"
PROPOSALS = "alternateProductOfferingProposal"

NAMES = Names(
    noun="qualification",
    path="/productOfferingQualification",
    items="productOfferingQualificationItem",
    item_links="qualificationItemRelationship",
    instant="instantSyncQualification",
    due_date="requestedPOQCompletionDate",
    creation_event="poqCreateEvent",
    state_event="poqStateChangeEvent",
    item_event="poqItemStateChangeEvent",
    item_in_event="poqItemId",
    false_by_default=("instantSyncQualification", ALTERNATIVE),
)
