title: Site, TMF674B R17.5
subject: site
contracts: [tmf674.yaml]
base_paths:
  sonata: [/geographicSiteManagement/v1]
  cantata: [/geographicSiteManagement/v1]
case_operation: GET /geographicSite
case_location: query
retrieval: GET /geographicSite/{id}
keyword: geographic
cases: {}
options:
  allowWrites: "allowWrites: false  # true lets the scenarios create sites, and delete them again"
  addressId: '# addressId: "9912"  # an existing address, if the server checks references'
  site: "# site: {siteSpecificationId: s-1}  # attributes that this server needs in every new site"
rows:
  N1: {party: seller, section: TC_GeoSite_N1, touches: [POST /geographicSite], needs: &writes "`allowWrites: true`",
    summary: "A new site gets 201 and a Location, and is listed and retrieved as it was sent."}
  N2: {party: seller, section: TC_GeoSite_N2, touches: [GET /geographicSite, status], needs: &sites "a site on the server, or `allowWrites: true`",
    summary: Sites can be searched by status and by address.id.}
  N3: {party: seller, section: TC_GeoSite_N3, touches: [fields], needs: *sites,
    summary: A site can be retrieved with chosen attributes only.}
  N4: {party: seller, section: TC_GeoSite_N4, touches: [fields], needs: *sites,
    summary: A search can be combined with a choice of attributes.}
  N5: {party: seller, section: TC_GeoSite_N5, touches: [id, href, status], needs: *writes,
    summary: "The server supplies id, href and status when a request leaves them out."}
  E1: {party: seller, section: TC_GeoSite_E1, touches: ["404"],
    summary: An unknown site id gets 404.}
  E2: {party: seller, section: TC_GeoSite_E2, touches: [name], needs: *writes,
    summary: "A site without a mandatory attribute is refused, and not stored."}
  E3: {party: seller, section: TC_GeoSite_E3, touches: [address], needs: *writes,
    summary: "A site without an attribute that is mandatory in context, as in an address by value, is refused, and not stored."}
  T1: {party: both, ours: true, section: Resource model, needs: a created site (`allowWrites`),
    summary: "A site has its mandatory attributes, the conditional ones included."}
  T2: {party: seller, ours: true, section: POST operation, needs: *writes,
    summary: Every attribute that must be supported is accepted and kept.}
  T3: {party: seller, ours: true, section: POST operation, touches: [geographicLocation], needs: *writes,
    summary: "An optional attribute is either kept or refused, never dropped in silence."}
  T4: {party: seller, ours: true, section: GET filtering, touches: [fields], needs: *sites,
    summary: "fields= selects any first-level attribute, in a list and by id."}
  T5: {party: both, ours: true, section: Swagger file, shared: [site_payload], needs: a created site (`allowWrites`),
    summary: Sites fit the Swagger contract.}
