"""The library's scenarios. `on_shelf` is a case from the target file."""

from conformance.extend import ApiClient, JsonObject, Unexamined, requirement


@requirement("library", "L2")
def test_a_search_finds_the_authors_books(seller: ApiClient, on_shelf: JsonObject) -> None:
    answer = seller.send(seller.ask_for(on_shelf))
    authors = {book.get("author") for book in answer.entries}
    answer.expect(authors == {on_shelf["author"]}, "", "the author's books", "The search finds other books, or none.")


@requirement("library", "L3")
def test_a_listed_book_can_be_lent(seller: ApiClient, on_shelf: JsonObject) -> None:
    listed = seller.send(seller.ask_for(on_shelf)).entries
    books = seller.retrieve_all(listed)
    if not books:
        raise Unexamined("No book was listed.")
    days = seller.data.longest_loan
    for book in books:
        book.expect(book.at("/loanDays") == days, "/loanDays", days, "The loan is of another length.")
