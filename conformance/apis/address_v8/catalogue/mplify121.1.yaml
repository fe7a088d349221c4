title: Address v8, Mplify 121.1
subject: address
contracts: [address-v8.yaml, address-v8-notification.yaml]
closed: true
base_paths:
  sonata: [/mefApi/sonata/geographicAddressManagement/v8]
  cantata: [/mefApi/cantata/geographicAddressManagement/v2]
case_operation: POST /geographicAddressValidation
case_location: /submittedGeographicAddress
retrieval: GET /geographicAddress/{id}
echo: /submittedGeographicAddress
keyword: geographic
cases:
  match: an address that has a best match; together these use every agreed representation
  partial: an address that has alternates and no best match
  noMatch: an address inside the Seller's area that it does not know
  tooMany: an address with more matches than the Seller's threshold
  outOfArea: an address outside the Seller's area of validation, if it has such a limit
options:
  hasThreshold: "# hasThreshold: false  # if the Seller never answers tooManyRecords"
  deferred: "deferred: false  # true if the Seller can defer, so that polling and notifications are tested"
  deferredTimeout: "# deferredTimeout: 60  # seconds to wait for a deferred validation to end"
  notificationTimeout: "# notificationTimeout: 10  # seconds to wait for its events after that"
  listener: '# listener: {bind: "0.0.0.0:8099", url: "https://lab.buyer.example/lso"}  # for a remote Seller'
rows:
  R1: {party: buyer, section: "5.2.3", shared: [buyer_id_given], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for several Buyers names one in buyerId.}
  R2: {party: buyer, section: "5.2.3", shared: [seller_id_given], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for several Sellers names one in sellerId.}
  R3: {party: both, section: "5.3", shared: [required],
    summary: Every object carries its required attributes.}
  R4: {party: both, section: "5.3", touches: [language], needs: &address an address (a `match` case),
    summary: language is an assigned two-letter ISO 639 code.}
  R5: {party: agreement, section: "5.3.1", term: fieldedAttributes,
    summary: The parties settle the least that a fielded representation holds.}
  R6: {party: both, section: "5.3.1", touches: [streetNrLast, streetNrLastSuffix], needs: *address,
    summary: streetNrLastSuffix appears only beside streetNrLast.}
  R7: {party: both, section: "5.3.1", manual: true, touches: [streetPreDirection],
    summary: A direction before the street's name goes in streetPreDirection.}
  R8: {party: both, section: "5.3.1", manual: true, touches: [streetPostDirection],
    summary: A direction after the street's name goes in streetPostDirection.}
  R9: {party: both, section: "5.3.1", touches: [countryCode], needs: *address,
    summary: countryCode is an assigned two-letter ISO 3166 code.}
  R10: {party: both, section: "5.3.2", touches: [formattedAddress], needs: *address,
    summary: A formatted representation has formattedAddress.}
  R11: {party: agreement, section: "5.3.2", term: formattedLanguage,
    summary: The parties settle whether formatted representations need a language.}
  R12: {party: both, section: "5.3.3", touches: [administrativeAuthority, label], needs: *address,
    summary: A label representation has administrativeAuthority and label.}
  R13: {party: agreement, section: "5.3.3", term: labelLanguage,
    summary: The parties settle whether label representations need a language.}
  R14: {party: both, section: "5.3.4", touches: [spatialRef, latitude, longitude], needs: *address,
    summary: "A point has spatialRef, latitude and longitude."}
  R15: {party: agreement, section: "5.3.4", shared: [spatial_ref], term: spatialRef, touches: [spatialRef],
    summary: The parties settle which spatialRef values points may use.}
  R16: {party: agreement, section: "5.3.4", term: decimals,
    summary: The parties settle how many decimals coordinates have.}
  R17: {party: agreement, section: "5.3.4", term: elevation, touches: [elevation],
    summary: The parties settle whether points need an elevation.}
  R18: {party: both, section: "5.4", shared: [payload],
    summary: Messages fit the OpenAPI contract.}
  R19: {party: both, section: "5.4", shared: [closed_model],
    summary: Nobody uses an operation or attribute that the standard does not define.}
  R20: {party: buyer, section: "6", shared: [all_operations], touches: [POST /geographicAddressValidation, "GET /geographicAddress/{id}"], needs: a validation and a retrieval of an address by id,
    summary: The Buyer can validate an address and retrieve one.}
  R21: {party: seller, section: "6", needs: &match a `match` case,
    summary: "The Seller answers a validation, at once or deferred."}
  R22: {party: seller, section: "6", touches: [id], needs: *match,
    summary: Every distinct address has an id of its own.}
  R23: {party: seller, section: "6", needs: &deferred "a `match` case that the Seller defers, with `deferred: true`",
    summary: "A Seller that defers also offers polling, subscriptions and notifications."}
  R24: {party: agreement, section: "6.1.1", shared: [agreed_representations], term: representations,
    summary: The parties settle which representations a request may hold.}
  R25: {party: buyer, section: "6.1.1", term: fieldedAttributes,
    summary: A submitted fielded representation has every agreed attribute.}
  R26: {party: buyer, section: "6.1.1", touches: [instantSyncValidation, submittedGeographicAddress], needs: a validation request,
    summary: A request has instantSyncValidation and an address with a representation.}
  R27: {party: seller, section: "6.1.2", touches: [instantSyncValidation], needs: *match,
    summary: A request for an immediate answer is never deferred.}
  R28: {party: seller, section: "6.1.2", touches: [state], needs: *match,
    summary: A validation has a state.}
  R29: {party: seller, section: "6.1.2", touches: ["200"], needs: *match,
    summary: An immediate answer has status 200.}
  R30: {party: seller, section: "6.1.2", touches: ["201"], needs: *deferred,
    summary: A deferred answer has status 201.}
  R31: {party: seller, section: "6.1.2", shared: [echo], touches: [submittedGeographicAddress, instantSyncValidation], needs: *match,
    summary: A successful answer repeats all that the Buyer sent.}
  R32: {party: seller, section: "6.1.2", touches: [state, id, allowsNewSite, hasPublicSite, "@type"], needs: *match,
    summary: "A validation has a state, and each address its four mandatory attributes and a representation."}
  R33: {party: seller, section: "6.1.2", touches: [state], needs: *match,
    summary: An immediate answer is in the state ready.}
  R34: {party: seller, section: "6.1.2", touches: [id], needs: *match,
    summary: An immediate answer has no validation id.}
  R35: {party: seller, section: "6.1.2", touches: [id], needs: *deferred,
    summary: A deferred answer has a validation id.}
  R36: {party: seller, section: "6.1.2", shared: [nothing_found_is_no_error], touches: [bestMatchGeographicAddress, alternateGeographicAddress], needs: a `noMatch` case,
    summary: "An unknown address gets success, no best match and an empty list of alternates."}
  R37: {party: seller, section: "6.1.2", touches: [alternateGeographicAddress], needs: *match,
    summary: The best match is not also an alternate.}
  R38: {party: seller, section: "6.1.2", touches: ["422"], needs: a `tooMany` case,
    summary: Too many matches get 422 tooManyRecords.}
  R39: {party: seller, section: "6.1.2", needs: an `outOfArea` case,
    summary: The Seller checks that an address lies in its area of validation.}
  R40: {party: seller, section: "6.1.2", touches: ["422"], needs: an `outOfArea` case,
    summary: An address outside that area gets 422 otherIssue.}
  R41: {party: seller, section: "6.2", touches: ["GET /geographicAddressValidation/{id}"], needs: *deferred,
    summary: A polled validation has all of its attributes.}
  R42: {party: seller, section: "6.2", touches: ["404"],
    summary: An unknown validation id gets 404.}
  R43: {party: seller, section: "6.3", touches: ["404"],
    summary: An unknown address id gets 404.}
  R44: {party: seller, section: "6.3", needs: *match,
    summary: A retrieved address has every known representation of the agreed kinds.}
  R45: {party: seller, section: "6.3", touches: [id, allowsNewSite, hasPublicSite, "@type"], needs: *match,
    summary: A retrieved address has its four mandatory attributes and a representation.}
  R46: {party: buyer, section: "6.4.1", shared: [a_subscription_has_a_callback], touches: [callback], needs: a subscription,
    summary: A subscription request has a callback.}
  R47: {party: seller, section: "6.4.1", touches: [query], needs: *deferred,
    summary: A subscription can select its events by eventType.}
  R48: {party: seller, section: "6.4.1", touches: ["501"],
    summary: A Seller without notifications answers a subscription with 501.}
  R49: {party: buyer, section: "6.4.3", shared: [unsubscribing_uses_the_given_id], needs: a subscription and its deletion,
    summary: The Buyer unsubscribes with the id that the Seller gave.}
  R50: {party: seller, section: "6.4.4", shared: [unsubscribing_gets_204], touches: ["204"], needs: *deferred,
    summary: Unsubscribing gets 204 and no body.}
  R51: {party: seller, section: "6.5", needs: *deferred,
    summary: Subscribers are notified.}
  R52: {party: seller, section: "6.5", needs: *deferred,
    summary: Nobody else is notified.}
  R53: {party: seller, section: "6.5", needs: *deferred,
    summary: Every subscription is notified of every change of state.}
  R54: {party: seller, section: "6.5", touches: [event], needs: *deferred,
    summary: An event's payload has id and state.}
  D1: {party: buyer, section: "6", needs: a retrieval by an id that a validation gave,
    summary: The Buyer validates a new address before using it.}
  D2: {party: buyer, section: "6", shared: [id_reuse], needs: a retrieval by an id that a validation gave,
    summary: "The Buyer refers to a validated address by id, and does not validate it again."}
  O1: {party: both, section: "5.3.1", manual: true, touches: [streetType],
    summary: The street's type may be part of streetName or stand in streetType.}
  O2: {party: both, section: "5.3.1", touches: [streetNrLast], needs: *address,
    summary: A range of numbers may be given as streetNr and streetNrLast.}
  O3: {party: seller, section: "6.1.2", needs: *match,
    summary: The Seller may answer at once although it could defer.}
  O4: {party: seller, section: "6.5", manual: true,
    summary: The Seller may suspend a subscription whose listener keeps failing.}
  CR1: {party: seller, section: "6.5", manual: true,
    summary: A suspended subscription's unsent events are kept for resending.}
  UC1: {party: seller, section: "6.1", touches: [POST /geographicAddressValidation], needs: *match,
    summary: "A known address gets a best match, and a near one gets alternates."}
  UC2: {party: seller, section: "6.2", touches: ["GET /geographicAddressValidation/{id}"], needs: *deferred,
    summary: A deferred validation can be polled to a final state through legal changes.}
  UC3: {party: seller, section: "6.3", shared: [retrieved_id], touches: ["GET /geographicAddress/{id}"], needs: *match,
    summary: An address can be retrieved by the id that the Seller gave out.}
  UC6: {party: seller, section: "6.4", touches: [POST /hub, "GET /hub/{id}", "DELETE /hub/{id}"], needs: *deferred,
    summary: "A subscription can be made, read and removed."}
  UC7: {party: seller, section: "6.5", touches: [POST /listener/geographicAddressValidationStateChangeEvent], needs: *deferred,
    summary: Events report real changes of state of deferred validations.}
