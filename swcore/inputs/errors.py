"""The one exception that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message is plain text that names the cause and the mend."""
