title: Site v8, Mplify 122.1
subject: site
contracts: [site-v8.yaml]
closed: true
base_paths:
  sonata: [/mefApi/sonata/geographicSiteManagement/v8]
  cantata: [/mefApi/cantata/geographicSiteManagement/v2, /mefApi/cantata/geographicSiteManagement/v8]
case_operation: POST /geographicSite
case_location: ""
retrieval: GET /geographicSite/{id}
keyword: geographic
after: [address_v8, address_v7]
cases:
  match: a request body that finds sites, one for each agreed kind of place; several sites make paging testable
  noMatch: a request body that finds no site
  tooMany: a request body that finds more sites than the Seller's threshold
  ambiguous: a place by value that fits more than one address
options:
  hasThreshold: "# hasThreshold: false  # if the Seller never answers tooManyRecords"
rows:
  R1: {party: buyer, section: "5.2.1", shared: [all_operations], touches: [POST /geographicSite], needs: a list request,
    summary: The Buyer can ask for a list of sites.}
  R2: {party: buyer, section: "5.2.2", shared: [buyer_id_given], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for several Buyers names one in buyerId.}
  R3: {party: buyer, section: "5.2.2", shared: [seller_id_given], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for several Sellers names one in sellerId.}
  R4: {party: both, section: "5.4", shared: [payload],
    summary: Messages fit the OpenAPI contract.}
  R5: {party: both, section: "5.4", shared: [closed_model],
    summary: Nobody uses an operation or attribute that the standard does not define.}
  R6: {party: buyer, section: "6.1", touches: [place], needs: a list request,
    summary: A list request has a place.}
  R7: {party: agreement, section: "6.1", term: queryPlaces, touches: [place],
    summary: "The parties settle whether a query's place is by reference, by value, or either."}
  R8: {party: agreement, section: "6.1", shared: [agreed_representations], term: representations,
    summary: The parties settle which representations a place by value may hold.}
  R9: {party: seller, section: "6.1", touches: [place], needs: a `match` case,
    summary: A listed site is at exactly the place asked for.}
  R10: {party: seller, section: "6.1", needs: an `ambiguous` case,
    summary: A place that does not single out one address gets an empty list.}
  R11: {party: seller, section: "6.1", shared: [nothing_found_is_no_error], needs: a `noMatch` case,
    summary: A search that finds nothing gets 200 and an empty list.}
  R12: {party: seller, section: "6.1", touches: ["422"], needs: a `tooMany` case,
    summary: Too many matches get 422 tooManyRecords.}
  R13: {party: seller, section: "6.1", needs: a `match` case,
    touches: &mandatory [id, name, administrativeAuthority, customerName, siteRestrictionType, networkType, subUnit, place],
    summary: A listed site has all eight mandatory attributes.}
  R14: {party: seller, section: "6.1", shared: [site_ids], touches: [id], needs: a `match` case,
    summary: One id never names two sites.}
  R15: {party: seller, section: "6.1", touches: [GeographicAddressRef], needs: a `match` case by reference,
    summary: A query by reference gets places by reference.}
  R16: {party: seller, section: "6.1", touches: [GeographicAddress_Query], needs: a `match` case by value,
    summary: A query by value gets places by value.}
  R17: {party: seller, section: "6.2", touches: *mandatory, needs: a `match` case,
    summary: A retrieved site has all eight mandatory attributes.}
  R18: {party: agreement, section: "6.2", term: sitePlace, touches: [place],
    summary: The parties settle whether a retrieved site's place is by reference or by value.}
  R19: {party: seller, section: "6.2", touches: ["404"],
    summary: An unknown site id gets 404.}
  O1: {party: buyer, section: "6.1", touches: [name, administrativeAuthority, customerName, siteRestrictionType, networkType, subUnit],
    summary: The Buyer may filter by a site's own attributes.}
  O2: {party: buyer, section: "6.1",
    summary: The Buyer may combine filters to stay under the Seller's threshold.}
  UC4: {party: seller, section: "6.1", shared: [count_headers], touches: [POST /geographicSite], needs: a `match` case,
    summary: "A known place lists its sites; filters, limit and offset are honoured, and count headers are true."}
  UC5: {party: seller, section: "6.2", shared: [retrieved_id], touches: ["GET /geographicSite/{id}"], needs: a `match` case,
    summary: "Where retrieval is offered, a site can be retrieved by the id that the Seller gave out."}
