"""Qualification's attributes and states."""

from conformance.apis.products.names import Names

# States
READY = "done.ready"
TERMINATED = "terminatedWithError"
UNABLE = "done.unableToProvide"
ABANDONED = "done.abandoned"

# Attributes
ALTERNATIVE = "provideAlternative"
COLOUR = "serviceabilityConfidence"
"""An item's result: green, yellow or red."""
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
