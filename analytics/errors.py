"""What a method raises when the data cannot carry it."""


class NotEnoughData(Exception):
    """The message tells a user why there is no result; the rest of the run goes on."""
