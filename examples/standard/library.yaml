openapi: 3.0.1
info: {title: A lending library, version: "1"}
servers: [{url: /library/v1}]
paths:
  /book:
    get:
      parameters: [{name: author, in: query, schema: {type: string}}]
      responses:
        "200":
          description: Books
          content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Book"}}}}
  /book/{id}:
    get:
      parameters: [{name: id, in: path, required: true, schema: {type: string}}]
      responses:
        "200":
          description: A book
          content: {application/json: {schema: {$ref: "#/components/schemas/Book"}}}
components:
  schemas:
    Book:
      type: object
      required: [id, author, loanDays]
      properties:
        id: {type: string}
        author: {type: string}
        loanDays: {type: integer}
        fineCurrency: {type: string}
