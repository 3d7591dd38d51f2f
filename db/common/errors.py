"""The errors that users are meant to read."""


class InputError(Exception):
    """Bad input. The message names the cause and the remedy, and is shown as it is."""


class Busy(InputError):
    """Another writer holds the database."""


class Unavailable(InputError):
    """The database's server cannot be reached."""
