"""OpenAPI contracts: loading, expanding, validating against, and comparing them."""
