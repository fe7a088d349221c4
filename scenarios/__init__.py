"""The requirement-tagged suites: one folder an API, and others for what several APIs get."""
