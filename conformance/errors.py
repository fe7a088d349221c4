"""The one error that users are meant to see."""


class InputError(Exception):
    """A mistake in the arguments or in a file. Its text gives the cause and the mend; the exit code is 2."""
