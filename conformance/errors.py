"""The one error that users are meant to see."""


class InputError(Exception):
    """A mistake in the arguments or in a file. Its text says what is wrong and how to mend it; the exit code is 2."""
