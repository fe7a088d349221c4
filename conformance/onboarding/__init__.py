"""The `init` command's work: writing a target file from what a new user has, a URL or a recording."""
