title: Product Offering Qualification, MEF 87
subject: qualification
stage: 1
contracts: [qualification.yaml, qualification-notification.yaml]
base_paths:
  sonata: [/mefApi/sonata/productOfferingQualification/v7]
  cantata: [/mefApi/cantata/productOfferingQualification/v1]
case_operation: POST /productOfferingQualification
case_location: ""
case_creates: true
retrieval: GET /productOfferingQualification/{id}
keyword: productOfferingQualification
cases:
  match: a whole request, or the path of a file with one, whose items all end green or yellow
  noMatch: a whole request, or the path of a file with one, of which an item ends red
  failing: a whole request, or the path of a file with one, that ends terminatedWithError; optional
options:
  allowWrites: "allowWrites: false  # true to create qualifications, which cannot be removed; otherwise only GETs are sent"
  deferred: "deferred: false  # true if the Seller ever defers"
  deferredTimeout: "# deferredTimeout: 60  # seconds to wait for deferred qualifications to end"
  notificationTimeout: "# notificationTimeout: 10  # seconds to wait for their events after that"
  listener: '# listener: {bind: "0.0.0.0:8099", url: "https://lab.buyer.example/lso"}  # for a remote Seller'
rows:
  R1: {party: buyer, section: "5.1.1", manual: true,
    summary: "The Buyer can create, list and retrieve qualifications."}
  R2: {party: buyer, section: "5.1.3", shared: [buyer_id_given], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for several Buyers names one in buyerId.}
  R3: {party: buyer, section: "5.1.3", shared: [buyer_id_withheld], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for one Buyer sends no buyerId.}
  R4: {party: buyer, section: "5.1.3", shared: [seller_id_given], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for several Sellers names one in sellerId.}
  R5: {party: buyer, section: "5.1.3", shared: [seller_id_withheld], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for one Seller has no sellerId.}
  R6: {party: seller, section: "5.1.3", touches: [event], needs: &match "a `match` case, with `allowWrites: true`",
    summary: Events repeat the buyerId and sellerId of their subscription.}
  R7: {party: both, section: "5.2", shared: [required],
    summary: Every object carries its required attributes.}
  R8: {party: seller, section: "5.2.2", needs: *match,
    summary: What the Buyer sent stays as it was.}
  R9: {party: seller, section: "5.2.2", touches: [serviceabilityConfidence], needs: *match,
    summary: A ready item has a confidence.}
  R10: {party: seller, section: "5.2.2", touches: [installationInterval], needs: *match,
    summary: A ready item that is green or yellow has an installation interval.}
  R11: {party: both, section: "5.2.3", touches: [productConfiguration], needs: &product a qualification with a product configuration,
    summary: A product's own attributes travel in productConfiguration.}
  R12: {party: both, section: "5.2.3", touches: [productConfiguration], needs: *product,
    summary: A configuration names its specification in @type.}
  R13: {party: both, section: "5.2.3", shared: [product_configuration], touches: [productConfiguration], needs: *product,
    summary: A configuration fits the schema that it names.}
  R14: {party: both, section: "5.3", shared: [payload],
    summary: Messages fit the OpenAPI contract.}
  R15: {party: both, section: "5.3", manual: true,
    summary: "A product specification's own rules on relationships, contacts and places are kept."}
  R16: {party: seller, level: may, section: "6.2.1", touches: [instantSyncQualification], needs: *match,
    summary: The Seller may answer at once although it could defer.}
  R17: {party: buyer, section: "6.3.1", touches: [productOfferingQualificationItem], needs: &request a request to qualify,
    summary: A request has an item.}
  R18: {party: buyer, section: "6.3.1", touches: [instantSyncQualification], needs: *request,
    summary: The instant flag chooses the kind of answer; left out it is false.}
  R19: {party: buyer, section: "6.3.1", touches: [requestedPOQCompletionDate], needs: *request,
    summary: A request that may be deferred has a completion date.}
  R20: {party: buyer, section: "6.3.1", touches: [relatedContactInformation], needs: *request,
    summary: A request has the Buyer's contact.}
  R21: {party: buyer, section: "6.3.1", touches: [role], needs: *request,
    summary: That contact has the role buyerContactInformation.}
  R22: {party: buyer, section: "6.3.1", manual: true,
    summary: An item has the contacts that its product specification asks for.}
  R23: {party: seller, section: "6.3.2", needs: *match,
    summary: "An answer repeats the Buyer's values, and may add contacts."}
  R24: {party: seller, section: "6.3.2", touches: [instantSyncQualification, state], needs: *match,
    summary: An instant request is answered ready or terminated.}
  R25: {party: seller, section: "6.3.2", touches: [relatedContactInformation], needs: *match,
    summary: A qualification has the Seller's contact.}
  R26: {party: seller, section: "6.3.2", touches: [role], needs: *match,
    summary: That contact has the role sellerContactInformation.}
  R27: {party: seller, section: "6.3.2", touches: [productOfferingQualificationItem], needs: *match,
    summary: The answer's items are those of the request.}
  R28: {party: seller, section: "6.3.2", touches: [serviceabilityConfidence], needs: *match,
    summary: An item in the state done.ready has serviceabilityConfidence.}
  R29: {party: seller, section: "6.3.2", touches: [installationInterval], needs: *match,
    summary: A green or yellow item has installationInterval.}
  R30: {party: seller, section: "6.3.2", touches: [guaranteedUntilDate, alternateProductOfferingProposal], needs: &failing a `failing` case,
    summary: "A terminated or abandoned item has no confidence, interval, guarantee or proposal."}
  R31: {party: seller, section: "6.3.2", touches: [terminationError], needs: *failing,
    summary: A terminated item has a termination error.}
  R32: {party: buyer, section: "6.3.3", touches: [action, product], needs: *request,
    summary: "An item has an id, an action and a product."}
  R33: {party: buyer, section: "6.3.3.1", touches: [productOffering, productSpecification], needs: *request,
    summary: "A product to add names an offering or a specification, and not both."}
  R34: {party: buyer, section: "6.3.3.1", touches: [productConfiguration], needs: *request,
    summary: A product to add has a configuration.}
  R35: {party: buyer, section: "6.3.3.1", manual: true,
    summary: The configuration's type suits the offering or specification.}
  R36: {party: buyer, section: "6.3.3.1", needs: *request,
    summary: A product to add has no id.}
  R37: {party: buyer, section: "6.3.3.2", needs: *request,
    summary: A product to modify has its id and the wanted configuration.}
  R38: {party: buyer, section: "6.3.3.2", manual: true,
    summary: "A product to modify keeps the offering, specification, relationships and places that the inventory has."}
  R39: {party: buyer, section: "6.3.3.3", needs: *request,
    summary: "A product to delete has no offering, specification or configuration."}
  R40: {party: buyer, section: "6.3.3.3", needs: *request,
    summary: A product to modify or delete has its id.}
  R41: {party: buyer, section: "6.3.3.3", needs: *request,
    summary: A product to delete has nothing but its id and type.}
  R42: {party: both, section: "6.3.4", else_manual: true, touches: [FieldedAddress, FormattedAddress],
    needs: a request with a fielded or formatted place,
    summary: Both parties support fielded or formatted addresses.}
  R43: {party: buyer, section: "6.3.4", touches: [GeographicAddressRef, GeographicSiteRef], needs: *request,
    summary: A place by id is an address or site reference.}
  R44: {party: seller, section: "6.6", needs: *match,
    summary: Events go only to those who subscribe to them.}
  R45: {party: seller, section: "6.6", touches: [POST /listener/poqCreateEvent], needs: *match,
    summary: "Each creation is notified, whether immediate or deferred."}
  R46: {party: seller, section: "6.6", touches: [POST /listener/poqStateChangeEvent, POST /listener/poqItemStateChangeEvent], needs: *match,
    summary: Changes of state are notified for deferred qualifications and no others.}
  R47: {party: seller, section: "7.1.2", shared: [cut_pages], touches: [X-Total-Count, X-Pagination-Throttled], needs: a list of two or more,
    summary: A page that the Seller cuts short says that more follows.}
  R48: {party: seller, section: "7.2.1.4", touches: [state], needs: *match,
    summary: A ready qualification has only ready items.}
  R49: {party: seller, section: "7.2.1.4", touches: [state], needs: *failing,
    summary: A terminated qualification has a terminated item.}
  R50: {party: seller, section: "7.2.1.4", touches: [state], needs: *match,
    summary: A qualification in progress has an item in progress and none terminated.}
  R51: {party: seller, section: "7.2.3.3", manual: true, touches: [groupingKey],
    summary: Relationships with one groupingKey and type are read as one list of products.}
  R52: {party: agreement, section: "7.2.4.4", manual: true, touches: [spatialRef],
    summary: The parties settle the spatialRef of points.}
  R53: {party: seller, section: "7.2.5.1", touches: [query], needs: *match,
    summary: A subscription can select its events by eventType.}
  R54: {party: agreement, section: "7.2.6", manual: true,
    summary: "The parties settle what business days, hours and minutes are."}
  O1: {party: seller, section: "5.2.2", touches: [guaranteedUntilDate], needs: *match,
    summary: A ready item may say until when its result holds.}
  UC5: {party: seller, section: "6.6", touches: [POST /hub, "DELETE /hub/{id}"], needs: "`allowWrites: true`",
    summary: A subscription can be made and removed.}
  UC6: {party: seller, section: "6.3", touches: [POST /productOfferingQualification], needs: *match,
    summary: "Each case ends as its kind says, with results and proposals only where they belong."}
  UC7: {party: seller, section: "6.4.1", shared: [count_headers, well_formed_page, nothing_found_is_no_error],
    touches: [GET /productOfferingQualification], needs: a qualification to list,
    summary: "Qualifications are listed, and every filter and page is true."}
  UC8: {party: seller, section: "6.4.2", shared: [retrieved_id], touches: ["GET /productOfferingQualification/{id}"], needs: a qualification to retrieve,
    summary: "A qualification can be retrieved, through legal changes of state, and an unknown id gets 404."}
  UC9: {party: seller, section: "6.6", touches: [event, eventType], needs: *match,
    summary: "An event goes to the path of its type, and names its qualification."}
