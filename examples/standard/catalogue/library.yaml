title: A lending library
contracts: [library.yaml]
base_paths: {sonata: /library/v1}
case_operation: GET /book
case_location: query
retrieval: GET /book/{id}
cases:
  onShelf: query parameters that find a book
options:
  longestLoan: "# longestLoan: 28  # days"
rows:
  L1: {party: both, shared: [payload], summary: Messages fit the contract.}
  L2: {needs: an `onShelf` case, summary: A search by author finds that author's books and no others.}
  L3: {shared: [retrieved_id], needs: an `onShelf` case, summary: A listed book can be retrieved and lent for the stated time.}
  L4: {party: agreement, term: currency, summary: The parties settle the currency of fines.}
