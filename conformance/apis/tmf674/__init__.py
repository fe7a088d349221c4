"""TM Forum's site API, as the profile TMF674B tests it."""
