"""The requirement-tagged suites: one folder an API, and `common` for what every API gets."""
