title: Quote, MEF 115
subject: quote
stage: 2
contracts: [quote.yaml, quote-notification.yaml]
base_paths:
  sonata: [/mefApi/sonata/quoteManagement/v8]
  cantata: [/mefApi/cantata/quoteManagement/v2]
other_paths: {/declineQuote: /rejectQuote}
case_operation: POST /quote
case_location: ""
case_creates: true
retrieval: GET /quote/{id}
keyword: quote
cases:
  match: a whole request, or the path of a file with one, that ends priced; at least one budgetary and one firm
  noMatch: a whole request, or the path of a file with one, that gets no price
options:
  allowWrites: "allowWrites: false  # true to create quotes, and to cancel and decline those; otherwise only GETs are sent"
  deferred: "deferred: false  # true if the Seller ever defers"
  deferredTimeout: "# deferredTimeout: 60  # seconds to wait for deferred quotes to end"
  notificationTimeout: "# notificationTimeout: 10  # seconds to wait for their events, and for a decline to show"
  listener: '# listener: {bind: "0.0.0.0:8099", url: "https://lab.buyer.example/lso"}  # for a remote Seller'
rows:
  R1: {party: buyer, section: "5.3", shared: [buyer_id_given], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for several Buyers names one in buyerId.}
  R2: {party: buyer, section: "5.3", shared: [buyer_id_withheld], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for one Buyer sends no buyerId.}
  R3: {party: buyer, section: "5.3", shared: [seller_id_given], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for several Sellers names one in sellerId.}
  R4: {party: buyer, section: "5.3", shared: [seller_id_withheld], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for one Seller has no sellerId.}
  R5: {party: seller, section: "5.3", touches: [event], needs: &match "a `match` case, with `allowWrites: true`",
    summary: Events repeat the buyerId and sellerId that the Buyer sent.}
  R6: {party: both, section: "5.4", touches: [productConfiguration], needs: &product a quote with a product configuration,
    summary: A product's own attributes travel in productConfiguration.}
  R7: {party: both, section: "5.4", touches: [productConfiguration], needs: *product,
    summary: A configuration names its specification in @type.}
  R8: {party: both, section: "5.4", shared: [product_configuration], touches: [productConfiguration], needs: *product,
    summary: A configuration fits the schema that it names.}
  R9: {party: both, section: "5.6", shared: [payload],
    summary: Messages fit the OpenAPI contract.}
  R10: {party: both, section: "5.6", manual: true,
    summary: "A product specification's own rules on relationships, contacts and places are kept."}
  R11: {party: both, section: "6.1", shared: [required],
    summary: Every object carries its required attributes.}
  R12: {party: buyer, section: "6.1.1", touches: [quoteItem], needs: &request a request for a quote,
    summary: A request is made of one item or more.}
  R13: {party: seller, section: "6.1.2", needs: *match,
    summary: What the Buyer sent stays as it was.}
  R14: {party: seller, section: "6.2.1", touches: [instantSyncQuote], needs: *match,
    summary: "Instant and deferrable requests are both taken, however they are answered."}
  R15: {party: buyer, section: "6.2.4", touches: [buyerRequestedQuoteLevel], needs: *request,
    summary: A request asks for a budgetary or a firm quote.}
  R16: {party: buyer, section: "6.2.4", touches: [instantSyncQuote], needs: *request,
    summary: A request has the instant flag.}
  R17: {party: buyer, section: "6.2.4", touches: [quoteItem], needs: *request,
    summary: A request has an item.}
  R18: {party: buyer, section: "6.2.4", touches: [relatedContactInformation], needs: *request,
    summary: A request that may be deferred has the Buyer's contact.}
  R19: {party: buyer, section: "6.2.4", touches: [requestedQuoteCompletionDate], needs: *request,
    summary: A request that may be deferred has a completion date.}
  R20: {party: buyer, section: "6.2.4", needs: *request,
    summary: An item has an id of its own within the request.}
  R21: {party: buyer, section: "6.2.4", touches: [action], needs: *request,
    summary: An item has an action.}
  R22: {party: buyer, section: "6.2.4", touches: [product], needs: *request,
    summary: An item has a product.}
  R23: {party: buyer, section: "6.2.4", touches: [role], needs: *request,
    summary: An item that may be deferred has a technical contact.}
  R24: {party: buyer, section: "6.2.4", touches: [role], needs: *request,
    summary: "An item that may be deferred, and has a place, has a location contact."}
  R25: {party: buyer, section: "6.2.4", manual: true,
    summary: An item has the contacts and relationships that its product specification asks for.}
  R26: {party: seller, section: "6.2.5", needs: *match,
    summary: "An answer repeats the Buyer's values, and may add contacts and notes."}
  R27: {party: seller, section: "6.2.5", needs: *match,
    summary: A quote has an id.}
  R28: {party: seller, section: "6.2.5", touches: [state], needs: *match,
    summary: A quote has a state.}
  R29: {party: seller, section: "6.2.5", touches: [quoteDate], needs: *match,
    summary: A quote says when it was made.}
  R30: {party: seller, section: "6.2.5", touches: [relatedContactInformation], needs: *match,
    summary: A quote has the Seller's contact.}
  R31: {party: seller, section: "6.2.5", touches: [state], needs: *match,
    summary: Each item has a state.}
  R32: {party: seller, section: "6.2.5", touches: [quoteItemTerm], needs: *match,
    summary: Each item of a priced quote has a term.}
  R33: {party: seller, section: "6.2.5", touches: [quoteLevel], needs: "a budgetary `match` case, with `allowWrites: true`",
    summary: A budgetary request is priced at the budgetary level.}
  R34: {party: seller, section: "6.2.5", touches: [quoteLevel], needs: &firm "a firm `match` case, with `allowWrites: true`",
    summary: A firm request is priced at one of the two firm levels.}
  R35: {party: seller, section: "6.2.5", touches: [subjectToFeasibilityCheck], needs: *firm,
    summary: A quote that awaits a feasibility check marks an item that does.}
  R36: {party: seller, section: "6.2.5", touches: [stateChange], needs: *match,
    summary: "A quote that is priced at once has a history, and a history holds the current state."}
  R37: {party: seller, section: "6.2.5", touches: [rollInterval], needs: *match,
    summary: A term that rolls has a roll interval.}
  R38: {party: seller, section: "6.2.5", touches: [rollInterval], needs: *match,
    summary: A term that renews or disconnects has no roll interval.}
  R39: {party: agreement, section: "6.2.5", manual: true,
    summary: The parties settle the grace period after a renewal.}
  R40: {party: seller, section: "6.2.5", manual: true,
    summary: "Of the terms on offer, the nearest to the requested one is quoted."}
  R41: {party: seller, section: "6.2.5", touches: [requestedQuoteItemTerm], needs: *firm,
    summary: A term that departs from the requested one makes its item an alternate.}
  R42: {party: buyer, section: "6.2.7.1", touches: [productConfiguration], needs: *request,
    summary: A product to add has a configuration.}
  R43: {party: buyer, section: "6.2.7.1", touches: [productOffering], needs: *request,
    summary: A product to add names an offering.}
  R44: {party: buyer, section: "6.2.7.1", needs: *request,
    summary: A product to add has no id.}
  R45: {party: buyer, section: "6.2.7.2", needs: *request,
    summary: A product to modify has its id and the wanted configuration.}
  R46: {party: buyer, section: "6.2.7.2", manual: true,
    summary: "A product to modify keeps the offering, relationships and places that the inventory has."}
  R47: {party: buyer, section: "6.3.3.3", needs: *request,
    summary: A product to delete has its id.}
  R48: {party: buyer, section: "6.3.3.3", needs: *request,
    summary: A product to delete has no configuration.}
  R49: {party: buyer, section: "6.3.3.3", needs: *request,
    summary: A product to delete has nothing but its id and type.}
  R50: {party: seller, section: "6.3", touches: [GET /quote], needs: &listed a quote to list,
    summary: "A list entry has its quote's id, state, dates, level and references."}
  R51: {party: seller, section: "6.4", touches: ["GET /quote/{id}"], needs: a priced quote to retrieve,
    summary: A retrieved quote has what its level and state call for.}
  R52: {party: seller, section: "6.4", touches: [state], needs: *firm,
    summary: An orderable quote has only orderable items.}
  R53: {party: seller, section: "6.5", touches: [POST /cancelQuote], needs: *match,
    summary: A quote in progress can be cancelled.}
  R54: {party: seller, section: "6.6", touches: [POST /rejectQuote], needs: *firm,
    summary: An approved quote can be declined.}
  R55: {party: seller, section: "6.7", touches: [query], needs: *match,
    summary: A subscription can select its events by eventType.}
  R56: {party: seller, section: "6.8", needs: *match,
    summary: A Seller that defers sends events.}
  R57: {party: seller, section: "6.8", touches: [quoteItemId], needs: *match,
    summary: An item's event names the item.}
  R58: {party: seller, section: "7.1.2", shared: [cut_pages], touches: [X-Total-Count, X-Pagination-Throttled], needs: a list of two or more,
    summary: A page that the Seller cuts short says that more follows.}
  R59: {party: buyer, section: "7.2.1.2", touches: [role], needs: *request,
    summary: "In a request that may be deferred, the Buyer's contact has the role buyerContactInformation."}
  R60: {party: seller, section: "7.2.1.3", touches: [quoteItem], needs: *match,
    summary: The answer's items are those of the request.}
  R61: {party: seller, section: "7.2.1.3", touches: [role], needs: *match,
    summary: The Seller's contact has the role sellerContactInformation.}
  R62: {party: seller, section: "7.2.3.3", manual: true, touches: [groupingKey],
    summary: Relationships with one groupingKey and type are read as one list of products.}
  R63: {party: buyer, section: "7.2.4", touches: [GeographicAddressRef, GeographicSiteRef], needs: *request,
    summary: A place by id is an address or site reference.}
  R64: {party: agreement, section: "7.2.4.4", manual: true, touches: [spatialRef],
    summary: The parties settle the spatialRef of points.}
  R65: {party: agreement, section: "7.2.7.8", manual: true,
    summary: "The parties settle what business days, hours and minutes are."}
  D1: {party: seller, section: "6.4", touches: [terminationError], needs: "a `noMatch` case, with `allowWrites: true`",
    summary: A quote that gets no price says why on an item.}
  O1: {party: seller, section: "6.2.4", touches: [productOfferingQualificationItem], needs: *match,
    summary: The Seller may insist on a qualification first.}
  O2: {party: seller, section: "6.2.5", touches: [quoteItemTerm], needs: *match,
    summary: The quoted term may differ from the requested one.}
  O3: {party: seller, section: "6.7", touches: [POST /hub], needs: &writes "`allowWrites: true`",
    summary: The Seller may take subscriptions.}
  O4: {party: seller, section: "6.8", needs: *match,
    summary: The Seller may send events.}
  CR1: {party: seller, section: "6.7", needs: *match,
    summary: A Seller that takes subscriptions sends events.}
  CR2: {party: seller, section: "6.8", needs: *match,
    summary: Events are sent for immediate and for deferred quotes.}
  CR3: {party: seller, section: "6.8", touches: [POST /listener/quoteStateChangeEvent], needs: *firm,
    summary: The end of a quote that was approved at once is notified.}
  CR4: {party: seller, section: "6.8", touches: [POST /listener/quoteStateChangeEvent, POST /listener/quoteItemStateChangeEvent], needs: *match,
    summary: A subscriber is notified of each quote and item that changes state.}
  CR5: {party: seller, section: "6.8", needs: *match,
    summary: Events go only to those who subscribe.}
  UC1: {party: seller, section: "6.2", touches: [POST /quote], needs: *match,
    summary: "Each case ends as its kind says, through legal states and with whole prices."}
  UC2: {party: seller, section: "6.3", shared: [count_headers, well_formed_page, nothing_found_is_no_error],
    touches: [GET /quote], needs: *listed,
    summary: "Quotes are listed, and every filter and page is true."}
  UC3: {party: seller, section: "6.4", shared: [retrieved_id], touches: ["GET /quote/{id}"], needs: a quote to retrieve,
    summary: "A quote can be retrieved, with the firm price that it had, and an unknown id gets 404."}
  UC4: {party: seller, section: "6.5", touches: [POST /cancelQuote], needs: *match,
    summary: "A cancel stops the work on every item, and leaves a completed quote alone."}
  UC5: {party: seller, section: "6.6", touches: [POST /rejectQuote], needs: *firm,
    summary: Only an approved quote can be declined.}
  UC6: {party: seller, section: "6.7", touches: [POST /hub, "DELETE /hub/{id}"], needs: *writes,
    summary: A subscription can be made and removed.}
  UC7: {party: seller, section: "6.8", touches: [event, eventType], needs: *match,
    summary: "An event goes to the path of its type, and names its quote."}
