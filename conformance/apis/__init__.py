"""One folder an API, each with the same file names, beside the folders that several APIs share."""
