"""The one exception that the command line and the workflow report without a traceback."""


class InputError(ValueError):
    """Something the user gave cannot be used. The message names it and the remedy."""
