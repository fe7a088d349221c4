title: Product Inventory, MEF 116
subject: inventory
stage: 3
contracts: [inventory.yaml]
base_paths:
  sonata: [/mefApi/sonata/productInventory/v7]
  cantata: [/mefApi/cantata/productInventory/v1]
case_operation: GET /product
case_location: query
retrieval: GET /product/{id}
selector: fields
cases:
  match: a set of query parameters that lists a product; one is enough
rows:
  R1: {party: buyer, section: "5.2.1", manual: true, touches: [GET /product, "GET /product/{id}"],
    summary: The Buyer can use both operations.}
  R2: {party: buyer, section: "5.3", shared: [buyer_id_given], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for several Buyers names one in buyerId.}
  R3: {party: buyer, section: "5.3", shared: [buyer_id_withheld], term: manyBuyers, touches: [buyerId],
    summary: A requester that acts for one Buyer leaves buyerId out.}
  R4: {party: buyer, section: "5.3", shared: [seller_id_given], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for several Sellers names one in sellerId.}
  R5: {party: buyer, section: "5.3", shared: [seller_id_withheld], term: manySellers, touches: [sellerId],
    summary: A request to a party that acts for one Seller leaves sellerId out.}
  R6: {party: seller, section: "5.4", touches: [productConfiguration], needs: a product that can be retrieved,
    summary: A product's own attributes are in its productConfiguration.}
  R7: {party: seller, section: "5.4", touches: [productConfiguration], needs: a product that can be retrieved,
    summary: A configuration names its product specification in @type.}
  R8: {party: seller, section: "5.4", shared: [product_configuration], touches: [productConfiguration],
    needs: "a product that can be retrieved, and its schema under `productSchemas`",
    summary: A configuration fits the schema that its @type names.}
  R9: {party: both, section: "5.6", shared: [payload],
    summary: Messages fit the OpenAPI contract.}
  R10: {party: both, section: "5.6", manual: true,
    summary: "A product keeps its specification's further rules on relationships, contacts and sites."}
  R11: {party: seller, section: "6.1", touches: [GET /product],
    summary: A list needs no filter.}
  R12: {party: seller, section: "6.1", shared: [nothing_found_is_no_error],
    summary: A list that finds nothing gets 200 and is empty.}
  R13: {party: seller, section: "6.1", needs: a product that is listed and can be retrieved,
    touches: [id, status, externalId, lastUpdateDate, startDate, billingAccount, productOffering, productOrderItem,
      productRelationship, productSpecification, relatedSite],
    summary: A list entry has each of eleven attributes that the product has.}
  R14: {party: seller, section: "6.2", touches: [relatedContactInformation], needs: a product that can be retrieved,
    summary: "A retrieved product has each party's assurance, commercial and SLA contact."}
  R15: {party: seller, section: "7.1.2", shared: [cut_pages], needs: a list of several products,
    summary: A page that the Seller cuts short has a header which says that more follows.}
  R16: {party: agreement, section: "7.2.2.19", manual: true,
    summary: "The parties settle what business days, hours and minutes are."}
  O1: {party: seller, section: "6.1",
    summary: The Seller may bound the length of a list.}
  O2: {party: seller, section: "6.1", touches: ["422"],
    summary: A list beyond that bound may get 422.}
  UC1: {party: seller, section: "6.1", shared: [count_headers, well_formed_page], touches: [GET /product], needs: a `match` case,
    summary: "Products are listed; filters, limit and offset are honoured, and count headers are true."}
  UC2: {party: seller, section: "6.2", shared: [retrieved_id], touches: ["GET /product/{id}", "404"], needs: a `match` case,
    summary: "A listed product can be retrieved by its id, and an unknown id gets 404."}
