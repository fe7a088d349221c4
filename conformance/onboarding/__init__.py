"""From what a new user has, a URL or a recording, to a target file."""
