"""Judging traffic that we did not send: a recording, or a Buyer's calls to the sandbox."""
