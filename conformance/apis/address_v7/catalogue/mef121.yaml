title: Address v7, MEF 121
subject: address
contracts: [address-v7.yaml]
base_paths:
  sonata: [/mefApi/sonata/geographicAddressManagement/v7]
  cantata: [/mefApi/cantata/geographicAddressManagement/v1]
case_operation: POST /geographicAddressValidation
case_location: /submittedGeographicAddress
retrieval: GET /geographicAddress/{id}
echo: /submittedGeographicAddress
keyword: geographic
cases:
  match: an address that has a best match, one for each agreed type
  partial: an address that has alternates and no best match
  noMatch: an address inside the Seller's area that it does not know
  tooMany: an address with more matches than the Seller's threshold
options:
  hasThreshold: "# hasThreshold: false  # if the Seller never answers tooManyRecords"
rows:
  R1: {party: buyer, section: "5.2.1", shared: [all_operations], touches: [POST /geographicAddressValidation, "GET /geographicAddress/{id}"], needs: a validation and a retrieval by id,
    summary: The Buyer can use both operations.}
  R2: {party: buyer, section: "5.2.2", shared: [buyer_id_given], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for several Buyers names one in buyerId.}
  R3: {party: buyer, section: "5.2.2", shared: [buyer_id_withheld], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for one Buyer leaves buyerId out.}
  R4: {party: buyer, section: "5.2.2", shared: [seller_id_given], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for several Sellers names one in sellerId.}
  R5: {party: buyer, section: "5.2.2", shared: [seller_id_withheld], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for one Seller leaves sellerId out.}
  R6: {party: both, section: "5.3", shared: [required],
    summary: Every object carries its required attributes.}
  R7: {party: buyer, section: "5.3", touches: [FieldedAddress, FormattedAddress], needs: a fielded or formatted address,
    summary: The Buyer can describe a place as a fielded or a formatted address.}
  R8: {party: seller, section: "5.3", touches: [FieldedAddress, FormattedAddress], needs: a fielded or formatted `match` case,
    summary: The Seller handles fielded or formatted addresses.}
  R9: {party: agreement, section: "5.3.3", shared: [spatial_ref], term: spatialRef, touches: [spatialRef],
    summary: The parties settle which spatialRef values points may use.}
  R10: {party: both, section: "5.4", shared: [payload],
    summary: Messages fit the OpenAPI contract.}
  R11: {party: buyer, section: "6.1.1", touches: [id], needs: a validation request,
    summary: A submitted address has no id.}
  R12: {party: buyer, section: "6.1.1", touches: [provideAlternative], needs: a validation request,
    summary: provideAlternative is true in every request.}
  R13: {party: buyer, section: "6.1.1", touches: [postcode], needs: a fielded or formatted address with a postcode,
    summary: An address in a country with postcodes is submitted with one.}
  R14: {party: buyer, section: "6.1.1", touches: [streetNr], needs: a fielded address with a street number,
    summary: "A fielded address is submitted with streetNr, where street numbers are supported."}
  R15: {party: seller, section: "6.1.2", shared: [echo], touches: [submittedGeographicAddress, provideAlternative], needs: a `match` case,
    summary: What the Buyer sent comes back unchanged.}
  R16: {party: seller, section: "6.1.2", touches: ["@type"], needs: a `match` case,
    summary: Matches have the type of the submitted address.}
  R17: {party: seller, section: "6.1.2", touches: [alternateGeographicAddress], needs: a `match` case that is a point or a label,
    summary: A point or a label gets no alternates.}
  R18: {party: seller, section: "6.1.2", shared: [nothing_found_is_no_error], touches: [bestMatchGeographicAddress, alternateGeographicAddress], needs: a `noMatch` case,
    summary: An unknown address gets 200 with no best match and no alternates.}
  R19: {party: seller, section: "6.1.2", touches: ["422"], needs: a `tooMany` case,
    summary: Too many matches get 422 tooManyRecords.}
  R20: {party: seller, section: "6.2", touches: ["404"],
    summary: An unknown address id gets 404.}
  R21: {party: seller, section: "6.2", touches: [id], needs: a `match` case,
    summary: "One id never names two addresses, whatever their types."}
  D1: {party: seller, section: "6.1.2", touches: [id], needs: a `match` case,
    summary: A valid address is given an id.}
  D2: {party: buyer, section: "6.1.2", shared: [id_reuse], needs: a retrieval by an id that a validation gave,
    summary: "The Buyer reuses a validated address's id, and does not validate it again."}
  D3: {party: seller, section: "6.1.2", touches: [id], needs: a fielded or formatted `match` case,
    summary: Fielded and formatted addresses from the Seller have an id.}
  D4: {party: seller, section: "6.1.2", touches: [id], needs: a `match` case that is a point or a label,
    summary: Points and labels from the Seller have an id.}
  D5: {party: seller, section: "6.1.2", touches: [validationResult], needs: a `noMatch` case,
    summary: "With no match, validationResult is fail."}
  D6: {party: seller, section: "6.1.2", touches: [validationResult], needs: a `match` case,
    summary: "With a best match, validationResult is success."}
  D7: {party: seller, section: "6.1.2", touches: [validationResult], needs: a `partial` case,
    summary: "With alternates only, validationResult is partial."}
  O1: {party: seller, section: "6.1.2", touches: [associatedGeographicAddress], needs: a `match` case that is a point or a label,
    summary: A point or a label may come with an associated fielded address.}
  UC1: {party: seller, section: "6.1", touches: [POST /geographicAddressValidation], needs: a `match` case,
    summary: "A known address gets a best match, and a near one gets alternates."}
  UC2: {party: seller, section: "6.2", shared: [retrieved_id], touches: ["GET /geographicAddress/{id}"], needs: a `match` case,
    summary: An address can be retrieved by the id that the Seller gave out.}
