"""The one error that users are meant to see."""


class InputError(Exception):
    """Bad usage or a bad input file. The message names the cause and the mend; the exit code is 2."""
