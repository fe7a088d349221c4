title: Site v7, MEF 122
subject: site
contracts: [site-v7.yaml]
base_paths:
  sonata: [/mefApi/sonata/geographicSiteManagement/v7]
  cantata: [/mefApi/cantata/geographicSiteManagement/v1]
case_operation: GET /geographicSite
case_location: query
retrieval: GET /geographicSite/{id}
keyword: geographic
after: [address_v7, address_v8]
cases:
  match: query parameters that find sites, once by address id and once by street address
  noMatch: query parameters that find no site
  tooMany: query parameters that find more sites than the Seller's threshold
options:
  hasThreshold: "# hasThreshold: false  # if the Seller never answers tooManyRecords"
rows:
  R1: {party: buyer, section: "5.2.1", shared: [all_operations], touches: [GET /geographicSite, "GET /geographicSite/{id}"], needs: a list request and a retrieval by id,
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
  R7: {party: buyer, section: "5.3", else_manual: true,
    summary: The Buyer can describe a place as a fielded or a formatted address.}
  R8: {party: seller, section: "5.3", touches: [FieldedAddress, FormattedAddress], needs: a `match` case,
    summary: The Seller handles fielded or formatted addresses.}
  R9: {party: both, section: "5.4", shared: [payload, total_without_paging],
    summary: Messages fit the OpenAPI contract.}
  R10: {party: buyer, section: "6.1", touches: [geographicAddress.id, streetNr, streetName, streetType, city, postcode, country], needs: a list request,
    summary: "A list request gives a location, either by address id or by street address."}
  R11: {party: seller, section: "6.1", shared: [nothing_found_is_no_error], needs: a `noMatch` case,
    summary: A search that finds nothing gets 200 and an empty list.}
  R12: {party: seller, section: "6.1", touches: ["422"], needs: a `tooMany` case,
    summary: Too many matches get 422 tooManyRecords.}
  R13: {party: seller, section: "6.1", touches: [id], needs: a `match` case,
    summary: Every site has an id.}
  R14: {party: seller, section: "6.1", touches: [place], needs: a `match` case,
    summary: Every site has at least one place.}
  R15: {party: seller, section: "6.2", touches: ["404"],
    summary: An unknown site id gets 404.}
  R16: {party: both, section: "7.2.2", touches: [FieldedAddress, FormattedAddress], else_manual: true,
    summary: Both parties support fielded or formatted places.}
  R17: {party: agreement, section: "7.2.2.4", shared: [spatial_ref], term: spatialRef, touches: [spatialRef],
    summary: The parties settle which spatialRef values points may use.}
  UC3: {party: seller, section: "6.1", shared: [count_headers], touches: [GET /geographicSite], needs: a `match` case,
    summary: "A known location lists its sites, each under its own id, and a filter keeps the sites that fit it."}
  UC4: {party: seller, section: "6.2", shared: [retrieved_id], touches: ["GET /geographicSite/{id}"], needs: a `match` case,
    summary: A site can be retrieved by the id that the Seller gave out.}
